#' Put the verdicts into the table of samples
#'
#' Samples are matched by name, so `x` may have been reordered or subset since the test. A sample
#' that the result lacks is `untested`.
#'
#' @inheritParams dod_explain
#' @param x A `SummarizedExperiment` (or a subclass), `ExpressionSet` or `DGEList`, or what
#'   [dod_read()] returns.
#' @param key_added The prefix of the new columns.
#' @return A copy of `x` whose `colData`, `pData` or `$samples` has the columns `dod_score`,
#'   `dod_pvalue`, `dod_outlier` and `dod_verdict`. A `SummarizedExperiment` also keeps the whole
#'   result as `metadata(x)$dod`.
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
  if (kind == "bare") {
    fail(
      "x must be a SummarizedExperiment, ExpressionSet, DGEList or dod_data, but its class is ",
      class(x)[1], ". For a matrix or data.frame, use as.data.frame(result)."
    )
  }
  result <- as_result(result)
  check_string(key_added, "key_added", "the prefix of the new columns")
  columns <- if (kind == "dod_data") {
    verdict_columns(result$table, rownames(x$values), nrow(x$values))
  } else {
    verdict_columns(result$table, dimnames(x)[[2]], dim(x)[[2]])
  }
  for (name in names(columns)) {
    label <- paste(key_added, name, sep = "_")
    if (kind %in% c("DGEList", "dod_data")) {
      x$samples[[label]] <- columns[[name]]
    } else {
      x[[label]] <- columns[[name]]
    }
  }
  if (kind == "SummarizedExperiment") {
    S4Vectors::metadata(x)[[key_added]] <- result
  }
  x
}

verdict_columns <- function(table, names, n_samples) {
  if (is.null(names) && n_samples != nrow(table)) {
    fail(
      "x has ", counted(n_samples, "sample"), " without names, and the result has ", nrow(table),
      ". Annotate the object that was tested, or name the samples before testing."
    )
  }
  rows <- match_names(if (is.null(names)) seq_len(n_samples) else names, rownames(table))
  if (all(is.na(rows))) {
    fail(
      "No sample of x is in the result, which has ", listing(rownames(table)),
      ". Annotate the object that was tested."
    )
  }
  list(
    score = table$score[rows],
    pvalue = table$pvalue[rows],
    outlier = table$outlier[rows] %in% TRUE,
    verdict = replace(table$verdict[rows], is.na(rows), "untested")
  )
}
