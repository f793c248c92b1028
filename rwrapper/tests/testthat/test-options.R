skip_without_dodpy()
python <- function() reticulate::import_from_path("reference", test_path(), convert = FALSE)

test_that("the defaults that R states are Python's", {
  defaults <- reticulate::py_to_r(python()$defaults())
  for (name in names(defaults)) {
    stated <- Filter(function(value) is.character(value) || is.numeric(value), formals(name))
    expect_gt(length(stated), 0)
    expect_equal(stated, defaults[[name]][names(stated)])
  }
})

# A function that tells what last reached Python's detect for one of the further options.
local_options_caught <- function(frame = parent.frame()) {
  declared <- python()$further_options()
  caught <- declared$`__enter__`()
  withr::defer(declared$`__exit__`(NULL, NULL, NULL), frame)
  function(name) reticulate::py_to_r(caught)[[name]]
}

test_that("a newly declared option needs no edit in R", {
  reached <- local_options_caught()
  donors <- setNames(letters[1:14], rownames(example_values()))

  detect(depth = 300, donor = rev(donors))
  expect_identical(reached("depth"), "300")
  expect_match(reached("donor"), "^\\{'donor': array\\(\\['a', 'b', 'c'")
  detect(samples = example_sheet(), donor = c("batch", "age"))
  expect_identical(reached("donor"), "['batch', 'age']")
  expect_input_error(detect(donor = donors[1:3], donor = 2), "given twice")
  expect_input_error(detect(dnor = donors), "no argument dnor.*donor")
})

test_that("a reference is any container, either way round, a mask or a column", {
  skip_if_not_installed("SummarizedExperiment")
  reached <- local_options_caught()
  x <- example_values()
  sheet <- cbind(example_sheet(), trusted = 1:14 > 4)
  old <- x[c(1, 2, 13, 14), ]
  se <- SummarizedExperiment::SummarizedExperiment(list(t(old)), colData = sheet[rownames(old), ])
  for (reference in list(old, t(old), data.frame(gene = colnames(old), t(old)), se)) {
    detect(x[3:12, ], samples = sheet, groups = "condition", reference = reference)
    expect_identical(reached("reference"), list(
      samples = rownames(old), first = unname(old[1, ]),
      obs = list(condition = conditions[c(1, 2, 13, 14)])
    ))
  }
  detect(reference = rev(setNames(sheet$trusted, rownames(x))))
  expect_match(reached("reference"), "^array\\(\\[(False, ){4} True")
  detect(samples = sheet, reference = "trusted")
  expect_identical(reached("reference"), "'trusted'")
  expect_input_error(detect(samples = sheet, reference = "old"), "no column old")
  expect_input_error(detect(reference = 1:5), "TRUE or FALSE for each of the 14")
  expect_input_error(detect(reference = list(1)), "With reference in the place of x")
})

test_that("further columns of the table are annotated where they are present", {
  skip_if_not_installed("edgeR")
  result <- detect()
  result$internal$table[c("cause", "weight")] <- list(letters[1:14], 1:14 / 7)
  samples <- dod_annotate(edgeR::DGEList(t(example_counts()))[, 14:1], result)$samples
  expect_identical(samples$dod_cause, letters[14:1])
  expect_identical(samples$dod_weight, 14:1 / 7)
})
