# Against R's own functions.

set.seed(1)

test_that("the tree is hclust's", {
  for (columns in c(1, 3, 60)) {
    x <- matrix(rnorm(400 * columns), 400, dimnames = list(paste0("r", 1:400)))
    fields <- c("merge", "height", "order", "labels", "method")
    expect_equal(mixkde_tree(x)[fields], hclust(dist(x), "single")[fields], tolerance = 1e-12)
  }
  x[5, 1] <- NA
  fit <- suppressWarnings(mixkde(~., as.data.frame(x), groups = 1, method = "single", tree = TRUE))
  expect_equal(as.hclust(fit)[fields], hclust(dist(x[-5, ]), "single")[fields], tolerance = 1e-12)
})

test_that("each kernel's density is that of density()", {
  w <- runif(272)
  for (kernel in c("gaussian", "epanechnikov", "biweight", "triangular")) {
    fit <- mixkde(waiting ~ eruptions, faithful, 2, method = "single", bandwidth = 2, kernel = kernel, weights = w)
    long <- faithful$eruptions > 3.1
    expect_equal(fit$labels, 2 - long)
    share <- w[long] / sum(w[long])
    peer <- density(faithful$waiting[long], 2, kernel = kernel, weights = share, n = 2^15)
    expect_equal(dmixkde(peer$x, fit, 1), peer$y, tolerance = 1e-4)
  }
  expect_equal(pmixkde(qmixkde(c(0.1, NA, 0.9), fit, 2), fit, 2), c(0.1, NA, 0.9))
  expect_gt(ks.test(rmixkde(2000, fit), pmixkde, fit)$p.value, 0.01)
})

test_that("known groups give the tables of base R", {
  fit <- mixkde(cbind(Sepal.Length, log(Petal.Length)) ~ Sepal.Width, iris, labels = Species, bandwidth = "silverman")
  setosa <- iris$Sepal.Length[1:50]
  expect_equal(fit$responses, c("Sepal.Length", "log(Petal.Length)"))
  expect_equal(fit$densities$bandwidth[1], bw.nrd0(setosa))
  expect_equal(c(confint(fit, "Sepal.Length:setosa", 0.9)), c(t.test(setosa, conf.level = 0.9)$conf.int))
  expect_equal(fit$profile$separation[1], summary(lm(Sepal.Width ~ Species, iris))$r.squared)
  welch <- t.test(iris$Sepal.Length[51:100], setosa)$conf.int
  expect_equal(unlist(fit$comparisons[1, c("low", "high")], use.names = FALSE), c(welch), tolerance = 1e-4)
  curve <- subset(as.data.frame(fit), response == "Sepal.Length" & group == 3)
  expect_equal(curve$density, dmixkde(curve$t, fit, "virginica"), tolerance = 1e-7)
})

test_that("censored times give survfit's curves", {
  skip_if_not_installed("survival")
  lung <- survival::lung
  fit <- suppressWarnings(mixkde(survival::Surv(time, status) ~ 1, lung, labels = sex))
  steps <- fit$survival[fit$survival$group == 2, ]
  peer <- survival::survfit(survival::Surv(time, status) ~ 1, lung[lung$sex == 2, ])
  expect_equal(steps$survival, summary(peer, times = steps$time)$surv)
  expect_error(mixkde(survival::Surv(time, status, type = "left") ~ 1, lung, 1), "right-censored")
  expect_error(mixkde(cbind(survival::Surv(time, status), age) ~ 1, lung, 1), "cannot be bound")
  turned <- suppressWarnings(mixkde(survival::Surv(event = status, time = time) ~ 1, lung, 1))
  expect_equal(turned$responses, "time")
  expect_output(print(turned), "median +beyond")
})
