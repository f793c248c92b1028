# What each class of input holds. A container is a list of its `values`, where its samples are
# (`samples_in`, NULL if the class does not tell), and any of `samples` and `genes` (tables),
# `holds` and `notes`.

container_kind <- function(x) {
  for (kind in c("dod_data", "SummarizedExperiment", "ExpressionSet", "DGEList")) {
    if (methods::is(x, kind)) {
      return(kind)
    }
  }
  "bare"
}

open_container <- function(x, assay = NULL) {
  kind <- container_kind(x)
  if (!is.null(assay) && !kind %in% c("SummarizedExperiment", "ExpressionSet")) {
    fail("assay applies to a SummarizedExperiment or an ExpressionSet only. Leave it out.")
  }
  switch(kind,
    SummarizedExperiment = open_experiment(x, assay),
    ExpressionSet = open_expression_set(x, assay),
    DGEList = list(
      values = x$counts, samples_in = "columns", samples = x$samples, genes = x$genes,
      holds = "counts"
    ),
    dod_data = c(unclass(x), samples_in = "rows"),
    bare = list(values = x)
  )
}

open_experiment <- function(x, assay) {
  names <- SummarizedExperiment::assayNames(x)
  if (is.null(names)) {
    names <- as.character(seq_along(SummarizedExperiment::assays(x, withDimnames = FALSE)))
  }
  position <- choose_assay(assay, names)
  list(
    values = SummarizedExperiment::assay(x, position),
    samples_in = "columns",
    samples = SummarizedExperiment::colData(x),
    genes = SummarizedExperiment::rowData(x),
    notes = assay_note(position, names)
  )
}

open_expression_set <- function(x, assay) {
  names <- union("exprs", Biobase::assayDataElementNames(x))
  position <- choose_assay(assay, names)
  list(
    values = Biobase::assayDataElement(x, names[position]),
    samples_in = "columns",
    samples = Biobase::pData(x),
    genes = Biobase::fData(x),
    notes = assay_note(position, names)
  )
}

choose_assay <- function(assay, names) {
  if (length(names) == 0) {
    fail("x has no assay. Give it a matrix of genes x samples.")
  }
  if (is.null(assay)) 1L else position_of(assay, names, "assay")
}

assay_note <- function(position, names) {
  if (length(names) > 1) {
    paste0("Used the assay ", names[position], "; the others are ", listing(names[-position]), ".")
  }
}

# The position that one name or one 1-based index stands for.
position_of <- function(chosen, names, what) {
  chosen <- as_scalar(chosen, what)
  among <- if (is.numeric(chosen)) seq_along(names) else as_utf8(names)
  position <- match(if (is.numeric(chosen)) chosen else as_utf8(chosen), among)
  if (length(position) != 1 || is.na(position)) {
    fail(
      "There is no ", what, " ", deparse(chosen), ". Give a position from 1 to ", length(names),
      ", or one of the names: ", listing(names), "."
    )
  }
  position
}
