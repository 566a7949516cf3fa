#!/usr/bin/env bash
# Installs what is missing, builds, and then:
#   demo    fits the penguin table into results/
#   test    runs the tests; further arguments go to ctest
#   bench   compares speed with the peers; further arguments go to bench/run.py
#   build   stops there, leaving build/mixkde
set -euo pipefail
cd "$(dirname "$0")"
# shellcheck source=packaging/packages.sh
. packaging/packages.sh

build() {
    local folder=$1
    shift
    need_packages gcc g++ make cmake zlib1g-dev libfast-float-dev libeigen3-dev libspectra-dev \
        libarchive-dev libexpat1-dev libreadstat-dev
    cmake -B "$folder" --log-level=WARNING "$@" >/dev/null
    echo "Building in $folder/" >&2
    cmake --build "$folder" --parallel "$(nproc)" >/dev/null
}

has_nvcc() {
    command -v nvcc >/dev/null || [ -x /usr/local/cuda/bin/nvcc ]
}

action=${1:-}
shift || true
case $action in
build)
    build build "$@"
    ;;
demo)
    build build
    build/mixkde fit tests/data/penguins.csv --x bill_depth_mm,flipper_length_mm --y body_mass_g --groups 2 \
        --standardize --method single --out results
    ;;
test)
    need_packages libcriterion-dev libjansson-dev libsimde-dev libxml2-utils zip bzip2 xz-utils zstd
    has_nvcc || need_packages libthrust-dev
    cuda=EMULATE
    if has_nvcc && nvidia-smi -L >/dev/null 2>&1; then
        cuda=ON
    fi
    build build-test -DMIXKDE_CUDA=$cuda
    ctest --test-dir build-test --parallel "$(nproc)" --output-on-failure --no-tests=error "$@"
    ;;
bench)
    need_packages r-cran-kernlab time dataset-fashion-mnist
    build build
    cmake --build build --target mixkde_bench_tools
    need_python build/peers numpy pandas scikit-learn statsmodels KDEpy evoc stepmix faiss-cpu fast_hdbscan
    CXXFLAGS="-O3 -march=native" need_python build/peers --no-binary quitefastmst quitefastmst
    build/peers/bin/python bench/run.py --build build "$@"
    ;;
*)
    sed -n '2,6s/^# //p' run.sh >&2
    exit 2
    ;;
esac
