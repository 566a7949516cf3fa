# Printing and drawing.

print_table <- function(title, table, digits) {
  if (NROW(table)) {
    cat("\n", title, "\n", sep = "")
    print(table[!vapply(table, function(values) all(is.na(values)), NA)], digits = digits, row.names = FALSE)
  }
}

print_text <- function(texts) {
  writeLines(strwrap(texts[!is.na(texts)], exdent = 2))
}

print_groups <- function(fit, digits) {
  print_text(paste0(
    "mixkde: ", fit$n, " rows; method ", fit$method, ", estimator ", fit$estimator, ".",
    if (fit$unassigned) paste0(" Unassigned: ", fit$unassigned, "."),
    if (fit$rows_dropped) paste0(" Dropped for a missing value: ", fit$rows_dropped, ".")
  ))
  print_table("Groups:", fit$groups[setdiff(names(fit$groups), c("traits", "doubtful"))], digits)
  described <- fit$groups[!is.na(fit$groups$traits), ]
  if (nrow(described)) {
    cat("\n")
    print_text(sprintf("Group %d: %s.", described$group, described$traits))
  }
}

print_notices <- function(fit) {
  texts <- c(sprintf("Warning: %s", fit$digest), sprintf("Note: %s", fit[["notes"]]))
  if (length(texts)) {
    cat("\n")
    print_text(texts)
  }
}

# Without the shares that no group has.
print_responses <- function(fit, columns, digits) {
  unused <- Filter(function(name) !any(fit$densities[[name]] > 0, na.rm = TRUE), c("zero_share", "beyond"))
  shown <- setdiff(intersect(c("response", "group", "label", columns), names(fit$densities)), unused)
  print_table("Responses:", fit$densities[shown], digits)
}

print.mixkde <- function(x, digits = 4, ...) {
  print_groups(x, digits)
  print_responses(x, c("size", "mean", "sd", "median", "zero_share", "beyond", "bandwidth"), digits)
  print_notices(x)
  invisible(x)
}

summary.mixkde <- function(object, ...) {
  large <- c("state", "terms", "formula", "labels", "memberships", "linkage", "curves", "survival")
  structure(object[setdiff(names(object), large)], class = "summary.mixkde")
}

print.summary.mixkde <- function(x, digits = 4, ...) {
  print_text(c(paste("Call:", deparse1(x$call)), x$reason, x$estimator_reason, ""))
  print_groups(x, digits)
  print_table("Support for each number of groups:", x$evidence, digits)
  leading <- x$profile$covariate %in% utils::head(unique(x$profile$covariate), 6)
  print_table("The covariates that part the groups most:", x$profile[leading, ], digits)
  if (!is.null(x$truth)) {
    cat(sprintf("\nAgainst the true groups, %.2f%% of the rows are misclassified:\n", 100 * x$misclassification))
    print(x$truth)
  }
  print_responses(x, names(x$densities), digits)
  pairs <- x$comparisons
  pairs$horizon[is.infinite(pairs$horizon)] <- NA
  basis <- if (x$includes_clustering_error) "include the error of finding the groups" else "take the groups as known"
  print_table(paste0("The second group against the first, with 95% intervals that ", basis, ":"), pairs, digits)
  print_notices(x)
  invisible(x)
}

draw_curve <- function(curve, colour, type, lwd, lty) {
  if (!is.null(curve$lower)) {
    shade <- grDevices::adjustcolor(colour, 0.2)
    graphics::polygon(c(curve$t, rev(curve$t)), c(curve$lower, rev(curve$upper)), col = shade, border = NA)
  }
  graphics::lines(curve[[3]], curve[[4]], type = type, col = colour, lwd = lwd, lty = lty)
}

# Each Kaplan-Meier curve starts from 1.
with_start <- function(steps) {
  starts <- steps[!duplicated(steps$group), ]
  starts$time <- rep_len(min(0, steps$time), nrow(starts))
  starts$survival <- rep_len(1, nrow(starts))
  rbind(starts, steps)
}

plot.mixkde <- function(x, response = 1, what = c("density", "survival"), col = NULL, legend = "topright", ...,
                        lwd = 2, lty = 1) {
  what <- match.arg(what)
  name <- x$responses[position_of(response, x$responses, "response")]
  curves <- if (what == "density") x$curves else with_start(x$survival)
  curves <- curves[curves$response == name, ]
  if (!nrow(curves)) {
    refuse("this fit has no ", what, " of `", name, "` to draw")
  }
  count <- nrow(x$groups)
  own <- if (count > 6) grDevices::hcl.colors(count, "Dark 3") else grDevices::palette.colors(8)[c(6, 7, 4, 8, 2, 3)]
  col <- rep_len(if (is.null(col)) own else col, count)
  lwd <- rep_len(lwd, count)
  lty <- rep_len(lty, count)
  frame <- list(x = range(curves[[3]]), y = range(0, curves[[4]], curves$upper), type = "n", xlab = name, ylab = what)
  do.call(graphics::plot, utils::modifyList(frame, list(...)), quote = TRUE)
  for (group in unique(curves$group)) {
    draw_curve(curves[curves$group == group, ], col[group], if (what == "density") "l" else "s", lwd[group], lty[group])
  }
  if (count > 1 && !is.null(legend)) {
    texts <- if (anyNA(x$groups$label)) group_names(x) else paste0(x$groups$group, ": ", x$groups$label)
    graphics::legend(legend, legend = texts, col = col, lwd = lwd, lty = lty, bty = "n")
  }
  invisible(x)
}
