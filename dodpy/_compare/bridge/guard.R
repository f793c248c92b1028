# What stands between a method in R and its caller in Python.

# Evaluate `work` with nothing printed. Returns list(value, warnings, error), the last two as text.
quietly <- function(work) {
  seen <- new.env()
  seen$warnings <- character()
  seen$error <- character()
  keep_warning <- function(condition) {
    seen$warnings <- union(seen$warnings, conditionMessage(condition))
    invokeRestart("muffleWarning")
  }
  keep_error <- function(condition) {
    seen$error <- conditionMessage(condition)
    logical()
  }
  sink(nullfile())
  on.exit(sink())
  value <- tryCatch(
    withCallingHandlers(suppressMessages(work), warning = keep_warning),
    error = keep_error
  )
  list(value, seen$warnings, seen$error)
}

load_package <- function(name) quietly(is.environment(loadNamespace(name)))

# Call `method` on the n-row matrix of `values`, and leave the session's random state as it was.
call_method <- function(method, values, n, seed, ...) {
  state <- mget(".Random.seed", globalenv(), ifnotfound = list(NULL))
  on.exit(
    if (is.null(state[[1]])) {
      rm(list = names(state), envir = globalenv())
    } else {
      list2env(state, globalenv())
    }
  )
  set.seed(seed, kind = "default", normal.kind = "default", sample.kind = "default")
  quietly(as.numeric(method(matrix(values, n), ...)))
}
