# In a clone, the tests use its own virtual environment unless another Python was chosen.
clone_python <- file.path("..", "..", "..", ".venv", "bin", "python")
if (!nzchar(Sys.getenv("RETICULATE_PYTHON")) && file.exists(clone_python)) {
  withr::local_envvar(
    RETICULATE_PYTHON = file.path(normalizePath(dirname(clone_python)), "python"),
    .local_envir = teardown_env()
  )
}
# reticulate downloads nothing, and the user's own installation is neither read nor changed.
withr::local_envvar(
  PYTHONDONTWRITEBYTECODE = "1", RETICULATE_USE_MANAGED_VENV = "no", R_USER_DATA_DIR = tempfile(),
  .local_envir = teardown_env()
)
