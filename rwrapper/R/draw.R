# The pieces that the plots share.

# In the order of `verdicts`. Shapes differ too, for print and for colour-blind readers.
verdict_colours <- c("#7F8C99", "#E69F00", "#D55E00", "#000000")
verdict_symbols <- c(16, 24, 23, 4)
most_labels <- 10
label_size <- 0.75

# Flagged samples are outlined, and drawn over the others.
draw_samples <- function(x, y, table, colours = verdict_colours[table$verdict], remarks = NULL,
                         named = TRUE) {
  flagged <- table$verdict %in% c("suspect", "outlier")
  rows <- order(flagged)
  graphics::points(
    x[rows], y[rows],
    pch = verdict_symbols[table$verdict[rows]], bg = colours[rows],
    col = ifelse(flagged, "black", colours)[rows], cex = ifelse(flagged, 1.2, 0.9)[rows]
  )
  if (named) {
    label_flagged(x, y, table, remarks)
  }
}

# Empty if there are too many groups to tell apart.
group_palette <- function(n_groups) {
  colours <- unname(grDevices::palette.colors(8, "Okabe-Ito"))[c(6, 2, 4, 8, 3, 7, 1)]
  if (n_groups <= length(colours)) colours[seq_len(n_groups)] else character()
}

group_order <- function(table) {
  if (is.null(table$group)) seq_len(nrow(table)) else order(table$group)
}

padded <- function(values) {
  grDevices::extendrange(r = range(values, na.rm = TRUE), f = 0.08)
}

open_plot <- function(given, ...) {
  settings <- utils::modifyList(list(x = NA, y = NA, type = "n", las = 1, ...), given)
  do.call(graphics::plot, settings[names(settings) != "main"])
  graphics::title(given$main, line = 2.6)
}

# Lines between the groups, which stand in the order of their levels, and their names below.
mark_groups <- function(groups) {
  if (!is.null(groups)) {
    sizes <- table(groups, useNA = "ifany")
    sizes <- sizes[sizes > 0]
    ends <- cumsum(sizes) + 0.5
    labels <- replace(names(sizes), is.na(names(sizes)), "no group")
    graphics::abline(v = utils::head(ends, -1), col = "grey75")
    # Names shrink to the width of their groups; axis() leaves out any that still collide.
    size <- max(0.55, min(0.85, 0.9 * sizes / graphics::strwidth(labels)))
    graphics::axis(1, ends - sizes / 2, labels, tick = FALSE, cex.axis = size, gap.axis = 0.25)
  }
}

# Names above the surest flags. One that would cover another, or a mark, moves up, on a leader line.
label_flagged <- function(x, y, table, remarks = NULL) {
  rows <- flagged_rows(table)
  rows <- utils::head(rows[!is.na(x[rows] + y[rows])], most_labels)
  if (length(rows) == 0) {
    return(invisible())
  }
  names <- rownames(table)[rows]
  if (length(remarks) > 0) {
    names <- ifelse(nzchar(remarks[rows]), paste0(names, " (", remarks[rows], ")"), names)
  }
  halves <- graphics::strwidth(names, cex = label_size) / 2
  step <- 1.5 * graphics::strheight("M", cex = label_size)
  edges <- graphics::par("usr")
  across <- pmin(pmax(x[rows], edges[1] + 1.05 * halves), edges[2] - 1.05 * halves)
  marks <- list(x = x[rows], y = y[rows], halves = rep(graphics::xinch(0.04), length(rows)))
  up <- stack_labels(across, y[rows] + step, halves, step, marks)
  moved <- up > y[rows] + 1.5 * step
  graphics::segments(x[rows], y[rows], across, ifelse(moved, up - step / 2, NA), col = "grey75")
  graphics::text(across, up, names, cex = label_size, xpd = NA)
}

stack_labels <- function(x, y, halves, step, fixed = NULL) {
  moving <- seq_along(x)
  placed <- length(x) + seq_along(fixed$x)
  x <- c(x, fixed$x)
  y <- c(y, fixed$y)
  halves <- c(halves, fixed$halves)
  for (i in order(y[moving])) {
    beside <- placed[abs(x[placed] - x[i]) < halves[placed] + halves[i]]
    for (height in sort(y[beside])) {
      y[i] <- if (abs(height - y[i]) < 0.9 * step) height + step else y[i]
    }
    placed <- c(placed, i)
  }
  y[moving]
}

verdict_legend <- function(table, coloured = TRUE, lines = NULL) {
  present <- verdicts %in% table$verdict
  if (!any(present)) {
    return(invisible())
  }
  fills <- if (coloured) verdict_colours[present] else "white"
  outlines <- replace(verdict_colours, 2:3, "black")[present]
  top_legend(verdicts[present], verdict_symbols[present], outlines, fills)
  if (length(lines) > 0) {
    top_legend(names(lines), NA, "grey30", row = 2, lty = line_types[seq_along(lines)])
  }
}

# A legend in one row of the top margin, where it covers no sample. It shrinks to fit.
top_legend <- function(labels, symbols, colours, fill = NA, row = 1, ...) {
  edges <- graphics::par("usr")
  widths <- graphics::strwidth(paste0(labels, "m"))
  needed <- sum(widths) + 3 * length(labels) * graphics::strwidth("m")
  size <- min(0.85, diff(edges[1:2]) / needed)
  top <- graphics::grconvertY(1, "npc", "inches") + (row - 0.45) * graphics::par("csi")
  graphics::legend(
    edges[1], graphics::grconvertY(top, "inches"), labels,
    pch = symbols, col = colours, pt.bg = fill, pt.cex = 1.1, cex = size,
    text.width = size * widths, horiz = TRUE, yjust = 0.5, bty = "n", xpd = NA, ...
  )
}

# Names left of a heatmap's rows, spread apart where they would overlap.
label_rows <- function(rows, names) {
  if (length(rows) == 0) {
    return(invisible())
  }
  step <- 1.4 * abs(graphics::strheight("M", cex = 0.7))
  heights <- stack_labels(0 * rows, rows, rep(1, length(rows)), step)
  edge <- graphics::par("usr")[1]
  gap <- graphics::strwidth("m")
  graphics::segments(edge, rows, edge - gap, heights, col = "grey40", xpd = NA)
  graphics::text(edge - 1.2 * gap, heights, names, adj = 1, cex = 0.7, xpd = NA)
}

# Lines of margin for the names beside a heatmap, up to a third of the figure.
name_margin <- function(names) {
  inches <- max(0, graphics::strwidth(names, "inches", cex = 0.7))
  2 + min(inches, graphics::par("fin")[1] / 3) / graphics::par("csi")
}
