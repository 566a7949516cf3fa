# The main job.

# cbind() would turn a factor into its codes, and a Surv into two responses, before the model frame could show them.
check_bound_responses <- function(formula, data) {
  left <- if (length(formula) == 3) formula[[2]]
  if (is.call(left) && identical(left[[1]], quote(cbind))) {
    for (part in as.list(left)[-1]) {
      values <- eval(part, data, environment(formula))
      if (inherits(values, "Surv")) {
        refuse("a Surv response cannot be bound with others; fit it by itself, which finds the same groups")
      }
      as_numbers(values, deparse1(part))
    }
  }
}

# A dot stands for the other columns, but those that the weights, counts, labels or truth are, or are made from.
without_row_columns <- function(formula, call, data) {
  if (!"." %in% all.vars(formula) || !is.list(data)) {
    return(formula)
  }
  taken <- character()
  for (name in row_arguments) {
    given <- call[[name]]
    values <- eval(given, data, environment(formula))
    is_used <- names(data) %in% all.vars(given) | vapply(data, identical, NA, values)
    left_out <- setdiff(names(data)[is_used], all.vars(formula))
    if (length(setdiff(left_out, if (is.name(given)) as.character(given)))) {
      message("The dot leaves out ", toString(left_out), ", which `", name, "` uses; to keep one, add it by name.")
    }
    taken <- c(taken, left_out)
  }
  kept <- setdiff(names(data), taken)
  stats::terms(formula, data = as.data.frame(matrix(0, 0, length(kept), dimnames = list(NULL, kept))))
}

model_frame <- function(formula, data, call, caller) {
  request <- call[c(1, match(c("subset", row_arguments), names(call), 0))]
  request[[1]] <- quote(stats::model.frame)
  request$formula <- without_row_columns(formula, call, data)
  request$data <- quote(.mixkde_data)
  request$na.action <- quote(stats::na.pass) # nolint: object_name_linter.
  frame <- eval(request, list(.mixkde_data = data), caller)
  check_bound_responses(formula, data)
  frame
}

# The right side alone, without the variables that it subtracts, for new data.
covariate_terms <- function(frame) {
  terms <- attr(frame, "terms")
  kept <- c(1, 1 + match(covariate_names(frame), names(frame)))
  structure(
    stats::terms(~1),
    variables = attr(terms, "variables")[kept], predvars = attr(terms, "predvars")[kept],
    .Environment = environment(terms)
  )
}

# The covariates' variables that have a value for each row, unlike a constant such as pi.
row_variables <- function(terms, data, rows) {
  names <- all.vars(attr(terms, "variables"))
  Filter(function(name) name %in% names(data) || NROW(get0(name, environment(terms))) >= rows, names)
}

mixkde <- function(formula, data = NULL, groups = NULL, ..., weights, subset, labels, truth, counts,
                   missing = NULL) {
  if (!inherits(formula, "formula")) {
    refuse("the first argument must be a formula, such as y ~ a + b")
  }
  if (is.matrix(data)) {
    data <- as.data.frame(data)
  }
  call <- match.call()
  if (any(vapply(as.list(call)[row_arguments], function(x) is.character(x) && length(x) == 1, NA))) {
    refuse("give the column of `weights`, `counts`, `labels` or `truth` without quotes")
  }
  frame <- model_frame(formula, data, call, parent.frame())
  covariates <- covariate_list(frame[covariate_names(frame)], nrow(frame))
  responses <- response_list(frame)
  codes <- list(missing = missing_text(missing))
  found <- .Call(call_fit, c(covariates, responses, row_lists(frame), codes), as_settings(list(groups = groups, ...)))
  fit <- tidy_result(found[[1]], as.character(responses$y_names))
  fit$call <- without_data(call)
  fit$formula <- stats::formula(attr(frame, "terms"))
  fit$terms <- covariate_terms(frame)
  fit$state <- list(
    packed = found[[2]], categorical = as.character(covariates$categorical),
    codes = codes, columns = row_variables(fit$terms, data, nrow(frame)),
    kinds = lapply(frame[covariate_names(frame)], kind_of),
    levels = if (length(covariates$categories)) stats::setNames(covariates$categories, covariates$x_names),
    rows = if (found[[1]]$model_needs_rows) covariates, cache = new.env(parent = emptyenv())
  )
  fit$state$unstable <- unstable_terms(fit$terms, data, fit$state$columns)
  if (!is.null(fit$linkage)) {
    fit$state$row_names <- rownames(frame)[!is.na(fit$labels)]
  }
  constants <- setdiff(all.names(fit$formula), row_variables(attr(frame, "terms"), data, nrow(frame)))
  environment(fit$formula) <- environment(fit$terms) <- only_needed(constants, environment(formula))
  pass_on(found[[1]]$merged)
  structure(fit, class = "mixkde")
}

# The library's copy of a fit. It is made from the packed bytes on first use, and again after readRDS().
holder_of <- function(fit) {
  if (!inherits(fit, "mixkde")) {
    refuse("`fit` must be what mixkde() returned")
  }
  cache <- fit$state$cache
  if (!.Call(call_is_live, cache$holder)) {
    cache$holder <- .Call(call_unpack, fit$state$packed)
  }
  cache$holder
}

fitted_rows <- function(fit, field, ...) {
  if (...length()) {
    refuse("new rows go in `newdata`, and not in ", toString(paste0("`", names(list(...)), "`")))
  }
  if (is.null(fit[[field]])) refuse("give `newdata`, or fit with memberships = TRUE") else fit[[field]]
}

predict.mixkde <- function(object, newdata = NULL, type = c("group", "probability"), ...) {
  field <- c(group = "labels", probability = "memberships")[[match.arg(type)]]
  if (is.null(newdata)) {
    return(fitted_rows(object, field, ...))
  }
  newdata <- if (is.matrix(newdata)) as.data.frame(newdata) else newdata
  lacking <- setdiff(object$state$columns, names(newdata))
  if (length(lacking)) { # model.frame() would take a variable of that name from elsewhere
    refuse("`newdata` lacks ", toString(lacking))
  }
  frame <- stats::model.frame(object$terms, newdata, na.action = stats::na.pass)
  if (!nrow(frame)) {
    return(if (field == "labels") integer() else name_memberships(matrix(0, 0, nrow(object$groups))))
  }
  frame <- in_fitted_units(frame, object$state$kinds)
  found <- .Call(
    call_predict, holder_of(object), object$state$rows,
    c(covariate_list(frame, nrow(frame), object$state$categorical, object$state$levels), object$state$codes),
    as_settings(list(memberships = field == "memberships", ...))
  )
  pass_on(lapply(sprintf(
    "`%s` depends on the other rows, and is computed anew from `newdata`; make it a column before fitting",
    object$state$unstable
  ), own_warning, code = "term-depends-on-rows"))
  pass_on(found$merged)
  if (field == "memberships") name_memberships(found$memberships) else found$labels
}

mixkde_write <- function(fit, folder) {
  if (!is.character(folder) || length(folder) != 1 || is.na(folder)) {
    refuse("`folder` must be one path")
  }
  .Call(call_write, holder_of(fit), path.expand(folder))
  invisible(file.path(folder, "report.html"))
}
