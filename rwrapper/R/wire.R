# R values as raw bytes and back; dodpy/_r/wire.py is the other half. reticulate's own conversions
# lose NA, and in version 1.28 fail with NumPy 2.

encode <- function(value) {
  if (is.null(value)) {
    return(NULL)
  }
  if (is.list(value)) {
    items <- unname(lapply(value, encode))
    return(list(type = "list", names = encode(as.character(names(value))), items = items))
  }
  if (is.factor(value)) {
    codes <- replace(as.integer(value), is.na(value), 0L)
    return(list(type = "factor", codes = encode(codes), levels = encode(levels(value))))
  }
  if (is.character(value)) {
    data <- writeBin(as_utf8(value), raw(), useBytes = TRUE)
    return(list(type = "character", data = data, missing = as.raw(is.na(value))))
  }
  list(type = typeof(value), data = number_bytes(value))
}

# writeBin() stops at 2 GB, so the bytes are gathered in Python, piece by piece.
number_bytes <- function(values, piece = 2^24) {
  if (length(values) <= piece) {
    return(writeBin(as.vector(values), raw()))
  }
  buffer <- reticulate::r_to_py(raw(), convert = FALSE)
  for (start in seq(1, length(values), by = piece)) {
    buffer$extend(writeBin(as.vector(values[start:min(start + piece - 1, length(values))]), raw()))
  }
  buffer
}

decode <- function(wire) {
  if (is.null(wire)) {
    return(NULL)
  }
  switch(wire$type,
    list = structure(lapply(wire$items, decode), names = decode(wire$names)),
    character = read_text(wire$data, as.logical(wire$missing)),
    factor = read_factor(decode(wire$codes), decode(wire$levels)),
    read_numbers(wire$pieces, wire$type)
  )
}

read_text <- function(bytes, missing) {
  text <- readBin(bytes, "character", length(missing))
  Encoding(text) <- "UTF-8"
  replace(text, missing, NA)
}

read_factor <- function(codes, levels) {
  factor(codes, seq_along(levels), levels)
}

read_numbers <- function(pieces, type) {
  size <- if (type == "double") 8 else 4
  parts <- lapply(pieces, function(bytes) readBin(bytes, type, length(bytes) / size))
  values <- as.vector(unlist(parts), type)
  if (anyNA(values)) replace(values, is.nan(values), NA) else values
}

# Unmarked text that the locale cannot read, as in a C locale, is taken to be UTF-8 already.
# enc2utf8() alone would spell its bytes out.
as_utf8 <- function(text) {
  text <- as.character(text)
  unmarked <- which(Encoding(text) %in% c("unknown", "bytes"))
  converted <- iconv(text[unmarked], "", "UTF-8")
  unread <- is.na(converted)
  converted[unread] <- iconv(text[unmarked][unread], "UTF-8", "UTF-8", sub = "byte")
  enc2utf8(replace(text, unmarked, converted))
}

match_names <- function(names, among) {
  match(as_utf8(names), as_utf8(among))
}

as_r_matrix <- function(parts, names = NULL) {
  if (is.null(parts$pointers)) {
    return(array(parts$values, parts$dim, names))
  }
  Matrix::sparseMatrix(
    i = parts$rows, p = parts$pointers, x = parts$values,
    dims = parts$dim, dimnames = names, index1 = FALSE
  )
}

# data.frame() would translate the names into the locale's encoding, and repair them.
as_frame <- function(columns, rows = .set_row_names(length(columns[[1]]))) {
  structure(columns, class = "data.frame", row.names = rows)
}

# path.expand() would also translate the name, which a C locale cannot do.
expand_home <- function(paths) {
  paths <- as_utf8(paths)
  at_home <- grepl("^~([/\\\\]|$)", paths)
  replace(paths, at_home, paste0(as_utf8(path.expand("~")), substring(paths[at_home], 2)))
}
