#' Find the outlying samples
#'
#' Tests every sample against the others of its group, and tells which are outliers, how sure that
#' is, and why. For the same seed the numbers equal those of Python's `dodpy.detect`.
#'
#' @param x A matrix, data.frame or sparse matrix with samples in rows; a `SummarizedExperiment`
#'   (or a subclass), `ExpressionSet` or `DGEList`, each in its own orientation; or what
#'   [dod_read()] returns. `NA` is a missing value.
#' @param groups The conditions within which samples are replicates. Either names of columns in the
#'   sample table of `x` (its `colData`, `pData` or `$samples`), or a vector or factor with a label
#'   per sample, or a data.frame or list of those. Several are crossed. Names and row names are
#'   matched to the sample names. A sample whose label is `NA` is `untested`.
#' @param covariates Further effects to remove, such as batch or donor, in the same forms. Numeric
#'   ones are fitted as numbers, all others as factors.
#' @param ... Nothing: the arguments that follow must be named in full.
#' @param method `"dod"` or `"dog"`: the stepwise test, on distances or on inner products. `"dod1"`
#'   to `"dod3"` and `"dog1"` to `"dog3"`: Algorithms 1 to 3 of Lee and Jeon (2025).
#' @param alpha For the stepwise test, the chance of any false outlier in a clean cohort (0.05).
#'   For the paper's algorithms, its own settings: 0.3, 0.05 and 0.7.
#' @param transform `"counts"` and `"log"` filter, normalise and log raw counts and unlogged
#'   intensities; `"rank"` ranks within each sample; `"none"` does nothing; `"auto"` chooses.
#' @param scale `"sd"` or `"mad"`, to divide each gene by it.
#' @param n_rotations The number of random rotations. By default it suits `method` and `alpha`.
#' @param gap The factor in the gap threshold of `"dod1"` and `"dog1"` (0.1).
#' @param block_size Run the stepwise test in random blocks of this many samples, an approximation
#'   that very large cohorts get by default.
#' @param seed A whole number, which gives the same result on every run and leaves R's random
#'   numbers alone. By default it is drawn from them, so [set.seed()] works as usual.
#' @param n_jobs The number of threads; by default, every core. It does not change the result.
#' @param samples_in Whether a matrix or data.frame has its samples in `"rows"` (the default) or
#'   `"columns"`.
#' @param assay The name or position of the assay of a `SummarizedExperiment` or `ExpressionSet`.
#'   By default the first, or `exprs`.
#' @return A `dod_result`: a plain list that survives [saveRDS()], with [methods][dod_result] to
#'   print, summarise and [plot][plot.dod_result] it.
#'
#'   * `table`: a data.frame with a row per sample in input order, named by sample (or by position).
#'     It has `score`, `pvalue`, `outlier` (logical), `verdict` (a factor: `ok`, `suspect`,
#'     `outlier`, `untested`), `distance_ratio` (the distance to its group over the typical one) and
#'     `reason`; and where they apply `group`, `resembles` (a group that a flagged sample is closer
#'     to than its own), `depth` and `missing`.
#'   * `outliers`, `suspects`: names. A suspect deserves a look; do not drop it for that alone.
#'   * `params`: the settings used, with `seed` and the score `threshold`.
#'   * `notes`: plain sentences on every choice made for you.
#'   * `format_version`, and `internal`, from which plots, explanations and reports are made.
#' @seealso [dod_explain()], [dod_report()], [dod_annotate()]
#' @inherit dodr-package references
#' @examplesIf reticulate::py_module_available("dodpy")
#' set.seed(1)
#' x <- matrix(rnorm(20 * 500), 20, dimnames = list(paste0("s", 1:20), NULL))
#' x["s7", 1:100] <- x["s7", 1:100] + 3
#'
#' result <- dod_detect(x, groups = rep(c("control", "treated"), each = 10))
#' result
#' clean <- x[!result$table$outlier, ]
#' @export
dod_detect <- function(x, groups = NULL, covariates = NULL, ..., method = "dod", alpha = NULL,
                       transform = "auto", scale = NULL, n_rotations = NULL, gap = NULL,
                       block_size = NULL, seed = NULL, n_jobs = NULL, samples_in = NULL,
                       assay = NULL) {
  refuse_dots(...)
  input <- as_input(x, samples_in, assay)
  groups <- as_columns(groups, "groups", input)
  covariates <- as_columns(covariates, "covariates", input)
  options <- scalars(
    method = method, alpha = alpha, transform = transform, scale = scale, n_rotations = n_rotations,
    gap = gap, block_size = block_size, rng = as_seed(seed), n_jobs = n_jobs
  )
  reply <- call_python(
    "detect",
    data = matrix_request(input), groups = columns_request(groups),
    covariates = columns_request(covariates), options = options
  )
  new_result(reply, input$sample_names, if (length(groups) == 1) levels(groups[[1]]))
}

as_seed <- function(seed) {
  if (is.null(seed)) {
    return(sample.int(.Machine$integer.max, 1))
  }
  seed <- as_scalar(seed, "seed")
  if (!is.numeric(seed) || seed < 0 || seed > 2^53 || seed != round(seed)) {
    fail("seed is ", deparse(seed), "; give a whole number of 0 or more, or use set.seed().")
  }
  seed
}
