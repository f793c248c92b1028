#' Write an HTML report
#'
#' One file that needs no network, with the verdicts, the plots and the genes behind each flag. The
#' result holds all that is needed, so this works after [readRDS()], without the data.
#'
#' @inheritParams dod_explain
#' @param path The file to write. One that exists is replaced.
#' @param title The title of the page, such as the name of the study.
#' @return `path`, invisibly.
#' @inherit dodr-package references
#' @examplesIf reticulate::py_module_available("dodpy")
#' set.seed(1)
#' x <- matrix(rnorm(12 * 500), 12)
#' x[3, ] <- 2 * x[3, ]
#' path <- dod_report(dod_detect(x), tempfile(fileext = ".html"))
#' if (interactive()) browseURL(path)
#' @export
dod_report <- function(result, path, title = NULL) {
  result <- as_result(result)
  check_string(if (!missing(path)) path, "path", "the name of the HTML file to write")
  call_python(
    "report",
    stored = result$internal$stored, path = expand_home(path), options = scalars(title = title)
  )
  invisible(path)
}
