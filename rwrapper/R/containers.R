# What each class of input holds. A container is a list of its `values`, where its samples are
# (`samples_in`, NULL if the class does not tell), and any of `samples` and `genes` (tables),
# `holds`, `design` and `notes`.

with_assays <- c("SummarizedExperiment", "ExpressionSet", "tximport")

container_kind <- function(x) {
  classes <- c("dod_data", "Seurat", "SummarizedExperiment", "ExpressionSet", "DGEList", "EList")
  for (kind in classes) {
    if (methods::is(x, kind)) {
      return(kind)
    }
  }
  if (methods::is(x, "EListRaw")) "EList" else if (is_tximport(x)) "tximport" else "bare"
}

# tximport gives its list no class.
is_tximport <- function(x) {
  is.list(x) && !is.data.frame(x) && all(c("counts", "countsFromAbundance") %in% names(x))
}

# `cells` tells that the columns are to be summed, for which raw counts are best.
open_container <- function(x, assay = NULL, layer = NULL, cells = FALSE) {
  kind <- container_kind(x)
  if (kind == "Seurat") {
    return(open_seurat(x, assay, layer))
  }
  assay <- one_assay(assay, layer, kind)
  switch(kind,
    SummarizedExperiment = open_experiment(x, assay, cells),
    ExpressionSet = open_expression_set(x, assay),
    DGEList = list(
      values = x$counts, samples_in = "columns", samples = x$samples, genes = x$genes,
      holds = "counts"
    ),
    EList = open_elist(x),
    tximport = open_tximport(x, assay),
    dod_data = list(
      values = x$values, samples_in = "rows", samples = x[["samples"]], genes = x[["genes"]],
      holds = x$holds, notes = reader_notes(x)
    ),
    bare = list(values = x)
  )
}

# Only Seurat has both assays and layers. Elsewhere, what Python calls a layer is an assay.
one_assay <- function(assay, layer, kind) {
  given <- Filter(Negate(is.null), list(assay = assay, layer = layer))
  if (length(given) > 0 && !kind %in% with_assays) {
    fail(names(given)[1], " chooses among several matrices, and x has only one. Leave it out.")
  }
  if (length(given) == 2) {
    fail("assay and layer mean the same, except in a Seurat object. Give only one.")
  }
  if (is.null(assay)) layer else assay
}

open_experiment <- function(x, assay, cells) {
  names <- SummarizedExperiment::assayNames(x)
  if (is.null(names)) {
    names <- as.character(seq_along(SummarizedExperiment::assays(x, withDimnames = FALSE)))
  }
  position <- choose_assay(assay, names, if (cells) "counts")
  deseq <- methods::is(x, "DESeqDataSet")
  list(
    values = SummarizedExperiment::assay(x, position),
    samples_in = "columns",
    samples = SummarizedExperiment::colData(x),
    genes = SummarizedExperiment::rowData(x),
    holds = if (deseq && names[position] == "counts") "counts",
    design = if (deseq) x@design,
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

open_elist <- function(x) {
  list(
    values = x[["E"]],
    samples_in = "columns",
    samples = x[["targets"]],
    genes = x[["genes"]],
    holds = if (methods::is(x, "EListRaw")) "intensities",
    notes = if (!is.null(x[["weights"]])) note("weights", "The weights in x were not used.")
  )
}

open_tximport <- function(x, assay) {
  names <- intersect(c("counts", "abundance"), names(x))
  position <- choose_assay(assay, names)
  list(
    values = x[[names[position]]],
    samples_in = "columns",
    genes = if (is.matrix(x[["length"]])) data.frame(length = rowMeans(x[["length"]])),
    holds = if (position == 1) "counts",
    notes = assay_note(position, names)
  )
}

# What was said of the file no longer holds for a part of it, but its cautions still may.
reader_notes <- function(x) {
  notes <- notes_of(x)
  as_read <- is.null(x$internal) || identical(x$internal$dim, dim(x$values))
  lapply(notes, `[`, as_read | notes$level == "caution" | notes$code == "user")
}

choose_assay <- function(assay, names, preferred = NULL, what = "assay") {
  if (length(names) == 0) {
    fail("x has no ", what, ". Give it a matrix of genes x samples.")
  }
  if (is.null(assay)) {
    return(c(match(intersect(preferred, names), names), 1L)[1])
  }
  position_of(assay, names, what)
}

assay_note <- function(position, names, what = "assay") {
  if (length(names) > 1) {
    others <- listing(names[-position])
    note(what, "Used the ", what, " ", names[position], "; the others are ", others, ".")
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
