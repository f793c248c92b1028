# Finding dodpy, and the one call into it.

# It equals PROTOCOL in dodpy/_r/__init__.py.
protocol <- 4L
environment_name <- "r-dodpy"
python_versions <- ">=3.10"
# The settings under which reticulate provides Python, and its installer uv compiles nothing. The
# machine's own Pythons are left to the environment r-dodpy: reticulate 1.46 recurses for minutes
# when it looks for one for uv.
managed <- c(
  RETICULATE_USE_MANAGED_VENV = "yes", UV_NO_BUILD = "1", UV_PYTHON_PREFERENCE = "only-managed"
)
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
  declare_dodpy()
  settings <- if (reticulate::py_available()) {
    NULL
  } else if (file.exists(environment_python())) {
    # As a fallback, our environment yields to a Python that the user chose, and to no other.
    c(RETICULATE_PYTHON_FALLBACK = environment_python())
  } else if (has_py_require() && any(grepl("dodpy", py_require()$packages))) {
    managed
  } else {
    # reticulate would download a Python, only to find that it lacks dodpy.
    c(RETICULATE_USE_MANAGED_VENV = "no")
  }
  with_defaults(settings, reticulate::import("dodpy._r", convert = FALSE))
}

# Evaluates `code` with those of the environment variables that the user has not set.
with_defaults <- function(settings, code) {
  settings <- settings[!names(settings) %in% names(Sys.getenv())]
  if (length(settings) > 0) {
    do.call(Sys.setenv, as.list(settings))
    on.exit(Sys.unsetenv(names(settings)))
  }
  code
}

# So that dodpy is there even if another package starts Python first.
.onLoad <- function(...) {
  declare_dodpy()
}

# Tells reticulate of the wheel that dod_install() kept, in place of any that it has replaced.
declare_dodpy <- function() {
  wheel <- dir(wheel_folder(), "\\.whl$", full.names = TRUE, recursive = TRUE)
  if (length(wheel) == 0 || !has_py_require()) {
    return(invisible())
  }
  if (!is.null(session$declared) && !reticulate::py_available()) {
    py_require(session$declared, action = "remove")
  }
  session$declared <- wheel_requirement(wheel[1])
  py_require(session$declared, python_versions)
}

wheel_folder <- function() {
  file.path(tools::R_user_dir("dodr"), "wheel")
}

wheel_requirement <- function(wheel) {
  paste("dodpy @", file_url(wheel))
}

# Looked up late, since reticulate has it only from version 1.41.
py_require <- function(...) {
  getExportedValue("reticulate", "py_require")(...)
}

has_py_require <- function() {
  "py_require" %in% getNamespaceExports("reticulate")
}

may_manage <- function() {
  refused <- tolower(Sys.getenv("RETICULATE_USE_MANAGED_VENV")) %in% c("no", "false", "0")
  has_py_require() && !refused && !grepl("system|^managed", Sys.getenv("UV_PYTHON_PREFERENCE"))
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
    } else if (!is.null(session$declared)) {
      paste0(
        "\nIf you have done so, restart R and load dodr before anything starts Python. Without a ",
        "network, begin with:\n  Sys.setenv(UV_OFFLINE = 1)"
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
