# Classed conditions, and the small pieces of their sentences.

fail <- function(..., kind = "input") {
  classes <- c(paste0("dodr_", kind, "_error"), "dodr_error")
  stop(errorCondition(paste0(...), class = classes))
}

warn <- function(...) {
  warning(warningCondition(paste0(...), class = "dodr_warning"))
}

listing <- function(names, most = 6) {
  if (length(names) == 0) {
    return("none")
  }
  rest <- length(names) - most
  shown <- paste(utils::head(names, most), collapse = ", ")
  if (rest > 0) paste(shown, "and", rest, "more") else shown
}

counted <- function(number, noun) {
  paste0(formatC(number, format = "d", big.mark = ","), " ", noun, if (number != 1) "s")
}

is_string <- function(value) {
  is.character(value) && length(value) == 1 && !is.na(value) && nzchar(value)
}

check_string <- function(value, name, what) {
  if (!is_string(value)) {
    fail(name, " must be ", what, ", as one string.")
  }
}

check_choice <- function(value, name, choices) {
  if (!is_string(value) || !value %in% choices) {
    fail(name, " must be one of ", listing(dQuote(choices, FALSE)), ".")
  }
}

# Options as single plain values. Python judges what they say.
scalars <- function(...) {
  options <- list(...)
  Map(as_scalar, options, names(options))
}

as_scalar <- function(value, name) {
  if (is.null(value)) {
    return(NULL)
  }
  if (!is.atomic(value) || length(value) != 1 || is.na(value)) {
    fail(name, " must be a single value that is not NA. Leave it out for the default.")
  }
  if (is.factor(value)) as.character(value) else as.vector(value)
}

# Options are named in full, so that new ones can be added without changing what a call means.
# Those in `.passed` are no arguments of the caller, and go on to Python.
check_dots <- function(..., .passed = character()) {
  given <- names(substitute(list(...)))[-1]
  unknown <- setdiff(given, c(.passed, ""))
  problem <- if (length(unknown) > 0) {
    paste("There is no argument", unknown[1])
  } else if (sum(nzchar(given)) < ...length()) {
    "Options must be named"
  } else if (anyDuplicated(given)) {
    paste(given[duplicated(given)][1], "is given twice")
  }
  if (!is.null(problem)) {
    known <- setdiff(union(names(formals(sys.function(-1))), .passed), "...")
    fail(problem, ". The arguments are: ", listing(known, 40), ".")
  }
}

# An option that may have several values.
as_plain <- function(value, name) {
  if (length(value) <= 1 || !is.atomic(value) || anyNA(value)) {
    return(as_scalar(value, name))
  }
  as.vector(value)
}
