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
  if (length(frame) == 0 || !is.null(real_rows(frame))) {
    return(input)
  }
  first <- input$columns[[1]]
  # Entrez ids are numbers, so only the heading tells them from a sample.
  headed <- column_roles(names(frame)[1])$gene_id
  numbered <- headed && is.numeric(first) && all(first == round(first), na.rm = TRUE)
  if (is_text(first) || numbered) {
    input$row_names <- id_text(first)
    input$columns <- input$columns[-1]
    input$gene_column <- if (headed) names(frame)[1]
    input <- noting(input, "id_column", "The column ", names(frame)[1], " names the rows of x.")
  }
  input
}

column_roles <- function(names) {
  call_python("column_roles", names = replace(names, is.na(names), ""))
}

# as.character() writes 100000 as 1e+05.
id_text <- function(ids) {
  if (!is.numeric(ids)) {
    return(as.character(ids))
  }
  replace(formatC(as.double(ids), format = "fg", digits = 15, width = 1), is.na(ids), NA)
}

# With genes in the rows, columns of text and those named like Length describe the genes.
set_annotations_aside <- function(input, samples) {
  columns <- input$columns
  # One stray word turns a sample's numbers into text, and that is no annotation.
  words <- vapply(columns, function(column) is_text(column) && !mostly_numbers(column), NA)
  aside <- (words | column_roles(names(columns))$annotation) & !names(columns) %in% samples
  if (!any(aside)) {
    return(input)
  }
  input$genes <- as_frame(columns[aside])
  input$columns <- columns[!aside]
  noting(
    input, "annotation_columns",
    "These columns of x describe the genes, and are no samples: ", listing(names(input$genes), 20),
    "."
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
