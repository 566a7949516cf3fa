# As a user meets it.

flowers <- transform(iris, kind = ifelse(Species == "setosa", "small", "large"))
flowers$Petal.Width[3] <- NA
is_small <- replace(1L + (iris$Species == "setosa"), 3, NA)

test_that("new rows are matched by name, level and transformation", {
  formula <- Sepal.Length ~ scale(Petal.Length) + Petal.Width + kind
  expect_warning(fit <- mixkde(formula, flowers, 2, method = "single", truth = Species), "along the values of kind")
  expect_identical(fit$labels, is_small)
  expect_identical(predict(fit, flowers[c(150, 3, 1), 6:3]), c(1L, NA, 2L))
  expect_equal(unname(predict(fit, flowers[1, ], "probability")), cbind(0, 1))
  expect_equal(unclass(fit$truth), unclass(table(group = is_small, truth = iris$Species)))
  expect_equal(subset(fit$profile, category == "small")$share, c(0, 1))
  assign("Petal.Width", numeric(150))
  expect_error(predict(fit, flowers[-4]), "lacks Petal.Width")
})

test_that("a dot, a minus and a matrix choose the covariates", {
  fit <- mixkde(Sepal.Length ~ . - kind - Sepal.Width, flowers, 2, method = "kmeans", truth = Species, bandwidth = 1)
  expect_setequal(fit$profile$covariate, c("Petal.Length", "Petal.Width"))
  expect_identical(predict(fit, flowers[3:4]), fit$labels)
  x <- as.matrix(flowers[3:4])
  expect_identical(predict(mixkde(~x, groups = 2, method = "kmeans"), list(x = x[c(1, 150), ])), 2:1)
  expect_equal(mixkde(Sepal.Length ~ 1, flowers, 1, subset = kind == "small")$densities$mean, 5.006)
})

test_that("the truth never hides in a dot", {
  for (fit in list(
    mixkde(~., as.list(iris), 2, method = "single", truth = Species),
    mixkde(~., iris, 2, method = "single", truth = iris[, 5])
  )) {
    expect_setequal(fit$profile$covariate, names(iris)[1:4])
  }
  expect_setequal(update(fit, ~ . - Sepal.Width)$profile$covariate, names(iris)[c(1, 3, 4)])
})

test_that("numeric labels and stray arguments do not mislead", {
  fit <- mixkde(mpg ~ wt, mtcars, labels = am, bandwidth = 1)
  expect_equal(coef(fit)[["mpg:1"]], mean(mtcars$mpg[mtcars$am == 1]))
  expect_warning(qmixkde(0.5, fit, 1), "group 1 is the one named \"0\"")
  expect_error(predict(fit, data = mtcars), "`newdata`")
})

test_that("a fit survives saveRDS, in another process", {
  fit <- mixkde(Sepal.Length ~ Petal.Length + Petal.Width, flowers, 2, method = "single")
  wanted <- c(dmixkde(5, fit, 2), predict(fit, flowers))
  file <- tempfile()
  saveRDS(list(fit = fit, rows = flowers), file)
  code <- sprintf(
    "library(mixkde); saveRDS(with(readRDS('%s'), c(dmixkde(5, fit, 2), predict(fit, rows))), '%s')", file, file
  )
  system2(file.path(R.home("bin"), "Rscript"), c("-e", shQuote(code)), env = "R_TESTS=")
  expect_identical(readRDS(file), wanted)
})

test_that("a stored fit of format 1 still opens", {
  fit <- readRDS(test_path("fit-1.rds"))
  expect_identical(predict(fit, faithful), 2L - (faithful$eruptions > 3.1))
  expect_equal(dmixkde(80, fit), mean(dnorm(80, faithful$waiting[faithful$eruptions > 3.1], 2)))
  expect_output(print(summary(fit)), "high eruptions")
})

test_that("it prints, draws and writes", {
  fit <- mixkde(waiting ~ eruptions, faithful, "auto", bands = 0.9)
  expect_output(print(fit), "Group 2: low eruptions")
  expect_output(print(summary(fit)), "Support for each number.*superiority")
  expect_output(print(summary(mixkde(~eruptions, faithful, 2))), "272 rows")
  pdf(NULL)
  plot(fit, ylim = c(0, 1), yaxs = "i")
  expect_equal(par("usr")[3:4], c(0, 1))
  dev.off()
  expect_match(readLines(mixkde_write(fit, tempfile())), "What the groups are", all = FALSE)
})

test_that("messages are in R's words", {
  expect_error(mixkde(waiting ~ eruptions, faithful), "`groups`")
  expect_error(mixkde(waiting ~ eruptions, faithful, 2, metod = "single"), "metod")
  expect_error(mixkde(Species ~ Petal.Length, iris, 2), "must hold numbers")
  expect_error(mixkde(cbind(Sepal.Width, Species) ~ Petal.Length, iris, 2), "`Species` must hold numbers")
  expect_error(mixkde(~ as.character(waiting), faithful, 2), "numbers as text")
  expect_error(mixkde(~ waiting * eruptions, faithful, 2), "interactions")
  expect_warning(mixkde(~ c(1:99, 1000), groups = 2, method = "single"), "only 1 row", class = "mixkde_warning")
})

test_that("an interrupt stops a long tree, and the package still works", {
  x <- matrix(runif(3e5 * 40), ncol = 40)
  system(sprintf("(sleep 2; kill -INT %d)", Sys.getpid()), wait = FALSE)
  expect_identical(tryCatch(mixkde_tree(x, threads = 1), interrupt = function(condition) "stopped"), "stopped")
  expect_equal(mixkde_tree(c(0, 1, 3))$height, c(1, 2))
})

test_that("a dot says which columns an expression takes from it", {
  expect_message(
    fit <- mixkde(~., iris[1:4], 2, method = "kmeans", weights = 1 + (Petal.Length > 4)),
    "leaves out Petal.Length, which `weights` uses"
  )
  expect_setequal(fit$profile$covariate, names(iris)[c(1, 2, 4)])
  fit <- expect_silent(mixkde(~ . + Petal.Length, iris[1:4], 2, method = "single", weights = 1 + (Petal.Length > 4)))
  expect_setequal(fit$profile$covariate, names(iris)[1:4])
  expect_silent(mixkde(~., iris, 2, method = "single", truth = Species))
})

test_that("draws follow set.seed", {
  fit <- mixkde(waiting ~ eruptions, faithful, 2)
  set.seed(3)
  draws <- rmixkde(4, fit)
  set.seed(3)
  expect_identical(draws, qmixkde(runif(4), fit))
})

test_that("citation gives the software and the paper", {
  expect_identical(citation("mixkde")[[1]]$title, "mixkde")
  expect_identical(citation("mixkde")[[2]]$doi, "10.1214/15-EJS995")
})

test_that("nobs leaves out the dropped rows", {
  expect_equal(nobs(mixkde(~ Petal.Length + Petal.Width, flowers, 2, method = "single")), 149)
})

test_that("lwd and lty reach the curves", {
  file <- tempfile()
  pdf(file, compress = FALSE)
  plot(mixkde(waiting ~ eruptions, faithful, 2), legend = NULL, lwd = c(4, 8), lty = 1:2)
  dev.off()
  drawn <- readLines(file, warn = FALSE)
  expect_true(all(c("3.00 w", "6.00 w") %in% drawn)) # a width of 1 is 0.75 points
  expect_true(any(grepl("^\\[ [0-9. ]+\\] 0 d$", drawn, useBytes = TRUE)))
})
