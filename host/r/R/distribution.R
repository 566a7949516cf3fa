# A group's distribution of a response.

position_of <- function(choice, names, what) {
  if (!length(names)) {
    refuse("this fit has no ", what)
  }
  position <- match(choice, if (is.character(choice) || is.factor(choice)) names else seq_along(names))
  if (length(position) != 1 || is.na(position)) {
    refuse("there is no ", what, " ", deparse1(choice), "; there are: ", toString(names))
  }
  if (is.numeric(choice) && choice %in% names[-position]) {
    text <- sprintf("%s %d is the one named \"%s\"; for a name, use quotes", what, position, names[position])
    pass_on(list(own_warning("number-or-name", text)))
  }
  position
}

group_names <- function(fit) {
  ifelse(is.na(fit$groups$label), paste("group", fit$groups$group), fit$groups$label)
}

# `kind` is 0 for the density, 1 for the distribution function and 2 for its inverse.
evaluate <- function(kind, places, fit, group, response) {
  holder <- holder_of(fit)
  which <- c(position_of(response, fit$responses, "response") - 1L, position_of(group, group_names(fit), "group"), kind)
  values <- as_numbers(places, c("x", "q", "p")[kind + 1])
  asked <- if (kind == 0) is.finite(values) else !is.na(values)
  values[is.infinite(values) & !asked] <- 0
  if (any(asked)) {
    values[asked] <- .Call(call_evaluate, holder, as.integer(which), values[asked])
  }
  values[is.nan(values)] <- NA
  values
}

dmixkde <- function(x, fit, group = 1, response = 1) {
  evaluate(0, x, fit, group, response)
}

pmixkde <- function(q, fit, group = 1, response = 1) {
  evaluate(1, q, fit, group, response)
}

qmixkde <- function(p, fit, group = 1, response = 1) {
  evaluate(2, p, fit, group, response)
}

rmixkde <- function(n, fit, group = 1, response = 1) {
  qmixkde(stats::runif(n), fit, group, response)
}
