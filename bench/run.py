"""Compares mixkde with its peers in one run, and prints the tables of the manual."""

import argparse
import os
import re
import tempfile
from importlib.metadata import version
from pathlib import Path

from densities import bands, densities
from groups import images, kinds, labelled, linear
from harness import Bench
from jobs import jobs, threading
from models import models
from overlaps import correction_time, overlap, real_responses, strains
from prototypes import prototypes
from trees import cliffs, clustered, gpu, stand_in, trees

SECTIONS = {
    section.__name__: section
    for section in (clustered, trees, cliffs, densities, jobs, kinds, labelled, images, linear, models, threading, gpu)
    + (bands, overlap, strains, real_responses, correction_time, prototypes, stand_in)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, required=True, help="the build folder")
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=list(SECTIONS))
    parser.add_argument("--tables", nargs="+", type=Path, default=[], help="CSV files to add to the awkward inputs")
    parser.add_argument(
        "--most-columns", type=int, default=20_000, help="leave out wider trees, where the peer is slow"
    )
    parser.add_argument(
        "--labelled", nargs="+", type=Path, default=[], help=".npy files that end with the true group, from 1"
    )
    arguments = parser.parse_args()
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    peers = ", ".join(
        f"{name} {version(name)}"
        for name in (
            "faiss-cpu",
            "quitefastmst",
            "fast_hdbscan",
            "KDEpy",
            "statsmodels",
            "scikit-learn",
            "pandas",
            "evoc",
            "stepmix",
        )
    )
    print(f"{processor[1] if processor else os.uname().machine}, {len(os.sched_getaffinity(0))} cores. {peers}.")
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.only:
            SECTIONS[name](
                Bench(
                    arguments.build.resolve(),
                    Path(scratch),
                    arguments.tables,
                    arguments.most_columns,
                    arguments.labelled,
                )
            )


if __name__ == "__main__":
    main()
