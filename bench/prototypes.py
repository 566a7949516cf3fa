"""How well a model's prototypes predict, beside the fitted rows that they replace."""

from collections import defaultdict

import numpy as np
from harness import Bench, heading, row
from kinds import DataSet, draw

SEEDS, FITTED_SHARE = 400, 0.75


def score(bench: Bench, data: DataSet, refine: bool) -> list[float] | None:
    """With rows, then prototypes: fitted labels given again, new rows right, and bytes. None if it needs neither."""
    rng, model, columns = np.random.default_rng(len(data.x)), bench.scratch / "model", data.x.shape[1]
    fitted = rng.random(len(data.x)) < FITTED_SHARE
    table = np.c_[data.x, data.truth + rng.normal(size=len(data.x))]
    job = ["fit", "--y", columns + 1, "--refine"] if refine else ["cluster"]
    scores: list[float] = []
    for options in (["--keep-rows"], []):
        words = "--x", f"1:{columns}", "--groups", data.groups, "--save", model, *options
        bench.once(*job, bench.save(table[fitted]), *words)
        if options and b"nearest row" not in model.read_bytes():
            return None
        labels = bench.column("labels.csv", 1)
        bench.once("predict", model, bench.save(table))
        predicted = bench.column("labels.csv", 1).astype(int)
        commonest = [np.bincount(data.truth[fitted][labels == g], minlength=1).argmax() for g in range(data.groups + 1)]
        right = np.r_[0, commonest[1:]][predicted] == data.truth
        scores += [np.mean(predicted[fitted] == labels), right[~fitted].mean(), model.stat().st_size]
    return scores


def prototypes(bench: Bench) -> None:
    scores = defaultdict(list)
    for seed in range(SEEDS):
        data, refine = draw(seed), seed % 2 == 1
        if data.groups > 1 and (found := score(bench, data, refine)):
            scores[f"{data.kind}, `--refine`" if refine else data.kind].append(found)
    heading("Prototypes", "Data", "Sets", "New rows right, by rows", "By prototypes", "Fitted labels kept", "File")
    for kind, each in sorted(scores.items()):
        _, by_rows, with_rows, kept, by_prototypes, without = np.mean(each, axis=0)
        row(kind, str(len(each)), f"{by_rows:.1%}", f"{by_prototypes:.1%}", f"{kept:.1%}", f"{without / with_rows:.0%}")
