skip_without_dodpy()
counts <- signed_counts()
result <- detect_signed()

test_that("a column of sex is checked without being asked", {
  expect_identical(result$table$sex, replace(rep(c("female", "male"), 7), 2, "female"))
  expect_identical(unlist(result$table["s02", c("cause", "signature")]),
                   c(cause = "label", signature = "sex"))
  expect_true(all(c("s02", "sex: f", "sex: m") %in% drawn(result, "sex")))
  expect_false("s03" %in% drawn(result, "sex"))
  expect_identical(drawn(result, "markers", sample = "s02"), drawn(result, "sex"))
})

test_that("the sex plot needs neither a sheet nor XIST", {
  bare <- detect(counts[rownames(counts) != "XIST", ], conditions)
  expect_true(all(c("Sample", "group: control") %in% drawn(bare, "sex")))
  expect_match(drawn(detect(counts, samples_in = "columns"), "sex"), "^Y genes", all = FALSE)
  expect_input_error(plot(detect(), "sex"), "no marker genes of \"sex\"")
})

test_that("gene sets are a named list, a GMT file or NULL", {
  expect_identical(result$table["s05", "signature"], "gut")
  path <- withr::local_tempfile(lines = paste(c("gut", "", panel), collapse = "\t"))
  for (sets in list(path, list(gut = factor(panel)))) {
    expect_identical(detect_signed(gene_sets = sets)$table, result$table)
  }
  expect_false("gut" %in% detect_signed(gene_sets = "auto")$table$signature)
  expect_null(detect_signed(gene_sets = NULL)$table$sex)

  rownames(counts)[match(panel, rownames(counts))] <- sprintf("%d", 1:8 * 100000L)
  expect_identical(detect_signed(counts, list(gut = 1:8 * 1e5))$table["s05", "signature"], "gut")
})

test_that("gene sets in another form are refused", {
  for (sets in list(panel, list(panel), data.frame(set = "gut", gene = panel), NA)) {
    expect_input_error(detect_signed(gene_sets = sets), "must be a named list")
  }
  expect_input_error(detect_signed(gene_sets = list(a = panel, a = panel)), "repeats the name a")
  for (genes in list(c(panel, NA), list(panel), character(), TRUE)) {
    expect_input_error(detect_signed(gene_sets = list(gut = genes)), "gut")
  }
  expect_input_error(detect_signed(gene_sets = "absent.gmt"), "absent.gmt")
})

test_that("a signature's markers are drawn across the samples", {
  shown <- drawn(result, "markers", signature = "gut")
  expect_true(all(c("s05", panel) %in% shown))
  expect_identical(drawn(result, "markers", sample = "s05"), shown)
  expect_input_error(plot(result, "markers", signature = "liver"), "can draw are: .*gut")
  expect_input_error(plot(result, signature = "gut"), "signature goes with")
})

test_that("genes are recognised in a column of rowData, and the new columns are annotated", {
  skip_if_not_installed("SummarizedExperiment")
  genes <- S4Vectors::DataFrame(hgnc_symbol = rownames(counts), Length = 1000L)
  genes$exons <- as.list(seq_len(nrow(counts)))
  rownames(counts) <- paste0("probe", seq_len(nrow(counts)))
  se <- SummarizedExperiment::SummarizedExperiment(list(counts), rowData = genes)
  expect_identical(matrix_request(as_input(se))$var$Length, rep(1000, nrow(counts)))
  se <- dod_annotate(se, detect_signed(se))
  expect_identical(se$dod_sex, result$table$sex)
  expect_identical(se$dod_signature, result$table$signature)
  expect_false(any(startsWith(rownames(detect_signed(se)$factors), "dod_")))
})
