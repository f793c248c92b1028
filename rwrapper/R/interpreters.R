# The Pythons of this machine: which can serve, and how to run one.

# The Pythons from which an environment can be made, one for each version. Those that dodpy is
# tested on come first, since the newest Python often lacks wheels.
base_pythons <- function(python) {
  if (!is.null(python)) {
    check_string(python, "python", "the path of a Python")
  }
  usual <- c(paste0("python3.", 13:10), "python3", "python", paste0("python3.", 14:20))
  candidates <- path.expand(if (is.null(python)) usual else python)
  versions <- vapply(candidates, python_version, "", "ensurepip")
  found <- candidates[!is.na(versions) & !duplicated(versions)]
  if (length(found) == 0) {
    fail(
      if (is.null(python)) "No Python on the PATH is" else paste(python, "is not"),
      " a Python 3.10 or later that can make virtual environments. Install one (on Debian and ",
      "Ubuntu, python3-venv and python3-dev), or give its path as python =.",
      kind = "setup"
    )
  }
  startable <- Filter(function(candidate) is.null(pair_problem(candidate)), found)
  if (length(startable) == 0) check_pair(found[1]) else startable
}

# Such as "3.11"; NA unless `python` runs, is 3.10 or later, and has `module`.
python_version <- function(python, module = "sys") {
  code <- "import sys; __import__(sys.argv[1]); print(*sys.version_info[:2], sep='.')"
  said <- tryCatch(run_python(python, c("-I", "-c", code, module))$stdout, error = \(error) "")
  version <- numeric_version(trimws(said), strict = FALSE)
  if (isTRUE(version >= "3.10")) as.character(version) else NA_character_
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
  version <- numeric_version(python_version(python), strict = FALSE)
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
