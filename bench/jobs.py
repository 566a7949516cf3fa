"""Whole jobs: scaling, reading, the other methods, threads and ranks."""

import shutil
import subprocess
from functools import partial

import numpy as np
import pandas as pd
from harness import Bench, Run, fastest, heading, points, require, row, seconds, times
from sklearn.cluster import KMeans
from trees import topics

SPECC = """library(kernlab); table <- read.csv(commandArgs(TRUE)[1]); set.seed(1)
cat(system.time(specc(as.matrix(table[1:2]), centers = 2))[["elapsed"]])"""


def faster(name: str, peer: str, theirs: float, ours: float) -> None:
    row(name, f"{peer} {seconds(theirs)}", seconds(ours), f"{times(theirs / ours)} faster")


def scaling(bench: Bench) -> None:
    runs = []
    for n in (10**6, 10**7):
        runs.append(
            bench.best(
                "fit", bench.save(points("blobs", n, 3)), "--x", "1:2", "--y", 3, "--groups", 8, "--method", "single"
            )
        )
        require(runs[-1].summary["n"] == n, "the number of rows")
    row(
        "`fit` of 10⁷ rows in 2-D",
        f"10⁶ rows {seconds(runs[0].seconds)}",
        f"{seconds(runs[1].seconds)}, {runs[1].memory}",
        f"{times(runs[1].seconds / runs[0].seconds)} the time",
    )


def reading(bench: Bench) -> None:
    path = bench.scratch / "in.csv"
    bench.tool("mixkde", "simulate", "blobs", "--n", 10**6, "--dim", 4, "--out", path)
    theirs, frame = fastest(lambda: pd.read_csv(path, engine="c"))
    run = bench.best("fit", path, "--y", "1:6", "--groups", 1, "--bandwidth", 1)
    require(
        np.allclose([each["mean"] for each in run.summary["densities"]], frame.mean(), rtol=1e-9, atol=1e-12),
        "the columns' means",
    )
    faster("Reading 10⁶ × 6 CSV", "pandas", theirs, run.summary["seconds"]["read"])


def kmeans(bench: Bench) -> None:
    for shape in ("blobs", "normal"):
        x = points(shape, 10**6, 32)
        start = "cluster", bench.save(x), "--x", "1:32", "--groups", 8, "--method", "kmeans", "--restarts", 2
        theirs, model = fastest(partial(KMeans(8, n_init=2, random_state=1).fit, x), 1)
        ours, labels = bench.once(*start).seconds, bench.column("labels.csv", 1)
        require(
            sum(((x[labels == g] - x[labels == g].mean(0)) ** 2).sum() for g in range(1, 9)) <= 1.001 * model.inertia_,
            "k-means",
        )
        faster(f"`kmeans`, {shape} 10⁶ × 32, 2 starts", "scikit-learn", theirs, ours)


def spectral(bench: Bench) -> None:
    def on_rings(n: int) -> Run:
        bench.tool("mixkde", "simulate", "rings", "--n", n, "--out", path)
        run = bench.best("cluster", path, "--x", "1:2", "--groups", 2, "--method", "spectral", "--truth", "group")
        require(run.summary["misclassification"] == 0, "spectral clustering")
        return run

    path = bench.scratch / "rings.csv"
    ours = on_rings(500).seconds
    faster(
        "`spectral`, 500 rows",
        "kernlab",
        float(subprocess.run(["Rscript", "-e", SPECC, path], check=True, capture_output=True).stdout),
        ours,
    )


def automatic(bench: Bench) -> None:
    for n, d in ((10**6, 2), (30_000, 128)):
        path = bench.scratch / "touching.npy"
        bench.tool("mixkde", "simulate", "blobs", "--n", n, "--dim", d, "--groups", 4, "--separation", 6, "--out", path)
        single, auto = (
            bench.best("cluster", path, "--x", f"1:{d}", "--groups", 4, "--method", method, "--truth", d + 2)
            for method in ("single", "auto")
        )
        require(auto.summary["misclassification"] < 0.05, "auto")
        row(
            f"`auto`, touching blobs {n:,} × {d}",
            f"`single` {seconds(single.seconds)}",
            seconds(auto.seconds),
            f"{times(auto.seconds / single.seconds)} the time",
        )


def threads(bench: Bench) -> None:
    walls: dict[int, list[float]] = {1: [], 2: []}
    results = set()
    for count in (1, 2) * 3:
        walls[count].append(
            bench.once(
                "experiment",
                "--scenario",
                "rings",
                "--n",
                500,
                "--method",
                "single,kmeans",
                "--reps",
                1000,
                "--threads",
                count,
            ).seconds
        )
        results.add((bench.out / "results.csv").read_bytes())
    require(len(results) == 1, "the experiment on two threads")
    faster("1,000 small replications on 2 threads", "1 thread", min(walls[1]), min(walls[2]))


def ranks(bench: Bench) -> None:
    if not (shutil.which("mpirun") and (bench.build / "libmixkde-mpi.so").exists()):
        return
    path = bench.save(topics(160_000, 128, 200).astype(np.float32))
    words = ("cluster", path, "--x", "1:128", "--groups", 8, "--method", "single", "--backend", "cpu", "--threads", 1)
    runs = [bench.once(*words, launcher=("mpirun", "--allow-run-as-root", "-n", count)) for count in "12" * 3]
    require(len({run.summary["tree_weight"] for run in runs}) == 1, "the tree on two ranks")
    faster(
        "Tree of 200 topics, 160,000 × 128, on 2 ranks, clustering",
        "1 rank",
        *(min(run.summary["seconds"]["cluster"] for run in runs[first::2]) for first in (0, 1)),
    )
    faster(
        "The same, with `mpirun`'s start-up",
        "1 rank",
        *(min(run.seconds for run in runs[first::2]) for first in (0, 1)),
    )


def jobs(bench: Bench) -> None:
    heading("Whole jobs.", "Work", "Against", "mixkde", "Ratio")
    for each in (scaling, reading, kmeans, spectral, automatic, threads, ranks):
        each(bench)


def threading(bench: Bench) -> None:
    heading("The size from which threads pay", "Loop", "Threads awake", "Threads asleep")
    sizes = [f"{int(word):,}" for word in bench.tool("mixkde_threading").split()]
    for kind, name in enumerate(("streaming", "gathering", "computing")):
        row(name, *sizes[2 * kind : 2 * kind + 2])
