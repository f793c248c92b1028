# Writes the files of this folder, from invented numbers: Rscript make.R
suppressMessages({
  library(Biobase)
  library(SummarizedExperiment)
})

genes <- paste0("g", 1:5)
samples <- c("A-1", "B", "C\u00e9")
counts <- matrix(1:15, 5, dimnames = list(genes, samples))
gappy <- counts
gappy[2, 1] <- NA
sheet <- data.frame(
  group = factor(c("wt", "ko", "wt"), c("wt", "ko")), dose = c(0.5, NA, 2),
  kept = c(TRUE, NA, FALSE), note = c("x", NA, "z"), row.names = samples
)
about <- data.frame(symbol = letters[1:5], row.names = genes)
keep <- function(object, name, ...) saveRDS(object, paste0(name, ".rds"), ...)

keep(counts, "matrix")
keep(counts, "matrix-version-2", version = 2, compress = "bzip2")
keep(counts, "matrix-ascii", ascii = TRUE, compress = FALSE)
keep(t(counts), "transposed")
keep(gappy, "gappy")
keep(Matrix::Matrix(counts, sparse = TRUE), "sparse")
keep(as.data.frame(counts), "frame")
keep(tibble::tibble(gene = genes, length = 101:105, as.data.frame(counts)), "tibble")
keep(edgeR::DGEList(counts, samples = sheet, genes = about), "DGEList")
keep(new("EList", list(E = counts, targets = sheet, genes = about)), "EList")
keep(list(abundance = counts / 2, counts = counts, countsFromAbundance = "no"), "tximport")
keep(
  ExpressionSet(counts, AnnotatedDataFrame(sheet), AnnotatedDataFrame(about)),
  "ExpressionSet"
)
assays <- list(tpm = counts / 2, counts = counts)
keep(SummarizedExperiment(assays, rowData = about, colData = sheet), "SummarizedExperiment")
ranges <- GRanges("chr1", IRanges(1:5, width = 9, names = genes), symbol = letters[1:5])
ranged <- SummarizedExperiment(assays, rowRanges = ranges, colData = sheet)
metadata(ranged) <- list(design = ~group, trend = compiler::cmpfun(function(x) 1 / x))
keep(ranged, "RangedSummarizedExperiment", compress = "xz")
keep(mean(counts), "number")

helper <- function(x) x + 1
save(counts, sheet, helper, genes, file = "one-matrix.RData")
study <- list(raw = counts, logged = log2(counts))
save(study, gappy, file = "several.RData", compress = "xz")
keep(SummarizedExperiment(list(Meth = counts, Unmeth = counts)), "signals")
