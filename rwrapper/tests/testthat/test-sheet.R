skip_without_dodpy()
counts <- t(example_counts())
sheet <- example_sheet()
expected <- detect(t(counts), groups = conditions)
shuffled <- c(9, 2, 14, 5, 1, 11, 3, 8, 13, 4, 10, 7, 12, 6)

with_sheet <- function(x, samples = sheet, ...) {
  detect(x, samples = samples, groups = "condition", ...)
}

test_that("the sheet tells which way round the matrix lies", {
  by_column <- data.frame(sheet, id = rownames(sheet), row.names = NULL)
  sparse <- Matrix::Matrix(counts, sparse = TRUE)
  for (samples in list(sheet, sheet[shuffled, ], by_column[shuffled, ], as.matrix(sheet))) {
    for (x in list(counts, t(counts), as.data.frame(counts), sparse)) {
      expect_equal(expect_silent(with_sheet(x, samples))$table, expected$table)
    }
  }
  expect_match(with_sheet(counts)$notes, "columns were taken as the samples", all = FALSE)
})

test_that("so do the names of the labels, and then their number", {
  named <- setNames(conditions, colnames(counts))[shuffled]
  for (groups in list(named, sheet[shuffled, "condition", drop = FALSE], conditions)) {
    expect_identical(expect_silent(detect(counts, groups = groups))$table, expected$table)
  }
  square <- counts[1:14, ]
  expect_identical(rownames(detect(square, groups = named)$table), colnames(counts))
  expect_identical(rownames(detect(square, groups = conditions)$table), rownames(square))
})

test_that("with nothing else to go by, genes in the row names tell the side", {
  symbols <- reticulate::import_from_path("reference", test_path())$usual_symbols()
  ensembl <- sprintf("ENSG%011d.2", 1:300)
  for (genes in list(ensembl, make.unique(c(symbols, rownames(counts)))[1:300])) {
    rownames(counts) <- genes
    for (x in list(counts, as.data.frame(counts))) {
      result <- expect_silent(detect(x, gene_sets = NULL))
      expect_identical(result$table, detect(t(counts), gene_sets = NULL)$table)
      expect_match(result$notes, "columns were taken as the samples.*genes", all = FALSE)
    }
  }
  expect_named(dod_scores(counts), colnames(counts))
  expect_named(dod_scores(counts, samples_in = "rows"), rownames(counts))
})

test_that("numbered genes are not taken for samples", {
  rownames(counts) <- 1:300
  expect_identical(with_sheet(counts, cbind(sheet, number = 1:14))$table, expected$table)
  ages <- model.matrix(~age, data.frame(age = sheet$age))[, -1, drop = FALSE]
  expect_identical(rownames(detect(t(counts), covariates = ages)$table), colnames(counts))
})

test_that("a sheet is matched through what R and aligners do to names", {
  ids <- paste0(1:14, "-a")
  for (names in list(make.names(ids), paste0("bam/", ids, ".sorted.bam"))) {
    colnames(counts) <- names
    result <- with_sheet(counts, data.frame(id = ids, condition = conditions)[shuffled, ])
    expect_same_numbers(result, expected)
    expect_identical(result$outliers, names[3])
  }
})

test_that("the sheet chooses the samples, but names left over on both sides are an error", {
  result <- with_sheet(cbind(pool = 7L, counts))
  expect_identical(result$table, expected$table)
  expect_output(print(result), "Cautions:.*lacks\\s+them:\\s+pool")
  expect_identical(with_sheet(counts, rbind(sheet, s99 = sheet[1, ]))$table, expected$table)
  ids <- function(...) data.frame(id = replace(rownames(sheet), ...), condition = conditions)
  expect_input_error(with_sheet(counts, ids(2, "s2")), "lacks s02 and has s2 instead")
  expect_input_error(with_sheet(counts, ids(2, "s01")), "repeats s01 in its column id")
  paired <- cbind(ids(0, ""), partner = rev(rownames(sheet)))
  expect_input_error(with_sheet(counts, paired), "several columns")
  expect_input_error(with_sheet(counts, "sheet.csv"), "dod_read")
})

test_that("a sheet goes by position only without names, and warns if it has others", {
  bare <- data.frame(condition = conditions)
  expect_identical(expect_silent(with_sheet(counts, bare))$table, expected$table)
  expect_same_numbers(with_sheet(unname(counts)), expected)
  expect_warning(with_sheet(counts, cbind(bare, id = LETTERS[1:14])), "in the order of x")
  expect_input_error(with_sheet(counts, `rownames<-`(bare, LETTERS[1:14])), "has none of")
  expect_input_error(with_sheet(counts, bare[-1, , drop = FALSE]), "13 rows")
})

test_that("a sheet adds to a container's own table", {
  skip_if_not_installed("SummarizedExperiment")
  se <- SummarizedExperiment::SummarizedExperiment(list(counts), colData = sheet["batch"])
  samples <- S4Vectors::DataFrame(sheet[shuffled[-1], "condition", drop = FALSE])
  expect_identical(
    with_sheet(se, samples, covariates = "batch")$table,
    detect(t(counts)[-9, ], conditions[-9], sheet$batch[-9])$table
  )
})

test_that("a tibble's column of genes names the rows, and its annotations are no samples", {
  skip_if_not_installed("tibble")
  plain <- tibble::as_tibble(counts, rownames = "gene")
  entrez <- tibble::tibble(entrez_id = 99999 + 1:300, tibble::as_tibble(counts))
  annotated <- tibble::add_column(plain, symbol = "TP53", Length = 1e3 + 1:300, .after = 1)
  named_twice <- data.frame(Geneid = rownames(counts), Chr = "1", counts)
  for (x in list(plain, entrez, annotated, named_twice)) {
    expect_identical(with_sheet(x, tibble::as_tibble(sheet, rownames = "id"))$table, expected$table)
    expect_identical(detect(x, groups = conditions)$table, expected$table)
    expect_equal(dod_scores(x), dod_scores(t(counts)))
  }
  expect_identical(dod_explain(with_sheet(entrez), "s03")$gene[1], "100000")
  expect_identical(dod_explain(with_sheet(annotated), "s03")$gene_name[1], "TP53")
  by_sample <- tibble::as_tibble(t(counts), rownames = "sample")
  expect_identical(detect(by_sample, groups = conditions)$table, expected$table)
  expect_output(print(detect(annotated)), "Cautions:.*symbol, Length")
  expect_input_error(detect(plain[1]), "samples")
  plain$s05 <- replace(plain$s05, 7, "n/a")
  expect_input_error(detect(plain), "1 column: s05")
})

test_that("a labelled sample is one, whatever it is called", {
  frame <- data.frame(replace(counts, 1:5, 0), row.names = NULL)
  names(frame)[1:2] <- c("TX", "Pos")
  expect_identical(rownames(detect(frame, groups = conditions)$table), names(frame))
})
