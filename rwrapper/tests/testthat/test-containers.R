skip_without_dodpy()
counts <- example_counts()
sheet <- example_sheet()
expected <- detect(counts, groups = conditions)

expect_as_matrix <- function(x, groups = "condition", ...) {
  expect_equal(detect(x, groups = groups, ...)$table, expected$table)
  expect_equal(dod_scores(x, ...), dod_scores(counts))
}

expect_annotated <- function(samples) {
  expect_identical(samples$dod_outlier, expected$table$outlier)
  expect_identical(samples$dod_verdict, expected$table$verdict)
  expect_identical(samples$dod_score, expected$table$score)
  expect_identical(samples$dod_pvalue, expected$table$pvalue)
}

experiment <- function(...) {
  skip_if_not_installed("SummarizedExperiment")
  SummarizedExperiment::SummarizedExperiment(list(...), colData = sheet)
}

test_that("matrices and data frames are taken either way round", {
  expect_identical(expected$outliers, "s03")
  for (as_class in list(identity, as.data.frame, as.table, Matrix::Matrix)) {
    expect_as_matrix(as_class(counts), conditions)
    expect_as_matrix(as_class(t(counts)), conditions, samples_in = "columns")
  }
})

test_that("sparse matrices give the dense answer", {
  counts[counts %% 3 == 0] <- 0
  sparse <- Matrix::Matrix(counts, sparse = TRUE)
  dense <- detect(counts)$table
  expect_s4_class(sparse, "dgCMatrix")
  expect_equal(detect(sparse)$table, dense)
  expect_equal(detect(Matrix::t(sparse), samples_in = "columns")$table, dense)
  expect_equal(detect(methods::as(sparse, "TsparseMatrix"))$table, dense)
  expect_equal(dod_scores(sparse > 0), dod_scores(counts > 0))
})

test_that("a SummarizedExperiment gives its assay, colData and symbols", {
  se <- experiment(counts = t(counts), log = t(example_values()))
  SummarizedExperiment::rowData(se)$SYMBOL <- c("TP53", rep(NA, 299))
  expect_as_matrix(se)
  expect_equal(dod_scores(se, assay = "log"), dod_scores(example_values()))
  expect_equal(dod_scores(se, layer = "log"), dod_scores(example_values()))
  expect_equal(dod_scores(se, assay = 2), dod_scores(example_values()))
  result <- detect(se, groups = "condition")
  expect_identical(result$params$groups, "condition")
  expect_match(result$notes, "assay counts", all = FALSE)
  expect_identical(dod_explain(result, "s03")$gene_name[1:2], c("TP53", ""))
  expect_input_error(detect(se, assay = "tpm"), "counts, log")
  expect_input_error(detect(se, groups = "tissue"), "no column tissue.*condition, batch, age")
  expect_input_error(detect(se, samples_in = "rows"), "samples in columns")
  expect_input_error(detect(experiment()), "no assay")
})

test_that("subclasses, unnamed and sparse assays and run-length columns work", {
  skip_if_not_installed("SingleCellExperiment")
  se <- experiment(Matrix::Matrix(t(counts), sparse = TRUE))
  se$condition <- S4Vectors::Rle(conditions)
  sce <- methods::as(se, "SingleCellExperiment")
  expect_as_matrix(sce)
  expect_as_matrix(sce, SummarizedExperiment::colData(sce)[14:1, "condition", drop = FALSE])
  expect_s4_class(dod_annotate(sce, expected), "SingleCellExperiment")
})

test_that("an ExpressionSet is read and annotated", {
  skip_if_not_installed("Biobase")
  set <- Biobase::ExpressionSet(t(counts), Biobase::AnnotatedDataFrame(sheet))
  expect_as_matrix(set)
  expect_annotated(Biobase::pData(dod_annotate(set, expected)))
})

test_that("a DGEList is read and annotated", {
  skip_if_not_installed("edgeR")
  list <- edgeR::DGEList(t(counts), group = conditions)
  expect_as_matrix(list, "group")
  expect_annotated(dod_annotate(list, expected)$samples)
  narrow <- edgeR::DGEList(t(100 + counts %% 5))
  expect_identical(detect(narrow)$params$transform, "counts")
})

test_that("an EList is read and annotated, with or without targets", {
  skip_if_not_installed("limma")
  logs <- limma::voom(t(counts))
  logs$targets$condition <- conditions
  result <- detect(logs, groups = "condition")
  expect_identical(result$table, detect(t(logs$E), groups = conditions)$table)
  expect_match(result$notes, "weights in x were not used", all = FALSE)
  expect_annotated(dod_annotate(logs, expected)$targets)
  raw <- methods::new("EListRaw", list(E = t(counts)))
  expect_identical(detect(raw, groups = conditions)$params$transform, "log")
  expect_annotated(dod_annotate(raw, expected)$targets)
})

test_that("tximport's list gives its counts", {
  abundance <- t(example_values())
  txi <- list(abundance = abundance, counts = t(counts), length = NULL, countsFromAbundance = "no")
  expect_equal(detect(txi, samples = sheet, groups = "condition")$table, expected$table)
  expect_equal(dod_scores(txi, assay = "abundance"), dod_scores(t(abundance)))
  expect_input_error(dod_annotate(txi, expected), "as.data.frame")
})

test_that("verdicts go into colData by name", {
  se <- experiment(counts = t(counts))
  annotated <- dod_annotate(se[, 14:1], expected)
  expect_annotated(annotated[, 14:1])
  expect_identical(S4Vectors::metadata(annotated)$dod, expected)
  partly <- dod_annotate(se, detect(se[, -1]), key_added = "qc")
  expect_identical(as.character(partly$qc_verdict[c(1, 3)]), c("untested", "outlier"))
  expect_false(partly$qc_outlier[1])
  expect_input_error(dod_annotate(se, detect(unname(counts))), "No sample of x")
  expect_input_error(dod_annotate(counts, expected), "as.data.frame")
})

test_that("samples without names are annotated by position only if nothing says otherwise", {
  se <- experiment(counts = t(counts))
  colnames(se) <- NULL
  result <- detect(se, groups = "condition")
  expect_annotated(dod_annotate(se, result))
  expect_input_error(dod_annotate(se[, -1], result), "without names")
})

test_that("what is not a matrix of numbers is refused with a remedy", {
  expect_input_error(detect("counts.tsv"), "dod_read")
  expect_input_error(detect(1:10), "must be a matrix")
  expect_input_error(detect(NULL), "must be a matrix")
  expect_input_error(detect(matrix("a", 5, 5)), "type character")
  expect_input_error(detect(data.frame(counts, tissue = factor(conditions))), "1 column: tissue")
  expect_input_error(detect(counts[c(1, 1:13), ]), "repeat: s01")
  expect_input_error(detect(rbind(counts, 1)), "position 15")
  expect_input_error(detect(counts[, 0]), "genes")
  expect_input_error(detect(counts[0, ]), "samples")
  expect_input_error(detect(counts, assay = "counts"), "Leave it out")
  expect_input_error(detect(counts, samples_in = "cols"), "\"columns\"")
})
