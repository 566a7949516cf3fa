"""The exact tree against quitefastmst, and on a GPU against cuML or bare cuBLAS."""

import importlib.util
import re
from functools import partial

import numpy as np
import pandas as pd
import quitefastmst
from harness import Bench, Floats, Run, fastest, heading, points, require, row, seconds, times

SIZES = [(10**6, 2), (10**6, 5), (10**5, 10), (50_000, 32), (30_000, 128), (20_000, 784)]


def compare(bench: Bench, name: str, x: Floats) -> tuple[list[str], Run]:
    theirs, tree = fastest(lambda: quitefastmst.mst_euclid(x))
    ours = bench.tree(x)
    require(np.isclose(ours.summary["tree_weight"], tree[0].sum(), rtol=1e-10, atol=0), name)
    return [name, seconds(theirs), seconds(ours.seconds), times(theirs / ours.seconds), ours.memory], ours


def trees(bench: Bench) -> None:
    peak = float(bench.tool("mixkde_peak"))
    heading(
        f"The tree. The measured peak is {peak:.0f} GFLOP/s.",
        "Data",
        "quitefastmst",
        "mixkde",
        "Faster",
        "Peak memory",
        "Share of peak",
    )
    for n, d in (size for size in SIZES if size[1] <= bench.most_columns):
        for shape in ("normal", "blobs"):
            cells, ours = compare(bench, f"{shape} {n:,} × {d}", points(shape, n, d))
            row(*cells, f"{n * n * d / 1e9 / peak / ours.seconds:.0%}" if shape == "normal" and d >= 10 else "")


def cliffs(bench: Bench) -> None:
    rng = np.random.default_rng(1)
    inputs = {
        "1,000 points, 200 copies each, 3-D": rng.permutation(np.repeat(rng.normal(size=(1000, 3)), 200, axis=0)),
        "500 × 500 lattice": rng.permutation(np.argwhere(np.ones((500, 500)))),
        "lattice 8⁶": rng.permutation(np.argwhere(np.ones((8,) * 6))),
        "binary, 10,000 × 40": rng.integers(2, size=(10_000, 40)),
        "a line in 100-D, 10,000 points": rng.random((10_000, 1)) * rng.normal(size=100),
        "5,000 clumps of 40, 3-D": np.repeat(rng.normal(size=(5000, 3)), 40, axis=0)
        + 1e-5 * rng.normal(size=(200_000, 3)),
        "2,000 clumps of 10, 32-D": np.repeat(rng.normal(size=(2000, 32)), 10, axis=0)
        + 1e-5 * rng.normal(size=(20_000, 32)),
        "two tight groups 10⁹ apart, 10,000 × 64": rng.normal(size=(10_000, 64))
        + 1e9 * rng.integers(2, size=(10_000, 1)),
        "Cauchy, 200,000 × 3": rng.standard_cauchy((200_000, 3)),
    }
    for path in bench.tables:
        table = pd.read_csv(path).select_dtypes("number").dropna().to_numpy(float)
        inputs[f"{path.stem}, {len(table):,} × {table.shape[1]}"] = table
    heading("Awkward inputs.", "Data", "quitefastmst", "mixkde", "Faster", "Peak memory", "Without start-up and files")
    for name, x in inputs.items():
        cells, ours = compare(bench, name, np.ascontiguousarray(x, float))
        row(*cells, seconds(ours.summary["seconds"]["cluster"]))


def gpu_peer(bench: Bench, x: Floats) -> float:
    if not importlib.util.find_spec("cuml"):
        return float(bench.tool("mixkde_sgemm", *x.shape))
    from cuml.cluster import AgglomerativeClustering

    return fastest(partial(AgglomerativeClustering(n_clusters=8, connectivity="pairwise").fit, x.astype(np.float32)))[0]


def gpu(bench: Bench) -> None:
    device = re.search(r"^cuda +gpu +(device .*)", bench.tool("mixkde", "devices"), re.MULTILINE)
    if not device:
        print("\nNo GPU was found, so there are no GPU rows.")
        return
    peer = "cuML" if importlib.util.find_spec("cuml") else "Bare cublasSgemm"
    heading(f"On {device[1]}.", "Data", "CPU", "CUDA", "CUDA, clustering alone", peer)
    for n, d in SIZES[2:]:
        x = points("normal", n, d)
        cpu, cuda = bench.tree(x), bench.tree(x, "--backend", "cuda")
        require(cuda.summary["tree_weight"] == cpu.summary["tree_weight"], f"CUDA at {n} × {d}")
        row(
            f"normal {n:,} × {d}",
            seconds(cpu.seconds),
            seconds(cuda.seconds),
            seconds(cuda.summary["seconds"]["cluster"]),
            seconds(gpu_peer(bench, x)),
        )
