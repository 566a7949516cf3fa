#!/usr/bin/env bash
# Runs clang-tidy over every C, C++ and CUDA file. The .cu files are read as C++ against the emulation's headers.
set -euo pipefail
cd "$(dirname "$0")/.."

toolkit=$(dirname "$(sed -n 's/^CMAKE_CUDA_COMPILER:[A-Z]*=//p' build/CMakeCache.txt)")/../include
read -ra mpi <<<"$(mpicc --showme:compile)"
flags=(-I. -Iinclude -D_GNU_SOURCE -DMIXKDE_VERSION='""' -DMIXKDE_SOURCE_DIR='""' -DMIXKDE_BINARY_DIR='""'
    -isystem "$(Rscript -e 'cat(R.home("include"))')" -isystem "$toolkit" -isystem "$toolkit/cccl" "${mpi[@]/#-I/-isystem}")
vector=(-DCPU_VARIANT=portable)
[ "$(uname -m)" != x86_64 ] || vector=(-DCPU_VARIANT=avx512 -march=skylake-avx512)

tidy() {
    xargs -P "$(nproc)" -I{} clang-tidy --quiet {} -- "${flags[@]}" "$@" 2>&1 | sed '/warnings\? generated/d'
}

git ls-files '*.c' | tidy -std=gnu11 -fopenmp "${vector[@]}"
git ls-files '*.cpp' '*.cu' | tidy -x c++ -std=gnu++17 -Itests/emulation -isystem /usr/include/eigen3 -DCUDA_BACKEND_NAME='""' \
    -DCUDA_BUILT_FOR='""' \
    -DTHRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP -DCCCL_DISABLE_FP16_SUPPORT -DCCCL_DISABLE_BF16_SUPPORT
