# A wheel with nothing but a protocol number, which installs at once and needs no network.
stand_in <- function(protocol, folder, requires = NULL) {
  about <- c("Metadata-Version: 2.1", "Name: dodpy", "Version: 1")
  files <- list(
    "dodpy/__init__.py" = "",
    "dodpy/_r.py" = paste("PROTOCOL =", protocol),
    "dodpy-1.dist-info/METADATA" = paste0(c(about, sprintf("Requires-Dist: %s", requires)), "\n",
                                          collapse = ""),
    "dodpy-1.dist-info/WHEEL" = "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    "dodpy-1.dist-info/RECORD" = ""
  )
  path <- file.path(folder, "dodpy-1-py3-none-any.whl")
  wheel <- reticulate::import("zipfile")$ZipFile(path, "w")
  Map(wheel$writestr, names(files), files)
  wheel$close()
  path
}

test_that("a source is a path or a git URL, never a name for an index", {
  clone <- withr::local_tempdir()
  dir.create(file.path(clone, "dodpy"))
  withr::local_dir(clone)
  for (source in c("dodpy", "dodpy==0.1.0", "--pre", "absent/dodpy")) {
    expect_input_error(dod_install(source), "no package index")
  }
  expect_input_error(dod_install(), "source must be")
  file.create("dodpy/pyproject.toml")
  expect_match(as_requirement("dodpy"), paste0("^file:///.*", basename(clone), "/dodpy$"))
  expect_identical(as_requirement("https://a.example/b@v1"), "git+https://a.example/b@v1")
  expect_identical(as_requirement("git+file:///a/b"), "git+file:///a/b")
  expect_identical(as_requirement("git@a.example:b/c.git"), "git+ssh://git@a.example/b/c.git")
})

test_that("a Python that cannot serve is named", {
  expect_error(base_pythons("absent-python"), "absent-python is not", class = "dodr_setup_error")
})

test_that("a Python too new for reticulate is refused, with what mends it", {
  skip_on_os("windows")
  python <- function(version) {
    path <- file.path(folder, paste0("python", version))
    writeLines(c("#!/bin/sh", paste("echo", version)), path)
    Sys.chmod(path)
    path
  }
  folder <- withr::local_tempdir()
  expect_null(pair_problem(python("3.11"), "1.28"))
  expect_null(pair_problem(python("3.12"), "1.33.0"))
  expect_null(pair_problem(python("3.13"), "1.40"))
  expect_match(pair_problem(python("3.12"), "1.32.0"), "1.33 or later.*install.packages.*ore 3.12")
  expect_match(pair_problem(python("3.13"), "1.39"), "1.40 or later.*before 3.13")
  expect_match(pair_problem(python("3.14"), "1.28"), "1.40 or later.*before 3.12")

  if (packageVersion("reticulate") < "1.33") {
    withr::local_envvar(WORKON_HOME = withr::local_tempdir(), PATH = folder)
    expect_identical(base_pythons(NULL), "python3.11")
    wheel <- withr::local_tempfile(fileext = ".whl", lines = "")
    expect_error(dod_install(wheel, python("3.13")), "reticulate 1.40", class = "dodr_setup_error")
    expect_length(dir(Sys.getenv("WORKON_HOME")), 0)
  }
})

test_that("Python runs without the system folders that R puts before its own libraries", {
  path <- "/usr/lib/R/lib:/usr/lib/x86_64-linux-gnu:/usr/lib64:/opt/python/lib"
  expect_identical(without_system_folders(path), "/usr/lib/R/lib:/opt/python/lib")
})

test_that("an installation that fails leaves no environment behind", {
  skip_without_dodpy()
  withr::local_envvar(WORKON_HOME = withr::local_tempdir(), PIP_NO_INDEX = "1")
  damaged <- withr::local_tempfile(fileext = ".whl", lines = "not a wheel")
  expect_error(
    capture.output(dod_install(damaged, reticulate::py_config()$python)),
    "Could not install dodpy",
    class = "dodr_setup_error"
  )
  expect_length(dir(Sys.getenv("WORKON_HOME")), 0)
})

test_that("a mismatch names the side to update", {
  expect_error(check_protocol(protocol + 1, ""), "Update dodr", class = "dodr_setup_error")
  expect_error(check_protocol(0, install_advice()), "dod_install", class = "dodr_setup_error")
})

test_that("new sessions find what dod_install set up, and say how to mend it", {
  skip_without_dodpy()
  folder <- withr::local_tempdir(pattern = "a b; [c] 100%25 ")
  python <- reticulate::py_config()$python
  withr::local_envvar(
    WORKON_HOME = withr::local_tempdir(), PIP_NO_INDEX = "1",
    RETICULATE_PYTHON = NA, PYTHONPATH = NA
  )
  install <- function(protocol, ...) capture.output(dod_install(stand_in(protocol, folder), ...))
  failure <- function() {
    tryCatch(dod_scores(diag(4)), dodr_setup_error = conditionMessage)
  }

  expect_message(install(protocol, python = python), "restart R")
  expect_error(install(protocol + 1), "newer than this dodr", class = "dodr_setup_error")
  expect_match(in_new_session(failure), "newer than this dodr")

  run_python(environment_python(), c("-m", "pip", "uninstall", "--yes", "dodpy"))
  missing <- in_new_session(failure, env = c(RETICULATE_PYTHON = environment_python()))
  expect_match(missing, "No module named 'dodpy'.*dod_install.*-m pip install path/to/dodpy")
  expect_false(grepl("Traceback", missing))
})

test_that("a package without a wheel is not compiled, and the error says what to do", {
  skip_without_dodpy()
  folder <- withr::local_tempdir()
  # pip would have to unpack this source archive to build it, and would fail in other words.
  writeLines("not an archive", file.path(folder, "uncompiled-1.tar.gz"))
  withr::local_envvar(
    WORKON_HOME = withr::local_tempdir(), PIP_NO_INDEX = "1", PIP_FIND_LINKS = folder
  )
  expect_error(
    capture.output(dod_install(stand_in(protocol, folder, requires = "uncompiled"))),
    "No matching distribution found for uncompiled.*python = ",
    class = "dodr_setup_error"
  )
  expect_length(dir(Sys.getenv("WORKON_HOME")), 0)
})

# `make test-newest-r` supplies uv. It takes pip and NumPy from PyPI, and downloads no Python.
if (has_py_require() && nzchar(Sys.getenv("RETICULATE_UV"))) {
  test_that("with py_require(), later sessions find dodpy without its source", {
    skip_on_os(c("windows", "mac"))
    skip_without_dodpy()
    withr::local_envvar(
      WORKON_HOME = withr::local_tempdir(), R_USER_DATA_DIR = withr::local_tempdir(),
      RETICULATE_USE_MANAGED_VENV = NA, RETICULATE_PYTHON = NA, PYTHONPATH = NA,
      UV_PYTHON_INSTALL_DIR = withr::local_tempdir(), UV_PYTHON_DOWNLOADS = "never"
    )
    install <- function(protocol) {
      capture.output(dod_install(stand_in(protocol, withr::local_tempdir())))
    }
    found <- function() tryCatch(class(dodr:::python_side())[1], error = conditionMessage)

    # While uv has no Python to offer, the environment r-dodpy is made instead.
    expect_message(expect_message(install(protocol), "Pythons of this machine"), "r-dodpy")
    expect_identical(in_new_session(found), "python.builtin.module")
    remove_environment()

    # The running Python stands in for one that uv has downloaded.
    code <- "import sys; print(sys.base_prefix)"
    prefix <- trimws(run_python(reticulate::py_config()$python, c("-c", code))$stdout)
    version <- reticulate::import("platform")$python_version()
    key <- paste("cpython", version, "linux", R.version$arch, "gnu", sep = "-")
    home <- file.path(Sys.getenv("UV_PYTHON_INSTALL_DIR"), key)
    dir.create(file.path(home, "bin"), recursive = TRUE)
    program <- paste0("python", python_version(reticulate::py_config()$python))
    file.copy(file.path(prefix, "bin", program), file.path(home, "bin"))
    file.symlink(file.path(prefix, "lib"), home)

    expect_message(install(protocol), "dodpy is installed")
    expect_length(dir(Sys.getenv("WORKON_HOME")), 0)
    expect_identical(in_new_session(found), "python.builtin.module")
    expect_error(install(protocol + 1), "newer than this dodr", class = "dodr_setup_error")
    expect_match(in_new_session(found), "newer than this dodr")
  })
}
