skip_without_dodpy()
x <- example_values()

test_that("the numbers equal Python's for every method", {
  for (method in c("dod", "dog", "dod1", "dod2", "dod3", "dog1", "dog2", "dog3")) {
    result <- dod_detect(x, method = method, seed = 7)
    expected <- in_python("detect", x, method = method, rng = 7L)
    expect_same_numbers(result, expected)
    expect_equal(result$params$threshold, expected$threshold)
  }
})

test_that("options reach Python", {
  expect_same_numbers(
    dod_detect(x, alpha = 0.1, transform = "rank", scale = "sd", n_rotations = 49, seed = 2),
    in_python(
      "detect", x,
      alpha = 0.1, transform = "rank", scale = "sd", n_rotations = 49L, rng = 2L
    )
  )
  expect_identical(dod_detect(x, method = "dod1", gap = 1000)$outliers, character())
  expect_identical(detect(n_jobs = 1)$table, detect(n_jobs = 2)$table)
  many <- withr::with_seed(1, matrix(rnorm(44 * 60), 44))
  expect_same_numbers(
    dod_detect(many, block_size = 22, seed = 3),
    in_python("detect", many, block_size = 22L, rng = 3L)
  )
})

test_that("a result is made of plain R values", {
  result <- detect(groups = conditions)
  expect_identical(result$outliers, "s03")
  expect_identical(rownames(result$table), rownames(x))
  expect_identical(which(result$table$outlier), 3L)
  expect_identical(levels(result$table$verdict), c("ok", "suspect", "outlier", "untested"))
  expect_identical(result$params$seed, 1L)
  expect_true(all(rapply(unclass(result), is.atomic)))
})

test_that("samples and genes without names are numbered from 1", {
  result <- detect(unname(x), groups = conditions)
  expect_identical(result$outliers, "3")
  expect_identical(dod_explain(result, 3)$gene[1], "1")
})

test_that("set.seed is honoured, and the seed that it led to repeats the run", {
  first <- withr::with_seed(5, dod_detect(x))
  expect_identical(withr::with_seed(5, dod_detect(x)), first)
  expect_false(withr::with_seed(6, dod_detect(x))$params$seed == first$params$seed)
  expect_identical(dod_detect(x, seed = first$params$seed), first)
  rotated <- function(seed) withr::with_seed(seed, dod_detect(x, method = "dod3"))$params$threshold
  expect_false(rotated(5) == rotated(6))
})

test_that("a given seed leaves R's random numbers alone, and may be large", {
  withr::local_seed(1)
  before <- .Random.seed
  expect_identical(dod_detect(x, seed = 2^40 + 1)$params$seed, 2^40 + 1)
  expect_identical(.Random.seed, before)
})

test_that("NA is a missing value, in doubles and in integers, and the input keeps it", {
  for (values in list(x, example_counts())) {
    values[5, 10:12] <- NA
    before <- serialize(values, NULL)
    expect_silent(result <- detect(values))
    expect_same_numbers(result, in_python("detect", values, rng = 1L, n_rotations = 99L))
    expect_identical(which(result$table$missing > 0), 5L)
    expect_identical(serialize(values, NULL), before)
  }
})

test_that("counts near the largest integer do not overflow", {
  counts <- example_counts()
  counts[, 1:5] <- .Machine$integer.max - counts[, 1:5]
  expect_same_numbers(detect(counts), detect(counts + 0))
})

test_that("Python's errors are R conditions with no traceback", {
  error <- expect_input_error(detect(method = "tukey"), "tukey")
  expect_s3_class(error, "dodr_error")
  expect_false(grepl("Traceback|ValueError|\\.py", conditionMessage(error)))
  expect_input_error(detect(method = "dod1"), "n_rotations does not apply")
  expect_input_error(dod_detect(x, scatter = 0, n_rotations = 5), "n_rotations = 5 no p-value")
  expect_input_error(detect(x[1:2, ]), "samples")
  expect_input_error(dod_detect(x, n_rotations = 99.5), "whole number")
  expect_error(call_python("no such operation"), "KeyError", class = "dodr_python_error")
})

test_that("Python's warnings are R warnings, with R's remedy", {
  tall <- t(x[, 1:100])
  expect_warning(dod_detect(tall, method = "dod1"), "samples_in = ", class = "dodr_warning")
  expect_silent(dod_detect(tall, method = "dod1", samples_in = "rows"))
})

test_that("bad arguments are named", {
  expect_input_error(detect(alpha = c(0.1, 0.2)), "alpha must be a single value")
  expect_input_error(detect(alpha = NA), "alpha must be a single value")
  expect_input_error(detect(rng = 1), "no argument rng.*seed")
  expect_input_error(dod_detect(x, NULL, NULL, "dod3"), "must be named")
  expect_input_error(detect(min_cells = 5), "needs sample_key")
  for (seed in list(-1, 1.5, "a", Inf)) {
    expect_input_error(dod_detect(x, seed = seed), "seed is")
  }
})
