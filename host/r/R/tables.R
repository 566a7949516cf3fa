# From the lists that the C code gives to data frames.

# Within an item, fields of one value are repeated to the length of the last field.
bind_items <- function(items, fields) {
  counts <- vapply(items, function(item) length(item[[fields[length(fields)]]]), 0L)
  columns <- lapply(fields, function(field) {
    c(logical(), unlist(Map(function(item, count) rep_len(item[[field]], count), items, counts)))
  })
  as.data.frame(stats::setNames(columns, fields), stringsAsFactors = FALSE)
}

profile_table <- function(profiles) {
  with_groups <- lapply(profiles, function(profile) {
    c(profile, list(group = (seq_along(profile$share) - 1L) %/% length(profile$category) + 1L))
  })
  bind_items(with_groups, c("covariate", "separation", "group", "mean", "sd", "category", "share"))
}

truth_table <- function(found) {
  if (!length(found$truth)) {
    return(NULL)
  }
  sides <- list(group = seq(0, length(found$groups)), truth = found$truth_names)
  counts <- matrix(found$truth, ncol = length(sides$truth), byrow = TRUE, dimnames = sides)
  as.table(counts[sides$group > 0 | found$unassigned > 0, , drop = FALSE])
}

name_memberships <- function(memberships) {
  if (!is.null(memberships)) {
    colnames(memberships) <- seq_len(ncol(memberships))
  }
  memberships
}

notice_table <- function(notices) {
  table <- bind_items(notices, c("code", "severity", "subject", "group", "option", "text"))
  table$option <- chartr("-", "_", table$option)
  table$figures <- lapply(notices, function(notice) notice$figures)
  table
}

tidy_result <- function(found, responses) {
  groups <- bind_items(
    found$groups, c("label", "size", "weight", "weight_se", "stability", "certainty", "doubtful", "traits")
  )
  by_response <- function(items, ...) {
    table <- bind_items(items, c("response", ...))
    table$response <- responses[as.integer(table$response)]
    if (is.null(table$group) || anyNA(groups$label)) table else cbind(table, label = groups$label[table$group])
  }
  curves <- by_response(found$densities, "group", "t", "density", "lower", "upper")
  tables <- list(
    responses = responses,
    groups = cbind(group = seq_len(nrow(groups)), groups),
    densities = by_response(
      found$densities, "group", "size", "mean", "mean_se", "sd", "q05", "q25", "median", "q75", "q95", "zero_share",
      "beyond", "bandwidth", "rule"
    ),
    curves = if (all(is.na(curves$lower))) curves[setdiff(names(curves), c("lower", "upper"))] else curves,
    survival = by_response(found$densities, "group", "time", "survival"),
    comparisons = by_response(found$comparisons, "first", "second", "measure", "estimate", "low", "high", "horizon"),
    profile = profile_table(found$profile),
    evidence = bind_items(found$evidence, c("groups", "support")),
    notices = notice_table(found$notices),
    notes = as.character(unlist(lapply(found$merged, function(each) if (each$severity == "note") each$text))),
    truth = truth_table(found),
    memberships = name_memberships(found$memberships)
  )
  c(found[c(
    "n", "rows_dropped", "unassigned", "method", "reason", "backend", "estimator", "estimator_reason",
    "includes_clustering_error", "misclassification", "warnings", "digest", "labels", "linkage"
  )], tables)
}

as.data.frame.mixkde <- function(x, row.names = NULL, # nolint: object_name_linter.
                                 optional = FALSE, ..., table = NULL) {
  choices <- c("curves", "groups", "densities", "survival", "comparisons", "profile", "evidence", "notices")
  if (length(row.names) == 1 && row.names %in% choices) {
    refuse("write table = \"", row.names, "\"")
  }
  chosen <- if (is.null(table) && !length(x$responses)) "groups" else match.arg(table, choices)
  as.data.frame(x[[chosen]], row.names = row.names)
}

estimates <- function(fit) {
  groups <- fit$groups
  densities <- fit$densities
  own <- ifelse(is.na(groups$label), groups$group, groups$label)
  names <- c(sprintf("weight:%s", own), sprintf("%s:%s", densities$response, own[densities$group]))
  data.frame(
    estimate = c(groups$weight, densities$mean),
    se = c(groups$weight_se, densities$mean_se),
    freedom = c(rep(Inf, nrow(groups)), ifelse(densities$size > 1, densities$size - 1, NA)),
    row.names = make.unique(names)
  )
}

coef.mixkde <- function(object, ...) {
  table <- estimates(object)
  stats::setNames(table$estimate, rownames(table))
}

confint.mixkde <- function(object, parm, level = 0.95, ...) {
  if (!isTRUE(level > 0 & level < 1)) {
    refuse("`level` must lie between 0 and 1")
  }
  table <- estimates(object)
  tails <- (1 + c(-level, level)) / 2
  ends <- table$estimate + outer(table$se * stats::qt(tails[2], table$freedom), c(-1, 1))
  ends[object$groups$group, ] <- pmin(pmax(ends[object$groups$group, ], 0), 1)
  dimnames(ends) <- list(rownames(table), paste(format(100 * tails, trim = TRUE, digits = 3), "%"))
  if (!object$includes_clustering_error && object$method != "labels" && nrow(object$groups) > 1) {
    message("These intervals take the groups as known.")
  }
  if (missing(parm)) ends else ends[parm, , drop = FALSE]
}

nobs.mixkde <- function(object, ...) {
  object$n
}
