library(testthat)
library(dodr)

test_check("dodr")
