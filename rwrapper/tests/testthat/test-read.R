skip_without_dodpy()
counts <- example_counts()
sheet <- example_sheet()
path <- withr::local_tempfile(fileext = ".csv")
write.csv(t(counts), path)

test_that("a file and its sheet go through to the verdicts", {
  sheet_path <- withr::local_tempfile(fileext = ".csv")
  write.csv(sheet[14:1, ], sheet_path)
  data <- dod_read(path, samples = sheet_path)
  expect_identical(data$values, counts)
  expect_identical(as.character(data$samples$condition), conditions)
  expect_identical(data$samples$age, sheet$age)
  expect_identical(rownames(data$genes), colnames(counts))
  expect_output(print(data), "14 samples x 300 genes.*condition")
  result <- detect(data, groups = "condition")
  expect_identical(result$table, detect(counts, groups = conditions)$table)
  expect_true(all(data$notes %in% result$notes))
  expect_identical(which(dod_annotate(data, result)$samples$dod_outlier), 3L)
})

test_that("a data.frame is a sheet, by its row names or by a column", {
  for (samples in list(sheet, data.frame(id = rownames(sheet), sheet, row.names = NULL))) {
    found <- dod_read(path, samples = samples[14:1, ])$samples
    expect_identical(found[c("batch", "age")], sheet[c("batch", "age")])
  }
})

test_that("a sheet's ids may be numbers", {
  small <- withr::local_tempfile(lines = c("gene,101,100000", "a,1,2", "b,3,4", "c,5,6"))
  data <- dod_read(small, samples = data.frame(id = c(100000, 101), tissue = c("lung", "skin")))
  expect_identical(as.character(data$samples$tissue), c("skin", "lung"))
})

test_that("options reach Python, and an empty cell is NA", {
  small <- withr::local_tempfile(lines = c("id;a;b;c", "x;1,5;2;3", "y;4;;6"))
  expected <- matrix(c(1.5, 4, 2, NA, 3, 6), 2, dimnames = list(c("x", "y"), c("a", "b", "c")))
  expect_identical(dod_read(small, samples_in = "rows", decimal = ",")$values, expected)
  expect_identical(dod_read(small, samples_in = "columns", decimal = ",")$values, t(expected))
})

test_that("any keyword of dodpy.read passes through", {
  file <- withr::local_tempfile()
  long <- as.data.frame(as.table(counts))
  write.csv(setNames(long, c("p", "q", "r")), file, row.names = FALSE)
  expect_identical(dod_read(file, long_columns = c("q", "p", "r"))$values, counts)
  raw <- t(counts)
  doubled <- 2L * raw
  save(raw, doubled, file = file)
  expect_identical(dod_read(file, r_object = "doubled")$values, 2L * counts)
  both <- cbind(raw, doubled)
  colnames(both) <- paste0(rownames(counts), rep(c("_count", "_fpkm"), each = 14))
  write.csv(both, file)
  expect_identical(dod_read(file, quantity = "fpkm")$values, 2L * counts)
  expect_input_error(dod_read(path, colour = "red"), "no argument colour.*backed")
})

test_that("a reader's caution stays one in the result", {
  expect_warning(data <- dod_read(path, samples = sheet[-1, ]), "s01", class = "dodr_warning")
  expect_output(print(detect(data, groups = "condition")), "Cautions:.*s01.*Notes:")
})

test_that("what was said of the file is not said of a part of it", {
  data <- dod_read(path, samples = sheet)
  data$values <- data$values[1:12, ]
  data$samples <- data$samples[1:12, ]
  expect_false(any(data$notes %in% detect(data, groups = "condition")$notes))
})

test_that("a sparse .h5ad file stays sparse", {
  file <- withr::local_tempfile(fileext = ".h5ad")
  sparse <- reticulate::import("scipy.sparse", convert = FALSE)
  values <- reticulate::import("numpy", convert = FALSE)$array(list(c(1, 0, 2), c(0, 3, 0)))
  reticulate::import("anndata", convert = FALSE)$AnnData(sparse$csr_matrix(values))$write_h5ad(file)
  found <- dod_read(file)$values
  expect_s4_class(found, "dgCMatrix")
  expect_identical(dod_read(file, backed = TRUE)$values, found)
  expect_identical(unname(as.matrix(found)), rbind(c(1, 0, 2), c(0, 3, 0)))
})

test_that("a missing file or a wrong sheet is an input error", {
  expect_input_error(dod_read("absent.tsv"), "absent.tsv")
  expect_input_error(dod_read(counts), "path must be")
  expect_input_error(dod_read(path, samples = rbind(sheet[-1, ], s99 = sheet[1, ])), "s01")
  expect_input_error(dod_read(path, samples = 1), "samples must be")
})
