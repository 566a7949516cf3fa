#!/usr/bin/env bash
# Runs the emulated kernels under ThreadSanitizer. Then it plants faults in a copy of them, one at a time, to show that
# the sanitizer finds races and that `mixkde devices --test` finds wrong answers.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/source"
git -C "$root" ls-files -z | (cd "$root" && xargs -0 cp --parents -t "$work/source")
cd "$work"

build() {
    cmake --build "$1" --parallel "$(nproc)" --target "$2" >build.log 2>&1 || { cat build.log && exit 1; }
}

configure() {
    cmake -S source -B "$@" --log-level=ERROR -DMIXKDE_CUDA=EMULATE -DMIXKDE_TESTS=OFF -DMIXKDE_MPI=OFF >/dev/null
}

self_test() {
    MIXKDE_EMULATE_ORDER=reverse MIXKDE_EMULATE_THREADS=2 plain/mixkde devices --test --backend cuda --quiet
}

# Only the module is instrumented. The sanitizer does not know OpenMP's threads or the BLAS's, so they are off. Its
# older versions need addresses that are not randomised, which a container may refuse.
race_test() {
    local fixed=(setarch -R)
    "${fixed[@]}" true 2>/dev/null || fixed=()
    OMP_THREAD_LIMIT=1 OPENBLAS_NUM_THREADS=1 MIXKDE_EMULATE_THREADS=3 MIXKDE_EMULATE_CARDS=2 TSAN_OPTIONS=halt_on_error=1 \
        "${fixed[@]}" env "LD_PRELOAD=$(cc -print-file-name=libtsan.so)" watched/mixkde_small_checks
}

# Arguments: the build, its test, what that must print, a file of kernels/cuda, and a sed script that breaks it.
plant() {
    local file=source/kernels/cuda/$4
    cp "$file" sound
    sed -i -E "$5" "$file"
    if cmp -s sound "$file"; then
        echo "$5 no longer changes $4" >&2
        exit 1
    fi
    build "$1" mixkde-cuda
    # The test ends at the line after its first finding.
    { "$2" 2>&1 || true; } | sed -E "/$3/q" >test.log
    if ! grep -E "$3" test.log; then
        cat test.log
        echo "$5 in $4 was not found" >&2
        exit 1
    fi
    cp sound "$file"
}

configure plain
build plain mixkde_command
build plain mixkde_small_checks
configure watched -DMIXKDE_SANITIZE=thread -DCMAKE_CXX_FLAGS=-g1
build watched mixkde-cuda
cp plain/mixkde_small_checks watched

race_test
race='SUMMARY.*data race'
plant watched race_test "$race" sieve/products.cu 's/atomicAdd\(&sink.tally->hits, 1ULL\)/sink.tally->hits++/'
plant watched race_test "$race" sieve/products.cu 's/atomicMin\(&best, own\)/best = own/'
plant watched race_test "$race" search_all.cu 's/load_relaxed\(keys\[slot\]\)/keys[slot]/'
plant watched race_test "$race" moments.cu '/__syncthreads/d'

self_test >test.log || { cat test.log && exit 1; }
plant plain self_test FAILED search_all.cu 's/if \(count > SEED_SIDE\)/if (false)/'
plant plain self_test FAILED search_all.cu 's/offset < strips/offset < std::min(strips, 2)/'
plant plain self_test FAILED sieve/products.cu 's/\(first_row == first_column && row > column\)/row > column/'
plant plain self_test FAILED sieve/products.cu '/cudaStreamSynchronize\(device.second/d'
plant plain self_test FAILED sieve/sides.cu 's| \+ first / QUAD_CODES||'
plant plain self_test FAILED walk.cu 's/gap \* gap/2 * gap * gap/'
plant plain self_test FAILED mixture.cu 's/first_block \? \*kept : 0/0/'
plant plain self_test FAILED moments.cu 's/thread_number\(\) % request.key_count/0/'
plant plain self_test FAILED likelihood.cu 's/total \+= pass.by_threshold/total = pass.by_threshold/'
plant plain self_test FAILED staging.cu 's/\(room, static_cast<const char \*>\(from\) \+ done/(room, from/'
plant plain self_test FAILED kept.cu 's/copy.get\(\) \+ first/copy.get()/'
plant plain self_test FAILED sums.cu 's/first_run \+ blockIdx.y/blockIdx.y/'
