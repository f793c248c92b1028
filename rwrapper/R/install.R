#' Install the Python package dodpy
#'
#' Run this once. Every later R session finds the installation by itself, and running it again
#' updates dodpy. Nothing is compiled: only ready-made packages (wheels) are installed.
#'
#' With reticulate 1.41 or later you need no Python of your own. dodr keeps a copy of dodpy in
#' `tools::R_user_dir("dodr")` and declares it with `reticulate::py_require()`, and reticulate
#' provides Python and the other packages. Delete that folder to remove the installation.
#'
#' Otherwise dodpy goes into the virtual environment `r-dodpy`, which is made from the first Python
#' on the `PATH` for which all packages have wheels. This happens if reticulate is older or cannot
#' provide a Python, if `RETICULATE_USE_MANAGED_VENV` is `"no"`, if you give `python`, or if that
#' environment exists already. Prefer it where R will later run without a network.
#' `reticulate::virtualenv_remove("r-dodpy")` removes it.
#'
#' A Python that you choose yourself, with `RETICULATE_PYTHON` or [reticulate::use_python()], takes
#' precedence over both, and needs its own copy of dodpy.
#'
#' @param source Where dodpy is: the folder of a clone, a wheel or source archive, or a git URL
#'   (`https://`, `ssh://`, `file://` or `git@host:path`, with `@tag` at the end for a given
#'   version). dodpy is not on PyPI, and is never looked up by name.
#' @param python The path of a Python, 3.10 or later, from which to make the environment `r-dodpy`
#'   anew. Python 3.12 needs reticulate 1.33, and Python 3.13 needs reticulate 1.40.
#' @return The path of the Python that has dodpy, invisibly.
#' @inherit dodr-package references
#' @examples
#' \dontrun{
#' dod_install("path/to/dodpy")
#' }
#' @export
dod_install <- function(source, python = NULL) {
  requirement <- as_requirement(if (!missing(source)) source)
  installed <- if (is.null(python) && !is.na(python_version(environment_python(), "pip"))) {
    update_environment(requirement)
  } else if (is.null(python) && may_manage()) {
    tryCatch(install_managed(requirement), dodr_python_unfit = function(error) {
      message(conditionMessage(error), "\nTrying the Pythons of this machine instead.")
    })
  }
  if (is.null(installed)) {
    installed <- install_environment(base_pythons(python), requirement)
  }
  check_protocol(installed$protocol, "Give dod_install() the clone that dodr came from.")
  message("dodpy is installed for ", installed$python, ".", next_step())
  invisible(installed$python)
}

# dodpy is on no package index, so py_require() is given a wheel. The wheel is kept, so that later
# sessions do not depend on the clone or the git server.
install_managed <- function(requirement) {
  builder <- try_in_new_session("pip", "pip")$python
  built <- tempfile()
  on.exit(unlink(built, recursive = TRUE))
  run_pip(builder, c("wheel", "--no-deps", "--wheel-dir", built, requirement))
  wheel <- dir(built, full.names = TRUE)
  # uv caches an environment by the wheel's address, so new code needs a new address.
  folder <- file.path(wheel_folder(), tools::md5sum(wheel))
  dir.create(folder, showWarnings = FALSE, recursive = TRUE)
  file.copy(wheel, folder)
  on.exit(unlink(folder, recursive = TRUE), add = TRUE)
  installed <- try_in_new_session("dodpy._r", wheel_requirement(file.path(folder, basename(wheel))))
  on.exit(unlink(built, recursive = TRUE))
  unlink(setdiff(dir(wheel_folder(), full.names = TRUE), folder), recursive = TRUE)
  remove_environment()
  installed
}

# Tries each Python in turn, until one has wheels for everything and starts in reticulate.
install_environment <- function(pythons, requirement) {
  force(pythons)
  # An environment without dodpy would hide another Python that has it.
  on.exit(remove_environment())
  problems <- character()
  for (python in pythons) {
    installed <- tryCatch(make_environment(python, requirement), dodr_python_unfit = identity)
    if (!inherits(installed, "error")) {
      on.exit(unlink(wheel_folder(), recursive = TRUE))
      return(installed)
    }
    problems <- c(problems, paste0("With ", python, ": ", conditionMessage(installed)))
  }
  fail(paste(problems, collapse = "\n"), "\n", other_python_advice(), kind = "setup")
}

make_environment <- function(python, requirement) {
  folder <- dirname(dirname(environment_python()))
  run_step("make the environment", python, c("-m", "venv", "--clear", folder))
  run_pip(environment_python(), c("install", "--no-user", requirement))
  try_in_new_session("dodpy._r")
}

update_environment <- function(requirement) {
  check_pair(environment_python())
  tryCatch(
    run_pip(environment_python(), c("install", "--no-user", requirement)),
    dodr_python_unfit = \(e) fail(conditionMessage(e), "\n", other_python_advice(), kind = "setup")
  )
  # pip keeps what is installed if the new code has the same version number.
  again <- c("install", "--no-user", "--force-reinstall", "--no-deps", requirement)
  run_pip(environment_python(), again)
  try_in_new_session("dodpy._r")
}

remove_environment <- function() {
  unlink(dirname(dirname(environment_python())), recursive = TRUE, expand = FALSE)
}

other_python_advice <- function() {
  paste0(
    "Check that pip can reach its package index. If it can, install a Python for which all ",
    "packages have wheels (the newest Python often lacks some), and give its path:\n",
    "  dodr::dod_install(\"path/to/dodpy\", python = \"path/to/python3.11\")"
  )
}

# Imports `module` as a later R session will, and returns the `python` used and dodpy's `protocol`.
# With `packages` reticulate provides the Python; without, it is that of the environment r-dodpy.
try_in_new_session <- function(module, packages = NULL) {
  settings <- if (is.null(packages)) c(RETICULATE_PYTHON = environment_python()) else managed
  answer <- tempfile()
  script <- tempfile()
  on.exit(unlink(c(answer, script)))
  code <- bquote({
    .libPaths(.(.libPaths()))
    Sys.unsetenv(c("RETICULATE_PYTHON", "RETICULATE_PYTHON_ENV", "R_SESSION_INITIALIZED"))
    Sys.unsetenv("PYTHONPATH")
    do.call(Sys.setenv, .(as.list(settings)))
    setwd(tempdir())
    if (.(!is.null(packages))) {
      getExportedValue("reticulate", "py_require")(.(packages), .(python_versions))
    }
    found <- reticulate::import(.(module))
    protocol <- if (reticulate::py_has_attr(found, "PROTOCOL")) found$PROTOCOL
    saveRDS(list(python = reticulate::py_config()$python, protocol = protocol), .(answer))
  })
  writeLines(deparse(code), script)
  done <- processx::run(
    file.path(R.home("bin"), "Rscript"), script,
    error_on_status = FALSE, echo = TRUE, env = c("current", R_TESTS = "")
  )
  if (done$status != 0) {
    fail_unfit("reticulate could not start a Python with ", module, "; its messages are above.")
  }
  readRDS(answer)
}

# A failure that another Python may not have.
fail_unfit <- function(...) {
  classes <- c("dodr_python_unfit", "dodr_setup_error", "dodr_error")
  stop(errorCondition(paste0(...), class = classes))
}

# Without --only-binary, pip compiles a package that has no wheel, which takes minutes and then
# usually fails for want of a C library.
run_pip <- function(python, arguments) {
  options <- c("--only-binary", ":all:", "--no-input", "--disable-pip-version-check")
  run_step("install dodpy", python, c("-m", "pip", arguments, options))
}

run_step <- function(purpose, python, arguments) {
  done <- run_python(python, arguments, echo = TRUE)
  if (done$status != 0) {
    last <- utils::tail(strsplit(trimws(done$stderr), "\n", fixed = TRUE)[[1]], 1)
    text <- paste0("Could not ", purpose, ". Python ended with:\n  ", last)
    no_wheel <- grepl("No matching distribution|ResolutionImpossible", done$stderr)
    if (no_wheel) fail_unfit(text) else fail(text, kind = "setup")
  }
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

next_step <- function() {
  if (nzchar(Sys.getenv("RETICULATE_PYTHON"))) {
    " RETICULATE_PYTHON is set and comes first: unset it and restart R to use this installation."
  } else if (reticulate::py_available()) {
    " Python is already running: restart R to use this installation."
  }
}
