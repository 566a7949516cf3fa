\name{mixkde-methods}
\alias{predict.mixkde}
\alias{print.mixkde}
\alias{summary.mixkde}
\alias{print.summary.mixkde}
\alias{plot.mixkde}
\alias{coef.mixkde}
\alias{confint.mixkde}
\alias{nobs.mixkde}
\alias{as.data.frame.mixkde}
\alias{mixkde_write}
\title{Use a Fit}
\description{Groups for new rows, and a fit's tables, figures, intervals and report.}
\usage{
\method{predict}{mixkde}(object, newdata = NULL, type = c("group", "probability"), ...)
\method{print}{mixkde}(x, digits = 4, ...)
\method{summary}{mixkde}(object, ...)
\method{plot}{mixkde}(x, response = 1, what = c("density", "survival"), col = NULL, legend = "topright", ...,
  lwd = 2, lty = 1)
\method{coef}{mixkde}(object, ...)
\method{confint}{mixkde}(object, parm, level = 0.95, ...)
\method{nobs}{mixkde}(object, ...)
\method{as.data.frame}{mixkde}(x, row.names = NULL, optional = FALSE, ..., table = NULL)
mixkde_write(fit, folder)
}
\arguments{
  \item{object, x, fit}{what \code{\link{mixkde}} returned.}
  \item{newdata}{rows with the fit's covariates; by default those that were fitted. A \code{difftime} is converted to the
    fit's units, and a change between \code{Date}, \code{POSIXct}, \code{difftime} and numbers is an error.
    A term that depends on the other rows, such as \code{I(a / max(a))}, is computed anew, with a warning.}
  \item{type}{each row's group, or its probability of each. A method without probabilities gives 0 and 1.}
  \item{digits}{to print.}
  \item{response}{its position or its name.}
  \item{what}{the densities with any bands, or the Kaplan-Meier curves of a \code{Surv} response.}
  \item{col, legend}{the groups' colours; the legend's place, or \code{NULL}.}
  \item{lwd, lty}{the curves' widths and line types, recycled over the groups.}
  \item{parm, level}{names or positions among those of \code{coef}; the intervals' level.}
  \item{row.names, optional}{as in \code{\link{as.data.frame}}.}
  \item{table}{\code{"curves"} (the default where there is a response), \code{"groups"}, \code{"densities"},
    \code{"survival"}, \code{"comparisons"}, \code{"profile"}, \code{"evidence"} or \code{"notices"}.}
  \item{folder}{for \file{report.html}, \file{summary.json} and the command's other files. Only files that mixkde wrote
    are replaced.}
  \item{...}{for \code{plot}, graphical parameters; for \code{predict}, \code{threads} and \code{backend}.}
}
\value{\code{predict} gives groups from 1, with 0 for a row far from every group and \code{NA} for one that lacks a
  covariate. \code{coef} gives each group's weight, and its mean of each response, named by the group's label or else its number. \code{confint} gives normal intervals
  for the weights and t intervals for the means; it says so if they leave out the error of finding the groups.
  \code{nobs} gives the number of rows that were not dropped.
  \code{mixkde_write} gives the report's path, invisibly.}
\examples{
fit <- mixkde(waiting ~ eruptions, faithful, groups = 2, bands = 0.95)
predict(fit, data.frame(eruptions = c(2, 4.5, NA)))
confint(fit)
as.data.frame(fit, table = "comparisons")
plot(fit, legend = "topleft")
mixkde_write(fit, file.path(tempdir(), "geyser"))
}
