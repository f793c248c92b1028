#' Why a sample was flagged: its findings and its genes
#'
#' Lists the genes in which a sample differs most from its group. Printing the table also shows all
#' of the sample's findings, and what to do about them. The result holds all that is needed, so this
#' works after [readRDS()], without the data.
#'
#' @param result What [dod_detect()] returns.
#' @param sample The name of a sample, or its position in the input.
#' @param n_genes How many genes to list, up to 100 (20 in a cohort of over 2,000 samples).
#' @return A data.frame with the strongest gene first, and no rows for an untested sample.
#'
#'   * `gene`: its name, or its position if the genes have no names.
#'   * `gene_name`: its symbol, where the input had symbols.
#'   * `direction`: `"up"` or `"down"`.
#'   * `difference`: from the sample's group, in the transformed units (log2 for counts and
#'     intensities).
#'   * `share`: the gene's share of the sample's squared distance.
#'   * `finding`: the finding that the gene is evidence for, if any.
#'
#'   The attribute `findings` has the sample's rows of `result$findings`.
#' @seealso `plot(result, "genes", sample = )` draws this table: see [plot.dod_result()].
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
  reply <- call_python(
    "explain",
    stored = result$internal$stored, sample = names[position_of(sample, names, "sample")],
    options = scalars(n_genes = n_genes)
  )
  reply$genes$finding <- as.character(reply$genes$finding)
  structure(
    as_frame(reply$genes),
    class = c("dod_explanation", "data.frame"), units = reply$units,
    findings = findings_table(reply$findings, names), advice = reply$advice
  )
}

#' @export
print.dod_explanation <- function(x, ...) {
  if (NROW(attr(x, "findings")) > 0) {
    writeLines(c(finding_lines(attr(x, "findings")), section("What to do:", attr(x, "advice")), ""))
  }
  NextMethod()
}
