#' Print, summarise or tabulate a result
#'
#' `print()` shows every finding of the flagged samples, the cautions that limit how far to trust
#' them, what to do about each sample, and then the other notes. A finding that rests on a rule,
#' such as a duplicate, has no p-value. `summary()` counts the verdicts by group, and shows what the
#' columns of the sample sheet explain and whether the outliers change the comparisons of groups.
#' None of these needs Python.
#'
#' @param x,object What [dod_detect()] returns.
#' @param row.names,optional,... Ignored.
#' @return `print()` returns `x` invisibly. `summary()` returns a list of the `headline`, the table
#'   of `counts`, the `flagged` rows of the table, the `params`, and the `findings`, `factors` and
#'   `impact`. `as.data.frame()` returns `x$table` with the names as its first column, `sample`.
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
  notes <- note_lines(notes_of(result), between = section("What to do:", result$internal$advice))
  writeLines(c(headline(result), flagged_lines(result), notes))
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
    params = result$params,
    findings = result$findings,
    factors = result$factors,
    impact = result$internal$impact
  )
  structure(summary, class = "summary.dod_result")
}

#' @export
print.summary.dod_result <- function(x, ...) {
  writeLines(c(x$headline, ""))
  print(x$counts)
  if (nrow(x$flagged) > 0) {
    writeLines("")
    # The table's p-value is the sample's least, and need not belong to the cause beside it.
    flagged <- x$flagged
    flagged$pvalue <- as.double(x$findings$pvalue)[match(rownames(flagged), x$findings$sample)]
    filled <- Filter(function(column) !all(is.na(column) | column %in% ""), flagged)
    first <- intersect(c("verdict", "cause"), names(filled))
    columns <- setdiff(union(first, names(filled)), c("outlier", "reason", "score", "statistic"))
    print(filled[columns], digits = 3)
  }
  if (NROW(x$factors) > 0) {
    writeLines(c("", "The share of the variance within groups that each column explains:"))
    print(utils::head(x$factors, 10), digits = 2)
  }
  if (NROW(x$impact) > 0) {
    writeLines(c("", "Genes that differ between groups, at a false discovery rate of 5%:"))
    print(impact_table(x$impact))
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
  notes <- notes_of(result)
  cautions <- sum(notes$level == "caution")
  paste0(
    listing(found), " among ", counted(nrow(result$table), "sample"),
    if (cautions > 0) paste(", with", counted(cautions, "caution")),
    if ("undecided" %in% notes$code) "; the data shows a fault, but not which sample has it",
    sprintf(" (%s, alpha %g, %s)", params$method, params$alpha, counted(params$n_genes, "gene"))
  )
}

# Every finding of the surest samples, each sample's leading finding first.
flagged_lines <- function(result, most = 15) {
  flagged <- rownames(result$table)[flagged_rows(result$table)]
  place <- match_names(result$findings$sample, utils::head(flagged, most))
  c(
    finding_lines(result$findings[order(place, na.last = NA), ]),
    if (length(flagged) > most) paste("  and", length(flagged) - most, "more in $findings")
  )
}

finding_lines <- function(findings) {
  pvalues <- ifelse(findings$pvalue < 0.001, "p < 0.001", sprintf("p = %.3f", findings$pvalue))
  further <- duplicated(findings$sample)
  columns <- list(
    replace(findings$sample, further, ""), replace(as.character(findings$verdict), further, "also"),
    findings$cause, replace(pvalues, is.na(pvalues), "")
  )
  columns <- lapply(Filter(function(column) any(nzchar(column)), lapply(columns, as_utf8)), format)
  starts <- sprintf("  %s  ", do.call(paste, c(columns, sep = "  ")))
  unlist(Map(hanging_lines, starts, findings$reason), use.names = FALSE)
}

hanging_lines <- function(start, text) {
  indent <- nchar(start, "width")
  strwrap(text, max(indent + 30, getOption("width")), initial = start, prefix = strrep(" ", indent))
}

# `between` goes after the cautions, which bear on it, and before the routine notes.
note_lines <- function(notes, between = NULL) {
  cautions <- notes$level == "caution"
  c(section("Cautions:", notes$text[cautions]), between, section("Notes:", notes$text[!cautions]))
}

section <- function(title, texts) {
  if (length(texts) > 0) c(title, strwrap(paste("-", texts), getOption("width"), exdent = 2))
}
