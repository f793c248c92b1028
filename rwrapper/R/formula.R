# Design formulas. Python reads them, as text.

formula_text <- function(design) {
  if (inherits(design, "formula")) {
    return(paste(trimws(deparse(design, width.cutoff = 500L)), collapse = " "))
  }
  if (!is_string(design)) {
    fail(
      "design must be a formula such as ~ batch + condition, but its class is ", class(design)[1],
      ". For a model matrix, pass what it was made from as groups = and covariates =."
    )
  }
  design
}

# The vectors that a formula names, where it was written.
variables <- function(design) {
  if (!inherits(design, "formula")) {
    return(list())
  }
  found <- sapply(all.vars(design), get0, environment(design), simplify = FALSE)
  Filter(function(value) is.atomic(value) && length(value) > 0 && is.null(dim(value)), found)
}

# Only without a table of samples does a formula use such vectors, so that a stray variable never
# stands in for a misspelt column.
with_variables <- function(input, design) {
  if (is.null(design) || !is.null(input[["samples"]])) {
    return(input)
  }
  formula_text(design)
  found <- variables(design)
  if (is.character(design) || !all(all.vars(design) %in% names(found))) {
    fail("design names columns, but x has no table of samples. Give one as samples =.")
  }
  input$samples <- as_columns(found, "design", input)
  input
}

# The design that came with x as text, unless the user has `overruled` it or it says nothing.
own_design <- function(input, overruled) {
  design <- if (!overruled) input$design
  input$design <- if (inherits(design, "formula") && length(all.vars(design)) > 0) {
    formula_text(design)
  }
  if (!is.matrix(design)) {
    return(input)
  }
  noting(
    input, "own_design_unused",
    "The design of x is a matrix, which cannot be used, so no groups were compared. Pass groups ",
    "or a formula as design.",
    level = "caution"
  )
}
