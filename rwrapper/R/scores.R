#' The outlyingness of each sample, with no test
#'
#' The statistic *t* of Lee and Jeon (2025). Each gene is centred and nothing else is done:
#' [dod_detect()] is the one that transforms, handles missing values and tests.
#'
#' @inheritParams dod_detect
#' @param x Anything that [dod_detect()] takes, without missing values; or a [dist] object.
#' @param ... Nothing: the arguments that follow must be named in full.
#' @param statistic `"dod"` compares the samples' distances, `"dog"` their inner products.
#' @param metric For `"dod"`: the name of a distance in SciPy's `pdist`, such as `"cityblock"` or
#'   `"correlation"`; or `"precomputed"` if `x` holds the distances, as a `dist` object does.
#' @return A numeric vector, named by sample (or by position).
#' @inherit dodr-package references
#' @examplesIf reticulate::py_module_available("dodpy")
#' set.seed(1)
#' x <- matrix(rnorm(10 * 500), 10)
#' x[4, ] <- 2 * x[4, ]
#' round(dod_scores(x), 1)
#' which.max(dod_scores(dist(x, "manhattan")))
#' @export
dod_scores <- function(x, ..., statistic = "dod", metric = "euclidean", samples_in = NULL,
                       assay = NULL, layer = NULL) {
  check_dots(...)
  if (inherits(x, "dist")) {
    if (!missing(metric) && !identical(metric, "precomputed")) {
      fail("x already holds distances. Leave out metric.")
    }
    x <- as.matrix(x)
    metric <- "precomputed"
  }
  input <- as_input(x, samples_in, assay, layer)
  options <- scalars(statistic = statistic, metric = metric)
  scores <- call_python("scores", data = matrix_request(input), options = options)
  structure(scores, names = input$sample_names)
}
