# The result object. Every past format must keep opening: convert old ones in as_result().

result_format <- 2L
verdicts <- c("ok", "suspect", "outlier", "untested")

# `keys` are, for pseudobulk samples, the values of the cells' columns that made each.
new_result <- function(reply, samples, group_levels, keys = NULL) {
  table <- result_table(reply$table, samples, group_levels)
  params <- reply$params
  names(params)[names(params) == "rng"] <- "seed"
  internal <- list(
    table = table, notes = reply$notes, method = reply$method, keys = keys,
    pca = as_r_matrix(reply$pca), pca_shares = reply$pca_shares, delta = as_r_matrix(reply$delta),
    delta_rows = reply$delta_rows, null = reply$null, stored = reply$stored,
    reference_pca = as_r_matrix(reply$reference_pca),
    contrasts = lapply(unname(reply$contrasts), function(contrast) {
      replace(contrast, "values", list(as_r_matrix(contrast$values)))
    })
  )
  result <- list(
    table = table,
    outliers = samples[table$outlier],
    suspects = samples[table$verdict == "suspect"],
    params = params,
    notes = reply$notes$text,
    format_version = result_format,
    internal = internal
  )
  structure(result, class = "dod_result")
}

result_table <- function(columns, samples, group_levels) {
  columns$verdict <- factor(columns$verdict, verdicts)
  if (!is.null(columns[["group"]])) {
    found <- setdiff(columns$group, "")
    levels <- union(intersect(as_utf8(group_levels), found), found)
    columns$group <- factor(columns$group, levels)
  }
  if (!is.null(columns[["resembles"]])) {
    levels <- union(levels(columns[["group"]]), setdiff(columns$resembles, ""))
    columns$resembles <- factor(columns$resembles, levels)
  }
  as_frame(columns, samples)
}

check_result <- function(result) {
  if (!inherits(result, "dod_result")) {
    fail("result must be what dod_detect() returns, but its class is ", class(result)[1], ".")
  }
  if (result$format_version > result_format) {
    fail(
      "This result has format ", result$format_version, ", and this dodr reads up to ",
      result_format, ". Update dodr."
    )
  }
}

# The result as it was found. `$table` is the user's to sort and edit, so it is put back from the
# copy whose rows follow the arrays.
as_result <- function(result) {
  check_result(result)
  if (result$format_version == 1) {
    result <- from_format_1(result)
  }
  result$table <- result$internal$table
  result
}

# The positions of the outliers and then the suspects, the surest first.
flagged_rows <- function(table) {
  rows <- order(!table$outlier, table$pvalue, -table$score)
  rows[table$verdict[rows] %in% c("outlier", "suspect")]
}
