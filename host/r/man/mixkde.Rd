\name{mixkde}
\alias{mixkde}
\title{Find Hidden Groups, and Estimate Their Weights and Densities}
\description{Clusters the rows on their covariates, then estimates each group's weight and its density of each response.}
\usage{mixkde(formula, data = NULL, groups = NULL, ..., weights, subset, labels, truth, counts,
       missing = NULL)}
\arguments{
  \item{formula}{\code{y ~ a + b}. The left side may be \code{cbind(y1, y2)}, a right-censored
    \code{Surv(time, event)}, or empty, to cluster only. Factors and text on the right are categories, and a matrix gives
    all its columns. A dot leaves out the columns that \code{weights}, \code{counts}, \code{labels} and \code{truth} use;
    a message names them, unless the argument is just that column's name.}
  \item{data}{a data frame or a list.}
  \item{groups}{how many, or \code{"auto"}.}
  \item{...}{the options below.}
  \item{weights}{sampling weights.}
  \item{subset}{the rows to use.}
  \item{labels}{known groups, in place of clustering; the formula may then be \code{y ~ 1}.}
  \item{truth}{true groups, to score those found against.}
  \item{counts}{how many rows each stands for.}
  \item{missing}{codes for a missing value in the covariates and responses, such as \code{c(-9, -8)}, or by column, as
    \code{list(income = c(77, 99))}. An unmistakable code, such as -999 among positive values, is missing anyway,
    unless this is \code{"none"}.}
}
\section{Options}{\describe{
  \item{\code{method}}{\code{"auto"} (the default), \code{"single"}, \code{"robust"}, \code{"genie"}, \code{"density"},
    \code{"ncut"}, \code{"spectral"}, \code{"kmeans"}, \code{"student"}, \code{"tied"}, \code{"diagonal"} or
    \code{"overlap"}. The paper's is \code{"single"}.}
  \item{\code{standardize}, \code{metric}}{\code{TRUE} scales each covariate to standard deviation 1;
    \code{"cosine"} scales each row to length 1.}
  \item{\code{keep_rows}}{let the model that \code{method = "auto"} chose hold the fitted rows.}
  \item{\code{attach}, \code{memberships}, \code{tree}}{give every row a group; keep each row's probabilities; keep the
    exact tree, for \code{\link{as.hclust.mixkde}}.}
  \item{\code{restarts}, \code{neighbours}, \code{width}}{of k-means; of spectral clustering.}
  \item{\code{estimator}, \code{refine}}{\code{"two-step"} is the paper's, and \code{"corrected"} allows for overlap, as
    \code{method = "auto"} does by default. \code{refine = TRUE} lets the responses correct the groups.}
  \item{\code{bandwidth}, \code{adjust}}{\code{"auto"}, \code{"cv-ml"}, \code{"cv-ls"}, \code{"sj"}, \code{"silverman"}
    or the kernel's standard deviation, as \code{bw} is in \code{\link{density}}; and a factor for it.}
  \item{\code{kernel}}{\code{"gaussian"}, \code{"epanechnikov"}, \code{"biweight"}, \code{"triangular"} or
    \code{"uniform"}.}
  \item{\code{bounds}, \code{log}}{the response's support, such as \code{c(0, 100)}, or \code{c(-Inf, Inf)} for none;
    smooth its logarithm. Under the default bandwidth, a response with no negative value is otherwise bounded at 0, and
    one within [0, 1] at both ends.}
  \item{\code{grid}, \code{range}, \code{tolerance}}{the points and the ends of each curve; the error allowed against
    the direct sum.}
  \item{\code{bands}, \code{resamples}}{the level of pointwise bootstrap bands, and their resamples.}
  \item{\code{seed}, \code{threads}, \code{backend}, \code{checkpoint}}{the seed of every random choice, which
    \code{set.seed} does not affect; how many threads; \code{"auto"}, \code{"cpu"} or \code{"cuda"}; a file from which a
    long tree carries on.}
}}
\value{An object of class \code{"mixkde"}, which \code{\link{saveRDS}} keeps whole. It holds no column that the
  fit did not use, and of the formula's environment only the constants and functions that the formula names. Groups count from 1, by falling size.
  \item{labels}{each row's group; 0 if it is unassigned, and \code{NA} if it lacks a covariate.}
  \item{groups, densities, curves, survival, comparisons, profile, evidence}{the data frames of
    \code{\link{as.data.frame.mixkde}}.}
  \item{truth, misclassification}{the table of groups against \code{truth}, and the share of wrong rows.}
  \item{memberships}{each row's probability of each group, if asked for.}
  \item{method, reason, estimator, estimator_reason, backend}{what was used, and why.}
  \item{notices}{a data frame of all warnings and notes, with each one's code, severity, subject, group, option, text and
    figures.}
  \item{warnings, digest, notes}{the texts of all warnings; those of one code as one, as they were signalled; and the
    notes likewise. A signalled warning has the fields of its notice, the class \code{"mixkde_warning"}, and one for
    its code, such as \code{"mixkde_far_rows"}.}
}
\references{Auray, S., Klutchnikoff, N. and Rouviere, L. (2015). On clustering procedures and nonparametric mixture
  estimation. \emph{Electronic Journal of Statistics}. \doi{10.1214/15-EJS995}}
\seealso{\code{\link{predict.mixkde}}, \code{\link{dmixkde}}, \code{\link{mixkde_tree}}}
\examples{
fit <- mixkde(waiting ~ eruptions, faithful, groups = 2)
summary(fit)
}
