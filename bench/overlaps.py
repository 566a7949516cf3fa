"""The corrected estimator against two steps, the oracle and StepMix, where groups overlap."""

import csv
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from groups import stored_set
from harness import Bench, Floats, heading, require, row, seconds, times
from kinds import Labels
from mixtures import STRAINS, Mixture, linear
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import linear_sum_assignment
from stepmix.stepmix import StepMix

GRID_POINTS = 401
TWO_STEP = ("--estimator", "two-step")


class Estimates(NamedTuple):
    """In the order of the true groups."""

    weights: Floats
    weight_errors: Floats
    means: Floats
    mean_errors: Floats
    densities: Floats
    misclassified: float
    corrected: bool


def estimate(bench: Bench, x: Floats, y: Floats, group: Labels, t: Floats, *options: object) -> Estimates:
    """Without options it is the oracle."""
    d, groups = x.shape[1], group.max() + 1
    source = ("--x", f"1:{d}", "--groups", groups, *options) if options else ("--labels", d + 2)
    grid = "--grid", len(t), "--range", f"{t[0]}:{t[-1]}"
    summary = bench.once("fit", bench.save(np.c_[x, y, group]), "--y", d + 1, *source, *grid).summary
    counts = np.zeros((groups, groups + 1))
    np.add.at(counts, (group, bench.column("labels.csv", 1).astype(int)), 1)
    order = linear_sum_assignment(-counts[:, 1:])[1]
    found = [
        np.array([each[key] for each in summary[part]], float)[order]
        for part, key in (
            ("groups", "weight"),
            ("groups", "weight_se"),
            ("densities", "mean"),
            ("densities", "mean_se"),
        )
    ]
    owners, densities = bench.column("densities.csv", 1), np.zeros((groups, len(t)))
    densities[np.unique(owners).astype(int) - 1] = bench.column("densities.csv", 3).reshape(-1, len(t))
    wrong = 1 - counts[np.arange(groups), order + 1].sum() / len(y)
    corrected = summary["estimator"] == "corrected" and summary["includes_clustering_error"]
    return Estimates(found[0], found[1], found[2], found[3], densities[order], wrong, corrected)


def l1_error(found: Floats, truth: Floats, t: Floats) -> float:
    return float(np.abs(found - truth).sum(axis=1).mean() * (t[1] - t[0]))


def bch_mean_error(mixture: Mixture, n: int, samples: int = 30) -> float:
    """StepMix gets the true form of the covariates' mixture."""
    errors = []
    for seed in range(samples):
        x, y, _ = mixture.draw(np.random.default_rng(seed), n)
        model = StepMix(
            2,
            n_steps=3,
            measurement="gaussian_tied",
            structural="gaussian_unit",
            correction="BCH",
            init_params="kmeans",
            abs_tol=1e-7,
            random_state=seed,
            progress_bar=0,
        )
        means = model.fit(x, y[:, None]).get_parameters()["structural"]["means"][:, 0]
        errors.append(np.abs(np.sort(means) - [0, 2]).mean())
    return float(np.mean(errors))


def overlap(bench: Bench) -> None:
    bench.tool("mixkde", "experiment", "--preset", "overlap", "--quiet", "--out", bench.scratch / "preset")
    with (bench.scratch / "preset/results.csv").open() as file:
        lines = list(csv.DictReader(file))
    heading(
        "The preset `overlap`, and StepMix",
        "Apart",
        "Correlation",
        "n",
        "Density: two-step",
        "corrected",
        "Mean: oracle",
        "two-step",
        "BCH",
        "corrected",
        "Covered: two-step",
        "corrected",
    )
    for oracle, plain, ours in zip(
        *([line for line in lines if line["method"] == name] for name in ("oracle", "auto+two-step", "auto")),
        strict=True,
    ):
        mixture = Mixture(float(ours["separation"]), response=linear(float(ours["dependence"])))
        errors = [float(each["mean_error"]) for each in (oracle, plain, ours)]
        errors.insert(2, bch_mean_error(mixture, int(ours["n"])))
        row(
            ours["separation"],
            ours["dependence"].replace("-", "−"),
            f"{int(ours['n']):,}",
            *(f"{float(each['l1_all']) / float(oracle['l1_all']):.2f}" for each in (plain, ours)),
            *(f"{error:.3f}" for error in errors),
            *(f"{float(each['weight_coverage']):.0%}, {float(each['mean_coverage']):.0%}" for each in (plain, ours)),
        )


def population(mixture: Mixture) -> tuple[Floats, Floats, Floats]:
    """A grid, and each group's density on it and mean, from 4,000,000 rows."""
    rng = np.random.default_rng(0)
    parts = [mixture.draw(rng, 200_000)[1:] for _ in range(20)]
    y, group = np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])
    t = np.linspace(np.quantile(y, 1e-4) - 0.5, np.quantile(y, 1 - 1e-4) + 0.5, GRID_POINTS)
    step, values = t[1] - t[0], [y[group == g] for g in range(len(mixture.weights))]
    heights = [np.histogram(own, np.r_[t, t[-1] + step] - step / 2)[0] / len(own) / step for own in values]
    return t, gaussian_filter1d(heights, 1), np.array([own.mean() for own in values])


def strain_cells(bench: Bench, mixture: Mixture) -> Iterator[str]:
    t, densities, means = population(mixture)
    for n, samples in ((3_000, 30), (30_000, 10)):
        errors, covered, fallbacks = [], [], 0
        for seed in range(1, samples + 1):
            sample = mixture.draw(np.random.default_rng(seed), n)
            fits = [estimate(bench, *sample, t, *options) for options in ((), TWO_STEP, ("--estimator", "auto"))]
            ours = fits[-1]
            errors.append([l1_error(fit.densities, densities, t) for fit in fits])
            covered.append(
                [
                    np.abs(ours.weights - mixture.weights) <= 1.96 * ours.weight_errors,
                    np.abs(ours.means - means) <= 1.96 * ours.mean_errors,
                ]
            )
            fallbacks += not ours.corrected
        oracle, plain, corrected = np.mean(errors, axis=0)
        yield f"{plain / oracle:.2f}"
        yield f"{corrected / oracle:.2f}" + (f" ({fallbacks})" if fallbacks else "")
        yield ", ".join(f"{share:.0%}" for share in np.mean(covered, axis=(0, 2)))


def strains(bench: Bench) -> None:
    heading(
        "The L1 error over the oracle's, with the fallbacks in brackets, and the coverage of weights and means",
        "Model",
        "3,000 rows: two-step",
        "corrected",
        "Covered",
        "30,000 rows: two-step",
        "corrected",
        "Covered",
    )
    for name, mixture in STRAINS.items():
        row(name, *strain_cells(bench, mixture))


def real_responses(bench: Bench) -> None:
    """Each of a table's first three columns is the response in turn. The oracle's densities stand for the truth."""
    errors, wrong, corrected = [], [], 0
    for data in map(stored_set, bench.labelled):
        table, group = data.x[data.truth > 0], data.truth[data.truth > 0] - 1
        for column in range(min(table.shape[1], 3)):
            x, y = np.delete(table, column, axis=1), table[:, column]
            t = np.linspace(y.min() - y.std(), y.max() + y.std(), GRID_POINTS)
            if (
                y.std() == 0
                or (plain := estimate(bench, x, y, group, t, "--standardize", *TWO_STEP)).misclassified > 0.25
            ):
                continue
            fits = [plain] + [estimate(bench, x, y, group, t, "--standardize", *more) for more in ((), ("--refine",))]
            oracle = estimate(bench, x, y, group, t)
            errors.append([l1_error(fit.densities, oracle.densities, t) for fit in fits])
            wrong.append([fit.misclassified for fit in fits])
            corrected += fits[1].corrected
    if not errors:
        return
    heading(
        f"{len(errors)} responses whose table's groups are found within 25%; {corrected} are corrected",
        "Estimator",
        "L1 distance to the oracle",
        "Nearer by 0.02",
        "Farther by 0.02",
        "Misclassified",
    )
    for name, own, rates in zip(
        ("two-step", "corrected", "`--refine`"), np.array(errors).T, np.array(wrong).T, strict=True
    ):
        change = own - np.array(errors)[:, 0]
        row(name, f"{own.mean():.3f}", str((change < -0.02).sum()), str((change > 0.02).sum()), f"{rates.mean():.1%}")


def correction_time(bench: Bench) -> None:
    heading("A whole `fit` of 10⁶ rows and two covariates", "Model", "two-step", "corrected", "Ratio")
    for name in (
        "two normals",
        "three groups",
        "unequal spreads",
        "t₄ covariates",
        "Gumbel covariates",
        "skewed response",
    ):
        x, y, group = STRAINS.get(name, Mixture(2.5)).draw(np.random.default_rng(1), 10**6)
        words = "fit", bench.save(np.c_[x, y]), "--x", "1:2", "--y", 3, "--groups", group.max() + 1
        plain, ours = bench.best(*words, *TWO_STEP), bench.best(*words)
        require(ours.summary["estimator"] == "corrected" and ours.summary["includes_clustering_error"], name)
        row(name, seconds(plain.seconds), seconds(ours.seconds), times(ours.seconds / plain.seconds))
