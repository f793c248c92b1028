# Plots of genes: those of one sample, the markers of a signature, and the sex genes.

most_markers <- 8

plot_genes <- function(result, given, sample) {
  table <- result$table
  if (is.null(sample)) {
    sample <- c(intersect(flagged_rows(table), which(!is.na(table$score))), NA)[1]
  }
  genes <- dod_explain(result, sample, n_genes = 15)
  row <- position_of(sample, rownames(table), "sample")
  if (nrow(genes) == 0) {
    fail(rownames(table)[row], " has no genes to draw, since it was not compared with a group.")
  }
  symbols <- if (is.null(genes$gene_name)) "" else genes$gene_name
  names <- replace(genes$gene, nzchar(symbols), symbols[nzchar(symbols)])
  places <- seq_along(names)
  before <- graphics::par(mar = c(5.1, name_margin(names), 4.1, 2.1))
  on.exit(graphics::par(before))
  peers <- if (is.null(table$group)) "the other samples" else "its group"
  title <- sprintf("%s (%s)", rownames(table)[row], table$verdict[row])
  open_plot(
    utils::modifyList(list(main = title), given),
    xlim = padded(c(0, genes$difference)), ylim = c(length(places) + 0.5, 0.5), yaxt = "n",
    xlab = sprintf("Difference from %s (%s)", peers, attr(genes, "units")), ylab = ""
  )
  colours <- ifelse(genes$difference > 0, "#AA4499", "#0072B2")
  graphics::rect(0, places - 0.4, genes$difference, places + 0.4, col = colours, border = NA)
  graphics::abline(v = 0)
  graphics::mtext(names, 2, 0.5, at = places, las = 1, cex = 0.7 * graphics::par("cex"))
}

# A wrong label is shown by the genes that separate its two levels, and any other finding by the
# markers of its signature.
plot_markers <- function(result, given, sample) {
  table <- result$table
  names <- rownames(table)
  rows <- if (is.null(sample)) flagged_rows(table) else position_of(sample, names, "sample")
  shows <- function(picture) any(rows %in% picture$about)
  signed <- Find(shows, result$internal$markers)
  if (is.null(signed) || !is.null(Find(shows, result$internal$contrasts))) {
    plot_separating_genes(contrast_of(result, sample), given)
  } else {
    plot_signature(result, given, signed$signature)
  }
}

plot_signature <- function(result, given, signature) {
  check_string(signature, "signature", "a name in the table's signature column")
  if (signature == "sex") {
    return(plot_sex(result, given))
  }
  markers <- markers_of(result, signature)
  shown <- seq_len(min(length(markers$genes), most_markers))
  markers$genes <- markers$genes[shown]
  markers$values <- markers$values[, shown, drop = FALSE]
  table <- only_marked(result$table, seq_len(nrow(result$table)) %in% markers$about)
  across <- side_by_side(logical(nrow(table)), 0.3)[order(group_order(table))]
  given <- utils::modifyList(list(main = paste("Markers:", signature)), given)
  draw_strips(markers, table, markers$units, given, across, verdict_colours[table$verdict])
  verdict_legend(table[table$verdict != "ok", ])
}

plot_sex <- function(result, given) {
  markers <- markers_of(result, "sex")
  table <- only_marked(result$table, seq_len(nrow(result$table)) %in% markers$about)
  values <- markers$values
  absent <- colSums(!is.na(values)) == 0
  # Where the matrix lacks XIST or the Y genes, that axis only keeps the samples apart.
  values[, absent] <- seq_len(nrow(values))
  titles <- ifelse(absent, "Sample", paste0(markers$genes, ", ", markers$units))
  open_plot(
    given,
    xlim = padded(values[, 1]), ylim = padded(values[, 2]), xlab = titles[1], ylab = titles[2]
  )
  sheet <- result$internal$sheet
  of_sex <- grepl("sex|gender", names(sheet), ignore.case = TRUE)
  sheet <- c(sheet[of_sex], list(group = table$group))
  labels <- factor(sheet[[1]], exclude = c(NA, ""))
  palette <- group_palette(nlevels(labels))
  colours <- if (length(palette) > 0) palette[labels] else verdict_colours[table$verdict]
  draw_samples(values[, 1], values[, 2], table, replace(colours, is.na(colours), "grey60"))
  if (length(palette) > 0) {
    top_legend(paste0(names(sheet)[1], ": ", levels(labels)), 15, palette, row = 2)
  }
  verdict_legend(table[table$verdict != "ok", ], coloured = length(palette) == 0)
}

markers_of <- function(result, signature) {
  signatures <- vapply(result$internal$markers, `[[`, "", "signature")
  position <- match_names(signature, signatures)
  if (is.na(position)) {
    fail(
      "This result has no marker genes of ", dQuote(signature, FALSE), ". The signatures that it ",
      "can draw are: ", listing(signatures), "."
    )
  }
  result$internal$markers[[position]]
}

# A strip of all samples for each of `found$genes`. The flagged samples are named in the first.
draw_strips <- function(found, table, units, given, across, colours) {
  genes <- seq_along(found$genes)
  open_plot(
    given,
    xlim = c(0.5, length(genes) + 0.5), ylim = padded(found$values), xaxt = "n", xlab = "",
    ylab = units
  )
  # Symbols may repeat.
  mark_groups(factor(genes, labels = make.unique(found$genes)))
  for (gene in genes) {
    draw_samples(gene + across, found$values[, gene], table, colours, named = gene == 1)
  }
}

# A flag for another cause says nothing in a plot of one finding, so it is not drawn.
only_marked <- function(table, marked) {
  table$outlier <- table$outlier & marked
  table$verdict[!marked] <- "ok"
  table
}
