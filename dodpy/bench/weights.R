# limma's side of weights.py, which leaves a folder of files for each task and names them here.
suppressPackageStartupMessages(library(edgeR))

# With prior weights or missing values arrayWeights() loops over the genes. So many suffice.
most_genes <- 2000

read_task <- function(folder) {
  samples <- utils::read.delim(file.path(folder, "samples.tsv"))
  path <- file.path(folder, "values")
  values <- matrix(readBin(path, "double", file.size(path) / 8), ncol = nrow(samples))
  dimnames(values) <- list(seq_len(nrow(values)), seq_len(ncol(values)))
  list(values = values, samples = samples)
}

normalised <- function(counts, group) {
  y <- DGEList(counts[stats::complete.cases(counts), ], group = group)
  calcNormFactors(y[filterByExpr(y, group = group), , keep.lib.sizes = FALSE])
}

thinned_weights <- function(values, design) {
  genes <- unique(round(seq(1, nrow(values), length.out = most_genes)))
  arrayWeights(values[genes, ], design)
}

study_weights <- function(values, samples) {
  design <- as.matrix(samples[startsWith(names(samples), "term")])
  decomposed <- qr(design)
  design <- design[, decomposed$pivot[seq_len(decomposed$rank)], drop = FALSE]
  if (samples$kind[1] == "counts") {
    y <- normalised(values, samples$group)
    return(data.frame(
      limma = arrayWeights(cpm(y, log = TRUE, prior.count = 3), design),
      voom = thinned_weights(voom(y, design), design)
    ))
  }
  if (samples$kind[1] == "log") {
    values <- log2(replace(values, which(values <= 0), NA))
  }
  values <- values[rowMeans(is.na(values)) <= 0.5, ]
  if (samples$kind[1] == "log") {
    values <- sweep(values, 2, apply(values - rowMeans(values, TRUE), 2, median, TRUE))
  }
  weigh <- if (anyNA(values)) thinned_weights else arrayWeights
  data.frame(limma = weigh(values, design), voom = NA)
}

# Each gene's direction by limma-voom at a false discovery rate of 5%, or 0. Without `weights` for
# the samples, limma estimates its own.
changes <- function(counts, group, weights = rep(1, ncol(counts))) {
  y <- normalised(counts, group)
  design <- stats::model.matrix(~ factor(group))
  if (is.null(weights)) {
    v <- voomWithQualityWeights(y, design)
  } else {
    v <- voom(y, design, weights = weights)
    v$weights <- t(weights * t(v$weights))
  }
  calls <- decideTests(eBayes(lmFit(v, design)))[, 2]
  replace(numeric(nrow(counts)), as.integer(rownames(y)), as.vector(calls))
}

draw_changes <- function(values, samples) {
  run <- function(rows, ...) changes(values[, rows], samples$group[rows], ...)
  drawn <- samples$drawn == 1
  weighed <- drawn & !is.na(samples$weight)
  cbind(
    `no action` = run(drawn),
    weight = run(weighed, samples$weight[weighed]),
    arrayWeights = run(drawn, NULL),
    `outliers dropped` = run(drawn & samples$outlier == 0),
    `a sound replicate instead` = run(samples$bad == 0)
  )
}

# The numbers of genes that limma-trend calls with all samples, without some, and both ways.
impact <- function(values, samples) {
  terms <- lapply(samples[c("group", grep("^term", names(samples), value = TRUE))], factor)
  design <- stats::model.matrix(~ ., terms)
  called <- function(kept) {
    fit <- eBayes(lmFit(values[, kept], design[kept, ]), trend = TRUE)
    which(stats::p.adjust(fit$p.value[, 2], "BH") <= 0.05)
  }
  all <- called(TRUE)
  fewer <- called(samples$left_out == 0)
  cbind(all_samples = length(all), without_outliers = length(fewer), in_both = sum(all %in% fewer))
}

tasks <- list(
  impact = impact,
  study = study_weights,
  draw = draw_changes,
  truth = function(values, samples) cbind(change = changes(values, samples$group))
)
arguments <- commandArgs(TRUE)
for (folder in arguments[-1]) {
  found <- do.call(tasks[[arguments[1]]], read_task(folder))
  utils::write.table(found, file.path(folder, "found.tsv"), sep = "\t", row.names = FALSE)
}
