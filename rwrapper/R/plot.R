#' Plot a result
#'
#' The plots use base graphics. They need none of the data, and only `"genes"` needs Python.
#'
#' @param x What [dod_detect()] returns.
#' @param which One of:
#'
#'   * `"scores"`: each sample's score as it was measured, by group. Samples on or above the dashed
#'     line are outliers, and those between the two lines are suspects. A sample can also be flagged
#'     by a rule, as a duplicate is, and then lies wherever its score puts it. A sample with too
#'     little data for a score is drawn at the top. Any cause but distance follows the name.
#'   * `"genes"`: the genes in which one sample differs most from its group.
#'   * `"label"`: the evidence for a wrong label or a mixture. Every sample of the two levels is
#'     placed on the line between them, by the genes that separate them.
#'   * `"markers"`: marker genes across the samples. They are those of a `signature`, or for a wrong
#'     label or a mixture the genes that best separate the two levels.
#'   * `"sex"`: XIST against the Y genes, coloured by the sex in the sample sheet, or else by group.
#'   * `"pca"`: the first two principal components of the transformed data. An outlier need not
#'     stand out in them.
#'   * `"heatmap"`: the distances of distances, in which an outlier is a dark cross. Of a large
#'     cohort only some samples are shown.
#'   * `"null"`: the scores that chance alone would give, beside the observed ones.
#' @param ... Passed to [plot()], such as `main` or `ylim`.
#' @param sample For `"genes"`, `"label"` and `"markers"`, the name or position of the sample to
#'   show. By default it is the one with the strongest evidence.
#' @param signature For `"markers"`, a name in the table's `signature` column, such as `"pancreas"`.
#' @return `x`, invisibly.
#' @inherit dodr-package references
#' @examplesIf reticulate::py_module_available("dodpy")
#' set.seed(1)
#' x <- matrix(rnorm(20 * 500), 20, dimnames = list(paste0("s", 1:20), NULL))
#' x["s7", ] <- 2 * x["s7", ]
#' x[c(3, 11:20), 1:50] <- x[c(3, 11:20), 1:50] + 3
#' result <- dod_detect(x, groups = rep(c("control", "treated"), each = 10))
#' plot(result)
#' plot(result, "label", sample = "s3")
#' plot(result, "genes", sample = "s7")
#' plot(result, "heatmap")
#' @export
plot.dod_result <- function(x, which = "scores", ..., sample = NULL, signature = NULL) {
  of_all <- list(
    scores = plot_scores, pca = plot_pca, heatmap = plot_heatmap, null = plot_null, sex = plot_sex
  )
  of_one <- list(genes = plot_genes, label = plot_label, markers = plot_markers)
  check_choice(which, "which", names(c(of_all, of_one)))
  result <- as_result(x)
  if (!is.null(signature)) {
    if (which != "markers" || !is.null(sample)) {
      fail("signature goes with the plot \"markers\" only, and in place of sample.")
    }
    plot_signature(result, list(...), signature)
  } else if (which %in% names(of_one)) {
    of_one[[which]](result, list(...), sample)
  } else if (is.null(sample)) {
    of_all[[which]](result, list(...))
  } else {
    fail("sample goes with the plots ", listing(dQuote(names(of_one), FALSE)), " only.")
  }
  invisible(x)
}

plot_scores <- function(result, given) {
  table <- result$table
  at <- order(group_order(table))
  axis <- score_axis(result)
  open_plot(
    placed_limits(given, "ylim", axis),
    xlim = c(0.5, nrow(table) + 0.5), ylim = axis$limits, ylab = axis$title, yaxt = "n",
    xlab = if (is.null(table$group)) "Sample" else "", xaxt = if (is.null(table$group)) "s" else "n"
  )
  draw_score_axis(axis, 2)
  mark_groups(table$group)
  # Distance is the usual cause, and saying so would only crowd the names.
  causes <- replace(table$cause, table$cause == "distance", "")
  causes[nzchar(table$signature)] <- table$signature[nzchar(table$signature)]
  draw_samples(at, replace(axis$samples, is.na(axis$samples), 0), table, remarks = causes)
  graphics::title(sub = off_line_remark(axis, table), cex.sub = 0.75)
  verdict_legend(table, lines = axis$lines)
}

plot_pca <- function(result, given) {
  table <- result$table
  pca <- result$internal$pca
  axes <- sprintf("PC%d (%.0f%%)", 1:2, 100 * result$internal$pca_shares)
  trusted <- result$internal$reference_pca
  both <- rbind(pca, trusted)
  open_plot(
    given,
    xlim = padded(both[, 1]), ylim = padded(both[, 2]), xlab = axes[1], ylab = axes[2]
  )
  if (NROW(trusted) > 0) {
    graphics::points(trusted, col = "grey60")
    graphics::title(sub = "Open circles: the reference", cex.sub = 0.85)
  }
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
  axis <- score_axis(result)
  bars <- graphics::hist(axis$place(null), 30, plot = FALSE)
  open_plot(
    placed_limits(given, "xlim", axis),
    xlim = padded(c(bars$breaks, axis$samples, axis$place(axis$lines))),
    ylim = c(0, max(bars$density)), xaxt = "n", yaxt = "n",
    xlab = "Score (bars: by chance; points: samples)",
    ylab = if (pooled) "All null scores" else "Largest null scores"
  )
  graphics::plot(bars, freq = FALSE, col = "grey85", border = NA, add = TRUE)
  draw_score_axis(axis, 1)
  draw_samples(axis$samples, numeric(nrow(table)), table)
  verdict_legend(table, lines = axis$lines)
}
