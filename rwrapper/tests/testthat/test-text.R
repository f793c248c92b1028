skip_without_dodpy()

test_that("names are data, whatever they hold", {
  x <- example_values()
  odd <- c("'); raise SystemExit #", "a\"b\\c\nd", "\u6837\u672c \U1F9EC", "NA", "$(exit) %s {x}")
  rownames(x)[1:5] <- odd
  colnames(x)[1] <- iconv("g\u00e8ne", "UTF-8", "latin1")
  groups <- setNames(rep(odd[1:2], each = 7), rownames(x))
  result <- detect(x, groups = rev(groups))
  expect_identical(result$outliers, odd[3])
  expect_identical(as.character(result$table$group), unname(groups))
  expect_identical(dod_explain(result, odd[3])$gene[1], "g\u00e8ne")
})

test_that("names and paths that are not ASCII survive in a C locale", {
  skip_on_os("windows")
  found <- in_new_session(function(x, conditions, folder) {
    unmarked <- function(text) rawToChar(charToRaw(text))
    groups <- sub("control", "t\u00e9moin", conditions)
    names(groups) <- replace(rownames(x), 3, "\u00e9chantillon")
    rownames(x)[3] <- unmarked("\u00e9chantillon")
    colnames(x)[1] <- unmarked("g\u00e8ne")
    result <- dod_detect(x, rev(groups), seed = 1)
    print(result)
    file <- file.path(folder, unmarked("donn\u00e9es.csv"))
    write.csv(t(x), file)
    dod_report(result, paste0(folder, "/r\u00e9sultat.html"))
    list(
      utf8 = l10n_info()[["UTF-8"]],
      indexes = identical(x[result$outliers, ], x[3, ]),
      reported = file.exists(file.path(folder, unmarked("r\u00e9sultat.html"))),
      group = as.character(result$table$group[3]),
      gene = dod_explain(result, "\u00e9chantillon")$gene[1],
      read = rownames(dod_read(file)$values)[3]
    )
  }, example_values(), conditions, withr::local_tempdir(), env = c(LC_ALL = "C"))
  expect_identical(found, list(
    utf8 = FALSE, indexes = TRUE, reported = TRUE,
    group = "t\u00e9moin", gene = "g\u00e8ne", read = "\u00e9chantillon"
  ))
})

test_that("a vector too long for one writeBin is sent in pieces", {
  values <- matrix(c(1:9, NA) / 3, 2)
  expect_identical(reticulate::py_to_r(number_bytes(values, piece = 4)), number_bytes(values))
  pieces <- list(writeBin(1:2, raw()), writeBin(NA_integer_, raw()))
  expect_identical(read_numbers(pieces, "integer"), c(1L, 2L, NA))
})

test_that("a tilde is the home folder", {
  expect_identical(expand_home(c("~/a", "b~", "~c")), c(path.expand("~/a"), "b~", "~c"))
})
