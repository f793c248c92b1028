skip_without_dodpy()
x <- example_values()

test_that("scores equal Python's, and are named", {
  for (options in list(list(), list(statistic = "dog"), list(metric = "cityblock"))) {
    expected <- do.call(in_python, c(list("scores", x), options))
    expect_equal(do.call(dod_scores, c(list(x), options)), setNames(expected, rownames(x)))
  }
  expect_identical(which.max(dod_scores(t(x), samples_in = "columns")), c(s03 = 3L))
})

test_that("a dist object holds precomputed distances", {
  expect_equal(dod_scores(dist(x, "manhattan")), dod_scores(x, metric = "cityblock"))
  expect_input_error(dod_scores(dist(x), metric = "cosine"), "Leave out metric")
  expect_input_error(dod_detect(dist(x)), "its class is dist")
})

test_that("missing values are refused with R's remedy", {
  expect_input_error(dod_scores(replace(x, 1, NA)), "dod_detect")
})

test_that("a stated orientation is not questioned", {
  expect_warning(dod_scores(t(x)), "transposed", class = "dodr_warning")
  expect_silent(dod_scores(x, samples_in = "columns"))
})
