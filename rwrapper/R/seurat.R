# Seurat objects: the assays of versions 3 and 4, and the layers of version 5.

open_seurat <- function(x, assay, layer) {
  assays <- names(x@assays)
  default <- SeuratObject::DefaultAssay(x)
  # After integration or SCTransform the default assay holds corrected values, or none.
  derived <- default %in% c("integrated", "SCT")
  position <- choose_assay(assay, assays, c(if (derived) "RNA", default))
  chosen <- choose_layer(layers_of(x@assays[[position]]), layer)
  samples <- seurat_cells(x)
  list(
    values = chosen$values,
    samples_in = "columns",
    samples = samples[match(colnames(chosen$values), rownames(samples)), , drop = FALSE],
    genes = x@assays[[position]][[]][rownames(chosen$values), , drop = FALSE],
    notes = join_notes(assay_note(position, assays), chosen$notes)
  )
}

# The meta.data, with the active identities as `ident`, as Seurat's own functions call them.
seurat_cells <- function(x) {
  cells <- x@meta.data
  if (!"ident" %in% names(cells)) {
    cells$ident <- unname(SeuratObject::Idents(x)[rownames(cells)])
  }
  cells
}

# The `names` of an assay's layers that hold anything, and a function to `get` one.
layers_of <- function(assay) {
  if (methods::is(assay, "Assay")) {
    get <- function(name) methods::slot(assay, name)
    names <- Filter(function(name) all(dim(get(name)) > 0), c("counts", "data", "scale.data"))
    return(list(names = names, get = get))
  }
  # Looked up late, since SeuratObject has these only from version 5.
  exported <- function(name) getExportedValue("SeuratObject", name)
  list(names = exported("Layers")(assay), get = \(name) exported("LayerData")(assay, layer = name))
}

# merge() and split() leave a layer in parts, such as counts.1 and counts.2. They count as one.
choose_layer <- function(layers, layer) {
  wholes <- sub("^(counts|data|scale\\.data)\\..+", "\\1", layers$names)
  names <- unique(wholes)
  position <- choose_assay(layer, names, c("counts", "data"), "layer")
  chosen <- names[position]
  parts <- if (chosen %in% layers$names) chosen else layers$names[wholes == chosen]
  matrices <- lapply(parts, layers$get)
  joined <- if (length(parts) > 1) join_layers(matrices, parts) else list(values = matrices[[1]])
  joined$notes <- join_notes(assay_note(position, names, "layer"), joined$notes)
  joined
}

# A part lacks the genes that were not detected in its cells. They count as zero there, as they do
# after JoinLayers(). Leaving them out would hide a contamination that only one sample has.
join_layers <- function(matrices, names) {
  each <- lapply(matrices, rownames)
  shared <- Reduce(intersect, each)
  if (length(shared) == 0 || anyDuplicated(unlist(lapply(matrices, colnames)))) {
    fail(
      "The layers ", listing(names), " cannot be joined: they must have some genes in common, and ",
      "no cell may be in two of them. Choose another layer, or join them with JoinLayers()."
    )
  }
  genes <- unique(unlist(each))
  parts <- lapply(matrices, function(part) {
    values <- methods::as(as_values(part, TRUE), "CsparseMatrix")
    spread <- Matrix::sparseMatrix(
      match(rownames(part), genes), seq_len(nrow(part)),
      x = 1, dims = c(length(genes), nrow(part)), dimnames = list(genes, NULL)
    )
    spread %*% values
  })
  absent <- length(genes) - length(shared)
  list(
    values = do.call(cbind, parts),
    notes = note(
      "layers_joined", "Joined the layers ", listing(names), ".",
      if (absent > 0) {
        paste0(" Where a layer lacks a gene, it counts as zero (", counted(absent, "gene"), ").")
      }
    )
  )
}
