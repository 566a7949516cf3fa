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
