"""A model of the tree's time on a card, from what the emulation counts. It measures no GPU."""

import json
import os
from unittest.mock import patch

import numpy as np
from harness import Bench, Floats, heading, points, require, row
from trees import topics

COUNTED_ROWS, MODELLED_ROWS = 40_000, 10**6
# A GeForce RTX 4090, per second: two thirds of its tensor cores' published peak, and half that of its ordinary cores.
# The other three are guesses: bytes through its cache, bytes from ordinary host memory, and calls from one thread.
TENSOR_PRODUCTS, BYTE_PRODUCTS, CACHE_BYTES, BUS_BYTES, CALLS = 2.2e14, 4.1e13, 4e12, 1.2e10, 1.7e5


def counts_of(bench: Bench, x: Floats) -> dict[str, int]:
    path = bench.scratch / "counts.json"
    words = ("cluster", bench.save(x), "--x", f"1:{x.shape[1]}", "--groups", 8, "--method", "single", "--backend")
    on_cpu = bench.once(*words, "cpu")
    with patch.dict(os.environ, MIXKDE_EMULATE_COUNTS=str(path), MIXKDE_EMULATE_THREADS=str(os.cpu_count())):
        emulated = bench.once(*words, "cuda")
    require(emulated.summary["tree_weight"] == on_cpu.summary["tree_weight"], "the emulated tree")
    counts: dict[str, int] = json.loads(path.read_text())
    return counts


def modelled_seconds(counts: dict[str, int]) -> list[float]:
    """Tiles grow with the pairs; the draft with the rows times its 8√n landmarks, or n/40; and copies with the rows."""
    rows = MODELLED_ROWS / COUNTED_ROWS
    draft = rows * 8 * MODELLED_ROWS**0.5 / (COUNTED_ROWS / 40)
    tiles = counts["blas_calls"]
    return [
        counts["tensor_products"] * rows**2 / TENSOR_PRODUCTS + counts["byte_products"] * draft / BYTE_PRODUCTS,
        2 * counts["tile_bytes"] * rows**2 / CACHE_BYTES,
        (2 * tiles * rows**2 + (counts["launches"] - tiles + counts["waits"]) * rows) / CALLS,
        (counts["bytes_uploaded"] + counts["bytes_downloaded"]) * rows / BUS_BYTES,
    ]


def card_model(bench: Bench) -> None:
    if "cuda-emulated" not in bench.tool("mixkde", "devices"):
        print("\nThe model of a card needs an emulated build, such as --build build-test.")
        return
    heading("A model, in seconds.", "Data", "Products", "Tiles", "Calls", "Copies", "All overlap", "None does")
    for d in (128, 768):
        for name, x in (("normal", points("normal", COUNTED_ROWS, d)), ("topics", topics(COUNTED_ROWS, d, 200))):
            parts = modelled_seconds(counts_of(bench, x.astype(np.float32)))
            row(f"{name}, {MODELLED_ROWS:,} × {d}", *(f"{part:.1f}" for part in (*parts, max(parts), sum(parts))))
