# A data.frame or tibble, whose columns may name and describe its rows beside holding numbers.

is_frame <- function(x) {
  is.data.frame(x) || methods::is(x, "DataFrame")
}

is_number_column <- function(column) {
  is_numbers(column) && is.null(dim(column))
}

is_text <- function(column) {
  (is.character(column) || is.factor(column)) && is.null(dim(column))
}

# The container with a list of `columns`, and the `row_names`, which a first column may have given.
open_frame <- function(input) {
  frame <- input$values
  automatic <- is.data.frame(frame) && .row_names_info(frame) <= 0
  input$columns <- as.list(frame)
  input$row_names <- if (!automatic) rownames(frame)
  input$n_rows <- nrow(frame)
  if (length(frame) == 0) input else take_ids(input, frame)
}

take_ids <- function(input, frame) {
  first <- input$columns[[1]]
  # Entrez ids are numbers, so only the heading tells them from a sample.
  headed <- column_roles(names(frame)[1])$gene_id
  numbered <- all(headed, nrow(frame) > length(frame), could_be_ids(first))
  if (!is_text(first) && !numbered) {
    return(input)
  }
  input$gene_column <- if (headed) names(frame)[1]
  if (!is.null(real_rows(frame))) {
    return(input)
  }
  input$row_names <- id_text(first)
  input$columns <- input$columns[-1]
  noting(input, "id_column", "The column ", names(frame)[1], " names the rows of x.")
}

# Counts repeat far more often than ids, of which several probes may share one.
could_be_ids <- function(numbers, least_distinct = 0.5) {
  numbers <- if (is.numeric(numbers)) numbers[!is.na(numbers)]
  length(numbers) > 0 && all(numbers > 0 & numbers == round(numbers)) &&
    mean(!duplicated(numbers)) > least_distinct
}

column_roles <- function(names) {
  lapply(call_python("column_roles", names = replace(names, is.na(names), "")), as.logical)
}

# as.character() writes 100000 as 1e+05.
id_text <- function(ids) {
  if (!is.numeric(ids)) {
    return(as.character(ids))
  }
  replace(formatC(as.double(ids), format = "fg", digits = 15, width = 1), is.na(ids), NA)
}

# With genes in the rows, columns of text and those named like Length describe the genes, unless
# the `clues` count them among the samples.
set_annotations_aside <- function(input, clues) {
  columns <- input$columns
  numbers <- vapply(columns, is_number_column, NA)
  named <- c(lapply(clues$labels, names), if (!is.null(clues$sheet)) sheet_keys(clues$sheet))
  all_labelled <- sum(numbers) %in% c(lengths(clues$labels), nrow(clues$sheet))
  samples <- names(columns) %in% unlist(named) | (numbers & all_labelled)
  # One stray word turns a sample's numbers into text, and that is no annotation.
  words <- vapply(columns, function(column) is_text(column) && !mostly_numbers(column), NA)
  aside <- (words | column_roles(names(columns))$annotation) & !samples
  if (!any(aside)) {
    return(input)
  }
  input$genes <- as_frame(columns[aside])
  input$columns <- columns[!aside]
  noting(
    input, "annotation_columns", "These columns of x were taken to describe the genes, and not ",
    "as samples: ", listing(names(input$genes), 20), ".",
    level = if (any(aside & numbers)) "caution" else "info"
  )
}

mostly_numbers <- function(text) {
  text <- as.character(text[!is.na(text)])
  length(text) > 0 && mean(grepl("^\\s*[-+]?[0-9.,]+([eE][-+]?[0-9]+)?\\s*$", text)) > 0.5
}

frame_values <- function(columns, n_rows, row_names) {
  usable <- vapply(columns, is_number_column, NA)
  if (!all(usable)) {
    fail(
      "x must hold numbers only, but found something else in ", counted(sum(!usable), "column"),
      ": ", listing(names(columns)[!usable]), ". Drop them, convert them, or pass labels as ",
      "groups =. If they describe genes, pass samples_in = \"columns\"."
    )
  }
  values <- as.double(unlist(lapply(columns, as.double), use.names = FALSE))
  array(values, c(n_rows, length(columns)), list(row_names, names(columns)))
}
