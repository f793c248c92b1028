#' Set up the Python side
#'
#' Installs dodpy and its dependencies into the virtual environment `r-dodpy`, which every later R
#' session finds by itself. Run it again to update.
#'
#' The environment is made in [reticulate::virtualenv_root()], and
#' `reticulate::virtualenv_remove("r-dodpy")` removes it. A Python that you choose yourself, by
#' `RETICULATE_PYTHON` or [reticulate::use_python()], comes first and needs its own dodpy.
#'
#' Python 3.12 needs reticulate 1.33, and Python 3.13 needs 1.40. A Python that the installed
#' reticulate cannot start is passed over, or refused with what mends it.
#'
#' @param source Where dodpy is: the folder of a clone, a wheel or source archive, or a git URL
#'   (`https://`, `ssh://`, `file://` or `git@host:path`, with `@tag` at the end for a given
#'   version). dodpy is on no package index, and is never looked up by name.
#' @param python The Python, 3.10 or later, from which to make the environment afresh. By default
#'   an existing environment is kept, and a new one is made from the first suitable Python on the
#'   `PATH`.
#' @return The path of the environment's Python, invisibly.
#' @inherit dodr-package references
#' @examples
#' \dontrun{
#' dod_install("path/to/dodpy")
#' }
#' @export
dod_install <- function(source, python = NULL) {
  requirement <- as_requirement(if (!missing(source)) source)
  target <- environment_python()
  if (is.null(python) && is_suitable(target, "pip")) {
    check_pair(target)
    pip_install(target, requirement)
    # pip keeps what is installed if the new code has the same version number.
    pip_install(target, c("--force-reinstall", "--no-deps", requirement))
  } else {
    install_afresh(base_python(python), target, requirement)
  }
  code <- "import dodpy._r; print(dodpy._r.PROTOCOL)"
  found <- run_step("load dodpy", target, c("-I", "-c", code), echo = FALSE)
  check_protocol(as.integer(found), "Give dod_install() the clone that dodr came from.")
  message("dodpy is installed for ", target, ".", next_step())
  invisible(target)
}

install_afresh <- function(python, target, requirement) {
  force(python)
  folder <- dirname(dirname(target))
  # An environment without dodpy would hide another Python that has it.
  on.exit(unlink(folder, recursive = TRUE, expand = FALSE))
  run_step("make the environment", python, c("-m", "venv", "--clear", folder))
  pip_install(target, requirement)
  on.exit()
}

pip_install <- function(python, arguments) {
  pip <- c("-m", "pip", "install", "--no-user", "--no-input", "--disable-pip-version-check")
  run_step("install dodpy", python, c(pip, arguments))
}

# A file or git URL: never anything that pip could take for a name or an option.
as_requirement <- function(source) {
  check_string(source, "source", "the path of a clone of dodpy, or its git URL")
  url <- sub("^([[:alnum:]._]+@[[:alnum:].-]+):/?", "ssh://\\1/", source)
  if (grepl("^(git\\+)?(https?|ssh|git|file)://", url)) {
    return(paste0("git+", sub("^git\\+", "", url)))
  }
  is_archive <- utils::file_test("-f", source) && grepl("\\.(whl|tar\\.gz|zip)$", source)
  if (!is_archive && !file.exists(file.path(source, "pyproject.toml"))) {
    fail(
      "source is ", dQuote(source, FALSE), ", which is not a folder with a pyproject.toml, a ",
      "wheel or a git URL. dodpy is on no package index: give the top folder of a clone."
    )
  }
  file_url(source)
}

# In a plain path, pip would read ";" and "[" as the syntax of a requirement.
file_url <- function(path) {
  parts <- strsplit(normalizePath(path, winslash = "/"), "/", fixed = TRUE)[[1]]
  parts <- utils::URLencode(parts[nzchar(parts)], reserved = TRUE, repeated = TRUE)
  paste0("file:///", paste(sub("^(.)%3A$", "\\1:", parts), collapse = "/"))
}

base_python <- function(python) {
  if (!is.null(python)) {
    check_string(python, "python", "the path of a Python")
  }
  candidates <- if (is.null(python)) c("python3", "python", paste0("python3.", 20:10)) else python
  found <- Filter(function(candidate) is_suitable(candidate, "ensurepip"), path.expand(candidates))
  if (length(found) == 0) {
    fail(
      if (is.null(python)) "No Python on the PATH is" else paste(python, "is not"),
      " a Python 3.10 or later that can make environments. Install one (on Debian and Ubuntu, ",
      "python3-venv and python3-dev), or give its path as python =.",
      kind = "setup"
    )
  }
  startable <- Find(function(candidate) is.null(pair_problem(candidate)), found)
  if (is.null(startable)) check_pair(found[1]) else startable
}

# The oldest reticulate that starts each Python, and later ones.
oldest_reticulate <- c("3.12" = "1.33", "3.13" = "1.40")

check_pair <- function(python) {
  problem <- pair_problem(python)
  if (!is.null(problem)) {
    fail(problem, kind = "setup")
  }
}

# Why this reticulate cannot start `python` and what mends it, or NULL.
pair_problem <- function(python, reticulate = getNamespaceVersion("reticulate")) {
  code <- "import sys; print(*sys.version_info[:2], sep='.')"
  said <- tryCatch(run_python(python, c("-I", "-c", code))$stdout, error = \(error) "")
  version <- numeric_version(trimws(said), strict = FALSE)
  pythons <- numeric_version(names(oldest_reticulate))
  too_new <- pythons[numeric_version(oldest_reticulate) > reticulate]
  if (is.na(version) || !any(version >= too_new)) {
    return(NULL)
  }
  paste0(
    python, " is Python ", version, ", which needs reticulate ",
    oldest_reticulate[[max(which(version >= pythons))]], " or later, and this R has ", reticulate,
    ". Update it and restart R:\n  install.packages(\"reticulate\")\n",
    "Or use a Python from 3.10 and before ", min(too_new), ":\n",
    "  dodr::dod_install(\"path/to/dodpy\", python = \"path/to/python3.11\")"
  )
}

is_suitable <- function(python, module) {
  code <- "import sys; __import__(sys.argv[1]); sys.exit(sys.version_info < (3, 10))"
  tryCatch(run_python(python, c("-I", "-c", code, module))$status == 0, error = \(error) FALSE)
}

# No shell is involved, so a path may hold any character.
run_python <- function(python, arguments, echo = FALSE) {
  changed <- if (nzchar(Sys.getenv("LD_LIBRARY_PATH"))) {
    c("current", LD_LIBRARY_PATH = without_system_folders(Sys.getenv("LD_LIBRARY_PATH")))
  }
  processx::run(python, arguments, error_on_status = FALSE, echo = echo, env = changed)
}

# R puts the system's libraries first, so a Python from pyenv or conda would load the system's
# libpython in place of its own, and lose modules such as ssl. They are searched last in any case.
without_system_folders <- function(search_path) {
  folders <- strsplit(search_path, ":", fixed = TRUE)[[1]]
  paste(folders[!grepl("^(/usr)?/lib(64|/[^/]+-linux-[^/]+)?/?$", folders)], collapse = ":")
}

run_step <- function(purpose, python, arguments, echo = TRUE) {
  done <- run_python(python, arguments, echo)
  if (done$status != 0) {
    last <- utils::tail(strsplit(trimws(done$stderr), "\n", fixed = TRUE)[[1]], 1)
    fail("Could not ", purpose, ". Python ended with:\n  ", last, kind = "setup")
  }
  done$stdout
}

next_step <- function() {
  if (nzchar(Sys.getenv("RETICULATE_PYTHON"))) {
    " RETICULATE_PYTHON is set and comes first: unset it and restart R to use this installation."
  } else if (reticulate::py_available()) {
    " Python is already running: restart R to use this installation."
  }
}
