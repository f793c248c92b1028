# The result object. Every past format must keep opening: convert old ones in as_result().

result_format <- 3L
verdicts <- c("ok", "suspect", "outlier", "untested")

# `keys` are, for pseudobulk samples, the values of the cells' columns that made each.
new_result <- function(reply, samples, group_levels, keys = NULL) {
  table <- result_table(reply$table, samples, group_levels)
  findings <- findings_table(reply$findings, samples)
  params <- reply$params
  names(params)[names(params) == "rng"] <- "seed"
  with_matrices <- function(records) {
    lapply(unname(records), \(record) replace(record, "values", list(as_r_matrix(record$values))))
  }
  internal <- c(
    list(table = table, findings = findings, keys = keys),
    reply[c("notes", "method", "pca_shares", "delta_rows", "null", "measured", "sheet", "stored")],
    lapply(reply[c("pca", "delta", "reference_pca")], as_r_matrix),
    lapply(reply[c("contrasts", "markers")], with_matrices),
    list(advice = reply$advice, impact = as_frame(reply$impact))
  )
  result <- list(
    table = table,
    outliers = samples[table$outlier],
    suspects = samples[table$verdict == "suspect"],
    params = params,
    notes = reply$notes$text,
    format_version = result_format,
    internal = internal,
    findings = findings,
    factors = factors_table(reply$factors)
  )
  structure(result, class = "dod_result")
}

# An empty column crosses without its type, so the types are set here.
findings_table <- function(columns, samples) {
  columns$sample <- own_names(columns$sample, samples)
  columns$verdict <- factor(columns$verdict, verdicts)
  columns[c("pvalue", "effect")] <- lapply(columns[c("pvalue", "effect")], as.double)
  texts <- setdiff(names(columns), c("verdict", "pvalue", "effect"))
  as_frame(replace(columns, texts, lapply(columns[texts], as.character)))
}

factors_table <- function(columns) {
  types <- c(
    share = "double", pvalue = "double", in_design = "logical", confounded = "logical",
    levels = "integer"
  )
  columns[names(types)] <- Map(as.vector, columns[names(types)], types)
  as_frame(columns[-1], as.character(columns$factor))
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

# The result as it was found. `$table` and `$findings` are the user's to sort and edit, so they are
# put back from the copies whose rows follow the arrays.
as_result <- function(result) {
  check_result(result)
  if (result$format_version == 1) {
    result <- from_format_1(result)
  }
  if (result$format_version <= 2) {
    result <- from_format_2(result)
  }
  result$table <- result$internal$table
  result$findings <- result$internal$findings
  result
}

# The positions of the outliers and then the suspects, the surest first.
flagged_rows <- function(table) {
  rows <- order(!table$outlier, table$pvalue, -table$score)
  rows[table$verdict[rows] %in% c("outlier", "suspect")]
}
