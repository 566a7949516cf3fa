# New rows are read as the fitted ones were.

rows <- data.frame(a = c(1:6, 201:204), start = as.POSIXct("2020-01-01", "UTC"))
rows$end <- rows$start + 1800 * rows$a
wanted <- rep(1:2, c(6, 4))
two_groups <- function(formula, data = rows) suppressWarnings(mixkde(formula, data, 2, method = "kmeans"))

test_that("durations keep the fit's units, and times their class", {
  fit <- two_groups(~ I(end - start))
  expect_identical(expect_silent(predict(fit, rows[7:10, ])), wanted[7:10])
  fit <- two_groups(~end)
  expect_identical(predict(fit, rows), wanted)
  expect_error(predict(fit, transform(rows, end = as.Date(end))), "`end` was POSIXct in the fit, but is Date")
  expect_error(predict(two_groups(~a), list(a = rows$end - rows$start)), "was numeric in the fit, but is difftime")
})

test_that("a term that depends on the other rows gets a warning", {
  for (formula in c(~ as.numeric(scale(a)), ~ I(a / max(a)), ~ I(a > mean(a)), ~ as.numeric(end - start))) {
    fit <- two_groups(formula)
    expect_identical(expect_silent(predict(fit)), wanted)
    expect_warning(predict(fit, rows), "depends on the other rows", class = "mixkde_warning")
  }
  for (formula in c(~ scale(a), ~ log(a), ~ poly(a, 1), ~ relevel(factor(a > 100), "TRUE"))) {
    expect_identical(expect_silent(predict(two_groups(formula), rows[6:7, ])), 1:2)
  }
})

test_that("latin1 text gives categories", {
  towns <- c("\u00e9vry", "N\u00eemes")[wanted]
  fit <- two_groups(~town, list(town = iconv(towns, "UTF-8", "latin1")))
  expect_setequal(fit$profile$category, towns)
  expect_identical(predict(fit, list(town = towns)), wanted)
})

test_that("a code is the same as an integer and as a double", {
  codes <- c(100000L, 12000000L)[wanted]
  expect_identical(predict(two_groups(~ factor(code), list(code = codes)), list(code = c(1.2e7, 1e5))), 2:1)
  expect_identical(predict(two_groups(~ factor(code), list(code = codes + 0)), list(code = codes)), wanted)
})

test_that("a gap does not make a term seem to depend on the other rows", {
  gapped <- transform(rows, a = replace(a, 1, NA))
  fit <- mixkde(~ ifelse(a > 0, a, 0), gapped, 2, method = "kmeans")
  expect_identical(expect_silent(predict(fit, gapped)), predict(fit))
})
