install_into <- function(folder, files) {
  dir.create(folder, recursive = TRUE, showWarnings = FALSE)
  stopifnot(file.copy(files, folder, overwrite = TRUE))
}

install_into(file.path(R_PACKAGE_DIR, "libs"), c("mixkde.so", Sys.glob("symbols.rds")))
install_into(file.path(R_PACKAGE_DIR, "lib"), Sys.glob("library/*.so*"))
