#!/usr/bin/env bash
# Holds today's code to each release: programs written against it keep working, and what it stored still opens.
# It builds the releases from the history. The argument is a Python environment with the tests' packages.
set -euo pipefail
releases=(6071cfa a219e5a)
root=$(cd "$(dirname "$0")/.." && pwd)
venv=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
penguins=$root/tests/data/penguins.csv
today=$work/today

fail() {
    echo "$*" >&2
    exit 1
}

build() {
    cmake -S "$1" -B "$2" --log-level=WARNING -DCMAKE_BUILD_TYPE=Debug -DMIXKDE_CUDA=OFF -DMIXKDE_MPI=OFF \
        -DMIXKDE_TESTS=OFF >/dev/null
    cmake --build "$2" --parallel "$(nproc)" --target mixkde_command >/dev/null
}

compare_libraries() {
    local compare=(abidiff --no-added-syms --leaf-changes-only "$old/libmixkde.so" "$today/libmixkde.so")
    "${compare[@]}" --suppressions "$root/.ci/growing.abignore" >report || fail "$(cat report)"
    # A rule that lets a struct grow also hides every other change to it.
    "${compare[@]}" >report || true
    if sed -n "/^'struct mixkde_\(table\|tree\|model\) /b;/^'struct mixkde_/,/^\$/p" report |
        grep -E 'data member (change|deletion)'; then
        fail "$(cat report)"
    fi
}

# Today's library runs in the folder that the release's has filled.
run_program() {
    gcc -std=gnu11 -I"$source/include" "$root/tests/releases/program.c" -L"$old" -lmixkde -o program
    LD_LIBRARY_PATH=$old ./program "$penguins" >then.txt
    LD_LIBRARY_PATH=$today ./program "$penguins" >now.txt
    diff then.txt now.txt
}

run_python_tests() {
    mkdir python
    cp -r "$root/host/python/mixkde" python
    cp "$today"/libmixkde*.so python/mixkde
    # The tests look for the commands where pip puts them, beside the interpreter.
    mkdir -p env/bin
    ln -s "$venv/lib" "$venv/pyvenv.cfg" env
    ln -s "$venv/bin/python" env/bin
    cp "$today/mixkde" "$today"/libmixkde*.so* env/bin
    printf '#!%s\nfrom mixkde._arrow import main\nraise SystemExit(main())\n' "$PWD/env/bin/python" >env/bin/mixkde-arrow
    chmod +x env/bin/mixkde-arrow
    # Left out: one case expects text covariates to be refused, and they are read as categories; another expects a
    # default model to hold the fit's own curve, which shows single values.
    PYTHONPATH=$PWD/python env/bin/python -m pytest -q --tb=short -p no:cacheprovider "$source/tests/python" \
        -k 'not (test_errors_become_exceptions and real and numbers) and not test_a_result_predicts_saves_and_loads'
}

# Each option of a command, alone and with each of its choices.
options_of() {
    "$1/mixkde" "$2" --help | awk '/^  --/ { print $1; if (split($2, choices, "|") > 1) for (i in choices) print $1, choices[i] }' |
        sort -u
}

compare_options() {
    local command lost
    for command in $("$old/mixkde" --help | awk '/^  [a-z]+  / { print $1 }'); do
        lost=$(comm -23 <(options_of "$old" "$command") <(options_of "$today" "$command"))
        [ -z "$lost" ] || fail "mixkde $command has lost: $lost"
    done
}

open_stored() {
    local fit=(--x 4:5 --y 6 --groups 2 --standardize --method single --quiet)
    local plan=(experiment --scenario "rings,laplace" --n "60,120" --method "single,kmeans,auto+refine" --quiet)
    "$old/mixkde" fit "$penguins" "${fit[@]}" --tree --refine --out one
    "$old/mixkde" fit "$penguins" "$penguins" "${fit[@]}" --out many
    "$old/mixkde" "${plan[@]}" --reps 2 --out run
    mkdir stored
    cp -r many run stored
    "$today/mixkde" fit "$penguins" "${fit[@]}" --out one
    if [ -e one/linkage.npy ] || [ -e one/memberships.csv ]; then
        fail "the release's stale files were kept"
    fi
    "$today/mixkde" fit "$penguins" "$penguins" "${fit[@]}" --out many
    cmp {stored/,}many/penguins/labels.csv
    "$today/mixkde" "${plan[@]}" --reps 2 --out run
    cmp {stored/,}run/record.txt
    # Later versions may add columns at the end.
    cut -d, -f"1-$(awk -F, '{ print NF; exit }' stored/run/results.csv)" run/results.csv | cmp - stored/run/results.csv
    "$today/mixkde" "${plan[@]}" --reps 3 --out run
    cmp -n "$(wc -c <stored/run/record.txt)" {stored/,}run/record.txt
}

build "$root" "$today"
for release in "${releases[@]}"; do
    source=$work/$release/source
    old=$work/$release/build
    mkdir -p "$source"
    git -C "$root" archive "$release" | tar -x -C "$source" || fail "$release is not in the history; run git fetch --unshallow"
    build "$source" "$old"
    cd "$work/$release"
    for check in compare_libraries run_program run_python_tests compare_options open_stored; do
        echo "$release: ${check//_/ }"
        "$check"
    done
done
