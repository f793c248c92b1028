#' Whether the outliers change the comparisons of groups
#'
#' Counts the genes that differ between groups at a false discovery rate of 5%, once with all
#' samples and once without the outliers. This is a check of sensitivity, and no substitute for your
#' own analysis. The test is a moderated t-test with a mean-variance trend, as in limma-trend, on
#' the transformed values and with the covariates.
#'
#' Suspects are never left out, since many of them are sound. Nor are samples that were flagged for
#' their label: leaving out a sample because it resembles another group exaggerates the difference
#' between the groups.
#'
#' @inheritParams dod_explain
#' @return A data.frame with a row for each comparison of groups. The columns `all_samples`,
#'   `without_outliers` and `in_both` are numbers of genes, and `left_out` names the samples. The
#'   attribute `note`, which is printed below the table, says what was done and why.
#' @inherit dodr-package references
#' @examplesIf reticulate::py_module_available("dodpy")
#' set.seed(1)
#' x <- matrix(rnorm(12 * 500), 12)
#' x[7:12, 1:50] <- x[7:12, 1:50] + 2
#' x[3, ] <- 4 * x[3, ]
#' dod_impact(dod_detect(x, groups = gl(2, 6, labels = c("control", "treated"))))
#' @export
dod_impact <- function(result) {
  result <- as_result(result)
  if (result$format_version <= 2) {
    fail("An earlier dodr saved this result, without that table. Run dod_detect() again.")
  }
  if (!is.null(result$params$block_size)) {
    fail("A cohort that is tested in blocks has no such table. Set block_size to its full size.")
  }
  if (nrow(result$internal$impact) == 0) {
    fail("No two groups could be compared. Give dod_detect() two or more, as groups or design.")
  }
  impact_table(result$internal$impact)
}

impact_table <- function(impact) {
  columns <- as.list(impact)[setdiff(names(impact), c("comparison", "note"))]
  table <- as_frame(columns, make.unique(impact$comparison))
  structure(table, class = c("dod_impact", "data.frame"), note = impact$note[1])
}

#' @export
print.dod_impact <- function(x, ...) {
  NextMethod()
  writeLines(strwrap(attr(x, "note"), getOption("width")))
  invisible(x)
}
