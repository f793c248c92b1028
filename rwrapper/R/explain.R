#' The genes that drive a sample's departure
#'
#' The result holds all that is needed, so this works after [readRDS()], without the data.
#'
#' @param result What [dod_detect()] returns.
#' @param sample The name of a sample, or its position in the input.
#' @param n_genes How many genes, up to 100 (20 in a cohort of over 2,000 samples).
#' @return A data.frame, strongest gene first: the `gene` (its position, if genes have no names);
#'   `gene_name`, where the input had symbols; the `direction`, `"up"` or `"down"`; the `difference`
#'   from the sample's group, in the transformed units (log2 for counts and intensities); and the
#'   gene's `share` of the sample's squared distance. It has no rows for an untested sample.
#' @inherit dodr-package references
#' @examplesIf reticulate::py_module_available("dodpy")
#' set.seed(1)
#' x <- matrix(rnorm(12 * 500), 12, dimnames = list(LETTERS[1:12], paste0("gene", 1:500)))
#' x["C", 1:5] <- x["C", 1:5] + 12
#' dod_explain(dod_detect(x), "C", n_genes = 6)
#' @export
dod_explain <- function(result, sample, n_genes = 20) {
  result <- as_result(result)
  names <- rownames(result$table)
  if (missing(sample) || length(sample) != 1 || is.na(sample)) {
    fail("Name one sample to explain. The outliers are: ", listing(result$outliers), ".")
  }
  genes <- call_python(
    "explain",
    stored = result$internal$stored, sample = names[position_of(sample, names, "sample")],
    options = scalars(n_genes = n_genes)
  )
  as_frame(genes)
}
