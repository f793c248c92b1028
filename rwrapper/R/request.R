# The request for a test.

# `labels` and `keys` are lists of what as_columns() gives, and `options` are all the others.
# `trusted` is the input of a separate reference.
detect_request <- function(input, labels, keys, options, min_cells, trusted) {
  if (length(keys) == 0 && !is.null(min_cells)) {
    fail("min_cells needs sample_key, each cell's sample.")
  }
  reference <- options[["reference"]]
  separate <- !is.null(trusted)
  column <- if (is_string(reference)) names(table_columns(reference, "reference", input))
  options <- Map(option_request, options, names(options), MoreArgs = list(input, separate))

  # Columns go by name where they can, so that Python finds them in a reference too.
  by_name <- vapply(labels, attr, NA, "by_name")
  labels <- Map(function(v, name) if (name) names(v) else columns_request(v), labels, by_name)
  keys <- lapply(keys, names)
  has_formula <- !is.null(options[["design"]]) || !is.null(input$design)
  wanted <- if (has_formula) TRUE else c(unlist(labels[by_name]), unlist(keys), column)

  containers <- list()
  if (separate) {
    containers$reference <- matrix_request(trusted, obs_request(trusted, wanted))
  }
  list(
    data = matrix_request(input, obs_request(input, wanted, column)),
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
      fail("With reference in the place of x: ", conditionMessage(error))
    }
  )
  match <- if (trusted$named && !is.null(sheet)) match_sheet(trusted$sample_names, sheet)
  if (!is.null(match) && !anyNA(match$rows)) {
    trusted <- attach_sheet(trusted, sheet)
  }
  trusted
}

# The `wanted` columns of the samples' table, or for TRUE all that hold plain values. A logical
# column becomes labels, unless it is the `mask`.
obs_request <- function(input, wanted, mask = NULL) {
  if (is.null(input[["samples"]])) {
    return(NULL)
  }
  n_samples <- length(input$sample_names)
  columns <- table_list(input$samples)
  names <- as_utf8(names(columns))
  usable <- vapply(columns, function(v) is.atomic(v) && length(v) == n_samples, NA)
  columns <- columns[usable & !duplicated(names) & (isTRUE(wanted) | names %in% as_utf8(wanted))]
  masked <- vapply(columns, is.logical, NA) & as_utf8(names(columns)) %in% as_utf8(mask)
  request <- columns_request(lapply(columns, as_column, "samples", n_samples))
  replace(request, masked, columns[masked])
}
