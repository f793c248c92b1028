skip_without_dodpy()
x <- example_values()
sheet <- example_sheet()
named <- setNames(conditions, rownames(x))
expected <- detect(groups = conditions)
shuffled <- c(9, 2, 14, 5, 1, 11, 3, 8, 13, 4, 10, 7, 12, 6)

test_that("groups and covariates give Python's numbers", {
  covariates <- list(batch = as.character(sheet$batch), age = sheet$age)
  expect_same_numbers(
    detect(groups = conditions, covariates = sheet[c("batch", "age")]),
    in_python(
      "detect", x,
      groups = conditions, covariates = covariates, rng = 1L, n_rotations = 99L
    )
  )
})

test_that("labels of every type mean the same", {
  treated <- conditions == "treated"
  dates <- as.Date("2020-01-01") + treated
  for (groups in list(factor(conditions), treated, treated + 1L, dates, list(conditions))) {
    expect_same_numbers(detect(groups = groups), expected)
  }
})

test_that("a factor keeps the order of its levels, and stays a factor if they are numbers", {
  result <- detect(groups = factor(conditions, c("treated", "unused", "control")))
  expect_identical(result$table$group, factor(conditions, c("treated", "control")))
  batch <- rep(1:3, length.out = 14)
  as_factor <- detect(covariates = factor(batch))
  expect_same_numbers(as_factor, detect(covariates = letters[batch]))
  expect_gt(max(abs(as_factor$table$score - detect(covariates = batch)$table$score)), 1e-3)
})

test_that("names and row names are matched, in any order and with extras", {
  tables <- list(sheet[shuffled, "condition", drop = FALSE], cbind(named)[shuffled, , drop = FALSE])
  for (groups in c(list(named[shuffled], factor(named)[shuffled], c(s99 = "a", named)), tables)) {
    expect_identical(detect(groups = groups)$table, expected$table)
  }
})

test_that("labels for a matrix without names go by position", {
  renumbered <- data.frame(condition = conditions, row.names = as.character(shuffled))
  for (groups in list(setNames(conditions, shuffled), renumbered)) {
    result <- detect(unname(x), groups = groups)
    expect_same_numbers(result, expected)
    expect_match(result$notes, "in the order given", all = FALSE)
  }
})

test_that("row numbers are not names", {
  subset <- data.frame(condition = c("other", conditions))[-1, , drop = FALSE]
  expect_identical(detect(groups = subset)$table, expected$table)
  design <- model.matrix(~age, data.frame(age = sheet$age))[, -1, drop = FALSE]
  expect_same_numbers(detect(covariates = design), detect(covariates = sheet$age))
})

test_that("several groups are crossed", {
  result <- detect(groups = sheet[c("condition", "batch")])
  expect_same_numbers(result, detect(groups = paste(conditions, sheet$batch)))
  expect_identical(result$params$groups, c("condition", "batch"))
})

test_that("a sample without a label is untested, and the text NA is a label", {
  integers <- as.integer(factor(conditions))
  for (labels in list(conditions, factor(conditions), integers, integers == 1)) {
    table <- detect(groups = replace(labels, 5, NA))$table
    expect_identical(which(table$verdict == "untested"), 5L)
    expect_identical(which(is.na(table$group)), 5L)
    expect_identical(table$score[5], NA_real_)
  }
  expect_identical(which(detect(groups = named[-5])$table$verdict == "untested"), 5L)
  expect_same_numbers(detect(groups = sub("control", "NA", conditions)), expected)
})

test_that("labels that do not fit are refused with a remedy", {
  expect_input_error(detect(groups = conditions[-1]), "each of the 14 samples, but has 13")
  expect_input_error(detect(groups = "condition"), "pass the labels themselves")
  expect_input_error(detect(groups = setNames(conditions, 21:34)), "lacks s01.*unname")
  expect_input_error(detect(groups = setNames(conditions, conditions)), "repeats control")
  expect_input_error(detect(covariates = ~batch), "formula")
  expect_input_error(detect(covariates = list(a = 1:14, a = 1:14)), "twice")
  expect_input_error(detect(groups = list(as.list(conditions))), "nested list")
})
