# From model frames and arguments to the lists that the C code reads. Its matrices have a column for each row.

refuse <- function(...) {
  stop(..., call. = FALSE)
}

# Signals those notices that are warnings, each with its fields, and with a class for its code.
pass_on <- function(notices) {
  for (notice in Filter(function(each) each$severity == "warning", notices)) {
    class <- c(paste0("mixkde_", chartr("-", "_", notice$code)), "mixkde_warning")
    warning(do.call(warningCondition, c(list(notice$text, class = class), notice[names(notice) != "text"])))
  }
}

own_warning <- function(code, text) {
  list(code = code, severity = "warning", text = text)
}

# The codes as the library takes them: a list on each line, after any column's name.
missing_text <- function(missing) {
  missing <- Filter(length, if (is.null(names(missing))) list(unlist(missing)) else as.list(missing))
  if (!length(missing)) {
    return(NULL)
  }
  joined <- vapply(missing, function(codes) paste(codes, collapse = ","), "")
  columns <- if (is.null(names(missing))) "" else names(missing)
  paste0(columns, ifelse(nzchar(columns), "=", ""), joined, collapse = "\n")
}

setting_text <- function(value) {
  if (!is.numeric(value) && !is.logical(value)) {
    return(paste(value, collapse = ":"))
  }
  is_open <- length(value) == 2 & !is.finite(value)
  paste(ifelse(is_open, "", sprintf("%.17g", as.numeric(value))), collapse = ":")
}

as_settings <- function(options) {
  options <- Filter(Negate(is.null), options)
  if (sum(nzchar(names(options))) < length(options)) {
    refuse("options need their names, as in method = \"single\"")
  }
  if ("na.action" %in% names(options)) {
    refuse("there is no `na.action`: a row that lacks a covariate is dropped, and its group is NA")
  }
  if (is.character(options[["checkpoint"]])) {
    options[["checkpoint"]] <- path.expand(options[["checkpoint"]])
  }
  vapply(options, setting_text, "")
}

# A matrix in a model frame gives a column for each of its own.
split_matrix <- function(values, name) {
  if (!is.matrix(values)) {
    return(stats::setNames(list(values), name))
  }
  own <- if (is.null(colnames(values))) seq_len(ncol(values)) else colnames(values)
  columns <- lapply(seq_len(ncol(values)), function(k) unclass(values)[, k])
  stats::setNames(columns, if (ncol(values) == 1) name else paste0(name, ".", own))
}

as_numbers <- function(values, name) {
  if (is.factor(values) || !typeof(values) %in% c("double", "integer", "logical") || inherits(values, "integer64")) {
    refuse("`", name, "` must hold numbers, and is of class ", class(values)[1])
  }
  as.double(unclass(values))
}

# Only the levels in use count, and NA is never one.
as_factor <- function(values) {
  factor(values, exclude = c(NA, if (is.numeric(values)) NaN))
}

covariate_names <- function(frame) {
  terms <- attr(frame, "terms")
  if (any(attr(terms, "order") > 1) || !is.null(attr(terms, "offset"))) {
    refuse("the formula takes no interactions or offsets; for a product, write I(a * b)")
  }
  used <- attr(terms, "factors")
  if (length(used)) names(frame)[which(rowSums(used) > 0)] else character()
}

refuse_numbers_as_text <- function(values, name) {
  seen <- utils::head(values[!is.na(values)], 1000)
  if (is.character(values) && sum(!is.na(suppressWarnings(as.numeric(enc2utf8(seen))))) > length(seen) / 2) {
    refuse("`", name, "` holds numbers as text; write as.numeric(", name, "), or factor(", name, ") for categories")
  }
}

# `categorical` names the columns that a fit took as categories; without it, their types decide.
covariate_list <- function(columns, rows, categorical = NULL, fitted_levels = NULL) {
  columns <- do.call(c, unname(Map(split_matrix, columns, names(columns))))
  if (!length(columns)) {
    return(list(rows = rows))
  }
  if (is.null(categorical)) {
    Map(refuse_numbers_as_text, columns, names(columns))
    categorical <- names(Filter(function(values) is.factor(values) || is.character(values), columns))
  }
  is_coded <- names(columns) %in% categorical
  factors <- lapply(columns[is_coded], as_factor)
  columns[is_coded] <- lapply(factors, function(values) as.integer(values) - 1)
  categories <- vector("list", length(columns))
  categories[is_coded] <- lapply(seq_along(factors), function(k) {
    in_fitted_spelling(levels(factors[[k]]), fitted_levels[[names(factors)[k]]])
  })
  list(
    rows = rows, x = do.call(rbind, unname(Map(as_numbers, columns, names(columns)))), x_names = names(columns),
    categories = if (any(is_coded)) categories, categorical = categorical
  )
}

argument_names <- function(call, count) {
  if (is.call(call) && length(call) > count) vapply(as.list(call)[1 + seq_len(count)], deparse1, "")
}

censored_list <- function(times, left_side) {
  if (!identical(attr(times, "type"), "right")) {
    refuse("only right-censored times are taken, as from Surv(time, event)")
  }
  times <- unclass(times)
  time <- if (is.call(left_side)) match.call(function(time, time2, event, ...) NULL, left_side)$time
  name <- deparse1(if (is.null(time)) left_side else time)
  list(y = as.double(times[, 1]), events = as.double(times[, 2]), y_names = name)
}

response_list <- function(frame) {
  terms <- attr(frame, "terms")
  if (!attr(terms, "response")) {
    return(list())
  }
  values <- frame[[1]]
  if (inherits(values, "Surv")) {
    return(censored_list(values, terms[[2]]))
  }
  columns <- split_matrix(values, names(frame)[1])
  if (is.call(terms[[2]]) && identical(terms[[2]][[1]], quote(cbind)) && length(terms[[2]]) == length(columns) + 1) {
    own <- c(colnames(values), character(length(columns)))[seq_along(columns)]
    names(columns) <- ifelse(nzchar(own), own, argument_names(terms[[2]], length(columns)))
  }
  list(y = do.call(rbind, unname(Map(as_numbers, columns, names(columns)))), y_names = names(columns))
}

code_list <- function(values, fields) {
  if (is.null(values)) {
    return(list())
  }
  values <- as_factor(values)
  stats::setNames(list(ifelse(is.na(values), -1L, as.integer(values) - 1L), levels(values)), fields)
}

# The arguments that have a value for each row.
row_arguments <- c("weights", "counts", "labels", "truth")

# Those of a model frame.
row_lists <- function(frame) {
  for (name in row_arguments) {
    if (NCOL(frame[[paste0("(", name, ")")]]) != 1) {
      refuse("`", name, "` must be one column")
    }
  }
  weights <- frame[["(weights)"]]
  counts <- frame[["(counts)"]]
  c(
    list(weights = if (!is.null(weights)) as_numbers(weights, "weights")),
    list(counts = if (!is.null(counts)) as_numbers(counts, "counts")),
    code_list(frame[["(labels)"]], c("labels", "label_names")),
    code_list(frame[["(truth)"]], c("truth", "truth_names"))
  )
}
