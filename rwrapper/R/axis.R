# The axis of the scores, with the lines that decide.

# Of the line for outliers and that for suspects.
line_types <- c(2, 3)

# Scores that are log p-values reach 300 while the lines lie near 3, so the axis is linear up to the
# upper line and logarithmic beyond. `place` gives a score's coordinate, and `samples` has theirs.
score_axis <- function(result) {
  params <- result$params
  # The table's score may have been moved to fit a verdict that a rule gave.
  scores <- if (is.null(result$internal$measured)) result$table$score else result$internal$measured
  scores[is.na(result$table$score)] <- NA
  lines <- Filter(is.finite, c(params$threshold, params$suspect_threshold))
  of_pvalues <- length(lines) == 2
  first_step <- result$format_version == 1 && result$internal$method$procedure == "stepwise"
  upper <- if (first_step) "first-step threshold" else "outlier line"
  names(lines) <- c(upper, "suspect line")[seq_along(lines)]
  knee <- if (of_pvalues) lines[[1]] else Inf
  place <- function(score) ifelse(score > knee, knee * (1 + log(pmax(score / knee, 1))), score)
  top <- max(place(c(scores, lines)), .Machine$double.eps, na.rm = TRUE)
  failed <- is.na(scores) & result$table$outlier
  failed_at <- if (any(failed)) 1.15 * top
  # Many names stack above the highest marks.
  room <- if (sum(result$table$outlier) > most_labels / 2) 1.3 else 1.15
  list(
    place = place, lines = lines, knee = knee, failed_at = failed_at, top = top,
    samples = replace(place(scores), failed, 1.15 * top),
    limits = c(0, 1.05 * max(room * top, 1.05 * failed_at)),
    title = if (of_pvalues) "-log10 p (compressed above the outlier line)" else "Score"
  )
}

draw_score_axis <- function(axis, side) {
  ticks <- graphics::axTicks(side)
  if (is.finite(axis$knee)) {
    beyond <- c(5, 10, 20, 50, 100, 300)
    ticks <- c(0:floor(axis$knee), beyond[beyond > axis$knee])
  }
  if (!is.null(axis$failed_at)) {
    ticks <- ticks[axis$place(ticks) <= 1.05 * axis$top]
    graphics::axis(side, axis$failed_at, "failed", las = 1, cex.axis = 0.85)
  }
  graphics::axis(side, axis$place(ticks), ticks, las = 1)
  at <- axis$place(axis$lines)
  graphics::abline(h = if (side == 2) at, v = if (side == 1) at, lty = line_types, col = "grey30")
}

# The user's limits are scores.
placed_limits <- function(given, name, axis) {
  given[[name]] <- if (!is.null(given[[name]])) axis$place(given[[name]])
  given
}

# Why a verdict does not follow the lines, where one does not.
off_line_remark <- function(axis, table) {
  if (length(axis$lines) < 2) {
    return(NULL)
  }
  by_lines <- findInterval(axis$samples, rev(axis$place(axis$lines)))
  off <- match(table$verdict, verdicts[1:3]) - 1 - by_lines
  remarks <- c(
    "A flagged sample below its line was flagged on other grounds.",
    "A suspect above the outlier line has strong but inconclusive evidence."
  )
  paste(remarks[c(any(off > 0, na.rm = TRUE), any(off < 0, na.rm = TRUE))], collapse = "\n")
}
