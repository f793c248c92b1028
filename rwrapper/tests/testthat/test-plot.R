skip_without_dodpy()

# The text of a plot, from an uncompressed PDF.
drawn <- function(...) {
  path <- withr::local_tempfile()
  withr::with_pdf(path, expect_silent(plot(...)), compress = FALSE, useKerning = FALSE)
  lines <- grep(") Tj$", readLines(path, warn = FALSE), value = TRUE, useBytes = TRUE)
  sub("^[^(]*\\((.*)\\) Tj$", "\\1", lines)
}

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
