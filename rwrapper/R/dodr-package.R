#' dodr: find the outlying samples of an expression matrix
#'
#' Start with [dod_detect()]. The statistics are computed by the Python package dodpy, which
#' [dod_install()] sets up once. Python starts at the first call that needs it.
#'
#' @section Conditions:
#' Errors inherit from `dodr_error` and from one of:
#'
#' * `dodr_input_error`: the data, an argument or a file is at fault.
#' * `dodr_setup_error`: Python or dodpy is missing, or does not match this dodr.
#' * `dodr_python_error`: any other failure in Python, such as running out of memory.
#'
#' Warnings inherit from `dodr_warning`.
#'
#' @references Lee, S. and Jeon, Y. (2025). DOD: Detection of outliers in high dimensional data
#'   with distance of distances.
#' @keywords internal
"_PACKAGE"
