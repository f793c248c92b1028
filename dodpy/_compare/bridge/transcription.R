# Lee and Jeon (2025), sections 2 and 3, written down as printed and with no thought for speed.
# It shares nothing with dodpy's core, so it is both a check on it and the baseline for timings.
# Samples are the rows of x.

# The matrix Delta, from the distances (DOD) or the inner products (DOG).
delta_matrix <- function(m) {
  n <- nrow(m)
  delta <- matrix(0, n, n)
  for (i in seq_len(n)) {
    for (j in seq_len(n)) {
      k <- -c(i, j)
      delta[i, j] <- sqrt(sum((m[i, k] - m[j, k])^2))
    }
  }
  delta
}

# The statistics t_i.
outlyingness <- function(x, statistic) {
  m <- if (statistic == "dod") as.matrix(stats::dist(x)) else tcrossprod(x)
  delta <- delta_matrix(unname(m))
  sqrt(rowSums(sweep(delta, 2, apply(delta, 2, stats::median))^2))
}

# Algorithm 1.
by_clustering <- function(x, statistic, alpha = 0.3, gap = 0.1) {
  n <- nrow(x)
  p <- ncol(x)
  threshold <- gap * if (statistic == "dod") sqrt(p * n) else p * sqrt(n)
  t <- outlyingness(x, statistic)
  clusters <- stats::kmeans(t, centers = 2, nstart = 25)
  out <- clusters$cluster == which.max(clusters$centers)
  out & sum(out) <= n * alpha & min(t[out]) - max(t[!out]) > threshold
}

random_orthogonal <- function(n) {
  parts <- qr(matrix(stats::rnorm(n * n), n))
  qr.Q(parts) %*% diag(sign(diag(qr.R(parts))))
}

# The statistics t_{i,b}, a column for each rotation.
rotated_statistics <- function(x, statistic, rotations) {
  replicate(rotations, outlyingness(random_orthogonal(nrow(x)) %*% x, statistic))
}

# Algorithm 2.
by_pooled_rotations <- function(x, statistic, alpha = 0.05, rotations = 300) {
  null <- rotated_statistics(x, statistic, rotations)
  outlyingness(x, statistic) > stats::quantile(null, 1 - alpha)
}

# Algorithm 3.
by_rotation_maxima <- function(x, statistic, alpha = 0.7, rotations = 300) {
  null <- apply(rotated_statistics(x, statistic, rotations), 2, max)
  outlyingness(x, statistic) > stats::quantile(null, 1 - alpha)
}

centre <- function(x) sweep(x, 2, colMeans(x))

dod1 <- function(x, ...) by_clustering(centre(x), "dod", ...)
dod2 <- function(x, ...) by_pooled_rotations(centre(x), "dod", ...)
dod3 <- function(x, ...) by_rotation_maxima(centre(x), "dod", ...)
dog1 <- function(x, ...) by_clustering(centre(x), "dog", ...)
dog2 <- function(x, ...) by_pooled_rotations(centre(x), "dog", ...)
dog3 <- function(x, ...) by_rotation_maxima(centre(x), "dog", ...)
