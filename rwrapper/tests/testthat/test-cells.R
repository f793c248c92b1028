skip_without_dodpy()

# 12 donors in two conditions, with 20 cells of each of two types. The B cells of d03 are faulty.
cells <- expand.grid(cell = 1:20, type = c("B", "T"), donor = sprintf("d%02d", 1:12))[-1]
cells$condition <- ifelse(as.integer(cells$donor) <= 6, "control", "treated")
cells <- cells[withr::with_seed(1, sample(480)), ]
rownames(cells) <- paste0("cell", 1:480)
faulty <- cells$donor == "d03" & cells$type == "B"
counts <- withr::with_seed(1, {
  means <- matrix(rgamma(200, 2), 200, 480, dimnames = list(paste0("g", 1:200), rownames(cells)))
  means[1:60, faulty] <- 4 * means[1:60, faulty]
  Matrix::Matrix(array(rpois(length(means), means), dim(means), dimnames(means)), sparse = TRUE)
})

by_donor <- function(x, ...) {
  dod_detect(x, ..., sample_key = "donor", cell_type_key = "type", seed = 1)
}
expected <- by_donor(counts, samples = cells, groups = "condition")

seurat <- function() {
  skip_if_not_installed("SeuratObject")
  SeuratObject::CreateSeuratObject(counts, meta.data = cells)
}

test_that("cells are summed and tested as in Python, and cross as a sparse matrix", {
  found <- in_python(
    "cells", t(as.matrix(counts)), lapply(cells, as.character),
    groupby = "condition", sample_key = "donor", cell_type_key = "type", rng = 1L
  )
  expect_same_numbers(expected, found)
  expect_identical(rownames(expected$table), found$table$sample)
  expect_identical(expected$outliers, "d03 / B")
  expect_true(all(dod_explain(expected, "d03 / B", 5)$gene %in% paste0("g", 1:60)))
  expect_identical(by_donor(counts, samples = cells, design = ~condition)$table, expected$table)
  withr::local_pdf(NULL)
  expect_silent(plot(expected))
})

test_that("a SingleCellExperiment gives its counts, and each cell gets its sample's verdict", {
  skip_if_not_installed("SingleCellExperiment")
  assays <- list(logcounts = log1p(counts), counts = counts)
  sce <- SingleCellExperiment::SingleCellExperiment(assays, colData = cells)
  colnames(sce) <- rep(c("AAAC", "AAAG"), 240)
  expect_identical(by_donor(sce, "condition")$table, expected$table)
  annotated <- dod_annotate(sce[, 480:100], expected)
  expect_identical(annotated$dod_outlier, faulty[480:100])
  names <- paste(annotated$donor, "/", annotated$type)
  expect_identical(annotated$dod_score, expected$table[names, "score"])
  sce$type <- NULL
  expect_input_error(dod_annotate(sce, expected), "no column type")
})

test_that("cells stay sparse, also from a DelayedArray", {
  skip_if_not_installed("DelayedArray")
  for (x in list(counts, DelayedArray::DelayedArray(counts), seurat())) {
    expect_identical(matrix_request(as_input(x, cells = TRUE))$values, counts@x)
  }
})

test_that("a Seurat object is read and annotated", {
  object <- SeuratObject::SetAssayData(seurat(), "data", log1p(counts))
  result <- by_donor(object, "condition")
  expect_identical(result$table, expected$table)
  expect_identical(by_donor(object, layer = "data")$params$transform, "none")
  expect_input_error(by_donor(object, layer = "scale.data"), "counts, data")
  annotated <- dod_annotate(object, result)
  expect_identical(unname(annotated$dod_outlier), faulty)
  expect_identical(SeuratObject::Misc(annotated, "dod"), result)
  expect_true(methods::validObject(annotated))

  SeuratObject::Idents(object) <- "type"
  by_identity <- dod_detect(object, "condition", sample_key = "donor", cell_type_key = "ident")
  expect_identical(unname(dod_annotate(object, by_identity)$dod_outlier), faulty)
})

test_that("an integrated assay yields to the raw counts", {
  object <- seurat()
  # Version 5 warns that this assay has no counts.
  suppressWarnings(object[["integrated"]] <- SeuratObject::CreateAssayObject(data = log1p(counts)))
  SeuratObject::DefaultAssay(object) <- "integrated"
  expect_identical(by_donor(object, "condition")$table, expected$table)
  expect_identical(by_donor(object, assay = "integrated")$params$transform, "none")
})

test_that("a gene that a split layer lacks counts as zero there", {
  held <- list(counts.a = counts[, 1:100], data.a = 0, counts.b = counts[200:2, 101:480])
  layers <- list(names = names(held), get = function(name) held[[name]])
  joined <- choose_layer(layers, NULL)
  filled <- as.matrix(counts)
  filled[1, 101:480] <- 0
  expect_identical(as.matrix(joined$values), filled)
  expect_match(joined$notes$text, "counts.a, counts.b.*zero \\(1 gene", all = FALSE)
  held$counts.b <- counts
  expect_input_error(choose_layer(layers, "counts"), "cannot be joined")
})

test_that("genes that only one donor has are found in a merged Seurat object", {
  skip_if_not_installed("SeuratObject")
  parts <- lapply(split(rownames(cells)[!faulty], cells$donor[!faulty]), function(names) {
    foreign <- 30 * (cells[names, "donor"] == "d09")
    foreign <- matrix(foreign, 12, length(names), TRUE, list(paste0("foreign", 1:12), names))
    values <- rbind(counts[, names], foreign)
    SeuratObject::CreateSeuratObject(values, meta.data = cells[names, ], min.cells = 1)
  })
  merged <- merge(parts[[1]], parts[-1])
  test <- function(object) dod_detect(object, "condition", sample_key = "donor", seed = 1)
  result <- test(merged)
  expect_identical(result$outliers, "d09")
  expect_match(dod_explain(result, "d09", 12)$gene, "^foreign")
  # Only from version 5 does merge() keep a layer for each part.
  if (packageVersion("SeuratObject") >= "5") {
    expect_match(result$notes, "Joined the layers", all = FALSE)
    expect_equal(result$table, test(SeuratObject::JoinLayers(merged))$table, tolerance = 1e-6)
  }
})

test_that("unlabelled cells and small samples are untested, and wrong keys are refused", {
  object <- seurat()
  object$donor[1] <- NA
  result <- dod_detect(object, sample_key = c("donor", "type"), min_cells = 20)
  expect_identical(sum(result$table$verdict == "untested"), 1L)
  expect_identical(sum(dod_annotate(object, result)$dod_verdict == "untested"), 20L)
  expect_input_error(dod_detect(object, sample_key = "patient"), "no column patient")
  expect_input_error(dod_detect(object, sample_key = cells$donor), "must name columns")
  expect_input_error(dod_detect(object, cell_type_key = "type"), "needs sample_key")
  expect_input_error(dod_detect(object, "type", sample_key = "donor"), "one value in each sample")
})
