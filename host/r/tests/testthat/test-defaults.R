set.seed(1)

holds <- function(object, text) length(grepRaw(text, serialize(object, NULL), fixed = TRUE)) > 0
secret_rows <- function() {
  data.frame(a = rnorm(200) + c(0, 8), y = rnorm(200), name = paste0(toupper("secret"), 1:200))
}

test_that("a fit holds no column that it did not use", {
  inside <- function() {
    rows <- secret_rows()
    unit <- 10
    halve <- function(v, times) if (times > 0) halve(v / 2, times - 1) else v / unit
    list(mixkde(y ~ halve(a, 2) + I(a * unit), rows, 2), do.call(mixkde, list(y ~ . - name, rows, 2)), rows["a"])
  }
  found <- inside()
  expect_false(holds(found, "SECRET"))
  for (fit in unserialize(serialize(found[1:2], NULL))) {
    expect_identical(predict(fit, found[[3]]), fit$labels)
  }
})

test_that("a notice is a record, and a warning has a class for its code", {
  rows <- data.frame(mark = rep(1:10, 10), mass = c(-999, runif(99, 30, 50)))
  caught <- tryCatch(mixkde(mass ~ 1, rows, 1), mixkde_missing_code = identity)
  fit <- suppressWarnings(mixkde(cbind(mark, mass) ~ 1, rows, 1))
  expect_identical(unclass(caught)[c("subject", "figures")], list(subject = "mass", figures = c(1, -999)))
  expect_equal(fit$densities$mean[2], mean(rows$mass[-1]))
  expect_identical(fit$notices$severity[fit$notices$code == "missing-response"], "note")
  expect_output(print(fit), "Note: mark, group 1")
  expect_warning(kept <- mixkde(mass ~ 1, rows, 1, missing = "none"), class = "mixkde_far_value")
  expect_equal(kept$densities$mean, mean(rows$mass))
})

test_that("codes belong to their column, in new rows too", {
  rows <- data.frame(a = c(9, runif(49), runif(50, 6, 7)), y = c(1, 9, runif(98, 5, 10)))
  fit <- mixkde(y ~ a, rows, 2, method = "single", missing = list(a = c(8, 9)))
  expect_identical(c(fit$rows_dropped, sum(fit$densities$size)), c(1L, 99L))
  expect_identical(predict(fit, rows), fit$labels)
})

test_that("counts are repeated rows, and amounts are bounded", {
  rows <- data.frame(y = 0:6, n = c(400, 210, 690, 1050, 720, 240, 50))
  fit <- mixkde(y ~ 1, rows, 1, counts = n)
  expect_equal(fit$densities$mean_se, sd(rep(rows$y, rows$n)) / sqrt(sum(rows$n)))
  expect_identical(dmixkde(-0.1, fit), 0)
  expect_gt(dmixkde(-0.1, mixkde(y ~ 1, rows, 1, counts = n, bounds = c(-Inf, Inf))), 0.01)
})

test_that("the quantiles and the curve are survfit's, with ties and rests", {
  skip_if_not_installed("survival")
  for (n in c(4, 8, 10, 20, 40, 120)) {
    entry <- round(runif(n, 40, 70), 1)
    rows <- data.frame(time = round(entry + sample(30, n, TRUE) / 10, 1) - entry, dead = c(1, rbinom(n - 1, 1, 0.85)))
    fit <- suppressWarnings(mixkde(survival::Surv(time, dead) ~ 1, rows, 1))
    peer <- survival::survfit(survival::Surv(time, dead) ~ 1, rows)
    expect_equal(
      unlist(fit$densities[c("q05", "q25", "median", "q75", "q95")], use.names = FALSE),
      unname(quantile(peer, c(0.05, 0.25, 0.5, 0.75, 0.95), conf.int = FALSE))
    )
    expect_equal(fit$densities$beyond, min(peer$surv))
  }
})

test_that("a checkpoint may lie under the home folder", {
  expect_identical(as_settings(list(checkpoint = "~/tree"))[["checkpoint"]], file.path(path.expand("~"), "tree"))
})
