"""The exact tree against faiss, quitefastmst and fast_hdbscan, and on a GPU against cuML or bare cuBLAS."""

import importlib.util
import os
import re
from functools import partial
from typing import Any
from unittest.mock import patch

import faiss
import numpy as np
import pandas as pd
import quitefastmst
from fast_hdbscan.hdbscan import compute_minimum_spanning_tree
from groups import read_idx
from harness import Bench, Floats, Run, fastest, heading, points, require, row, seconds, times
from kinds import Labels
from numpy.typing import NDArray

FEW_COLUMNS = [(10**6, 2), (10**6, 3), (10**6, 5), (10**5, 10)]
GPU_SIZES = [(10**5, 10), (50_000, 32), (30_000, 128), (20_000, 784)]


def compare(bench: Bench, name: str, x: Floats) -> tuple[list[str], Run]:
    theirs, tree = fastest(lambda: quitefastmst.mst_euclid(x))
    ours = bench.tree(x)
    require(np.isclose(ours.summary["tree_weight"], tree[0].sum(), rtol=1e-10, atol=0), name)
    return [name, seconds(theirs), seconds(ours.seconds), times(theirs / ours.seconds), ours.memory], ours


def topics(n: int, d: int, *counts: int) -> Floats:
    """Unit vectors about topics, and about their sub-topics, as text embeddings lie."""
    rng = np.random.default_rng([n, d])
    leaf, x = rng.integers(counts[-1], size=n), 0.6 * rng.normal(size=(n, d))
    for level, count in enumerate(counts):
        x += 0.7**level * rng.normal(size=(count, d))[leaf % count]
    x /= np.linalg.norm(x, axis=1, keepdims=True)
    return x


def clustered(bench: Bench) -> None:
    peak = float(bench.tool("mixkde_peak"))
    heading(
        f"The tree against nearest neighbours. The measured peak is {peak:.0f} GFLOP/s.",
        "Data",
        "faiss",
        "mixkde",
        "Faster",
        "Than the peak",
        "Peak memory",
    )
    for name, values in (
        ("Fashion-MNIST,", read_idx("train-images-idx3-ubyte.gz", 16).reshape(-1, 784)[:40_000]),
        ("200 topics,", topics(60_000, 128, 200)),
        ("topics with sub-topics,", topics(40_000, 384, 50, 1000)),
        ("topics with sub-topics,", topics(30_000, 128, 100, 1000)),
        ("normal", points("normal", 30_000, 128)),
        ("blobs", points("blobs", 30_000, 128)),
        ("normal", points("normal", 2000, 20_000)),
    ):
        x: NDArray[Any] = values.astype(np.float32)
        n, d = x.shape
        if d > bench.most_columns:
            continue
        theirs, (_, nearest) = fastest(partial(faiss.knn, x, x, 2))
        ours = bench.tree(x, "--tree")
        require(holds_nearest(np.load(bench.out / "linkage.npy"), x, nearest[:, 1]), name)
        ratios = (times(peer / ours.seconds) for peer in (theirs, 2e-9 * n * n * d / peak))
        row(f"{name} {n:,} × {d:,}", seconds(theirs), seconds(ours.seconds), *ratios, ours.memory)


def holds_nearest(linkage: Floats, x: Floats, nearest: Labels) -> bool:
    """A row first merges at the distance of its nearest neighbour, which single precision finds only roughly."""
    first = np.zeros(len(x))
    for side in linkage[:, :2].astype(int).T:
        first[side[side < len(x)]] = linkage[side < len(x), 2]
    theirs = np.linalg.norm(x - x[nearest], axis=1)
    return bool(np.all(first <= theirs * (1 + 1e-5)) and np.all(first >= theirs * (1 - 1e-2)))


def boruvka_seconds(x: Floats, weight: float) -> float:
    """fast_hdbscan's tree, in single precision, once it has compiled."""
    single = x.astype(np.float32)
    compute_minimum_spanning_tree(single[:1000], min_samples=1)
    theirs, (edges, _, _) = fastest(lambda: compute_minimum_spanning_tree(single, min_samples=1))
    require(np.isclose(edges[:, 2].sum(), weight, rtol=1e-4, atol=0), "fast_hdbscan's tree")
    return theirs


def trees(bench: Bench) -> None:
    heading("The tree in few dimensions.", "Data", "quitefastmst", "mixkde", "Faster", "Peak memory")
    for n, d in FEW_COLUMNS:
        for shape in ("blobs", "normal"):
            row(*compare(bench, f"{shape} {n:,} × {d}", points(shape, n, d))[0])
    heading("On fewer rows, for a slower peer.", "Data", "fast_hdbscan", "mixkde", "Faster")
    for n, d in FEW_COLUMNS:
        x = points("blobs", n // 5, d)
        ours = bench.tree(x)
        theirs = boruvka_seconds(x, ours.summary["tree_weight"])
        row(f"blobs {len(x):,} × {d}", seconds(theirs), seconds(ours.seconds), times(theirs / ours.seconds))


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
        "a flag of 10⁶, 10,000 × 32": np.c_[1e6 * rng.integers(2, size=10_000), rng.normal(size=(10_000, 31))],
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
    for n, d in GPU_SIZES:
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


def stand_in(bench: Bench) -> None:
    heading(
        "The host's part in a tree, beside a stand-in card.", "Data", "On one thread", "On all, in core time", "Hits"
    )
    for name, x in (("200 topics", topics(10**6, 128, 200)), ("normal", points("normal", 10**6, 128))):
        x.astype(np.float32).tofile(bench.scratch / "rows")
        with patch.dict(os.environ, OMP_WAIT_POLICY="passive"):
            serial, threaded, hits = bench.tool("mixkde_stand_in", bench.scratch / "rows", *x.shape).split()[:3]
        row(f"{name}, {len(x):,} × {x.shape[1]}", seconds(float(serial)), seconds(float(threaded)), f"{int(hits):,}")
