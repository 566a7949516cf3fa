#!/usr/bin/env bash
# Checks and lints the R package, with the library of build/. The README's example builds its own.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export MIXKDE_BUILD=$root/build R_MAKEVARS_USER=$work/Makevars LC_ALL=C.UTF-8
echo 'CFLAGS += -Wall -Wextra -Wshadow -Wno-unused-parameter -Werror' >Makevars

version=$(sed -n 's/^project(mixkde VERSION \([0-9.]*\).*/\1/p' "$root/CMakeLists.txt")
R CMD build "$root/host/r" >/dev/null
# No index of other packages is fetched, and the flags above are not the package's.
echo "options(repos = c(CRAN = 'file://$work/none'))" >Rprofile
mkdir -p none/src/contrib
touch none/src/contrib/PACKAGES
R_PROFILE_USER=$work/Rprofile _R_CHECK_COMPILATION_FLAGS_=false _R_CHECK_PKG_SIZES_=false \
    R CMD check --no-manual "mixkde_$version.tar.gz" >log 2>&1 || true
grep -q '^Status: OK' log || { cat log mixkde.Rcheck/00install.out && exit 1; }
grep 'FAIL 0' mixkde.Rcheck/tests/testthat.Rout
R_LIBS=$work/mixkde.Rcheck Rscript -e "found <- lintr::lint_package('$root/host/r'); print(found); quit(status = length(found) > 0)"
