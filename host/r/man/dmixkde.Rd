\name{dmixkde}
\alias{dmixkde}
\alias{pmixkde}
\alias{qmixkde}
\alias{rmixkde}
\title{A Group's Distribution of a Response}
\description{The density, distribution function, quantiles and random draws. The draws follow \code{\link{set.seed}},
  while a fit follows its option \code{seed}.}
\usage{
dmixkde(x, fit, group = 1, response = 1)
pmixkde(q, fit, group = 1, response = 1)
qmixkde(p, fit, group = 1, response = 1)
rmixkde(n, fit, group = 1, response = 1)
}
\arguments{
  \item{x, q, p, n}{places, probabilities, and the number of draws.}
  \item{fit}{what \code{\link{mixkde}} returned.}
  \item{group, response}{a number from 1, or a name. Groups are numbered by falling size, so put a numeric label in quotes.}
}
\value{A numeric vector. Past the mass that censored times leave known, a quantile or a draw is \code{NA}.}
\examples{
fit <- mixkde(Sepal.Length ~ 1, iris, labels = Species)
qmixkde(c(0.1, 0.9), fit, "setosa")
}
