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

test_that("what only an AnnData has is refused", {
  expect_input_error(detect(use_raw = TRUE), "no argument use_raw")
})
