# Results that earlier releases saved. They are brought up to date without Python.

# Format 2 kept only each sample's leading finding, and its score as moved to fit its verdict.
from_format_2 <- function(result) {
  table <- result$internal$table
  cause <- if (is.null(table$cause)) character(nrow(table)) else table$cause
  by_rule <- is.na(table$score) | cause %in% c("duplicate", "depth", "missing") |
    (cause == "mixture" & table$verdict == "suspect")
  findings <- as_frame(list(
    sample = rownames(table), cause = cause, pvalue = replace(table$pvalue, by_rule, NA),
    reason = table$reason, verdict = table$verdict
  ))
  result$internal$findings <- findings[flagged_rows(table), ]
  result$internal$measured <- format_2_scores(table, result$params)
  result
}

# Only suspects were moved. A high score follows from its p-value by undoing Sidak's correction; a
# low one, whose p-value may have rounded to 1, follows from the formula that raised it.
format_2_scores <- function(table, params) {
  low <- params$suspect_threshold
  high <- params$threshold
  if (is.null(low) || is.na(low + high)) {
    return(table$score)
  }
  n_tests <- log1p(-params$alpha) / log1p(-10^-high)
  implied <- -log10(-expm1(log1p(-table$pvalue) / n_tests))
  unraised <- low * (40 * (table$score - low) / (high - low) - 1)
  ifelse(table$verdict == "suspect", ifelse(implied < low, unraised, implied), table$score)
}

# Format 1 kept one table, and no properties of the method or the notes.
format_1_procedures <- c(
  dod = "stepwise", dod1 = "clustering", dod2 = "pooled", dod3 = "family_wise",
  dog = "stepwise", dog1 = "clustering", dog2 = "pooled", dog3 = "family_wise"
)

from_format_1 <- function(result) {
  columns <- format_1_columns(result$internal$stored)
  result$internal$table <- result_table(columns[-1], columns$sample, levels(result$table$group))
  result$internal$method <- list(procedure = format_1_procedures[[result$params$method]])
  result
}

# The table as it was found, from the JSON kept for Python. It is cut out first, since the rest may
# hold Infinity, which is no JSON. A quote within a name is escaped, so no name can mimic the marks.
format_1_columns <- function(stored) {
  mark <- "\"table\":{\"frame\":"
  first <- regexpr(mark, stored, fixed = TRUE) + nchar(mark)
  last <- regexpr("},\"evidence\":{", stored, fixed = TRUE) - 1
  lapply(jsonlite::parse_json(substr(stored, first, last)), function(column) {
    if (is.null(column$dtype)) {
      return(as.character(column$texts))
    }
    bytes <- jsonlite::base64_dec(column$base64)
    if (column$dtype == "|b1") as.logical(bytes) else read_numbers(list(bytes), "double")
  })
}
