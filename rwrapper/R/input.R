# Every container as one checked matrix.

# The container, with plain `values` in their own orientation and the names of the samples. `clues`
# may hold the `sheet`, vectors of `labels`, and the `genes` of another matrix. Cells that are to be
# summed need no names of their own.
as_input <- function(x, samples_in = NULL, assay = NULL, layer = NULL, clues = list(),
                     cells = FALSE) {
  input <- open_container(x, assay, layer, cells)
  input$samples_in <- orientation(input[["samples_in"]], samples_in, class(x)[1])
  input <- if (is_frame(input$values)) orient_frame(input, clues) else orient(input, clues, cells)
  input$margin <- if (identical(input[["samples_in"]], "columns")) 2 else 1
  if (!is.null(clues$sheet)) {
    input <- attach_sheet(input, clues$sheet)
  }
  input$named <- !is.null(dimnames(input$values)[[input$margin]])
  input$sample_names <- names_along(input$values, input$margin)
  if (!cells) {
    check_sample_names(input$sample_names)
  }
  input$gene_names <- names_along(input$values, 3 - input$margin)
  input
}

orient <- function(input, clues, cells) {
  input$values <- as_values(input$values, cells)
  sides <- lapply(1:2, function(margin) dimnames(input$values)[[margin]])
  follow_clues(input, sides, dim(input$values), clues)
}

orient_frame <- function(input, clues) {
  input <- open_frame(input)
  numbers <- names(Filter(is_number_column, input$columns))
  clues$gene_column <- input$gene_column
  sizes <- c(input$n_rows, length(numbers))
  input <- follow_clues(input, list(input$row_names, numbers), sizes, clues)
  if (identical(input[["samples_in"]], "columns")) {
    input <- set_annotations_aside(input, clues)
  }
  input$values <- frame_values(input$columns, input$n_rows, input$row_names)
  input
}

follow_clues <- function(input, sides, sizes, clues) {
  found <- if (is.null(input[["samples_in"]])) infer_side(sides, sizes, clues)
  if (is.null(found)) {
    return(input)
  }
  input$samples_in <- found$side
  if (found$side == "rows") {
    return(input)
  }
  noting(input, "orientation", "The columns were taken as the samples, going by ", found$why, ".")
}

# `obs` has the columns that describe the samples.
matrix_request <- function(input, obs = NULL) {
  values <- input$values
  sparse <- isS4(values)
  list(
    values = if (sparse) values@x else values,
    rows = if (sparse) values@i,
    pointers = if (sparse) values@p,
    dim = dim(values),
    transposed = input$margin == 2,
    oriented = !is.null(input[["samples_in"]]),
    named = input$named,
    samples = input$sample_names,
    genes = input$gene_names,
    obs = obs,
    var = var_request(input[["genes"]], length(input$gene_names)),
    symbols = gene_symbols(input[["genes"]], length(input$gene_names)),
    holds = input$holds,
    notes = join_notes(input$notes)
  )
}

orientation <- function(own, given, class) {
  if (is.null(given)) {
    return(own)
  }
  check_choice(given, "samples_in", c("rows", "columns"))
  if (!is.null(own) && own != given) {
    fail("An object of class ", class, " has its samples in ", own, ". Leave out samples_in.")
  }
  given
}

# A base matrix of numbers, or a dgCMatrix.
as_values <- function(x, cells = FALSE) {
  if (is.character(x) && is.null(dim(x))) {
    fail("x is text. If it is the path of a file, load it first: dod_read(x).")
  }
  if (length(dim(x)) != 2) {
    fail(
      "x must be a matrix, a data.frame or one of the containers in ?dod_detect, but its class ",
      "is ", class(x)[1], "."
    )
  }
  if (methods::is(x, "sparseMatrix")) {
    return(Reduce(methods::as, c("dMatrix", "generalMatrix", "CsparseMatrix"), x))
  }
  # Cells on disk, as in a DelayedArray, might not fit in memory as a dense matrix.
  if (cells && isS4(x) && methods::canCoerce(x, "dgCMatrix")) {
    return(methods::as(x, "dgCMatrix"))
  }
  x <- dense_values(x)
  if (!is_numbers(x)) {
    fail("x must hold numbers, but its values are of type ", typeof(x), ". Convert them first.")
  }
  x
}

dense_values <- function(x) {
  tryCatch(as.matrix(x), error = function(error) {
    fail(
      "x, of class ", class(x)[1], ", cannot be made a matrix (", conditionMessage(error),
      "). Pass its matrix of values."
    )
  })
}

is_numbers <- function(values) {
  is.numeric(values) || is.logical(values)
}

# Where there are no names, 1-based positions stand in.
names_along <- function(values, margin) {
  names <- dimnames(values)[[margin]]
  as.character(if (is.null(names)) seq_len(dim(values)[margin]) else names)
}

check_sample_names <- function(names) {
  blank <- is.na(names) | !nzchar(names)
  if (any(blank)) {
    fail("Name every sample or none. The name is missing at position ", listing(which(blank)), ".")
  }
  repeated <- duplicated(as_utf8(names))
  if (any(repeated)) {
    fail(
      "Sample names must be unique, but these repeat: ", listing(unique(names[repeated])),
      ". Rename them with make.unique(), or check samples_in if they are genes."
    )
  }
}

# Python looks for ids and lengths among the genes' annotations.
var_request <- function(genes, n_genes) {
  columns <- plain_columns(genes, n_genes)
  if (length(columns) > 0) {
    lapply(columns, function(v) if (is.numeric(v)) as.double(v) else as.character(v))
  }
}

# The columns of a table that have a name of their own, and one plain value in each of `n` rows.
plain_columns <- function(table, n) {
  columns <- table_list(table)
  names <- as_utf8(names(columns))
  usable <- vapply(columns, function(v) is.atomic(v) && length(v) == n, NA)
  columns[usable & !duplicated(names) & !names %in% c(NA, "")]
}

gene_symbols <- function(genes, n_genes) {
  usual <- c("gene_name", "gene_symbols", "gene_symbol", "gene symbol", "symbol")
  found <- match(usual, tolower(as_utf8(names(genes))))
  found <- found[!is.na(found)]
  if (length(found) > 0 && nrow(genes) == n_genes) as.character(genes[[found[1]]])
}
