"""Densities against KDEpy, and cross-validation against statsmodels. Ours is the bandwidth and density stages."""

import csv

import numpy as np
from harness import Bench, Floats, fastest, heading, require, row, seconds, times
from KDEpy import FFTKDE
from statsmodels.nonparametric.kernel_density import KDEMultivariate


def estimate(bench: Bench, y: Floats, bandwidth: object) -> tuple[float, float]:
    """The seconds and the bandwidth, once the density has been checked against the direct sum."""
    path = bench.save(y)
    runs = [
        bench.once("fit", path, "--y", 1, "--groups", 1, "--bandwidth", bandwidth, "--grid", 4096, "--range", "-7:7")
        for _ in range(3)
    ]
    h, t, f = (
        runs[0].summary["densities"][0]["bandwidth"],
        bench.column("densities.csv", 2),
        bench.column("densities.csv", 3),
    )
    direct = [
        np.exp(-0.5 * np.minimum(((place - y) / h) ** 2, 1000)).mean() / (h * np.sqrt(2 * np.pi))
        for place in t[1024::1024]
    ]
    require(np.abs(f[1024::1024] - direct).max() <= 1e-9 * f.max(), f"the density with {bandwidth}")
    return min(run.summary["seconds"]["bandwidth"] + run.summary["seconds"]["density"] for run in runs), h


def densities(bench: Bench) -> None:
    rng = np.random.default_rng(1)
    y, small = rng.normal(size=10**7), rng.normal(size=10**4)
    heading("Densities on 4,096 points.", "Work", "Peer", "mixkde", "Ratio")
    kdepy, _ = fastest(lambda: FFTKDE(bw=0.04).fit(y).evaluate(np.linspace(-7, 7, 4096)))
    ours, _ = estimate(bench, y, 0.04)
    row("10⁷ values, given bandwidth", f"KDEpy {seconds(kdepy)}", seconds(ours), f"{times(kdepy / ours)} faster")
    for name, values, rule in (
        ("normal", y, "cv-ml"),
        ("Cauchy", rng.standard_cauchy(10**7), "auto"),
        ("rounded", y.round(1), "auto"),
    ):
        ours, _ = estimate(bench, values, rule)
        row(f"10⁷ {name} values, `{rule}`", "KDEpy's density alone", seconds(ours), f"{times(ours / kdepy)} its time")
    theirs, model = fastest(lambda: KDEMultivariate(small, "c", bw="cv_ml"), 1)
    ours, h = estimate(bench, small, "cv-ml")
    require(np.isclose(h, model.bw[0], rtol=0.01), "the cross-validated bandwidth")
    row("10⁴ values, `cv-ml`", f"statsmodels {seconds(theirs)}", seconds(ours), f"{times(theirs / ours)} faster")


def bands(bench: Bench) -> None:
    heading("Coverage of 95% bands, over 200 samples.", "Sample", "Oracle", "Two-step", "Corrected")
    for name, *model in (
        ("`uniform`, 400 rows", "uniform", "--n", 400),
        ("`normal`, 2,000 rows", "normal", "--n", 2000),
        ("`laplace`, 4.5 apart, 2,000 rows", "laplace", "--n", 2000, "--separation", 4.5),
    ):
        out = bench.scratch / f"bands-{model[0]}"
        methods = "--method", "auto+two-step,auto"
        bench.tool("mixkde", "experiment", "--scenario", *model, *methods, "--reps", 200, "--bands", 0.95, "--out", out)
        with (out / "results.csv").open() as file:
            row(
                name,
                *(f"{float(line['band_coverage']):.0%}" for line in csv.DictReader(file) if line["method"] != "em"),
            )
    covered = []
    for seed in range(200):
        path = bench.save(np.random.default_rng(seed).exponential(size=1000))
        bench.once(
            "fit", path, "--y", 1, "--groups", 1, "--bounds", "0:", "--bands", 0.95, "--grid", 2, "--range", "0:1"
        )
        covered.append(bench.column("densities.csv", 4)[0] <= 1 <= bench.column("densities.csv", 5)[0])
    row("1,000 exponential values, at their bound", f"{np.mean(covered):.0%}", "", "")
