skip_without_dodpy()
x <- example_values()
result <- detect(groups = conditions)

test_that("print, summary and as.data.frame tell the verdicts", {
  expect_output(print(result), "1 outlier.* among 14 samples.*s03  outlier  \\w+ +p [<=] .*Notes:")
  expect_output(print(dod_detect(x, method = "dod1", gap = 1000)), "^0 outliers[^\n]*\n[CN]")
  expect_identical(summary(result)$counts[, "outlier"], c(control = 1L, treated = 0L))
  expect_identical(rownames(summary(result)$flagged)[1], "s03")
  expect_output(print(summary(detect())), "all +[0-9].*seed: 1")
  expect_identical(
    as.data.frame(result),
    data.frame(sample = rownames(x), result$table, row.names = NULL)
  )
})

test_that("print shows the findings, then the cautions, then the other notes", {
  result <- detect(scale = "mad")
  notes <- result$internal$notes
  expect_identical(result$notes, notes$text)
  expect_setequal(notes$level, c("info", "caution"))
  lines <- printed(result)
  at <- match(paste("-", notes$text), lines)
  cautions <- notes$level == "caution"
  expect_match(lines[1], paste(", with", sum(cautions), "caution"))
  expect_lt(grep("s03  outlier", lines), match("Cautions:", lines))
  expect_true(all(at[cautions] < match("Notes:", lines)))
  expect_true(all(at[!cautions] > match("Notes:", lines)))
})

test_that("nothing that is done to the table shows another sample", {
  skip_if_not_installed("edgeR")
  shown <- function(result) {
    withr::local_pdf(NULL)
    grDevices::dev.control("enable")
    pictures <- lapply(c("scores", "pca", "heatmap", "null"), function(which) {
      plot(result, which)
      lapply(grDevices::recordPlot()[[1]], function(step) as.list(step[[2]])[-1])
    })
    annotated <- dod_annotate(edgeR::DGEList(t(example_counts())), result)$samples
    list(pictures, dod_explain(result, 3), annotated, capture.output(print(result)))
  }
  for (found in list(result, readRDS(test_path("result-format-1.rds")))) {
    table <- found$table
    expect_identical(as_result(found)$table, table)
    expected <- shown(found)
    edits <- list(table[order(table$score), ], table[table$outlier, ], data.frame(a = 1:14))
    for (edited in edits) {
      found$table <- edited
      expect_identical(shown(found), expected)
    }
  }
})

test_that("the driving genes equal Python's, by name or by position", {
  genes <- dod_explain(result, "s03")
  expected <- in_python("detect", x, groups = conditions, rng = 1L, n_rotations = 99L)$genes
  expect_identical(genes$gene, paste0("g", expected$gene))
  expect_equal(as.list(genes[-1]), expected[-1])
  expect_identical(unlist(genes[1, 1:2]), c(gene = "g1", direction = "up"))
  expect_identical(dod_explain(result, 3, n_genes = 2), genes[1:2, ])
  expect_input_error(dod_explain(result, 0), "from 1 to 14")
  expect_input_error(dod_explain(result, "s99"), "no sample \"s99\"")
  expect_input_error(dod_explain(result), "The outliers are: s03")
  expect_input_error(dod_explain(x, 1), "what dod_detect\\(\\) returns")
})

test_that("an untested sample has no driving genes", {
  genes <- dod_explain(detect(groups = replace(conditions, 5, NA)), 5)
  expect_identical(lapply(genes, identity), lapply(dod_explain(result, 3), `[`, 0))
})

test_that("a report that cannot be written says why", {
  expect_input_error(dod_report(result, file.path(tempfile(), "report.html")), "folder")
  expect_input_error(dod_report(result), "path must be")
})

test_that("a saved result opens in a new session, where only explain and report start Python", {
  saved <- withr::local_tempfile()
  page <- withr::local_tempfile(fileext = ".html")
  saveRDS(result, saved)
  found <- in_new_session(function(saved, page) {
    result <- readRDS(saved)
    grDevices::pdf(NULL)
    plot(result)
    print(summary(result))
    started <- reticulate::py_available()
    dod_report(result, page)
    list(started = started, genes = dod_explain(result, "s03"))
  }, saved, page)
  expect_identical(found, list(started = FALSE, genes = dod_explain(result, "s03")))
  expect_match(readLines(page, warn = FALSE), "s03", all = FALSE)
})

# The file is detect(groups = conditions) as format 1 saved it. Never write it again.
test_that("format 1 still opens", {
  old <- readRDS(test_path("result-format-1.rds"))
  expect_output(print(old), "s03  outlier")
  expect_identical(dod_explain(old, "s03")$gene[1], "g1")
  expect_true(file.exists(dod_report(old, withr::local_tempfile(fileext = ".html"))))
  withr::local_pdf(NULL)
  for (which in c("scores", "pca", "heatmap", "null")) {
    expect_silent(plot(old, which))
  }
})

# The file is detect(mislabelled_values(), conditions, check = list(sex = example_sexes)) as
# format 2 saved it. Never write it again.
test_that("format 2 still opens", {
  old <- readRDS(test_path("result-format-2.rds"))
  expect_output(print(old), "s10  outlier  label")
  expect_output(print(summary(old)), "s10 +outlier +label")
  expect_output(print(dod_explain(old, "s10")), "s10  outlier  label.*What to do")
  expect_input_error(dod_impact(old), "Run dod_detect\\(\\) again")
  expect_identical(dod_explain(old, "s03")$gene[1], "g1")
  expect_true(file.exists(dod_report(old, withr::local_tempfile(fileext = ".html"))))
  withr::local_pdf(NULL)
  for (which in c("scores", "pca", "heatmap", "null", "label", "markers")) {
    expect_silent(plot(old, which))
  }
})

# The file is detect_signed() as format 3 saved it. Never write it again.
test_that("format 3 still opens", {
  old <- readRDS(test_path("result-format-3.rds"))
  expect_output(print(old), "s02  outlier  label.*What to do")
  expect_output(print(summary(old)), "batch.*treated vs control")
  expect_true("gut" %in% attr(dod_explain(old, "s05"), "findings")$signature)
  expect_true(file.exists(dod_report(old, withr::local_tempfile(fileext = ".html"))))
  for (which in c("scores", "pca", "heatmap", "null", "sex")) {
    expect_true("s02" %in% sub(" .*", "", drawn(old, which)))
  }
  expect_true("s05" %in% drawn(old, "markers", signature = "gut"))
})

test_that("a later format is refused with the remedy", {
  result$format_version <- result_format + 1L
  expect_input_error(print(result), "Update dodr")
})
