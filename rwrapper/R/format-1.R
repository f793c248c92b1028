# Results of format 1, which kept one table, and no properties of the method or the notes.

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
