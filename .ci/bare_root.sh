#!/usr/bin/env bash
# Runs the main job from the wheel $1 in a root that holds Debian's Python and nothing else. $2 is a Python environment.
set -euo pipefail
data=$(cd "$(dirname "$0")/../tests/data" && pwd)
as_root=()
[ "$(id -u)" = 0 ] || as_root=(sudo)
bare=$(mktemp -d)
trap '"${as_root[@]}" rm -rf "$bare"' EXIT

inside() {
    # Without /proc the loader must be told where the command lies.
    "${as_root[@]}" env -i LD_ORIGIN_PATH=/venv/bin PATH=/venv/bin:/usr/bin "$(PATH=$PATH:/usr/sbin command -v chroot)" "$bare" "$@"
}

mkdir -p "$bare"/{debs/partial,dev,tmp,wheels,usr/{bin,lib,lib64}}
ln -s usr/{bin,lib,lib64} "$bare"
touch "$bare/dev/null"
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" apt-get install -y -qq --download-only --no-install-recommends -o Dir::State::status=/dev/null \
    -o Dir::Cache::archives="$bare/debs" -o APT::Sandbox::User=root python3-venv libstdc++6 >/dev/null
for package in "$bare"/debs/*.deb; do
    dpkg-deb --fsys-tarfile "$package" | tar -x --keep-directory-symlink -C "$bare"
done
[ -z "$(find "$bare/usr" -name 'gcc' -type f -o -name 'cc' -o -name 'libgomp*' -o -name 'libarchive*')" ]

"$2/bin/pip" download -q --disable-pip-version-check --dest "$bare/wheels" "$(realpath "$1")[parquet]"
cp "$data/penguins.csv" "$data/formats/"{shared.xlsx,118.dta} "$bare"
inside python3 -m venv /venv
inside pip install -q --no-index --no-compile --find-links /wheels 'mixkde[parquet]'

inside python3 -c '
import mixkde, pyarrow.csv, pyarrow.parquet
table = pyarrow.csv.read_csv("penguins.csv")
pyarrow.parquet.write_table(table, "penguins.parquet")
result = mixkde.fit(table.select([3, 4]), table["body_mass_g"], groups=2, standardize=True)
assert result.sizes.tolist() == [219, 123], result'
for table in penguins.csv penguins.parquet; do
    inside mixkde fit "$table" --x 4:5 --y body_mass_g --groups 2 --standardize --quiet --out results
    grep -q '"group": 1, "bandwidth": 150\.3' "$bare/results/summary.json"
    "${as_root[@]}" rm -r "$bare/results"
done
for table in shared.xlsx 118.dta; do
    inside mixkde fit "$table" --y a --groups 1 --quiet
done
