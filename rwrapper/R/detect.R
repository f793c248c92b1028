#' Find the outlying samples
#'
#' Tests every sample against the others of its group, and tells which are outliers, how sure that
#' is, and why: a wrong label, a mixture, a few genes far too high, a large distance, a duplicate,
#' low depth or missing values. The numbers equal those of Python's `dodpy.detect`.
#'
#' @param x A matrix, sparse matrix, data.frame or tibble (whose first column may name the rows);
#'   a `SummarizedExperiment` (or a subclass, such as `DESeqDataSet` and `SingleCellExperiment`),
#'   `Seurat` object, `ExpressionSet`, `DGEList`, `EList` or tximport's list, each in its own
#'   orientation; or what [dod_read()] returns. `NA` is a missing value.
#' @param groups The conditions within which samples are replicates. Either names of columns in
#'   `samples` or in the sample table of `x` (its `colData`, `meta.data`, `pData`, `$samples` or
#'   `$targets`), or a vector or factor with a label per sample, or a data.frame or list of those.
#'   Several are crossed. Names and row names are matched to the sample names; if `x` has none,
#'   labels go by position. A sample whose label is `NA` is `untested`.
#' @param covariates Further effects to remove, such as batch or donor, in the same forms. Numeric
#'   ones are fitted as numbers, all others as factors.
#' @param ... Any other option of Python's `dodpy.detect`, named in full. One that gives labels
#'   takes the forms of `covariates`.
#' @param samples A data.frame with a row per sample, such as the `colData` made for DESeq2. It is
#'   matched by its row names or by the column that has the sample names, and by position only if
#'   there are none. If `x` has samples beyond those, they are left out with a caution.
#' @param design In place of `groups` and `covariates`, a formula of columns such as
#'   `~ batch + condition`. The last term gives the groups and the others are covariates; `a:b` and
#'   `a * b` cross two columns. If none of the three is given, a `DESeqDataSet`'s own design is
#'   used; `~ 1` turns that off.
#' @param check Further labels to hold against the data, such as sex or donor, in the forms of
#'   `covariates`. The groups are always checked.
#' @param reference Trusted samples, against which alone each other sample is judged. Either a
#'   second matrix or container, whose genes are matched by name; or, to mark samples of `x`, a
#'   logical vector or the name of such a column. A separate reference needs labels too: name
#'   columns that both have, or that `samples` has for both; or give a vector that is named by
#'   sample, or that has the labels of `x` and then those of the reference.
#' @param sample_key For single cells, the columns by whose combinations they are summed into
#'   pseudobulk samples, which are then tested. Values that are not raw counts are averaged.
#' @param cell_type_key With `sample_key`, a column within each of whose values the samples are
#'   tested. The error rate holds across the types. `"ident"` is a `Seurat` object's active
#'   identity.
#' @param min_cells A pseudobulk sample of fewer cells (10) is `untested`.
#' @param method `"dod"` or `"dog"`: dodpy's own test, on distances or on inner products. `"dod1"`
#'   to `"dod3"` and `"dog1"` to `"dog3"`: Algorithms 1 to 3 of Lee and Jeon (2025).
#' @param alpha For `"dod"` and `"dog"`, the nominal chance of any false outlier in a cohort (0.05).
#'   Real studies give more, as the result's notes say. For the paper's algorithms, its own
#'   settings: 0.3, 0.05 and 0.7.
#' @param scatter How much sound samples may differ in noise, as the standard deviation of their log
#'   noise levels. By default (`"auto"`) it starts from real studies and is learnt from the cohort;
#'   0 is the exact rotation test for normal data.
#' @param transform `"counts"` and `"log"` filter, normalise and log raw counts and unlogged
#'   intensities; `"rank"` ranks within each sample; `"none"` does nothing; `"auto"` chooses.
#' @param scale `"sd"` or `"mad"`, to divide each gene by it.
#' @param n_rotations The number of random rotations, for the paper's algorithms and `scatter = 0`.
#'   By default it suits `method` and `alpha`.
#' @param gap The factor in the gap threshold of `"dod1"` and `"dog1"` (0.1).
#' @param block_size Run `"dod"` or `"dog"` in random blocks of this many samples, an approximation
#'   that very large cohorts get by default.
#' @param seed A whole number, which gives the same result on every run and leaves R's random
#'   numbers alone. By default it is drawn from them, so [set.seed()] works as usual.
#' @param n_jobs The number of threads; by default, every core. It does not change the result.
#' @param samples_in Whether a matrix or data.frame has its samples in `"rows"` or `"columns"`. By
#'   default that follows from the sample sheet, the labels or a column of genes, and is otherwise
#'   `"rows"`.
#' @param assay The name or position of the assay. By default the first (`counts`, with
#'   `sample_key`), an `ExpressionSet`'s `exprs`, tximport's `counts`, or a `Seurat` object's
#'   default assay (`RNA`, if that is `SCT` or `integrated`).
#' @param layer The layer or slot of a `Seurat` assay: by default `counts`, or else `data`. One that
#'   is split, as `counts.1` and `counts.2`, is joined. For other classes, the same as `assay`.
#' @return A `dod_result`: a plain list that survives [saveRDS()], with [methods][dod_result] to
#'   print, summarise and [plot][plot.dod_result] it.
#'
#'   * `table`: a data.frame with a row per sample in input order, named by sample (or by position).
#'     It is yours to sort or edit: plots, explanations and annotations do not read it.
#'     * `verdict` (a factor: `ok`, `suspect`, `outlier`, `untested`), and `outlier` (logical).
#'     * `cause` (`label`, `mixture`, `genes`, `distance`, `duplicate`, `depth` or `missing`; empty
#'       for `ok`), and the `reason` in plain words.
#'     * `score`, which ranks the samples in agreement with their verdicts and is `NA` for one that
#'       failed outright; `pvalue`; and for `"dod"` and `"dog"` the paper's `statistic`.
#'     * `distance_ratio`, the distance to its group over the typical one.
#'     * `weight`, a precision weight as limma's `weights` takes; `NA` where there is no score.
#'     * `partner`, the other sample of a swap, a duplicate or a pair that disagrees.
#'     * Where they apply: `group`; `resembles` (the level that it lies in or towards) and that
#'       level's `share` in a mixture; `depth`, `n_cells` and `missing`.
#'   * `outliers`, `suspects`: names. A suspect deserves a look; do not drop it for that alone.
#'   * `params`: the settings used, with `seed`, and the scores from which a sample is an outlier
#'     (`threshold`) and a suspect (`suspect_threshold`).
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
#'
#' # Genes in rows, with a table of the samples
#' coldata <- data.frame(batch = gl(2, 1, 20), condition = gl(2, 10), row.names = rownames(x))
#' dod_detect(t(x), samples = coldata, design = ~ batch + condition)$outliers
#' @export
dod_detect <- function(x, groups = NULL, covariates = NULL, ..., samples = NULL, design = NULL,
                       check = NULL, reference = NULL, sample_key = NULL, cell_type_key = NULL,
                       min_cells = NULL, method = "dod", alpha = NULL, scatter = "auto",
                       transform = "auto", scale = NULL, n_rotations = NULL,
                       gap = NULL, block_size = NULL, seed = NULL, n_jobs = NULL,
                       samples_in = NULL, assay = NULL, layer = NULL) {
  about <- unlist(call_python("detect_keywords"))
  check_dots(..., .passed = setdiff(names(about), c("rng", "use_raw")))
  # The matrix is chosen here, and the seed stands for rng.
  arguments <- mget(setdiff(intersect(names(about), names(formals())), "layer"), environment())
  given <- Filter(Negate(is.null), c(arguments, list(...), rng = as_seed(seed)))
  labels <- Filter(length, given[about[names(given)] == "samples"])
  keys <- Filter(length, list(sample_key = sample_key, cell_type_key = cell_type_key))

  vectors <- label_vectors(c(labels, if (is.null(samples)) variables(design)))
  clues <- list(sheet = as_sheet(samples), labels = vectors)
  input <- as_input(x, samples_in, assay, layer, clues, cells = !is.null(keys$sample_key))
  input <- with_variables(input, design)
  input <- note_position(input, vectors)
  if (length(keys) == 0 && inherits(x, c("Seurat", "SingleCellExperiment"))) {
    input <- noting(input, "cells", "Each cell was tested. To test donors, give sample_key.")
  }
  input <- own_design(input, any(c("groups", "covariates") %in% names(labels), !is.null(design)))
  trusted <- reference_input(reference, input, clues$sheet, assay, layer, length(keys) > 0)
  labels <- Map(as_columns, labels, names(labels), MoreArgs = list(input, trusted))
  keys <- Map(key_columns, keys, names(keys), MoreArgs = list(input))

  others <- given[about[names(given)] != "samples"]
  request <- detect_request(input, labels, keys, others, min_cells, trusted)
  reply <- do.call(call_python, c("detect", request))
  groups <- c(labels$groups, table_list(input[["samples"]]))[reply$params$groups]
  new_result(
    reply,
    if (length(keys) > 0) reply$samples else own_names(reply$samples, input$sample_names),
    if (length(groups) == 1) levels(groups[[1]]),
    if (length(keys) > 0) lapply(do.call(c, unname(keys)), \(key) id_text(key[reply$first_cells]))
  )
}

# The names as R had them, since in a C locale their UTF-8 spelling would not index x.
own_names <- function(names, own) {
  own[match_names(names, own)]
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
