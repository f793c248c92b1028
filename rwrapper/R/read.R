#' Read an expression matrix and its sample sheet
#'
#' The format is told from the content: delimited text (compressed or not), `.xlsx`, Parquet,
#' `.h5ad`, zarr, `.rds`, `.RData`, featureCounts, HTSeq, STAR, salmon, kallisto, RSEM, a GEO series
#' matrix, GCT, or 10x's Matrix Market folders and `.h5` files (which need Scanpy in dodpy's
#' Python). A table may be wide or long, and may hold annotations and several quantities.
#'
#' @param path A file, a folder of per-sample files, or several files with the same genes.
#' @param samples A sample sheet, as a data.frame or the path of a table or a GEO SOFT file. It is
#'   matched by name. Samples that it does not list are left out, with a caution.
#' @param ... Any other keyword of Python's `dodpy.read`, named in full. Among them:
#'
#'   * `quantity`: which values to read where each sample has several, such as `"FPKM"`.
#'   * `gaps`: whether an empty cell or an absent row means `"zero"` or `"missing"`.
#'   * `long_columns`: the columns of genes, of samples and of values in a long table.
#'   * `r_object`: the object with the matrix in an R file of several, such as `"study$counts"`.
#' @param samples_in Whether the file has its samples in `"rows"` or `"columns"`. By default this
#'   is told from the format, the sheet, the names and the shape.
#' @param sample_column The sheet's column of sample names. By default, the one that matches.
#' @param encoding The code page of a file that is not Unicode, such as `"cp1251"`.
#' @param decimal The decimal mark, `"."` or `","`, where the numbers do not show it.
#' @param worksheet The name of the worksheet with the matrix, in a workbook of several.
#' @param strand Which of STAR's counts to use: `"unstranded"`, `"forward"` or `"reverse"`. `"auto"`
#'   goes by the share of counts on each strand.
#' @return A `dod_data`, which [dod_detect()] takes: a plain list of
#'
#'   * `values`: the matrix, with samples in rows. A sparse `.h5ad` gives a `dgCMatrix`.
#'   * `samples`: a data.frame of the sheet's columns and the file's own annotations.
#'   * `genes`: a data.frame of the file's annotations, a row for each column of `values`.
#'   * `holds`: `"counts"` or `"intensities"` where the format says so, and otherwise `NULL`.
#'   * `notes`: a sentence on each choice made.
#'   * `format_version` and `internal`.
#' @inherit dodr-package references
#' @examplesIf reticulate::py_module_available("dodpy")
#' set.seed(1)
#' counts <- matrix(rpois(500 * 8, 50), 500, dimnames = list(paste0("gene", 1:500), LETTERS[1:8]))
#' path <- tempfile(fileext = ".csv")
#' write.csv(counts, path)
#' sheet <- data.frame(sample = LETTERS[8:1], condition = rep(c("treated", "control"), each = 4))
#'
#' data <- dod_read(path, samples = sheet)
#' data
#' dod_detect(data, groups = "condition")$outliers
#' @export
dod_read <- function(path, samples = NULL, ..., samples_in = NULL, sample_column = NULL,
                     encoding = NULL, decimal = NULL, worksheet = NULL, strand = "auto") {
  check_dots(..., .passed = if (...length() > 0) call_python("read_keywords"))
  if (!is.character(path) || anyNA(path)) {
    fail("path must be the names of files, or of a folder.")
  }
  options <- scalars(
    samples_in = samples_in, sample_column = sample_column, encoding = encoding, decimal = decimal,
    worksheet = worksheet, strand = strand
  )
  options <- c(options, Map(as_plain, list(...), names(list(...))))
  reply <- call_python(
    "read",
    paths = expand_home(path), sheet = sheet_request(samples), options = options
  )
  data <- list(
    values = as_r_matrix(reply$values, list(reply$sample_names, reply$gene_names)),
    samples = restore_factors(as_frame(reply$samples, reply$sample_names), samples),
    genes = as_frame(reply$genes, make.unique(reply$gene_names)),
    holds = reply$holds,
    notes = reply$notes$text,
    format_version = 1L,
    internal = list(notes = reply$notes, dim = reply$values$dim)
  )
  structure(data, class = "dod_data")
}

#' @export
print.dod_data <- function(x, ...) {
  writeLines(c(
    paste(counted(nrow(x$values), "sample"), "x", counted(ncol(x$values), "gene")),
    strwrap(paste("Sample columns:", listing(names(x$samples), 20)), exdent = 2),
    note_lines(reader_notes(x))
  ))
  invisible(x)
}

sheet_request <- function(samples) {
  if (is.null(samples)) {
    return(NULL)
  }
  if (!is.data.frame(samples)) {
    check_string(samples, "samples", "a data.frame, or the path of a sample sheet")
    return(expand_home(samples))
  }
  columns <- lapply(samples, as_column, "Each column of samples", nrow(samples))
  # Integer columns are to come back as integers.
  whole <- vapply(samples, is.integer, NA)
  list(
    columns = replace(columns_request(columns), whole, samples[whole]),
    row_names = real_rows(samples)
  )
}

# A factor of the user's sheet stays one, even if its levels look like numbers.
restore_factors <- function(table, sheet) {
  factors <- if (is.data.frame(sheet)) Filter(is.factor, sheet)
  for (name in intersect(names(factors), names(table))) {
    levels <- as_utf8(levels(factors[[name]]))
    if (all(table[[name]] %in% c(levels, NA))) {
      table[[name]] <- factor(table[[name]], levels)
    }
  }
  table
}
