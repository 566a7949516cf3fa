"""Tables in, and tables out."""

import inspect
import re
import subprocess
import sys
from pathlib import Path

import mixkde
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

COVARIATES = ["island", "bill_depth_mm", "flipper_length_mm"]
KINDS = {
    "pandas": lambda table: table.to_pandas(),
    "polars": pl.from_arrow,
    "arrow": lambda table: table,
    "views": lambda table: pa.table(pl.from_arrow(table)),
}


def part(table, names):
    return table.select(names) if isinstance(table, pa.Table) else table[names]


@pytest.mark.parametrize("convert", KINDS.values(), ids=KINDS)
def test_every_kind_of_table_gives_the_same(penguins, convert):
    wanted = mixkde.fit(penguins[COVARIATES], penguins.body_mass_g, 2, standardize=True, method="tied")
    coded = penguins.assign(island=penguins.island.map({"Biscoe": "1", "Dream": "20", "Torgersen": "300"}))
    table = convert(pa.table(coded.astype({"island": "category", "sex": "category", "body_mass_g": "Int64"})))
    result = mixkde.fit(
        part(table, COVARIATES), part(table, ["body_mass_g"]), 2, standardize=True, method="tied", categorical="island"
    )
    assert result.responses == ["body_mass_g"] and set(result.to_dict("profile")["covariate"]) == set(COVARIATES)
    assert np.array_equal(result.labels, wanted.labels) and np.array_equal(result.predict(table), wanted.labels)
    assert result.means[0] == pytest.approx(wanted.means)
    by_sex = mixkde.fit(None, table["body_mass_g"], labels=table["sex"])
    assert by_sex.group_names == ["male", "female"] and by_sex.rows_dropped == 11


@pytest.mark.parametrize(
    "labels, names",
    [
        (["a", "a", "a", "b", "b", np.nan], ["a", "b"]),
        (np.array(["a", "a", "a", "b", "b", pd.NA], object), ["a", "b"]),
        (np.ma.masked_equal([7, 7, 7, 3, 3, 0], 0), ["7", "3"]),
        (pd.Series([7, 7, 7, 3, 3, None], dtype="Int64"), ["7", "3"]),
        (pd.Categorical([7, 7, 7, 3, 3, None]), ["7", "3"]),
        (pl.Series([7, 7, 7, 3, 3, None]), ["7", "3"]),
        (pl.Series([7.5, 7.5, 7.5, 3.5, 3.5, np.nan]), ["7.5", "3.5"]),
        (pa.array([7, 7, 7, 3, 3, None]).dictionary_encode(), ["7", "3"]),
        (pa.array([True, True, True, False, False, None]), ["True", "False"]),
    ],
)
def test_a_missing_label_is_no_group(labels, names):
    result = mixkde.fit(None, [1, 2, 4, 8, 9, 99], labels=labels, bandwidth=1)
    assert result.group_names == names and result.labels.tolist() == [1, 1, 1, 2, 2, -1]
    assert result.density(8, names[1]) == result.density(8, 2)


@pytest.mark.parametrize("convert", KINDS.values(), ids=KINDS)
@pytest.mark.filterwarnings("ignore:when holds times")
def test_vectors_and_times_with_gaps(convert):
    vectors = pa.array([None, [0, 0], [0, 1], [9, 9], [9, 8], [9, 7]], pa.list_(pa.float32()))
    table = convert(pa.table({"v": vectors, "when": pa.array([1, 2, None, 4, 5, 6], pa.timestamp("ms"))}))
    result = mixkde.fit(table, groups=2, method="kmeans")
    assert result.labels.tolist() == [-1, 2, -1, 1, 1, 1] and np.array_equal(result.predict(table), result.labels)
    assert set(result.to_dict("profile")["covariate"]) == {"v_1", "v_2", "when"}


def test_tidy_tables_agree_with_pandas(penguins):
    y = penguins[["body_mass_g", "bill_length_mm"]]
    result = mixkde.fit(penguins[COVARIATES], y, 2, standardize=True, method="tied", truth=penguins.species, bands=0.9)
    rows = penguins.join(result.to_frame("rows")).query("group > 0")
    profile = result.to_frame("profile").set_index(["covariate", "category"]).sort_index(kind="stable")
    assert profile.loc["bill_depth_mm", "mean"].tolist() == pytest.approx(rows.groupby("group").bill_depth_mm.mean())
    shares = pd.crosstab(rows.group, rows.island, normalize="index")
    assert profile.loc[("island", "Dream"), "share"].tolist() == pytest.approx(shares.Dream)
    truth = result.to_frame("truth").query("group > 0").pivot(index="group", columns="truth", values="rows")
    assert np.array_equal(truth, pd.crosstab(rows.group, rows.species))
    medians = result.to_frame("densities").pivot(index="group", columns="response", values="median")
    assert np.allclose(medians, rows.groupby("group")[list(medians)].median())
    curve = result.to_frame("curves").query("response == 'bill_length_mm' and group == 2")
    assert np.array_equal(curve[["t", "density", "lower", "upper"]].T, result.curve(2, 1))
    assert result.to_frame("comparisons").low[0] == result.comparisons[0].difference.low
    assert pl.DataFrame(result.to_dict()).height == pa.table(result.to_dict()).num_rows == 2


def test_the_notebook_view_keeps_text_as_text():
    y = pd.Series([1.0, 2, 4, 8, 9, 11], name="<b>$a$")
    page = mixkde.fit(None, y, labels=["<script>"] * 3 + ["b"] * 3, bandwidth=1)._repr_html_()
    assert "&lt;script&gt;" in page and "<script" not in page and "$a$" not in page and page.count("<polyline") == 2


def test_every_option_is_typed_and_documented():
    command = Path(sys.executable).with_name("mixkde")
    flags = re.findall(r"^ +--([a-z]+)", subprocess.check_output([command, "fit", "--help"], text=True), re.M)
    for name in {*flags, *mixkde.FitOptions.__optional_keys__} - set(inspect.signature(mixkde.fit).parameters):
        with pytest.raises(mixkde.InputError) as refusal:
            mixkde.fit([1, 2], groups=-9 if name == "checkpoint" else 1, **{name: "?"})
        is_known = "no option" not in str(refusal.value)
        assert "--" not in str(refusal.value) or not is_known
        assert is_known == (name in mixkde.FitOptions.__optional_keys__), str(refusal.value)
        assert not is_known or re.search(rf"^ *{name}  ", mixkde.fit.__doc__, re.M)


@pytest.mark.parametrize("convert", KINDS.values(), ids=KINDS)
def test_times_and_numeric_categories_are_numbers_with_a_warning(convert):
    values = [1, 2, 2, 1, 50, 51]
    with pytest.warns(mixkde.MixkdeWarning, match=r"d holds times.*\[ms\]"):
        result = mixkde.fit(convert(pa.table({"d": pa.array(values, pa.duration("ms"))})), groups=2, method="kmeans")
    with pytest.warns(mixkde.MixkdeWarning, match=r"\[us\]"):
        result.predict(convert(pa.table({"d": pa.array(values, pa.duration("us"))})))
    coded = pa.table({"d": pa.array(values).dictionary_encode()})
    for table in (coded, coded.to_pandas(), coded.to_pandas(types_mapper=pd.ArrowDtype)):
        with pytest.warns(mixkde.MixkdeWarning, match="list it in categorical="):
            assert mixkde.fit(table, groups=2, method="single").tree_weight == 50


@pytest.mark.parametrize("convert", [pl.from_arrow, lambda table: table])
def test_a_records_fields_are_found_by_name(convert):
    rows = [{"u": 0, "v": 9}, {"u": 1, "v": 9}, {"u": 9, "v": 0}]
    result = mixkde.fit(convert(pa.table({"s": rows})), groups=2, method="kmeans")
    turned = pa.table({"s": pa.array(rows, pa.struct([("v", pa.int64()), ("u", pa.int64())]))})
    assert result.predict(convert(turned)).tolist() == [1, 1, 2]


@pytest.mark.parametrize(
    "make", [pl.Series, pa.array, lambda each: pd.Series(each, dtype="Int64"), lambda each: pa.table({"a": each})]
)
def test_large_integer_labels_stay_apart_beside_a_gap(make):
    result = mixkde.fit(None, [1, 2, 3, 4, 5], labels=make([None, 2**60, 2**60, 2**60 + 1, 2**60 + 1]), bandwidth=1)
    assert result.group_names == [str(2**60), str(2**60 + 1)]


def test_a_mask_marks_categories_and_spaces_part_none():
    x = pd.DataFrame({"a": [0, 0, 9, 9], "b": [1, 1, 1, 70], "c": ["k", "k ", "k", "m"]})
    result = mixkde.fit(x, groups=2, method="single", categorical=np.array([False, True, False]))
    assert result.to_frame("profile").query("group == 1").category.tolist() == ["", "1", "70", "k", "m"]


@pytest.mark.parametrize("convert", KINDS.values(), ids=KINDS)
def test_categories_of_digits_are_numbers_with_a_warning(convert):
    table = convert(pa.table({"d": pa.array(["1", "2", None, "2", "1", "50", "51"]).dictionary_encode()}))
    with pytest.warns(mixkde.MixkdeWarning, match="list it in categorical="):
        result = mixkde.fit(table, groups=2, method="single")
    assert result.tree_weight == 50 and result.predict(table).tolist() == [1, 1, -1, 1, 1, 2, 2]
