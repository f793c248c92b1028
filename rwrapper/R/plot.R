#' Plot a result
#'
#' Base graphics, with no need of Python or the data.
#'
#' @param x What [dod_detect()] returns.
#' @param which One of:
#'
#'   * `"scores"`: each sample's score, by group, with the threshold. For the stepwise test that is
#'     the first step's, so a sample below it can still be flagged once others are out.
#'   * `"pca"`: the first two principal components of the transformed data. An outlier need not
#'     stand out in them.
#'   * `"heatmap"`: the distances of distances, in which an outlier is a dark cross. A large cohort
#'     is thinned.
#'   * `"null"`: the scores that rotated data reach, beside the observed ones.
#' @param ... Passed to [plot()], such as `main` or `ylim`.
#' @return `x`, invisibly.
#' @inherit dodr-package references
#' @examplesIf reticulate::py_module_available("dodpy")
#' set.seed(1)
#' x <- matrix(rnorm(20 * 500), 20, dimnames = list(paste0("s", 1:20), NULL))
#' x["s7", ] <- 1.5 * x["s7", ]
#' result <- dod_detect(x, groups = rep(c("control", "treated"), each = 10))
#' plot(result)
#' plot(result, "heatmap")
#' @export
plot.dod_result <- function(x, which = "scores", ...) {
  drawers <- list(scores = plot_scores, pca = plot_pca, heatmap = plot_heatmap, null = plot_null)
  check_choice(which, "which", names(drawers))
  drawers[[which]](as_result(x), list(...))
  invisible(x)
}

plot_scores <- function(result, given) {
  table <- result$table
  at <- order(group_order(table))
  threshold <- Filter(is.finite, result$params$threshold)
  top <- max(table$score, threshold, na.rm = TRUE)
  open_plot(
    given,
    xlim = c(0.5, nrow(table) + 0.5), ylim = c(0, 1.08 * top), ylab = "Score",
    xlab = if (is.null(table$group)) "Sample" else "", xaxt = if (is.null(table$group)) "s" else "n"
  )
  mark_groups(table$group)
  graphics::abline(h = threshold, lty = 2, col = "grey40")
  # A sample that has no score, such as an empty library, sits on the floor.
  heights <- replace(table$score, is.na(table$score), 0)
  draw_samples(at, heights, table)
  verdict_legend(table)
}

plot_pca <- function(result, given) {
  table <- result$table
  pca <- result$internal$pca
  axes <- sprintf("PC%d (%.0f%%)", 1:2, 100 * result$internal$pca_shares)
  open_plot(
    given,
    xlim = padded(pca[, 1]), ylim = padded(pca[, 2]), xlab = axes[1], ylab = axes[2]
  )
  groups <- levels(table$group)
  palette <- group_palette(length(groups))
  by_group <- length(palette) > 0
  colours <- if (by_group) palette[table$group] else verdict_colours[table$verdict]
  draw_samples(pca[, 1], pca[, 2], table, colours)
  if (by_group) {
    top_legend(groups, 15, palette, row = 2)
  }
  verdict_legend(table, coloured = !by_group)
}

plot_heatmap <- function(result, given) {
  table <- result$table[result$internal$delta_rows, ]
  shown <- group_order(table)
  table <- table[shown, ]
  n <- nrow(table)
  delta <- result$internal$delta[shown, shown]
  diag(delta) <- NA
  named <- if (n <= 20) seq_len(n) else utils::head(flagged_rows(table), most_labels)
  before <- graphics::par(mar = c(3, name_margin(rownames(table)[named]), 4.1, 2.1))
  on.exit(graphics::par(before))
  open_plot(
    given,
    xlim = c(0.5, n + 0.5), ylim = c(n + 0.5, 0.5), xlab = "", ylab = "", xaxs = "i", yaxs = "i",
    xaxt = "n", yaxt = "n"
  )
  shades <- grDevices::hcl.colors(64, "Blues 3", rev = TRUE)
  graphics::image(seq_len(n), seq_len(n), delta, col = shades, add = TRUE)
  mark_groups(table$group)
  graphics::box()
  label_rows(named, rownames(table)[named])
  ends <- signif(range(delta, na.rm = TRUE), 3)
  top_legend(c(paste("distance of distances:", ends[1]), ends[2]), 22, "grey40", shades[c(1, 64)])
}

plot_null <- function(result, given) {
  null <- result$internal$null
  if (length(null) == 0) {
    fail(result$params$method, " makes no rotations, so it has no null. Plot the scores instead.")
  }
  table <- result$table
  pooled <- result$internal$method$procedure == "pooled"
  bars <- graphics::hist(null, 30, plot = FALSE)
  open_plot(
    given,
    xlim = padded(c(null, table$score)), ylim = c(0, max(bars$density)), yaxt = "n",
    xlab = "Score (bars: rotated data; points: samples)",
    ylab = if (pooled) "All null scores" else "Largest null scores"
  )
  graphics::plot(bars, freq = FALSE, col = "grey85", border = NA, add = TRUE)
  graphics::abline(v = result$params$threshold, lty = 2, col = "grey40")
  draw_samples(table$score, numeric(nrow(table)), table)
  verdict_legend(table)
}
