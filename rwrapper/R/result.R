# The result object. Every past format must keep opening: convert old ones in as_result().

result_format <- 1L
verdicts <- c("ok", "suspect", "outlier", "untested")

new_result <- function(reply, samples, group_levels) {
  table <- result_table(reply$table, samples, group_levels)
  params <- reply$params
  names(params)[names(params) == "rng"] <- "seed"
  internal <- list(
    pca = as_r_matrix(reply$pca), pca_shares = reply$pca_shares, delta = as_r_matrix(reply$delta),
    delta_rows = reply$delta_rows, null = reply$null, stored = reply$stored
  )
  result <- list(
    table = table,
    outliers = samples[table$outlier],
    suspects = samples[table$verdict == "suspect"],
    params = params,
    notes = reply$notes,
    format_version = result_format,
    internal = internal
  )
  structure(result, class = "dod_result")
}

result_table <- function(columns, samples, group_levels) {
  columns$verdict <- factor(columns$verdict, verdicts)
  if (!is.null(columns$group)) {
    found <- setdiff(columns$group, "")
    levels <- union(intersect(as_utf8(group_levels), found), found)
    columns$group <- factor(columns$group, levels)
    columns$resembles <- factor(columns$resembles, levels)
  }
  as_frame(columns, samples)
}

as_result <- function(result) {
  if (!inherits(result, "dod_result")) {
    fail("result must be what dod_detect() returns, but its class is ", class(result)[1], ".")
  }
  if (result$format_version > result_format) {
    fail(
      "This result has format ", result$format_version, ", and this dodr reads up to ",
      result_format, ". Update dodr."
    )
  }
  result
}

# The positions of the outliers and then the suspects, the surest first.
flagged_rows <- function(table) {
  rows <- order(!table$outlier, table$pvalue, -table$score)
  rows[table$verdict[rows] %in% c("outlier", "suspect")]
}
