"""How well the default finds groups, whether it knows when it has not, and how long it takes."""

import functools
import gzip
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from harness import Bench, Floats, fastest, heading, require, row, seconds, times
from kinds import DataSet, Labels, draw
from scipy.optimize import linear_sum_assignment
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score, confusion_matrix

UNSEEN_SEEDS = range(1_000_000, 1_000_600)  # the rules were fitted on the first few thousand
FASHION = Path("/usr/share/datasets/fashion-mnist")


class Outcome(NamedTuple):
    auto_index: float
    kmeans_index: float
    wrong: bool
    warned: bool
    number_right: bool
    number_warned: bool


def agreement(labels: Floats | Labels, truth: Labels) -> float:
    """The adjusted Rand index, over the rows that have a true group. An unassigned row is alone."""
    return float(
        adjusted_rand_score(truth[truth > 0], np.where(labels > 0, labels, -1 - np.arange(len(labels)))[truth > 0])
    )


def error_rate(labels: Floats, truth: Labels) -> float:
    known = (truth > 0) & (labels > 0)
    counts = confusion_matrix(truth[known], labels[known].astype(int))
    return float(1 - counts[linear_sum_assignment(-counts)].sum() / (truth > 0).sum())


def outcome(bench: Bench, data: DataSet) -> Outcome:
    words = "cluster", bench.save(data.x), "--x", f"1:{data.x.shape[1]}", "--groups"
    warnings = bench.once(*words, data.groups).summary["warnings"]
    labels = bench.column("labels.csv", 1)
    bench.once(*words, data.groups, "--method", "kmeans")
    by_kmeans = agreement(bench.column("labels.csv", 1), data.truth)
    chosen = bench.once(*words, "auto").summary
    return Outcome(
        agreement(labels, data.truth),
        by_kmeans,
        error_rate(labels, data.truth) > 0.2,
        bool(warnings),
        len(chosen["groups"]) == data.groups,
        bool(chosen["warnings"]),
    )


def count(among: Iterable[bool]) -> str:
    flags = list(among)
    return f"{sum(flags)} of {len(flags)}"


def tabulate(bench: Bench, title: str, sets: Iterable[DataSet]) -> None:
    outcomes = defaultdict(list)
    for data in sets:
        outcomes[data.kind].append(outcome(bench, data))
    heading(
        title,
        "Data",
        "auto",
        "kmeans",
        "Wrong, and warned",
        "Right, but warned",
        "Number found",
        "Missed, and warned",
        "Found, but warned",
    )
    everything = [("all", [each for kind in outcomes.values() for each in kind])] * (len(outcomes) > 1)
    for kind, found in sorted(outcomes.items()) + everything:
        row(
            kind,
            f"{np.mean([each.auto_index for each in found]):.3f}",
            f"{np.mean([each.kmeans_index for each in found]):.3f}",
            count(each.warned for each in found if each.wrong),
            count(each.warned for each in found if not each.wrong),
            count(each.number_right for each in found),
            count(each.number_warned for each in found if not each.number_right),
            count(each.number_warned for each in found if each.number_right),
        )


def stored_set(path: Path) -> DataSet:
    table = np.load(path)
    return DataSet(path.parent.name, table[:, :-1], table[:, -1].astype(int), int(table[:, -1].max()))


def kinds(bench: Bench) -> None:
    drawn = (data for data in map(draw, UNSEEN_SEEDS) if data.groups > 1)
    tabulate(bench, "The adjusted Rand index, and the warnings, on simulated data", drawn)


def labelled(bench: Bench) -> None:
    if bench.labelled:
        tabulate(bench, "The same on the data sets given", map(stored_set, bench.labelled))


def read_idx(name: str, offset: int) -> Labels:
    with gzip.open(FASHION / name) as file:
        return np.frombuffer(file.read(), np.uint8, offset=offset).astype(np.int64)


def images(bench: Bench) -> None:
    from evoc import EVoC

    x = read_idx("train-images-idx3-ubyte.gz", 16).reshape(-1, 784)[:40_000].astype(np.float32)
    truth = read_idx("train-labels-idx1-ubyte.gz", 8)[:40_000] + 1
    np.save(bench.scratch / "images.npy", x.astype(np.uint8))
    heading("Fashion-MNIST, 40,000 × 784, in 10 groups", "Program", "Adjusted Rand index", "Time")
    for options in ((), ("--metric", "cosine")):
        run = bench.best("cluster", bench.scratch / "images.npy", "--x", "1:784", "--groups", 10, *options)
        row(
            " ".join(("mixkde", *options)),
            f"{agreement(bench.column('labels.csv', 1), truth):.2f}",
            seconds(run.seconds),
        )
    EVoC(random_state=0).fit_predict(x[:2000])  # compiles it
    for name, peer in (
        ("EVoC", EVoC(approx_n_clusters=10, random_state=0)),
        ("scikit-learn's k-means, 3 starts", KMeans(10, n_init=3, random_state=0)),
    ):
        time, labels = fastest(functools.partial(peer.fit_predict, x))
        row(name, f"{agreement(labels + 1, truth):.2f}", seconds(time))


def linear(bench: Bench) -> None:
    heading(
        "A whole `fit` of eight touching groups in 128 dimensions",
        "Rows",
        "mixkde",
        "Memory",
        "scikit-learn's k-means alone, 3 starts",
        "Ratio",
    )
    for n in (10**5, 10**6):
        rng = np.random.default_rng(n)
        truth = rng.integers(8, size=n)
        x = rng.standard_normal((n, 128), np.float32) + 4.25 * np.eye(8, 128, dtype=np.float32)[truth]
        np.save(bench.scratch / "touching.npy", np.c_[x, rng.normal(truth), truth].astype(np.float32))
        run = bench.best(
            "fit", bench.scratch / "touching.npy", "--x", "1:128", "--y", 129, "--truth", 130, "--groups", 8
        )
        require(run.summary["misclassification"] < 0.012, "the groups")
        theirs, _ = fastest(functools.partial(KMeans(8, n_init=3, random_state=0).fit, x))
        row(f"{n:,}", seconds(run.seconds), run.memory, seconds(theirs), times(theirs / run.seconds))
