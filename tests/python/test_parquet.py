"""The command that pip installs reads Arrow's formats."""

import json
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import numpy as np
import polars as pl
import pyarrow as pa
import pytest
from pyarrow import feather, parquet

COMMAND = Path(sys.executable).with_name("mixkde")


def run(path, *arguments):
    return subprocess.run([COMMAND, "fit", path, *arguments, "--out", f"{path}.out"], capture_output=True, text=True)


def summary(path, *arguments):
    ran = run(path, *arguments)
    assert ran.returncode == 0, ran.stderr
    return json.loads(Path(f"{path}.out/summary.json").read_text())


def write_stream(table, path):
    with pa.ipc.new_stream(str(path), table.schema) as writer:
        writer.write_table(table, 100)


@pytest.mark.parametrize(
    "write",
    [
        lambda table, path: parquet.write_table(table, path, row_group_size=50),
        lambda table, path: pl.from_arrow(table).write_parquet(path),
        lambda table, path: pl.from_arrow(table).write_ipc(path),
        feather.write_feather,
        write_stream,
    ],
)
def test_it_gives_what_the_csv_gives(penguins, write, tmp_path):
    arguments = ["--x=island,bill_depth_mm,5", "--y=body_mass_g", "--groups=2", "--standardize", "--truth=sex"]
    penguins.to_csv(tmp_path / "csv", index=False)
    write(pa.table(penguins.astype({"island": "category", "body_mass_g": "Int64"})), tmp_path / "table")
    wanted, got = summary(tmp_path / "csv", *arguments), summary(tmp_path / "table", *arguments)
    for key in ("n", "groups", "densities", "profile", "truth"):
        assert got[key] == wanted[key]


def test_each_type_keeps_its_value(tmp_path):
    columns = {
        "single": pa.array([0.1, None, -999.9, 0.1], pa.float32()),
        'a "b"\tc': [Decimal("1.25"), None, None, Decimal("1.75")],
        "flag": [True, None, True, False],
        "wait": pa.array([1500, None, None, 2500], pa.duration("ms")),
        "v": [[1.0, 5e-7], None, [3.0, 5e-7], [2.0, None]],
        "record": [{"a": 7}, None, {"a": 9}, {"a": None}],
        "ragged": [[1], [], [1, 2], None],
        "bytes": [b"\xff", b"", None, b"a"],
        "label": ['a"\nb'] * 4,
    }
    parquet.write_table(pa.table(columns), tmp_path / "table")
    got = summary(tmp_path / "table", "--y", "1:record.a", "--labels", "label", "--missing=-999.9", "--bandwidth", "1")
    assert {each["y"]: each["mean"] for each in got["densities"]} == pytest.approx(
        {
            "single": float(np.float32(0.1)),
            'a "b" c': 1.5,
            "flag": 2 / 3,
            "wait": 2,
            "v_1": 2,
            "v_2": 5e-7,
            "record.a": 8,
        },
        rel=1e-14,
    )
    assert got["groups"][0]["label"] == 'a" b'


def test_gaps_in_one_column_keep_their_rows_and_damage_is_named(tmp_path):
    path = tmp_path / "table"
    parquet.write_table(pa.table({"2024": [None, 1, 2, None]}), path)
    assert summary(path, "--y", "1", "--groups", "1")["n"] == 4
    path.write_bytes(path.read_bytes()[:-9])
    ran = run(path, "--y", "1", "--groups", "1")
    assert ran.returncode == 2 and "a Parquet file that cannot be read" in ran.stderr
