#' Print, summarise or tabulate a result
#'
#' `print()` shows the flagged samples with their causes, then the cautions, which bear on how far
#' to trust them, and then the other notes. `summary()` counts the verdicts by group. None of these
#' needs Python.
#'
#' @param x,object What [dod_detect()] returns.
#' @param row.names,optional,... Ignored.
#' @return `print()` returns `x` invisibly. `summary()` returns a list of the `headline`, the table
#'   of `counts`, the `flagged` rows and the `params`. `as.data.frame()` returns `x$table` with the
#'   names as its first column, `sample`.
#' @inherit dodr-package references
#' @examplesIf reticulate::py_module_available("dodpy")
#' set.seed(1)
#' x <- matrix(rnorm(12 * 500), 12)
#' x[3, ] <- 2 * x[3, ]
#' result <- dod_detect(x, groups = gl(2, 6, labels = c("control", "treated")))
#' summary(result)
#' head(as.data.frame(result))
#' @name dod_result
NULL

#' @rdname dod_result
#' @export
print.dod_result <- function(x, ...) {
  result <- as_result(x)
  writeLines(c(headline(result), flagged_lines(result$table), note_lines(notes_of(result))))
  invisible(x)
}

#' @rdname dod_result
#' @export
summary.dod_result <- function(object, ...) {
  result <- as_result(object)
  rows <- result$table
  group <- if (is.null(rows$group)) rep("all", nrow(rows)) else rows$group
  summary <- list(
    headline = headline(result),
    counts = table(group = group, verdict = rows$verdict, useNA = "ifany"),
    flagged = rows[flagged_rows(rows), ],
    params = result$params
  )
  structure(summary, class = "summary.dod_result")
}

#' @export
print.summary.dod_result <- function(x, ...) {
  writeLines(c(x$headline, ""))
  print(x$counts)
  if (nrow(x$flagged) > 0) {
    writeLines("")
    filled <- Filter(function(column) !all(is.na(column) | column %in% ""), x$flagged)
    first <- intersect(c("verdict", "cause"), names(filled))
    columns <- setdiff(union(first, names(filled)), c("outlier", "reason", "statistic"))
    print(filled[columns], digits = 3)
  }
  shown <- c("transform", "scale", "scatter", "groups", "covariates", "check", "n_reference")
  used <- Filter(length, x$params[c(shown, "seed")])
  used$seed <- format(used$seed, scientific = FALSE)
  settings <- vapply(used, listing, "")
  writeLines(c("", strwrap(paste(names(used), settings, sep = ": ", collapse = "; "))))
  invisible(x)
}

#' @rdname dod_result
#' @export
as.data.frame.dod_result <- function(x,
                                     row.names = NULL, # nolint: object_name_linter.
                                     optional = FALSE, ...) {
  check_result(x)
  table <- x$table
  as_frame(c(list(sample = rownames(table)), table))
}

headline <- function(result) {
  tally <- table(result$table$verdict)
  params <- result$params
  found <- c(
    counted(tally[["outlier"]], "outlier"),
    if (tally[["suspect"]] > 0) counted(tally[["suspect"]], "suspect"),
    if (tally[["untested"]] > 0) paste(tally[["untested"]], "untested")
  )
  sprintf(
    "%s among %s (%s, alpha %g, %s)", listing(found), counted(nrow(result$table), "sample"),
    params$method, params$alpha, counted(params$n_genes, "gene")
  )
}

flagged_lines <- function(table, most = 15) {
  rows <- flagged_rows(table)
  shown <- table[utils::head(rows, most), ]
  pvalues <- ifelse(shown$pvalue < 0.001, "p < 0.001", sprintf("p = %.3f", shown$pvalue))
  # A sample that failed outright had no test, and these causes are found without one.
  pvalues[is.na(shown$score) | is.na(shown$pvalue)] <- ""
  pvalues[shown$cause %in% c("duplicate", "depth", "missing")] <- ""
  columns <- lapply(list(rownames(shown), shown$verdict, shown$cause, pvalues), as_utf8)
  columns <- lapply(Filter(function(column) any(nzchar(column)), columns), format)
  starts <- sprintf("  %s  ", do.call(paste, c(columns, sep = "  ")))
  c(
    unlist(Map(hanging_lines, starts, shown$reason), use.names = FALSE),
    if (length(rows) > most) paste("  and", length(rows) - most, "more in $table")
  )
}

hanging_lines <- function(start, text) {
  indent <- nchar(start, "width")
  strwrap(text, max(indent + 30, getOption("width")), initial = start, prefix = strrep(" ", indent))
}

note_lines <- function(notes) {
  section <- function(title, texts) {
    if (length(texts) > 0) c(title, strwrap(paste("-", texts), getOption("width"), exdent = 2))
  }
  cautions <- notes$level == "caution"
  c(section("Cautions:", notes$text[cautions]), section("Notes:", notes$text[!cautions]))
}
