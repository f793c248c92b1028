# Finding dodpy, and the one call into it.

# It equals PROTOCOL in dodpy/_r/__init__.py.
protocol <- 3L
environment_name <- "r-dodpy"
session <- new.env(parent = emptyenv())

call_python <- function(operation, ...) {
  request <- list(...)
  reply <- python_side()$call(operation, encode(request))
  reply <- decode(reticulate::py_to_r(reply))
  for (message in reply$warnings) {
    warn(message)
  }
  if (!is.null(reply$error)) {
    fail(reply$error, kind = reply$kind)
  }
  reply$value
}

python_side <- function() {
  if (is.null(session$module)) {
    module <- tryCatch(import_python_side(), error = fail_to_import)
    check_protocol(reticulate::py_to_r(module$PROTOCOL), install_advice())
    session$module <- module
  }
  session$module
}

import_python_side <- function() {
  # As a fallback, our environment yields to a Python that the user chose, and to no other.
  if (!reticulate::py_available() && file.exists(environment_python())) {
    before <- Sys.getenv("RETICULATE_PYTHON_FALLBACK", NA)
    on.exit(set_python_fallback(before))
    set_python_fallback(environment_python())
  }
  reticulate::import("dodpy._r", convert = FALSE)
}

set_python_fallback <- function(python) {
  if (is.na(python)) {
    Sys.unsetenv("RETICULATE_PYTHON_FALLBACK")
  } else {
    Sys.setenv(RETICULATE_PYTHON_FALLBACK = python)
  }
}

environment_python <- function() {
  path.expand(reticulate::virtualenv_python(environment_name))
}

fail_to_import <- function(error) {
  chosen <- Sys.getenv("RETICULATE_PYTHON")
  if (!reticulate::py_available()) {
    check_pair(if (nzchar(chosen)) chosen else environment_python())
  }
  reason <- trimws(strsplit(conditionMessage(error), "\n", fixed = TRUE)[[1]][1])
  problem <- if (reticulate::py_available()) {
    paste0("dodpy cannot be loaded in the Python at ", reticulate::py_config()$python)
  } else {
    "Python cannot be started"
  }
  fail(problem, " (", reason, ").\n", install_advice(), kind = "setup")
}

check_protocol <- function(found, advice) {
  if (found > protocol) {
    fail(
      "The installed dodpy is newer than this dodr. Update dodr from the same clone, then ",
      "restart R:\n  install.packages(\"path/to/dodpy/rwrapper\", repos = NULL, type = \"source\")",
      kind = "setup"
    )
  }
  if (found < protocol) {
    fail("The installed dodpy is older than this dodr.\n", advice, kind = "setup")
  }
}

install_advice <- function() {
  chosen <- Sys.getenv("RETICULATE_PYTHON")
  paste0(
    "Install it from a clone of dodpy or its git URL, then restart R:\n",
    "  dodr::dod_install(\"path/to/dodpy\")",
    if (nzchar(chosen) && !file.exists(chosen)) {
      "\nAlso unset RETICULATE_PYTHON, which overrides what that sets up and names no file."
    } else if (nzchar(chosen)) {
      paste0(
        "\nRETICULATE_PYTHON overrides what that sets up. Unset it, or run this in a shell ",
        "instead:\n  ", shQuote(chosen), " -m pip install path/to/dodpy"
      )
    } else if (file.exists(environment_python()) && runs_other_python()) {
      paste0(
        "\nIf you have done so, another Python was started first. After restarting R, begin with:",
        "\n  reticulate::use_virtualenv(\"", environment_name, "\")"
      )
    }
  )
}

runs_other_python <- function() {
  # Folders are compared, since the interpreters of different environments link to one file.
  folder <- function(python) normalizePath(dirname(python), mustWork = FALSE)
  reticulate::py_available() &&
    folder(reticulate::py_config()$python) != folder(environment_python())
}
