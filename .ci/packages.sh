#!/usr/bin/env bash
# Installs each package outside the checkout, and runs the main job from it. It needs build/, made with CUDA and MPI.
# The argument is a Python environment with the tests' packages.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
venv=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
cp "$root/tests/data/penguins.csv" .

expect() {
    local pattern=$1 output
    shift
    output=$("$@" 2>&1) && grep -q -E -- "$pattern" <<<"$output" && return
    printf '%s\n%s did not print %s\n' "$output" "$*" "$pattern" >&2
    return 1
}

main_job() {
    expect '150\.3 +cv-ml' "$@" fit penguins.csv --x bill_depth_mm,flipper_length_mm --y body_mass_g --groups 2 \
        --standardize --method single --out results
}

user_project() {
    local folder=$1
    shift
    cmake -S "$root/tests/install" -B "$folder" --log-level=WARNING "$@" >/dev/null
    cmake --build "$folder" --parallel "$(nproc)" >/dev/null
    expect '123 rows, bandwidth 198\.5' "$folder/user" penguins.csv
}

echo "the build tree"
if readelf -d "$root"/build/{mixkde,*.so} | grep -E 'R(UN)?PATH.*(\[\]|\[:|::|:\])'; then
    echo "a search path has an empty entry, which stands for the working directory" >&2
    exit 1
fi
expect '^cuda +gpu +(device|not usable: no GPU)' "$root/build/mixkde" devices

echo "a moved install"
cmake --install "$root/build" --prefix "$work/first" >/dev/null
mv first moved
main_job moved/bin/mixkde
expect '^cuda +gpu +(device|not usable: no GPU)' moved/bin/mixkde devices
main_job mpirun --allow-run-as-root --oversubscribe -n 2 moved/bin/mixkde
library=$(find moved -name libmixkde.so.1)
if nm -D --defined-only "$library" | grep -v ' mixkde_'; then
    echo "the library exports more than mixkde_*" >&2
    exit 1
fi
expect 'bandwidth' man -l moved/share/man/man1/mixkde.1
# shellcheck disable=SC2016
expect '^single spectral student$' bash -c '. moved/share/bash-completion/completions/mixkde
    COMP_WORDS=(mixkde fit --method s) COMP_CWORD=3; _mixkde mixkde s --method; echo "${COMPREPLY[@]}"'

echo "find_package, pkg-config, and the headers as C11 and C++"
user_project found "-DCMAKE_PREFIX_PATH=$work/moved"
read -ra link <<<"$(PKG_CONFIG_PATH=$(dirname "$library")/pkgconfig pkg-config --cflags --libs mixkde)"
for compiler in "gcc -std=c11" "g++ -x c++"; do
    $compiler -Wall -Wextra -pedantic -Werror "$root/tests/install/main.c" "${link[@]}" -o user
    LD_LIBRARY_PATH=$(dirname "$library") expect '219 rows, bandwidth 150\.3' ./user penguins.csv
done

echo "the .deb and the .tar.gz"
cpack --config "$root/build/CPackConfig.cmake" -B "$work/packed" >/dev/null
expect 'libgomp1' dpkg-deb --field packed/*.deb Depends
expect '^Inst mixkde' apt-get install --simulate ./packed/*.deb
dpkg-deb --extract packed/*.deb deb
main_job deb/usr/bin/mixkde
tar -xzf packed/*.tar.gz
main_job ./mixkde-*/bin/mixkde

echo "FetchContent"
commit=$(git -C "$root" rev-parse HEAD)
user_project fetched "-DMIXKDE_URL=file://$root" "-DMIXKDE_TAG=$commit" -DMIXKDE_CUDA=OFF -DCMAKE_BUILD_TYPE=Debug
[ -z "$(find fetched -name mixkde_tests)" ]

echo "the wheel, from a fresh clone"
git clone -q "$root" clone
clone/run.sh wheel 2>wheel.log || { cat wheel.log && exit 1; }
"$venv/bin/pip" install -q --disable-pip-version-check --force-reinstall --no-deps clone/dist/*manylinux*.whl
main_job "$venv/bin/mixkde"
"$venv/bin/pytest" -q -p no:cacheprovider "$root/tests/python"

echo "the wheel, in a root that has only Python"
"$root/.ci/bare_root.sh" clone/dist/*.whl "$venv"
