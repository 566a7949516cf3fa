# What it takes to read new rows as the fitted ones were read.

# What the numbers in a covariate count. Categories count nothing.
kind_of <- function(values) {
  if (is.factor(values) || is.character(values)) {
    return(NULL)
  }
  class <- c(intersect(c("Date", "POSIXct", "difftime"), class(values)), "numeric")[1]
  list(class = class, units = if (class == "difftime") units(values))
}

# R picks a difftime's units from its values, so they may differ between two parts of one table.
in_fitted_units <- function(frame, kinds) {
  for (k in which(lengths(kinds) > 0)) {
    given <- kind_of(frame[[k]])$class
    if (is.null(given) || all(is.na(frame[[k]]))) {
      next
    }
    if (given != kinds[[k]]$class) {
      refuse("`", names(frame)[k], "` was ", kinds[[k]]$class, " in the fit, but is ", given, " in `newdata`")
    }
    if (given == "difftime") {
      units(frame[[k]]) <- kinds[[k]]$units
    }
  }
  frame
}

take_rows <- function(values, rows) {
  if (length(dim(values)) == 2) values[rows, , drop = FALSE] else values[rows]
}

comparable <- function(values) {
  if (inherits(values, "difftime")) as.numeric(values, units = "secs") else as.vector(values)
}

# The extremes are tried too, since a term such as a > median(a) is FALSE for any single row.
depends_on_other_rows <- function(term, variables, env) {
  whole <- eval(term, variables, env)
  first <- comparable(if (is.matrix(whole)) whole[, 1] else whole)
  ranks <- if (is.character(first)) as.integer(factor(first)) else first
  tried <- unique(c(round(seq(1, NROW(whole), length.out = 4)), which.min(ranks), which.max(ranks)))
  differs <- function(rows) {
    part <- eval(term, lapply(variables, take_rows, rows), env)
    pair <- list(comparable(take_rows(whole, rows)), comparable(part))
    !all(is.na(unlist(pair))) && !isTRUE(all.equal(pair[[1]], pair[[2]])) # a lone NA may lose its type
  }
  # A term that fails on a few rows, as relevel() may, gives no wrong answer there.
  any(vapply(c(list(tried), tried), function(rows) isTRUE(try(differs(rows), silent = TRUE)), NA))
}

# The terms whose value for a row changes with the rows beside it, such as I(a / max(a)).
unstable_terms <- function(terms, data, columns) {
  env <- environment(terms)
  is_unstable <- function(term) {
    used <- stats::setNames(nm = intersect(all.vars(term), columns))
    depends_on_other_rows(term, lapply(used, function(name) eval(as.name(name), data, env)), env)
  }
  found <- vapply(as.list(attr(terms, "predvars"))[-1], function(term) {
    is.call(term) && isTRUE(try(suppressWarnings(is_unstable(term)), silent = TRUE))
  }, NA)
  vapply(as.list(attr(terms, "variables"))[-1][found], deparse1, "")
}

# factor() spells 100000L in full, and the same number as a double 1e+05.
in_fitted_spelling <- function(levels, fitted) {
  in_full <- function(texts) {
    is_short <- grepl("^-?[1-9](\\.[0-9]+)?e\\+0[0-9]$", texts)
    replace(texts, is_short, sprintf("%.15g", as.numeric(texts[is_short])))
  }
  unmet <- setdiff(as.character(fitted), levels)
  found <- match(in_full(levels), in_full(unmet))
  is_respelled <- !is.na(found) & !levels %in% fitted
  replace(levels, is_respelled, unmet[found[is_respelled]])
}
