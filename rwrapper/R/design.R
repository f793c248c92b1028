# Groups, covariates and other labels, in any form, as columns that follow the samples.

# A named list of numeric or character vectors, or factors. It has the attribute `by_name` if they
# are columns of the samples' table. Otherwise they also cover a separate reference, `trusted`.
as_columns <- function(given, what, input, trusted = NULL) {
  by_name <- names_columns(given, input)
  n_samples <- length(input$sample_names) + if (by_name) 0 else length(trusted$sample_names)
  columns <- if (by_name) {
    table_columns(given, what, input)
  } else if (is.null(trusted)) {
    lapply(split_columns(given, what), align, what, input)
  } else {
    lapply(split_columns(given, what), align_both, what, input, trusted)
  }
  if (anyDuplicated(names(columns))) {
    fail(what, " names a column twice: ", listing(names(columns)), ".")
  }
  structure(lapply(columns, as_column, what, n_samples), by_name = by_name)
}

# The vectors among `labels`, whose names and lengths tell which side of x has the samples.
label_vectors <- function(labels) {
  vectors <- unlist(unname(Map(split_columns, labels, names(labels))), recursive = FALSE)
  # Distinct strings without names may be the names of columns.
  Filter(function(v) !is.character(v) || !is.null(names(v)) || anyDuplicated(v) > 0, vectors)
}

names_columns <- function(given, input) {
  if (!is.character(given) || !is.null(dim(given)) || anyDuplicated(given)) {
    return(FALSE)
  }
  table <- input[["samples"]]
  if (is.null(table)) {
    return(length(given) == 1)
  }
  known <- !is.na(match_names(given, names(table)))
  all(known) || (is.null(names(given)) && length(given) != length(input$sample_names))
}

table_columns <- function(wanted, what, input) {
  table <- input[["samples"]]
  if (is.null(table)) {
    fail(
      what, " = ", dQuote(wanted[1], FALSE), " names a column, but x has no table of samples. ",
      "Give one as samples =, or pass the labels themselves."
    )
  }
  positions <- match_names(wanted, names(table))
  if (anyNA(positions)) {
    fail(
      what, ": the samples have no column ", listing(wanted[is.na(positions)]),
      ". Their columns are: ", listing(names(table), 20), "."
    )
  }
  structure(lapply(positions, function(position) table[[position]]), names = unname(wanted))
}

# A list of vectors, each carrying the row names of the table that it came from.
split_columns <- function(given, what) {
  if (is.language(given) || is.function(given)) {
    fail(what, " takes column names or values, not a formula or a function. See design =.")
  }
  if (is.matrix(given)) {
    columns <- lapply(seq_len(ncol(given)), function(j) given[, j])
    names(columns) <- colnames(given)
  } else if (length(dim(given)) == 2) {
    columns <- lapply(as.list(given), \(column) structure(plain(column), names = real_rows(given)))
  } else {
    columns <- if (is.list(plain(given))) given else structure(list(given), names = what)
  }
  labels <- if (is.null(names(columns))) character(length(columns)) else names(columns)
  structure(columns, names = ifelse(nzchar(labels), labels, paste0(what, seq_along(columns))))
}

# The numbers that a data.frame keeps as row names, also after subsetting, are not names.
real_rows <- function(table) {
  if (!is.data.frame(table) || is.character(attr(table, "row.names"))) rownames(table)
}

align <- function(values, what, input) {
  labels <- names(values)
  if (is.null(labels) || !input$named) {
    return(values)
  }
  positions <- match_names(input$sample_names, labels)
  if (all(is.na(positions)) && is_numbering(labels)) {
    return(values)
  }
  check_labels(labels, positions, what, input$sample_names)
  values[positions]
}

align_both <- function(values, what, input, trusted) {
  names <- c(input$sample_names, trusted$sample_names)
  values <- align(values, what, list(sample_names = names, named = input$named && trusted$named))
  if (length(values) != length(names) || all(is.na(values[-seq_along(input$sample_names)]))) {
    fail(
      what, " must cover the reference too: name columns that both have, name the labels by ",
      "sample, or give ", length(names), " labels, those of x first."
    )
  }
  values
}

check_labels <- function(labels, positions, what, samples) {
  problem <- if (anyDuplicated(labels)) {
    paste("repeats", listing(unique(labels[duplicated(labels)])))
  } else if (anyNA(positions) && !all(seq_along(labels) %in% positions)) {
    unused <- labels[!seq_along(labels) %in% positions]
    paste("lacks", listing(samples[is.na(positions)]), "and has", listing(unused), "instead")
  }
  if (!is.null(problem)) {
    fail(
      what, " is matched to the samples by name, but ", problem, ". Name it by sample, or drop ",
      "its names (with unname(), for a vector) to go by position."
    )
  }
}

as_column <- function(values, what, n_samples) {
  values <- plain(values)
  if (!is.atomic(values) || length(values) != n_samples) {
    found <- if (is.atomic(values)) counted(length(values), "value") else "a nested list"
    fail(
      what, " needs one value for each of the ", counted(n_samples, "sample"), ", but has ", found,
      ". Check its length, and samples_in."
    )
  }
  if (is.numeric(values)) {
    return(as.double(values))
  }
  if (is.factor(values)) values else as.character(values)
}

# Bioconductor's run-length vectors and R's broken-down times, as ordinary vectors.
plain <- function(values) {
  if (methods::is(values, "Rle")) {
    return(S4Vectors::decode(values))
  }
  if (inherits(values, "POSIXlt")) as.POSIXct(values) else values
}

# Labels are sent as factors, because a million cells have few distinct ones.
columns_request <- function(columns) {
  lapply(columns, function(column) {
    if (is.numeric(column)) column else factor(as.character(column), unique(as.character(column)))
  })
}

# Labels that have names of their own may have been meant to be matched by them.
note_position <- function(input, vectors) {
  named <- Filter(function(names) length(names) > 0 && !is_numbering(names), lapply(vectors, names))
  if (input$named || length(named) == 0) {
    return(input)
  }
  noting(input, "in_order", "x has no sample names, so the labels were taken in the order given.")
}

# dod_annotate() finds each cell's sample again by these columns, so vectors will not do.
key_columns <- function(given, what, input) {
  if (!is.character(given) || anyDuplicated(given) || !is.null(dim(given))) {
    fail(what, " must name columns of the cells' table. With a matrix, give one as samples =.")
  }
  lapply(table_columns(given, what, input), as_column, what, length(input$sample_names))
}
