#!/usr/bin/env bash
# Installs what is missing, builds, and then:
#   demo    fits the penguin table into results/
#   test    runs the tests; further arguments go to ctest
#   gpu     tests and times the GPU, and writes gpu-report.txt
#   bench   compares speed with the peers; further arguments go to bench/run.py
#   wheel   makes a self-contained Python wheel in dist/, without CUDA or MPI
#   build   stops there, leaving build/mixkde
set -euo pipefail
cd "$(dirname "$0")"
# shellcheck source=packaging/packages.sh
. packaging/packages.sh

need_build_tools() {
    need_packages gcc g++ make cmake zlib1g-dev libfast-float-dev libeigen3-dev libspectra-dev \
        libarchive-dev libexpat1-dev libreadstat-dev
}

build() {
    local folder=$1
    shift
    need_build_tools
    cmake -B "$folder" --log-level=WARNING "$@" >/dev/null || return
    echo "Building in $folder/" >&2
    cmake --build "$folder" --parallel "$(nproc)" >/dev/null
}

has_nvcc() {
    command -v nvcc >/dev/null || [ -x /usr/local/cuda/bin/nvcc ]
}

has_card() {
    nvidia-smi -L 2>/dev/null | grep '^GPU' >/dev/null
}

# Builds for this machine's cards alone, and without CUDA where it has none.
build_for_here() {
    local cards
    if ! has_card; then
        build "$1" -DMIXKDE_CUDA=OFF
        return
    fi
    cards=$(nvidia-smi --query-gpu=compute_cap --format=csv,noheader | tr -d . | sort -u | paste -sd ';') || cards=
    has_nvcc || echo "This machine has a GPU but no CUDA toolkit, so the GPU is left out." >&2
    build "$1" "-DMIXKDE_CUDA=${2:-AUTO}" "-DMIXKDE_CARDS=$cards"
}

action=${1:-}
shift || true
case $action in
build)
    build build -DMIXKDE_CUDA=AUTO -DMIXKDE_CARDS= "$@"
    ;;
demo)
    build_for_here build
    build/mixkde fit tests/data/penguins.csv --x bill_depth_mm,flipper_length_mm --y body_mass_g --groups 2 \
        --standardize --method single --out results
    ;;
test)
    need_packages libcriterion-dev libjansson-dev libsimde-dev libxml2-utils zip bzip2 xz-utils zstd
    if has_card && has_nvcc; then
        build_for_here build-test ON
        build-test/mixkde devices --test --backend cuda
        export MIXKDE_TEST_NEEDS_GPU=1
    else
        has_nvcc || need_packages libthrust-dev
        has_card && echo "This machine has a GPU but no CUDA toolkit, so the GPU is NOT tested, only emulated." >&2
        build build-test -DMIXKDE_CUDA=EMULATE
    fi
    ctest --test-dir build-test --parallel "$(nproc)" --output-on-failure --no-tests=error "$@"
    ;;
gpu)
    {
        uname -srm
        grep -m 1 'model name' /proc/cpuinfo || true
        nvidia-smi && build_for_here build ON && build/mixkde devices --test --backend cuda --quiet
    } 2>&1 | tee gpu-report.txt || exit 1
    ;;
bench)
    need_packages r-cran-kernlab time dataset-fashion-mnist
    build_for_here build
    cmake --build build --target mixkde_bench_tools
    need_python build/peers numpy pandas scikit-learn statsmodels KDEpy evoc stepmix faiss-cpu fast_hdbscan
    CXXFLAGS="-O3 -march=native" need_python build/peers --no-binary quitefastmst quitefastmst
    build/peers/bin/python bench/run.py --build build "$@"
    ;;
wheel)
    need_build_tools
    tools=$PWD/build-wheel
    rm -rf "$tools"
    need_python "$tools" auditwheel patchelf
    "$tools/bin/pip" wheel -q --disable-pip-version-check --no-deps --wheel-dir "$tools" \
        --config-settings cmake.define.MIXKDE_CUDA=OFF --config-settings cmake.define.MIXKDE_MPI=OFF .
    # The command finds libmixkde in the package, so it needs no copy of its own.
    PATH=$tools/bin:$PATH auditwheel repair --exclude libmixkde.so --wheel-dir dist "$tools"/mixkde-*.whl
    ;;
*)
    sed -n '2,8s/^# //p' run.sh >&2
    exit 2
    ;;
esac
