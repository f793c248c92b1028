#' Find the outlying samples
#'
#' Tests every sample against the others of its group, and tells which are outliers, how sure that
#' is, and why: a wrong label, a mixture, foreign tissue or other genes that are far too high, a
#' large distance, a duplicate, low depth or missing values. The numbers equal those of Python's
#' `dodpy.detect`.
#'
#' Every column of the sample table is read, whether or not you name it. A column called sex or
#' gender is compared with XIST and the Y genes, and `factors` in the result shows how much of the
#' variance each column explains. Only the groups and covariates that you give are fitted.
#'
#' @param x The expression values, in which `NA` is a missing value. One of:
#'
#'   * a matrix, sparse matrix, data.frame or tibble, whose first column may name the rows;
#'   * a `SummarizedExperiment` or a subclass, such as `DESeqDataSet` or `SingleCellExperiment`;
#'   * a `Seurat` object, `ExpressionSet`, `DGEList`, `EList` or the list that tximport returns;
#'   * what [dod_read()] returns.
#' @param groups The conditions within which samples are replicates. Give the names of columns in
#'   `samples` or in the sample table of `x` (its `colData`, `meta.data`, `pData`, `$samples` or
#'   `$targets`). Or give the labels themselves, as a vector, a factor, or a data.frame or list of
#'   those. With several columns, each combination is a group. Labels that have names are matched to
#'   the samples by name, and others by position. A sample whose label is `NA` is `untested`.
#' @param covariates Further effects to remove, such as batch or donor, in the same forms as
#'   `groups`. Numeric ones are fitted as numbers, and all others as factors.
#' @param ... Any other option of Python's `dodpy.detect`, named in full.
#' @param samples A data.frame with a row per sample, such as the `colData` made for DESeq2. It is
#'   matched by its row names or by the column that has the sample names, and by position only if
#'   there are none. Samples of `x` that it does not list are left out, with a caution.
#' @param design In place of `groups` and `covariates`, a formula of columns such as
#'   `~ batch + condition`. The last term gives the groups, and the other terms are
#'   covariates; `a:b` and `a * b` combine two columns. If you give none of the three, a
#'   `DESeqDataSet`'s own design is used; `~ 1` turns that off.
#' @param check Further labels to compare with the data, such as donor, in the same forms as
#'   `groups`. The groups are always checked.
#' @param reference Trusted samples. Each other sample is then judged against these alone. Give a
#'   second matrix or container, whose genes are matched by name. Or mark samples of `x` with a
#'   logical vector or the name of a logical column. A separate reference needs labels too: name
#'   columns that both have, give a sheet or a named vector that covers both, or give the labels of
#'   `x` followed by those of the reference.
#' @param sample_key For single cells, the columns that tell which sample a cell belongs to. The
#'   cells of each sample are summed into a pseudobulk sample, and those are tested. Values that are
#'   not raw counts are averaged.
#' @param cell_type_key With `sample_key`, the column of cell types. The samples are tested within
#'   each type, and the p-values allow for the number of types. `"ident"` is a `Seurat` object's
#'   active identity.
#' @param min_cells A pseudobulk sample with fewer cells than this (by default 10) is `untested`.
#' @param method `"dod"` or `"dog"`: dodpy's own test, on distances or on inner products. `"dod1"`
#'   to `"dod3"` and `"dog1"` to `"dog3"`: Algorithms 1 to 3 of Lee and Jeon (2025).
#' @param alpha For `"dod"` and `"dog"`, the nominal probability that any sound sample of the study
#'   is called an outlier (by default 0.05). In real studies it happens more often, as the result's
#'   notes say. The paper's three algorithms default to the paper's settings: 0.3, 0.05 and 0.7.
#' @param scatter How much sound samples may differ in noise, as the standard deviation of their log
#'   noise levels. With `"auto"` it is estimated from your samples, starting from what is usual in
#'   real studies. With 0 you get the exact rotation test, which assumes normal data.
#' @param transform `"counts"` filters, normalises and logs raw counts, and `"log"` does so for
#'   unlogged intensities. `"rank"` ranks the genes within each sample, `"none"` leaves the values
#'   as they are, and `"auto"` chooses.
#' @param scale `"sd"` or `"mad"`, to divide each gene by that measure of its spread.
#' @param n_rotations The number of random rotations, for the paper's algorithms and `scatter = 0`.
#'   The default depends on `method` and `alpha`.
#' @param gap The factor in the gap threshold of `"dod1"` and `"dog1"` (by default 0.1).
#' @param block_size Run `"dod"` or `"dog"` in random blocks of this many samples. This is an
#'   approximation, which very large cohorts get by default.
#' @param seed A whole number, which gives the same result on every run and leaves R's random
#'   numbers alone. By default the seed is drawn from them, so [set.seed()] works as usual.
#' @param n_jobs The number of threads; by default, one for each core. It does not change the
#'   result.
#' @param samples_in Whether a matrix or data.frame has its samples in `"rows"` or `"columns"`. By
#'   default this is told from the sample sheet, the labels, or gene ids in the row names. If
#'   nothing tells, the rows are the samples.
#' @param assay The name or position of the assay. The default is the first one (`counts`, with
#'   `sample_key`), an `ExpressionSet`'s `exprs`, tximport's `counts`, or a `Seurat` object's
#'   default assay (`RNA`, if that is `SCT` or `integrated`).
#' @param layer The layer or slot of a `Seurat` assay: by default `counts`, or else `data`. A layer
#'   that is split, as `counts.1` and `counts.2`, is joined, and a gene that one part lacks counts
#'   as zero there. For other classes, `layer` means the same as `assay`.
#' @param gene_sets With `"auto"`, human, mouse and rat samples are checked for foreign tissue and
#'   for their sex, and technical faults are named. The genes are recognised by symbol, Ensembl id
#'   or Entrez id, in their names or in a column of `rowData`, `fData` or `$genes`. A named list of
#'   vectors of genes, or the path of a GMT file, adds your own sets, for any organism. `NULL` turns
#'   all of this off.
#' @return A `dod_result`: a plain list that survives [saveRDS()], with [methods][dod_result] to
#'   print, summarise and [plot][plot.dod_result] it.
#'
#'   * `table`: a data.frame with a row per sample in input order, named by sample (or by position).
#'     You may sort or edit it, since plots, explanations and annotations use a copy. Its columns:
#'     * `verdict`, a factor (`ok`, `suspect`, `outlier` or `untested`), and the logical `outlier`.
#'     * `cause` (`label`, `mixture`, `genes`, `distance`, `duplicate`, `depth` or `missing`; empty
#'       for `ok`), and the `reason` in plain words.
#'     * `signature`, what the sample's departure looks like, such as `pancreas` or `mitochondrial`.
#'     * `score`, which ranks the samples in agreement with their verdicts. It is `NA` for a sample
#'       with too little data to test.
#'     * `pvalue`, the least of the sample's p-values, corrected for the number of tests; and for
#'       `"dod"` and `"dog"` the paper's `statistic`.
#'     * `distance_ratio`, the sample's distance to its group divided by the typical distance.
#'     * `weight`, a precision weight for limma's `weights`. It is `NA` where there is no score.
#'     * `partner`, the other sample of a swap, of a duplicate, or of a pair that disagrees.
#'     * Where they apply: `group`; `resembles`, the level that the sample looks like, and that
#'       level's `share` in a mixture; `sex`, as the genes show it; `depth`, `n_cells` and
#'       `missing`.
#'   * `outliers`, `suspects`: their names. A suspect deserves a look, but do not drop it for that.
#'   * `findings`: a data.frame with a row for every finding of every flagged sample; `table` shows
#'     only the leading one. Its `pvalue` is `NA` for a finding that rests on a rule.
#'   * `factors`: a data.frame with a row for each usable column of the sample table, and for depth.
#'     It gives the `share` of the variance within groups that the column explains, a permutation
#'     `pvalue`, whether the column is `in_design`, whether it is `confounded` with the groups, and
#'     its number of `levels` (0 for a number).
#'   * `params`: the settings used, including the `seed`, and the scores from which a sample is an
#'     outlier (`threshold`) and a suspect (`suspect_threshold`).
#'   * `notes`: a sentence on every choice made for you, and on what limits the answer.
#'   * `format_version`, and `internal`, from which plots, explanations and reports are made.
#' @seealso [dod_explain()], [dod_impact()], [dod_report()], [dod_annotate()]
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
                       samples_in = NULL, assay = NULL, layer = NULL, gene_sets = "auto") {
  about <- unlist(call_python("detect_keywords"))
  check_dots(..., .passed = setdiff(names(about), c("rng", "use_raw")))
  if (is.null(gene_sets)) {
    gene_sets <- "none"
  }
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
    input <- noting(
      input, "cells", "Each cell was tested as a sample. To test donors instead, name their ",
      "column as sample_key."
    )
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
