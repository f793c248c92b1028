skip_without_dodpy()
x <- example_values()

test_that("the findings equal Python's", {
  values <- mislabelled_values()
  result <- detect(values, conditions)
  expected <- in_python("detect", values, groups = conditions, rng = 1L, n_rotations = 99L)$findings
  expect_identical(result$findings$sample, rownames(x)[expected$sample + 1])
  expect_identical(result$findings$cause, expected$cause)
  expect_equal(result$findings$pvalue, replace(expected$pvalue, is.nan(expected$pvalue), NA))
})

test_that("print and dod_explain show all of a sample's findings", {
  # s05 has the panel, and now also the sex genes of a male.
  counts <- signed_counts()
  counts[301:306, "s05"] <- counts[301:306, "s04"]
  result <- detect_signed(counts)
  own <- result$findings[result$findings$sample == "s05", ]
  expect_true(all(c("sex", "gut") %in% own$signature))
  for (shown in list(result, dod_explain(result, "s05"))) {
    for (reason in own$reason) {
      expect_match(printed(shown), reason, fixed = TRUE, all = FALSE)
    }
  }
  expect_false(any(grepl("s03", printed(dod_explain(result, "s05")))))
})

test_that("a finding without a p-value shows none", {
  result <- detect(every_fault(), "condition")
  twin <- rownames(result$table)[result$table$cause == "duplicate"][1]
  expect_true(is.na(result$findings$pvalue[match(twin, result$findings$sample)]))
  expect_match(printed(result), paste0(twin, " +[a-z]+ +duplicate +[^p ]"), all = FALSE)
  expect_match(printed(summary(result)), paste0("^", twin, " .* duplicate .* NA "), all = FALSE)
})

test_that("the advice is Python's", {
  result <- detect(mislabelled_values(), conditions)
  advice <- reticulate::import("dodpy._result.advice")$advice("label", "outlier")
  expect_match(printed(result), paste("- s10 (outlier, label):", advice), fixed = TRUE, all = FALSE)
  expect_match(printed(dod_explain(result, "s10")), advice, fixed = TRUE, all = FALSE)
})

test_that("a result without findings has the same columns and types", {
  clean <- dod_detect(x, method = "dod1", gap = 1000)
  expect_identical(clean$findings, detect()$findings[0, ])
  expect_identical(lapply(clean$factors, class), lapply(detect(example_counts())$factors, class))
  expect_false("What to do:" %in% printed(clean))
})

test_that("a batch that nobody named is found, and factors and impact equal Python's", {
  sheet <- example_sheet()
  x[sheet$batch == 2, 120:199] <- x[sheet$batch == 2, 120:199] + 1
  sheet$models <- I(as.list(1:14))
  result <- detect(x, "condition", samples = sheet)
  expect_identical(rownames(result$factors)[1], "batch")
  expect_output(print(result), "Cautions:.*batch.*covariates = ")

  obs <- list(condition = conditions, batch = as.character(sheet$batch), age = sheet$age)
  expected <- in_python("sheet_tables", x, obs)
  expect_identical(rownames(result$factors), expected$factors$factor)
  expect_equal(result$factors["batch", "share"], expected$factors$share[1])
  counts <- c("all_samples", "without_outliers", "in_both")
  expect_equal(as.list(dod_impact(result))[counts], expected$impact[counts])
  expect_output(print(dod_impact(result)), "treated vs control.*s03.*sensitivity")
  expect_input_error(dod_impact(detect()), "two or more")
  many <- withr::with_seed(1, matrix(rnorm(48 * 60), 48))
  expect_input_error(dod_impact(dod_detect(many, gl(2, 24), block_size = 24)), "in blocks")
})

test_that("edgeR's own columns are no factors", {
  skip_if_not_installed("edgeR")
  list <- edgeR::calcNormFactors(edgeR::DGEList(t(example_counts()), group = conditions))
  expect_false(any(computed_columns %in% rownames(detect(list, "group")$factors)))
  expect_identical(detect(list, design = ~ lib.size + group)$params$covariates, "lib.size")
})
