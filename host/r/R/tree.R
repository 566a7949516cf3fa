# The exact tree as an hclust object.

# From the last merge down, each side takes its own run of the places.
leaf_order <- function(merge, sizes) {
  first <- rep(1, nrow(merge))
  order <- integer(nrow(merge) + 1)
  for (step in rev(seq_len(nrow(merge)))) {
    place <- first[step]
    for (side in merge[step, ]) {
      if (side < 0) order[place] <- -side else first[side] <- place
      place <- place + if (side < 0) 1 else sizes[side]
    }
  }
  order
}

# The linkage matrix numbers the n rows from 0, and the merges from n.
hclust_from <- function(linkage, labels, call) {
  n <- nrow(linkage) + 1
  sides <- linkage[, 1:2, drop = FALSE]
  merge <- matrix(as.integer(ifelse(sides < n, -sides - 1, sides - n + 1)), ncol = 2)
  tree <- list(
    merge = merge, height = linkage[, 3], order = leaf_order(merge, linkage[, 4]), labels = labels, method = "single",
    call = call, dist.method = "euclidean"
  )
  structure(tree, class = "hclust")
}

mixkde_tree <- function(x, ...) {
  if (inherits(x, "dist")) {
    refuse("`x` must be the rows themselves, and not their distances")
  }
  if (length(setdiff(names(list(...)), c("threads", "backend", "checkpoint")))) {
    refuse("the options here are `threads`, `backend` and `checkpoint`; scale the rows first")
  }
  x <- as.matrix(x)
  if (!is.numeric(x) || nrow(x) < 2) {
    refuse("`x` must have two rows or more, and hold only numbers")
  }
  table <- list(rows = nrow(x), x = as.double(t(x)), x_names = character(ncol(x)))
  hclust_from(.Call(call_linkage, table, as_settings(list(...))), rownames(x), match.call())
}

as.hclust.mixkde <- function(x, ...) {
  if (is.null(x$linkage)) {
    refuse("this fit has not kept its tree; fit it with tree = TRUE")
  }
  hclust_from(x$linkage, x$state$row_names, x$call)
}
