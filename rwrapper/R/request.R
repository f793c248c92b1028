# The request for a test.

# `labels` and `keys` are lists of what as_columns() gives, and `options` are all the others.
# `trusted` is the input of a separate reference.
detect_request <- function(input, labels, keys, options, min_cells, trusted) {
  if (length(keys) == 0 && !is.null(min_cells)) {
    fail("min_cells needs sample_key, the column that tells which sample each cell belongs to.")
  }
  reference <- options[["reference"]]
  separate <- !is.null(trusted)
  column <- if (is_string(reference)) names(table_columns(reference, "reference", input))
  options <- Map(option_request, options, names(options), MoreArgs = list(input, separate))

  # Columns go by name where they can, so that Python finds them in a reference too.
  by_name <- vapply(labels, attr, NA, "by_name")
  labels <- Map(function(v, name) if (name) names(v) else columns_request(v), labels, by_name)
  keys <- lapply(keys, names)
  asked <- as_utf8(c(unlist(labels[by_name]), unlist(keys), options[["design"]], input$design))

  containers <- list()
  if (separate) {
    containers$reference <- matrix_request(trusted, obs_request(trusted, asked))
  }
  list(
    data = matrix_request(input, obs_request(input, asked, column)),
    options = c(labels, options),
    containers = containers,
    cells = list(
      sample_key = keys$sample_key, cell_type_key = keys$cell_type_key,
      min_cells = as_scalar(min_cells, "min_cells")
    ),
    own_design = input$design
  )
}

option_request <- function(value, name, input, separate) {
  if (name == "design") {
    formula_text(value)
  } else if (name == "gene_sets") {
    gene_sets_request(value)
  } else if (name != "reference" || is_string(value)) {
    as_scalar(value, name)
  } else if (!separate) {
    reference_mask(value, input)
  }
}

reference_mask <- function(mask, input) {
  n_samples <- length(input$sample_names)
  mask <- if (is.logical(mask)) align(mask, "reference", input)
  if (length(mask) != n_samples || anyNA(mask)) {
    fail(
      "reference must be a matrix or container of trusted samples, the name of a column, or TRUE ",
      "or FALSE for each of the ", counted(n_samples, "sample"), "."
    )
  }
  as.vector(mask)
}

# A bare reference lies so that its genes are those of x, and takes its labels from the same sheet.
# NULL if there is none, or if it only marks samples of x.
reference_input <- function(reference, input, sheet, assay, layer, cells) {
  if (is.null(reference) || (is.atomic(reference) && is.null(dim(reference)))) {
    return(NULL)
  }
  has_assays <- container_kind(reference) %in% c("Seurat", with_assays)
  genes <- dimnames(input$values)[[3 - input$margin]]
  clues <- list(genes = genes, n_genes = length(input$gene_names))
  trusted <- tryCatch(
    as_input(reference, NULL, if (has_assays) assay, if (has_assays) layer, clues, cells),
    dodr_input_error = function(error) {
      fail("The reference, here called x, cannot be used: ", conditionMessage(error))
    }
  )
  match <- if (trusted$named && !is.null(sheet)) match_sheet(trusted$sample_names, sheet)
  if (!is.null(match) && !anyNA(match$rows)) {
    trusted <- attach_sheet(trusted, sheet)
  }
  trusted
}

# Columns that edgeR and DESeq2 compute from the counts. They say nothing about the experiment.
computed_columns <- c("lib.size", "norm.factors", "sizeFactor", "replaceable")

# The table of the samples, in which Python looks for a sex and for what explains the variance.
# `asked` is text that names the columns in use. A logical column becomes labels, unless it is the
# `mask`.
obs_request <- function(input, asked, mask = NULL) {
  if (is.null(input[["samples"]])) {
    return(NULL)
  }
  n_samples <- length(input$sample_names)
  columns <- plain_columns(input$samples, n_samples)
  unasked <- Filter(function(name) !any(grepl(name, asked, fixed = TRUE)), computed_columns)
  columns <- columns[!names(columns) %in% unasked]
  masked <- vapply(columns, is.logical, NA) & as_utf8(names(columns)) %in% as_utf8(mask)
  request <- columns_request(lapply(columns, as_column, "samples", n_samples))
  replace(request, masked, columns[masked])
}

# "auto", "none", a path, or a list of the genes of each set as text.
gene_sets_request <- function(sets) {
  if (is_string(sets)) {
    return(expand_home(sets))
  }
  labels <- names(sets)
  if (!is.list(sets) || is.data.frame(sets) || sum(!labels %in% c(NA, "")) < length(sets)) {
    fail(
      "gene_sets must be a named list with a vector of genes for each set, the path of a GMT ",
      "file, \"auto\" or NULL. To make such a list from a table, use split(genes, set_names)."
    )
  }
  if (anyDuplicated(labels)) {
    fail("gene_sets repeats the name ", listing(unique(labels[duplicated(labels)])), ".")
  }
  lapply(sets, function(genes) if (is.atomic(genes) && !is.logical(genes)) id_text(genes))
}
