# The evidence for a wrong label or a mixture.

# The contrast that shows the finding of `sample`, with a `table` of its own samples.
contrast_of <- function(result, sample) {
  table <- result$table
  contrasts <- result$internal$contrasts
  about <- lapply(contrasts, `[[`, "about")
  shown <- intersect(flagged_rows(table), unlist(about))
  if (length(shown) == 0) {
    fail(
      "This result has no finding of a wrong label or a mixture to draw",
      if (result$format_version == 1) ", since dodr 0.1 made it. Run dod_detect() again", "."
    )
  }
  row <- if (is.null(sample)) shown[1] else position_of(sample, rownames(table), "sample")
  if (!row %in% shown) {
    fail(
      "There is no such plot for ", rownames(table)[row], ". These samples have one: ",
      listing(rownames(table)[shown]), "."
    )
  }
  contrast <- contrasts[[Position(function(rows) row %in% rows, about)]]
  # The samples of a separate reference have row 0.
  own <- table[replace(contrast$rows, contrast$rows == 0, NA), ]
  levels_of <- function(found) found[c("column", "levels")]
  alike <- vapply(contrasts, function(other) identical(levels_of(other), levels_of(contrast)), NA)
  own <- only_marked(own, contrast$rows %in% unlist(about[alike]))
  c(contrast, list(table = own, colours = group_palette(2)[1 + contrast$second]))
}

plot_label <- function(result, given, sample) {
  contrast <- contrast_of(result, sample)
  levels <- contrast$levels
  open_plot(
    given,
    xlim = padded(c(0, 1, contrast$positions)), ylim = c(0.5, 2.6), yaxt = "n", ylab = "",
    xlab = sprintf("Position by the genes, from %s (0) to %s (1)", levels[1], levels[2])
  )
  graphics::abline(v = 0:1, col = group_palette(2))
  graphics::abline(h = 1.55, col = "grey85")
  heights <- 2 - contrast$second + side_by_side(contrast$second, 0.25)
  draw_samples(contrast$positions, heights, contrast$table, contrast$colours)
  contrast_legends(contrast)
}

plot_separating_genes <- function(contrast, given) {
  across <- 0.4 * (contrast$second - 0.5) + side_by_side(contrast$second, 0.12)
  draw_strips(contrast, contrast$table, "Transformed value", given, across, contrast$colours)
  contrast_legends(contrast)
}

# Offsets of up to `half`, which keep the samples of each side apart without random numbers.
side_by_side <- function(side, half) {
  stats::ave(as.numeric(side), side, FUN = function(v) {
    half * (2 * seq_along(v) - length(v) - 1) / length(v)
  })
}

contrast_legends <- function(contrast) {
  top_legend(paste0(contrast$column, ": ", contrast$levels), 15, group_palette(2), row = 2)
  flagged <- contrast$table[contrast$table$verdict != "ok", ]
  verdict_legend(flagged, coloured = FALSE)
}
