# Notes as data: a list of the vectors `code`, `level` ("info" or "caution") and `text`.

no_notes <- list(code = character(), level = character(), text = character())

note <- function(code, ..., level = "info") {
  list(code = code, level = level, text = paste0(...))
}

join_notes <- function(...) {
  Reduce(function(first, more) Map(c, first, more), Filter(length, list(...)), no_notes)
}

noting <- function(input, ...) {
  input$notes <- join_notes(input$notes, note(...))
  input
}

# The `notes` of a result or of dod_read(), which the user may have edited, with the codes and
# levels that they came with.
notes_of <- function(x) {
  text <- as.character(x$notes)
  known <- join_notes(x$internal$notes)
  at <- match(text, known$text)
  list(
    code = replace(known$code[at], is.na(at), "user"),
    level = replace(known$level[at], is.na(at), "info"),
    text = text
  )
}
