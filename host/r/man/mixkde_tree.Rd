\name{mixkde_tree}
\alias{mixkde_tree}
\alias{as.hclust.mixkde}
\title{Exact Single Linkage in Linear Memory}
\description{What \code{hclust(dist(x), "single")} gives, without the matrix of distances. Merges of equal height may come
  in another order.}
\usage{
mixkde_tree(x, ...)
\method{as.hclust}{mixkde}(x, ...)
}
\arguments{
  \item{x}{a numeric matrix or data frame without gaps; or a fit made with \code{tree = TRUE}, whose tree is over the
    rows that it kept, as it scaled them.}
  \item{...}{\code{threads}, \code{backend} or \code{checkpoint}, as in \code{\link{mixkde}}.}
}
\value{An \code{\link{hclust}} object.}
\examples{
table(cutree(mixkde_tree(iris[1:4]), 2), iris$Species)
}
