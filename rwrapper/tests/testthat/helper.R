conditions <- rep(c("control", "treated"), each = 7)

skip_without_dodpy <- function() {
  tryCatch(python_side(), dodr_setup_error = function(error) skip(conditionMessage(error)))
}

# 14 samples x 300 genes in two conditions. s03 is a gross outlier, most of all in g1.
example_values <- function() {
  names <- list(sprintf("s%02d", 1:14), paste0("g", 1:300))
  x <- withr::with_seed(1, matrix(rnorm(14 * 300, 8, 0.3), 14, dimnames = names))
  x[8:14, 201:300] <- x[8:14, 201:300] + 1
  x[3, 1:100] <- x[3, 1:100] + c(6, rep(c(2, -2, 1), 33))
  x
}

example_counts <- function() {
  counts <- round(2^example_values())
  storage.mode(counts) <- "integer"
  counts
}

example_sheet <- function() {
  data.frame(
    condition = conditions, batch = factor(rep(1:2, 7)), age = c(30:42, 55.5),
    row.names = rownames(example_values())
  )
}

# The same, where s10 is truly a control, and s01 and s02 have each other's sex, which 8 genes show.
example_sexes <- rep(c("f", "m"), 7)
mislabelled_values <- function() {
  x <- example_values()
  x[10, 201:300] <- x[10, 201:300] - 1
  x[, 101:108] <- x[, 101:108] + 3 * (example_sexes[c(2, 1, 3:14)] == "m")
  x
}

# Counts, genes x samples, with sex genes and a panel that only s05 expresses. s02 is male by its
# label in example_sexes, and female by its genes.
panel <- paste0("P", 1:8)
signed_counts <- function() {
  male <- replace(example_sexes, 2, "f") == "m"
  y_genes <- c("RPS4Y1", "DDX3Y", "KDM5D", "EIF1AY", "UTY")
  means <- rbind(
    t(example_counts()) * 2^seq(3, -5, length.out = 300),
    XIST = 400 * !male,
    matrix(200 * male, 5, 14, byrow = TRUE, dimnames = list(y_genes)),
    matrix(0.5 + 900 * (1:14 == 5), 8, 14, byrow = TRUE, dimnames = list(panel))
  )
  withr::with_seed(1, replace(means, TRUE, rpois(length(means), means)))
}

detect_signed <- function(x = signed_counts(), gene_sets = list(gut = panel)) {
  sheet <- cbind(example_sheet(), sex = example_sexes)
  detect(x, "condition", samples = sheet, gene_sets = gene_sets)
}

# The text of a plot, from an uncompressed PDF.
drawn <- function(...) {
  path <- withr::local_tempfile()
  withr::with_pdf(path, expect_silent(plot(...)), compress = FALSE, useKerning = FALSE)
  lines <- grep(") Tj$", readLines(path, warn = FALSE), value = TRUE, useBytes = TRUE)
  sub("^[^(]*\\((.*)\\) Tj$", "\\1", lines)
}

# The printed lines, without wrapping.
printed <- function(x) {
  withr::with_options(list(width = 2000), capture.output(print(x)))
}

# What dod_read() gives for Python's simulated counts with each kind of fault.
every_fault <- function() {
  path <- withr::local_tempfile(fileext = ".h5ad")
  reticulate::import_from_path("reference", test_path())$write_example(path)
  dod_read(path)
}

detect <- function(x = example_values(), ...) {
  dod_detect(x, ..., seed = 1, n_rotations = 99)
}

in_python <- function(name, x, ...) {
  path <- withr::local_tempfile()
  writeBin(as.double(t(x)), path)
  reticulate::import_from_path("reference", test_path())[[name]](path, nrow(x), ...)
}

expect_same_numbers <- function(result, expected) {
  for (column in c("score", "pvalue", "distance_ratio", "weight")) {
    wanted <- expected$table[[column]]
    expect_equal(result$table[[column]], replace(wanted, is.nan(wanted), NA), tolerance = 1e-10)
  }
  expect_identical(as.character(result$table$verdict), as.character(expected$table$verdict))
}

expect_input_error <- function(call, pattern) {
  expect_error({{ call }}, pattern, class = "dodr_input_error")
}

# Runs `work` in a new R session that has this dodr, installed or not.
in_new_session <- function(work, ..., env = character()) {
  environment(work) <- globalenv()
  start <- function(work, arguments, path, installed) {
    if (installed) {
      library(dodr, lib.loc = dirname(path))
    } else {
      pkgload::load_all(path, helpers = FALSE, quiet = TRUE)
    }
    do.call(work, arguments)
  }
  path <- getNamespaceInfo("dodr", "path")
  withr::local_envvar(c(env, VIRTUAL_ENV = NA, R_SESSION_INITIALIZED = NA))
  callr::r(start, list(work, list(...), path, !pkgload::is_dev_package("dodr")))
}
