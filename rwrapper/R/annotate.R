#' Put the verdicts into the table of samples
#'
#' Samples are matched by name, so `x` may have been reordered or subset since the test. A sample
#' that the result lacks is `untested`. After a test with `sample_key`, each cell gets the values of
#' its sample, found by the same columns.
#'
#' @inheritParams dod_explain
#' @param x A `SummarizedExperiment` (or a subclass), `Seurat` object, `ExpressionSet`, `DGEList` or
#'   `EList`, or what [dod_read()] returns.
#' @param key_added The prefix of the new columns.
#' @return A copy of `x` whose `colData`, `meta.data`, `pData`, `$samples` or `$targets` has the
#'   columns `dod_score`, `dod_pvalue`, `dod_outlier` and `dod_verdict`; and `dod_cause`,
#'   `dod_weight`, `dod_signature` and `dod_sex` where the result has them. A
#'   `SummarizedExperiment` also keeps the whole result as `metadata(x)$dod`, and a `Seurat` object
#'   as `Misc(x, "dod")`.
#' @inherit dodr-package references
#' @examplesIf requireNamespace("SummarizedExperiment") && reticulate::py_module_available("dodpy")
#' set.seed(1)
#' values <- matrix(rnorm(500 * 12), 500, dimnames = list(NULL, LETTERS[1:12]))
#' values[, "C"] <- 2 * values[, "C"]
#' se <- SummarizedExperiment::SummarizedExperiment(list(log = values))
#'
#' se <- dod_annotate(se, dod_detect(se))
#' se[, !se$dod_outlier]
#' @export
dod_annotate <- function(x, result, key_added = "dod") {
  kind <- container_kind(x)
  if (kind %in% c("bare", "tximport")) {
    fail(
      "x must be one of the containers in ?dod_annotate, but its class is ", class(x)[1],
      ", which has no table of samples. Use as.data.frame(result)."
    )
  }
  found <- as_result(result)
  check_string(key_added, "key_added", "the prefix of the new columns")
  samples <- samples_of(x, kind)
  rows <- if (is.null(found$internal$keys)) {
    rows_by_name(found$table, samples$names, samples$n)
  } else {
    rows_by_key(found$internal$keys, samples$table)
  }
  if (all(is.na(rows))) {
    fail(
      "No sample of x is in the result, which has ", listing(rownames(found$table)),
      ". Annotate the object that was tested."
    )
  }
  columns <- verdict_columns(found$table, rows)
  names(columns) <- paste(key_added, names(columns), sep = "_")
  x <- with_columns(x, kind, columns, samples$names)
  if (kind == "SummarizedExperiment") {
    S4Vectors::metadata(x)[[key_added]] <- result
  } else if (kind == "Seurat") {
    # Misc<- would strip the class.
    x@misc[[key_added]] <- result
  }
  x
}

# The `table` of the samples, their `names` and their number, without touching the values.
samples_of <- function(x, kind) {
  if (kind == "Seurat") {
    table <- seurat_cells(x)
    return(list(table = table, names = rownames(table), n = nrow(table)))
  }
  if (kind == "dod_data") {
    return(list(table = x$samples, names = rownames(x$values), n = nrow(x$values)))
  }
  table <- switch(kind,
    SummarizedExperiment = SummarizedExperiment::colData(x),
    ExpressionSet = Biobase::pData(x),
    DGEList = x$samples,
    EList = x[["targets"]]
  )
  list(table = table, names = dimnames(x)[[2]], n = dim(x)[[2]])
}

with_columns <- function(x, kind, columns, names) {
  if (kind == "EList" && is.null(x[["targets"]])) {
    x$targets <- as_frame(list(), if (is.null(names)) seq_along(columns[[1]]) else names)
  }
  for (label in names(columns)) {
    switch(kind,
      Seurat = x@meta.data[[label]] <- columns[[label]],
      EList = x$targets[[label]] <- columns[[label]],
      DGEList = ,
      dod_data = x$samples[[label]] <- columns[[label]],
      x[[label]] <- columns[[label]]
    )
  }
  x
}

rows_by_name <- function(table, names, n_samples) {
  if (is.null(names) && n_samples != nrow(table)) {
    fail(
      "x has ", counted(n_samples, "sample"), " without names, and the result has ", nrow(table),
      ". Annotate the object that was tested, or name the samples before testing."
    )
  }
  match_names(if (is.null(names)) seq_len(n_samples) else names, rownames(table))
}

# Barcodes may repeat or be missing, so cells find their sample by the columns that made it.
rows_by_key <- function(keys, table) {
  positions <- match_names(names(keys), names(table))
  if (anyNA(positions)) {
    fail(
      "The result is of cells summed by ", listing(names(keys)), ", but x has no column ",
      listing(names(keys)[is.na(positions)]), ". Annotate the object that was tested."
    )
  }
  own <- lapply(positions, function(position) id_text(plain(table[[position]])))
  crossed <- function(columns) do.call(paste, unname(Map(match_names, columns, keys)))
  match(crossed(own), crossed(keys))
}

verdict_columns <- function(table, rows) {
  wanted <- c("score", "pvalue", "outlier", "verdict", "cause", "weight", "signature", "sex")
  columns <- lapply(table[intersect(wanted, names(table))], `[`, rows)
  columns$outlier <- columns$outlier %in% TRUE
  columns$verdict[is.na(rows)] <- "untested"
  columns
}
