skip_without_dodpy()

test_that("every plot names the outlier, with or without groups and untested samples", {
  for (groups in list(NULL, conditions, replace(conditions, 5, NA))) {
    result <- detect(groups = groups)
    for (which in c("scores", "pca", "heatmap", "null")) {
      expect_true(all(c("s03", "Title") %in% drawn(result, which, main = "Title")))
    }
  }
})

test_that("a result with nothing flagged is drawn, and groups are named", {
  clean <- dod_detect(example_values(), conditions, method = "dod1", gap = 1000)
  for (which in c("scores", "pca", "heatmap")) {
    expect_true(all(c("control", "treated") %in% drawn(clean, which)))
  }
  expect_input_error(plot(clean, "null"), "no rotations")
  expect_input_error(plot(clean, "pie"), "\"scores\"")
})

test_that("the margins are left as they were", {
  withr::local_pdf(NULL)
  before <- par("mar")
  plot(detect(), "heatmap")
  expect_identical(par("mar"), before)
})

test_that("labels that would overlap are stacked", {
  expect_identical(stack_labels(c(0, 1, 0, 9), c(0, 0, 0, 0), rep(1, 4), 2), c(0, 2, 4, 0))
})

test_that("scores are drawn as measured, and a sample without one at the top", {
  data <- every_fault()
  for (scatter in list("auto", 0)) {
    result <- detect(data, "condition", scatter = scatter)
    table <- result$table
    axis <- score_axis(result)
    # A duplicate is flagged by a rule, so the table moves its score up and the plot must not.
    moved <- table$cause == "duplicate"
    expect_true(all(axis$samples[moved] < axis$place(table$score[moved])))
    by_test <- table$cause %in% c("", "distance")
    band <- findInterval(axis$samples, rev(axis$place(axis$lines)))
    expect_identical(verdicts[band + 1][by_test], as.character(table$verdict[by_test]))
    expect_true(all(axis$samples < axis$limits[2]))
  }
  expect_match(drawn(result), "flagged on other grounds", all = FALSE)
  shown <- c("outlier line", "suspect line", "failed", "control_11 \\(missing\\)", "treated_07")
  expect_true(all(shown %in% drawn(result)))
  expect_false("10" %in% drawn(result, ylim = c(0, 4)))
})

test_that("a wrong label is shown between its two levels, with their genes", {
  result <- detect(mislabelled_values(), conditions, check = list(sex = example_sexes))
  expect_true(all(c("s10", "group: control") %in% drawn(result, "label", sample = "s10")))
  by_sex <- drawn(result, "label", sample = 1)
  expect_true(all(c("s01", "s02", "sex: f", "sex: m") %in% by_sex))
  expect_false(any(c("s03", "s10") %in% by_sex))
  contrast <- contrast_of(result, "s01")
  expect_identical(contrast$levels[1 + contrast$second], example_sexes)
  expect_identical(contrast$levels[1 + round(contrast$positions)], example_sexes[c(2, 1, 3:14)])
  expect_length(intersect(drawn(result, "markers", sample = "s01"), paste0("g", 101:108)), 6)
  expect_input_error(plot(result, "label", sample = "s05"), "These samples have one: .*s10")
  expect_input_error(plot(result, sample = "s10"), "sample goes with")
  expect_input_error(plot(detect(), "label"), "no finding of a wrong label")
})

test_that("a separate reference is drawn beside the samples", {
  x <- mislabelled_values()
  new <- c(5, 10)
  result <- detect(x[new, ], "condition", samples = example_sheet(), reference = x[-c(3, new), ])
  for (which in c("scores", "pca", "heatmap", "null", "label", "markers")) {
    expect_true("s10" %in% sub(" .*", "", drawn(result, which)))
  }
  expect_true("Open circles: the reference" %in% drawn(result, "pca"))
  expect_length(contrast_of(result, "s10")$positions, 13)
})

test_that("a sample's genes are drawn in their order, also from an old result", {
  result <- detect(groups = conditions)
  shown <- drawn(result, "genes")
  expect_true("s03 \\(outlier\\)" %in% shown)
  expect_identical(grep("^g[0-9]", shown, value = TRUE), dod_explain(result, "s03", 15)$gene)
  expect_true("g1" %in% drawn(readRDS(test_path("result-format-1.rds")), "genes", sample = 3))
  unlabelled <- detect(groups = replace(conditions, 5, NA))
  expect_input_error(plot(unlabelled, "genes", sample = 5), "s05 has no genes")
})

test_that("the scores that format 2 moved are put back", {
  params <- list(alpha = 0.05, threshold = 3, suspect_threshold = 2)
  measured <- c(0.5, 2.5, 7, 1)
  n_tests <- log(0.95) / log(1 - 1e-3)
  table <- data.frame(
    score = c(2 + 0.05 * (1 + 0.5 / 2) / 2, 2.5, 3 - 0.05 * 3 / 7, 1),
    pvalue = 1 - (1 - 10^-measured)^n_tests, verdict = c("suspect", "suspect", "suspect", "ok")
  )
  expect_equal(format_2_scores(table, params), measured)
})

test_that("the line of format 1 keeps its old meaning", {
  old <- readRDS(test_path("result-format-1.rds"))
  expect_true("first-step threshold" %in% drawn(old))
  expect_identical(score_axis(as_result(old))$samples, old$table$score)
  expect_input_error(plot(old, "label"), "Run dod_detect\\(\\) again")
})
