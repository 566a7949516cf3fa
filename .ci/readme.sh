#!/usr/bin/env bash
# Runs the examples of the README and the manual. The argument is a Python environment. Blocks marked `console` are left
# out: they run the benchmarks or need a GPU, or the stage `packages` has run them. A `text` block is the output of the
# example above it.
set -euo pipefail
cd "$(dirname "$0")/.."
venv=$1
root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

blocks() {
    sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/{/^\`\`\`/!p}" "$root/$2"
}

run_page() {
    blocks sh "$1" | sed -e '/^\.\/run\.sh test/d' -e "s|^\./run\.sh|$root/run.sh|" \
        -e "s|^pip install \.|pip install -q $root|" >commands
    blocks python "$1" >example.py
    blocks r "$1" >example.R
    bash -e commands && python example.py && Rscript example.R
}

git clone -q . "$work/clone"
cd "$work"
ln -s "$root"/{run.sh,build,tests} clone/host .
mkdir library
export PATH=$venv/bin:$PATH MPLBACKEND=agg R_LIBS=$work/library CMAKE_ARGS='-DMIXKDE_CUDA=OFF -DCMAKE_BUILD_TYPE=Debug'
for page in $(git -C "$root" ls-files README.md 'docs/*.md'); do
    run_page "$page" >printed 2>&1 || { cat printed && echo "an example of $page failed" && exit 1; }
    if blocks text "$page" | grep -v -x -F -f printed; then
        echo "the examples of $page do not print those lines"
        exit 1
    fi
done

cmake --install "$root/build" --prefix installed >/dev/null
mkdir c
blocks c docs/c.md >c/main.c
blocks cmake docs/c.md >c/CMakeLists.txt
cmake -S c -B c/build "-DCMAKE_PREFIX_PATH=$work/installed" >/dev/null
cmake --build c/build >/dev/null
c/build/app | grep -q '^weight 0.6, mean 2,'

# The Slurm script, as a smaller job on this machine.
blocks bash docs/experiments.md | sed 's/--n [0-9]*/--n 500/; s/--reps [0-9]*/--reps 4/' >job
SLURM_CPUS_PER_TASK=1 OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 PATH=$work/installed/bin:$PATH \
    bash -e job >/dev/null
[ -s blobs/results.csv ]
