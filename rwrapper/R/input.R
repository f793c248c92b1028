# Every container as one checked matrix.

# The container, with plain `values` in their own orientation and the names of the samples.
as_input <- function(x, samples_in = NULL, assay = NULL) {
  input <- open_container(x, assay)
  input$values <- as_values(input$values)
  side <- orientation(input[["samples_in"]], samples_in, class(x)[1])
  input$oriented <- !is.null(side)
  input$transposed <- identical(side, "columns")
  margin <- if (input$transposed) 2 else 1
  input$named <- !is.null(dimnames(input$values)[[margin]])
  input$sample_names <- check_sample_names(names_along(input$values, margin))
  input$gene_names <- names_along(input$values, 3 - margin)
  input
}

matrix_request <- function(input) {
  values <- input$values
  sparse <- isS4(values)
  list(
    values = if (sparse) values@x else values,
    rows = if (sparse) values@i,
    pointers = if (sparse) values@p,
    dim = dim(values),
    transposed = input$transposed,
    oriented = input$oriented,
    samples = input$sample_names,
    genes = input$gene_names,
    symbols = gene_symbols(input[["genes"]], length(input$gene_names)),
    holds = input$holds,
    notes = input$notes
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
as_values <- function(x) {
  if (is.character(x) && is.null(dim(x))) {
    fail("x is text. If it is the path of a file, load it first: dod_read(x).")
  }
  if (length(dim(x)) != 2) {
    fail(
      "x must be a matrix, data.frame, sparse matrix, SummarizedExperiment, ExpressionSet or ",
      "DGEList, but its class is ", class(x)[1], "."
    )
  }
  if (methods::is(x, "sparseMatrix")) {
    return(Reduce(methods::as, c("dMatrix", "generalMatrix", "CsparseMatrix"), x))
  }
  x <- if (is.data.frame(x) || methods::is(x, "DataFrame")) frame_values(x) else dense_values(x)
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

frame_values <- function(frame) {
  columns <- as.list(frame)
  usable <- vapply(columns, function(column) is_numbers(column) && is.null(dim(column)), NA)
  if (!all(usable)) {
    fail(
      "x must hold numbers only, but found something else in ", counted(sum(!usable), "column"),
      ": ", listing(names(frame)[!usable]), ". Drop them, make names the row names, or pass ",
      "labels as groups =."
    )
  }
  automatic <- is.data.frame(frame) && .row_names_info(frame) <= 0
  values <- as.double(unlist(lapply(columns, as.double), use.names = FALSE))
  array(values, dim(frame), list(if (!automatic) rownames(frame), names(frame)))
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
  names
}

gene_symbols <- function(genes, n_genes) {
  usual <- c("gene_name", "gene_symbols", "gene_symbol", "gene symbol", "symbol")
  found <- match(usual, tolower(as_utf8(names(genes))))
  found <- found[!is.na(found)]
  if (length(found) > 0 && nrow(genes) == n_genes) as.character(genes[[found[1]]])
}
