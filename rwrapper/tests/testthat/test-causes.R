skip_without_dodpy()
x <- example_values()

test_that("each planted fault has its cause, in the table and in print", {
  data <- every_fault()
  result <- detect(data, "condition")
  causes <- c(
    `label swap` = "label", contamination = "genes", degradation = "distance", mixture = "mixture",
    duplicate = "duplicate", shallow = "depth", missing = "missing", none = ""
  )
  expect_identical(result$table$cause, unname(causes[as.character(data$samples$fault)]))
  expect_identical(result$table["control_04", "partner"], "treated_05")
  expect_output(print(result), "control_04  outlier  label  +p [<=] 0\\.0[0-9]+  labelled control")
  expect_output(print(result), "control_11  outlier  missing  +[0-9]+% of its values")
  expect_output(print(summary(result)), "verdict +cause")

  samples <- dod_annotate(data, result)$samples
  expect_identical(samples$dod_cause, result$table$cause)
  expect_identical(samples$dod_weight, result$table$weight)
  expect_identical(is.na(samples$dod_weight), samples$fault == "missing")
  expect_equal(mean(log(samples$dod_weight), na.rm = TRUE), 0, tolerance = 1e-6)
})

test_that("weight is limma's on values that need no transform", {
  skip_if_not_installed("limma")
  noisy <- x + withr::with_seed(2, rnorm(length(x), sd = 1:14 / 20))
  theirs <- limma::arrayWeights(t(noisy), stats::model.matrix(~conditions))
  expect_equal(detect(noisy, conditions)$table$weight, unname(theirs), tolerance = 0.05)
})

test_that("scatter is a number or auto, and equals Python's", {
  for (scatter in list("auto", 0, 0.3)) {
    result <- detect(scatter = scatter)
    expect_identical(result$params$scatter, scatter)
    expected <- in_python("detect", x, scatter = scatter, rng = 1L, n_rotations = 99L)
    expect_same_numbers(result, expected)
  }
  mild <- x[4:7, ]
  mild[1, ] <- 8 + 1.6 * (mild[1, ] - 8)
  mild <- rbind(mild, x[1:2, ])
  expect_identical(detect(mild, scatter = 0.02)$outliers, "s04")
  expect_identical(detect(mild, scatter = 1)$outliers, character())
  expect_input_error(detect(scatter = -1), "scatter")
})

test_that("check finds a swap that the groups do not show, in every form", {
  values <- mislabelled_values()[-c(3, 10), ]
  sheet <- cbind(example_sheet(), sex = example_sexes)[rownames(values), ]
  expect_identical(detect(values, sheet$condition)$outliers, character())
  result <- detect(values, "condition", samples = sheet, check = "sex")
  expect_identical(result$outliers, c("s01", "s02"))
  expect_identical(result$table$partner[1:2], c("s02", "s01"))
  expect_identical(as.character(result$table$resembles[1:3]), c("m", "f", NA))
  expect_identical(result$params$check, "sex")
  expect_identical(detect(values, sheet$condition, check = sheet[12:1, "sex", drop = FALSE])$table,
                   result$table)
  expected <- in_python(
    "detect", values,
    groups = sheet$condition, check = sheet$sex, rng = 1L, n_rotations = 99L
  )
  expect_same_numbers(result, expected)
  expect_identical(levels(detect(values, check = sheet$sex)$table$resembles), c("m", "f"))
  expect_input_error(detect(values, samples = sheet, check = "gender"), "no column gender")
})

test_that("a reference is any container, either way round, a mask or a column", {
  skip_if_not_installed("SummarizedExperiment")
  sheet <- cbind(example_sheet(), trusted = !1:14 %in% c(2, 3, 9))
  new <- x[!sheet$trusted, ]
  old <- x[sheet$trusted, ]
  marked <- detect(samples = sheet, groups = "condition", reference = "trusted")
  expect_identical(marked$outliers, "s03")
  expect_identical(marked$table$verdict == "untested", sheet$trusted)
  expected <- in_python(
    "detect", x,
    groups = conditions, reference = sheet$trusted, rng = 1L, n_rotations = 99L
  )
  expect_same_numbers(marked, expected)
  mask <- rev(setNames(sheet$trusted, rownames(x)))
  expect_identical(detect(groups = conditions, reference = mask)$table, marked$table)

  se <- SummarizedExperiment::SummarizedExperiment(list(t(old)), colData = sheet[rownames(old), ])
  for (reference in list(old, t(old), old[, 300:1], data.frame(gene = colnames(old), t(old)), se)) {
    result <- detect(new, samples = sheet, groups = "condition", reference = reference)
    expect_equal(result$table, marked$table[rownames(new), ], tolerance = 1e-3)
  }
  in_turn <- sheet[c(rownames(new), rownames(old)), "condition"]
  for (groups in list(in_turn, setNames(conditions, rownames(x)))) {
    expect_equal(detect(new, groups, reference = old)$table, result$table)
  }
  by_formula <- detect(new, samples = sheet, design = ~condition, reference = se)
  expect_equal(by_formula$table, result$table)
  alone <- detect(new["s03", , drop = FALSE], reference = x[c(1:2, 4:7), ])
  expect_identical(alone$outliers, "s03")
})

test_that("a reference that cannot serve says why", {
  renamed <- x
  colnames(renamed) <- paste0("other", 1:300)
  expect_input_error(detect(reference = renamed), "do not match")
  expect_input_error(detect(reference = example_counts()), "different kinds")
  for (groups in list(gl(2, 1, 7), setNames(gl(2, 1, 7), rownames(x)[1:7]))) {
    expect_input_error(detect(x[1:7, ], groups, reference = x[8:14, ]), "must cover the reference")
  }
  expect_input_error(detect(samples = example_sheet(), reference = "old"), "no column old")
  expect_input_error(detect(reference = 1:5), "TRUE or FALSE for each of the 14")
  expect_input_error(detect(reference = list(1)), "The reference, here called x")
})
