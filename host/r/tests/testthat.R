library(testthat)
library(mixkde)

test_check("mixkde")
