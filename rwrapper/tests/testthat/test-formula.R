skip_without_dodpy()
counts <- t(example_counts())
sheet <- example_sheet()
sheet$condition <- factor(conditions, c("treated", "control"))
expected <- detect(counts, samples = sheet, groups = "condition", covariates = "batch")

deseq <- function(design, samples = sheet) {
  skip_if_not_installed("DESeq2")
  suppressMessages(DESeq2::DESeqDataSetFromMatrix(counts, samples, design))
}

test_that("a formula's last term gives the groups, and the others are covariates", {
  expect_identical(levels(expected$table$group), c("treated", "control"))
  for (design in list(~ batch + condition, ~ 0 + batch + condition, "~ batch + condition")) {
    expect_identical(detect(counts, samples = sheet, design = design)$table, expected$table)
  }
  crossed <- detect(counts, samples = sheet, design = ~ batch * condition)
  expect_identical(crossed$params$groups, c("batch", "condition"))
})

test_that("a formula takes variables only where there is no table", {
  batch <- sheet$batch
  condition <- sheet$condition
  expect_identical(detect(counts, design = ~ batch + condition)$table, expected$table)
  expect_input_error(detect(counts, samples = sheet[-2], design = ~batch), "no column 'batch'")
  expect_input_error(detect(counts, design = ~tissue), "samples =")
  expect_input_error(detect(counts, design = "~ batch"), "samples =")
  expect_same_numbers(detect(t(counts), design = ~1), detect(t(counts)))
})

test_that("a design that was asked for and cannot be used is refused", {
  refused <- function(why, ...) expect_input_error(detect(counts, samples = sheet, ...), why)
  refused("model matrix", design = model.matrix(~condition, sheet))
  refused("nothing before the ~", design = y ~ condition)
  refused("one or the other", design = ~condition, groups = "batch")
})

test_that("a DESeqDataSet's own design is used unless another is given", {
  dds <- deseq(~ batch + condition)
  result <- detect(dds)
  expect_identical(result$table, expected$table)
  expect_match(result$notes, "design of x, ~batch + condition", fixed = TRUE, all = FALSE)
  expect_identical(detect(dds, groups = "batch")$params$covariates, character())
  expect_identical(detect(dds, covariates = "batch")$params$groups, character())
  for (ungrouped in list(detect(dds, design = ~1), detect(deseq(~1)))) {
    expect_identical(ungrouped$table, detect(t(counts))$table)
    expect_false(any(grepl("design of x", ungrouped$notes)))
  }
  expect_s4_class(dod_annotate(dds, result), "DESeqDataSet")
})

test_that("an own design that cannot be used gets a caution, and no error", {
  renamed <- deseq(~condition)
  renamed$condition <- NULL
  singletons <- deseq(~id, cbind(sheet, id = factor(1:14)))
  for (dds in list(deseq(model.matrix(~condition, sheet)), renamed, singletons)) {
    result <- expect_silent(detect(dds))
    expect_identical(result$table, detect(t(counts))$table)
    expect_output(print(result), "Cautions:\n- The design of x")
  }
  expect_input_error(detect(renamed, alpha = 2), "alpha is 2")
})
