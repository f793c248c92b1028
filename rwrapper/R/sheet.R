# A table of the samples beside x, and which way round x lies.

as_sheet <- function(samples) {
  if (is.null(samples)) {
    return(NULL)
  }
  if (is.matrix(samples)) {
    samples <- as.data.frame(samples)
  }
  if (!is_frame(samples)) {
    fail(
      "samples must be a data.frame with a row for each sample, but its class is ",
      class(samples)[1], ". To read a sheet from a file, use dod_read()."
    )
  }
  samples
}

# What could name the samples: the row names, and each column of text or of distinct numbers.
sheet_keys <- function(sheet) {
  distinct <- function(column) is.numeric(column) && is.null(dim(column)) && !anyDuplicated(column)
  keys <- lapply(Filter(function(v) is_text(v) || distinct(v), table_list(sheet)), id_text)
  names(keys) <- sprintf("column %s", names(keys))
  Filter(length, c(list(`row names` = real_rows(sheet)), keys))
}

table_list <- function(table) {
  lapply(as.list(table), plain)
}

# model.matrix() and its kin number their rows.
is_numbering <- function(names) {
  identical(names, as.character(seq_along(names)))
}

# The key that matches most of `names`: its `title`, its `ids`, each name's row, and what had to be
# `overlooked`. NULL if none matches any.
match_sheet <- function(names, sheet, loosely = TRUE) {
  keys <- sheet_keys(sheet)
  found <- function(matches) vapply(matches, function(match) sum(!is.na(match$rows)), 0)
  matches <- lapply(keys, function(ids) {
    list(rows = if (identical(names, ids)) seq_along(ids) else match_names(names, ids))
  })
  if (loosely && !any(found(matches) == length(names))) {
    # A column of numbers, such as a replicate's, would match the numbers within any names.
    # read.csv() puts an X before numbers, though.
    worded <- !vapply(keys, mostly_numbers, NA) | any(grepl("^X[0-9]+$", names))
    matches[worded] <- lapply(keys[worded], match_loosely, names)
  }
  if (all(found(matches) == 0)) {
    return(NULL)
  }
  best <- which(found(matches) == max(found(matches)))
  titles <- names(keys)[best]
  if (titles[1] != "row names" && length(unique(lapply(matches[best], `[[`, "rows"))) > 1) {
    fail(
      "The sample names of x are in several columns of the sample sheet, in different orders: ",
      listing(titles), ". Make the right column the sheet's row names."
    )
  }
  c(matches[[best[1]]], list(title = titles[1], ids = keys[[best[1]]]))
}

match_loosely <- function(ids, names) {
  reply <- call_python("match", names = replace(names, is.na(names), ""), ids = ids[!is.na(ids)])
  rows <- match(reply$ids, as_utf8(ids), incomparables = NA)
  list(rows = rows, overlooked = reply$overlooked)
}

# The container with the sheet's columns among its own, and only the samples that the sheet has.
attach_sheet <- function(input, sheet) {
  names <- dimnames(input$values)[[input$margin]]
  match <- if (!is.null(names)) match_sheet(names, sheet)
  if (is.null(match)) {
    input <- sheet_in_order(input, sheet, names)
    rows <- seq_len(nrow(sheet))
  } else {
    input <- sheet_by_name(input, match, names)
    rows <- match$rows[!is.na(match$rows)]
  }
  own <- table_list(input[["samples"]])
  added <- table_list(sheet[rows, , drop = FALSE])
  input$samples <- c(own[!names(own) %in% names(added)], added)
  input
}

sheet_in_order <- function(input, sheet, names) {
  n_samples <- dim(input$values)[input$margin]
  labels <- real_rows(sheet)
  if (!is.null(names) && !is.null(labels) && !is_numbering(labels)) {
    fail(
      "The sample sheet is matched to x by name, but has none of ", listing(names), ". Its row ",
      "names are ", listing(labels), ". Use the same names in both, or drop the sheet's row names ",
      "to match by position."
    )
  }
  if (nrow(sheet) != n_samples) {
    fail(
      "The sample sheet has ", counted(nrow(sheet), "row"), ", and none of the names of the ",
      counted(n_samples, "sample"), " of x. Give it their names, or a row for each in their order."
    )
  }
  # A column of other names may be meant for these samples, in another order.
  could_name <- function(ids) !anyDuplicated(ids) && !mostly_numbers(ids)
  doubtful <- !is.null(names) && any(vapply(sheet_keys(sheet), could_name, NA))
  text <- paste(
    "The sample sheet has no names that match the samples of x, so its rows were taken in the",
    "order of x."
  )
  if (doubtful) {
    warn(text)
  }
  noting(input, "sheet_in_order", text, level = if (doubtful) "caution" else "info")
}

sheet_by_name <- function(input, match, names) {
  absent <- is.na(match$rows)
  spare <- match$ids[-match$rows[!absent]]
  twice <- intersect(spare, match$ids[match$rows[!absent]])
  if (length(twice) > 0) {
    fail(
      "The sample sheet repeats ", listing(twice), " in its ", match$title, ". Keep one row for ",
      "each sample."
    )
  }
  if (any(absent) && length(spare) > 0) {
    fail(
      "The sample sheet is matched to x by its ", match$title, ", but lacks ",
      listing(names[absent]), " and has ", listing(spare), " instead. Use the same names in both."
    )
  }
  input <- noting(
    input, "sheet", "Matched the sample sheet to x by its ", match$title,
    if (length(match$overlooked) > 0) paste(", ignoring", listing(match$overlooked)), ".",
    if (length(spare) > 0) paste0(" These of its rows are not in x: ", listing(spare), ".")
  )
  if (!any(absent)) {
    return(input)
  }
  input$values <- if (input$margin == 2) {
    input$values[, !absent, drop = FALSE]
  } else {
    input$values[!absent, , drop = FALSE]
  }
  if (!is.null(input[["samples"]])) {
    input$samples <- input$samples[!absent, , drop = FALSE]
  }
  noting(
    input, "not_in_sheet", "These samples of x were left out, since the sample sheet lacks them: ",
    listing(names[absent], 20), ".",
    level = "caution"
  )
}

# Where the samples of a bare matrix are, by what came with it: a list of the `side` and `why`, or
# NULL. `sides` has the names along the rows and the columns, and `sizes` their numbers.
infer_side <- function(sides, sizes, clues) {
  labels <- Filter(Negate(is_numbering), lapply(clues$labels, names))
  share <- function(names, among) mean(!is.na(match_names(names, unlist(among))))
  named <- !vapply(sides, is.null, NA)
  in_sheet <- function(loosely) {
    vapply(1:2, function(margin) {
      rows <- if (named[margin]) match_sheet(sides[[margin]], clues$sheet, loosely[margin])$rows
      if (is.null(rows)) 0 else mean(!is.na(rows))
    }, 0)
  }
  evidence <- list(
    "the names in the sample sheet" = if (!is.null(clues$sheet)) {
      # Matching through prefixes and suffixes is slow, and the longer side is seldom the samples.
      exactly <- in_sheet(c(FALSE, FALSE))
      if (exactly[2] == 1) exactly else in_sheet(sizes == min(sizes))
    },
    "the names of the labels" = vapply(sides, share, 0, labels),
    "the genes of x" = rev(vapply(sides, share, 0, clues$genes)),
    "its column of genes" = c(0, !is.null(clues$gene_column)),
    "the number of rows in the sample sheet" = sizes %in% nrow(clues$sheet),
    "the number of labels" = sizes %in% lengths(clues$labels),
    "the number of genes in x" = rev(sizes %in% clues$n_genes)
  )
  for (why in names(evidence)) {
    support <- replace(evidence[[why]], is.na(evidence[[why]]), 0)
    if (length(support) == 2 && support[1] != support[2]) {
      return(list(side = c("rows", "columns")[which.max(support)], why = why))
    }
  }
  side_by_gene_ids(sides[[1]])
}

# The samples are in the columns if the names of the rows are genes. Otherwise this gives NULL.
side_by_gene_ids <- function(rows) {
  if (!is.null(rows) && call_python("are_genes", names = replace(rows, is.na(rows), ""))) {
    list(side = "columns", why = paste("the genes that name its rows, such as", rows[1]))
  }
}
