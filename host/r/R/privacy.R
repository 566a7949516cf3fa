# A formula holds the whole environment in which it was written, and a call may hold its data. A fit is saved and
# shared, so it keeps only what it uses.

# NULL if `name` is not in `env`, or in one that encloses it short of the workspace or a package, which are never saved.
local_home <- function(name, env) {
  top <- topenv(env)
  while (!identical(env, top) && !identical(env, emptyenv())) {
    if (exists(name, env, inherits = FALSE)) {
      return(env)
    }
    env <- parent.env(env)
  }
  NULL
}

# The names that a function takes from outside itself.
free_names <- function(f) {
  used <- c(all.names(body(f)), unlist(lapply(formals(f), function(default) all.names(as.expression(default)))))
  setdiff(used, names(formals(f)))
}

# An environment with just these names of `env`. A local function among them gets one of its own in the same way.
only_needed <- function(names, env, copied = list()) {
  if (is.null(env) || identical(env, topenv(env))) {
    return(env)
  }
  lean <- new.env(parent = topenv(env))
  for (name in unique(names)) {
    home <- local_home(name, env)
    value <- if (!is.null(home)) tryCatch(list(get(name, home)), error = function(cause) NULL) # a missing argument
    if (length(value)) {
      assign(name, lean_value(value[[1]], name, lean, copied), lean)
    }
  }
  lean
}

# `copied` has the functions that are being copied, and where each copy will lie, since they may call one another.
lean_value <- function(value, name, place, copied) {
  if (!is.function(value) || is.primitive(value)) {
    return(value)
  }
  under_way <- Find(function(each) identical(each$original, value), copied)
  if (!is.null(under_way)) {
    forward <- function(...) get(name, place)(...)
    environment(forward) <- list2env(under_way[c("name", "place")], parent = baseenv())
    return(utils::removeSource(forward))
  }
  copied <- c(copied, list(list(original = value, name = name, place = place)))
  value <- utils::removeSource(value)
  environment(value) <- only_needed(free_names(value), environment(value), copied)
  value
}

# do.call() puts the arguments' values into the call, where their names would be.
without_data <- function(call) {
  call[[1]] <- if (is.function(call[[1]])) quote(mixkde) else call[[1]]
  for (name in intersect(names(call), c("data", "subset", row_arguments))) {
    if (!is.language(call[[name]]) && !is.null(call[[name]])) {
      call[[name]] <- as.name(name)
    }
  }
  if (inherits(call$formula, "formula")) {
    attributes(call$formula) <- NULL
  }
  call
}
