# Other packages' outlier rules, with their defaults. Samples are the rows of x; TRUE is an outlier.

pcahubert <- function(x) !rrcov::PcaHubert(x)@flag

pcagrid <- function(x) !rrcov::PcaGrid(x)@flag

zk <- function(x) {
  # corFnc is looked up even for distances, and WGCNA is not attached.
  adjacency <- WGCNA::adjacency(t(x), type = "distance", corFnc = stats::cor)
  connectivity <- colSums(adjacency) - 1
  connectivity - mean(connectivity) < -2.5 * stats::sd(connectivity)
}

pcout <- function(x) {
  # mvoutlier stops at a gene whose MAD is zero.
  varies <- apply(x, 2, stats::mad) > 0
  if (!all(varies)) {
    warning("left out the genes whose MAD is zero (", sum(!varies), ")")
  }
  mvoutlier::pcout(x[, varies, drop = FALSE])$wfinal01 == 0
}

rmdp <- function(x) !Rfast::rmdp(x)$wei
