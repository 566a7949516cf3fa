"""Input that could be misread is refused, or gets a warning."""

import mixkde
import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.filterwarnings("error::mixkde.MixkdeWarning")
Y = [1.0, 2, 3, 11, 12, 13, 14]
LABELS = list("aaabbbb")


def doubts(*data, **options):
    with pytest.warns(mixkde.MixkdeWarning):
        result = mixkde.fit(*data, **options)
    return result, " ".join(result.digest)


@pytest.mark.parametrize("name", ["labels", "truth", "weights", "event"])
@pytest.mark.parametrize("index", [range(7), list("tuvwxyz")])
def test_indexes_that_disagree_get_a_warning(name, index):
    other = pd.Series(LABELS if name in ("labels", "truth") else [1] * 7, index[::-1])
    result, said = doubts(None, pd.Series(Y, index), **{"labels": LABELS, name: other}, bandwidth=1)
    assert f"y and {name} have different indexes" in said and result.means == pytest.approx([12.5, 2])


def test_a_sorted_x_gets_a_warning_and_a_reset_index_none(penguins):
    x, y = penguins[["bill_depth_mm", "flipper_length_mm"]].dropna(), penguins.body_mass_g.dropna()
    assert "x and y have different indexes" in doubts(x.sort_values("bill_depth_mm"), y, 2, standardize=True)[1]
    result = mixkde.fit(x, y.reset_index(drop=True), 2, standardize=True, method="single")
    assert result.means[1] == pytest.approx(y[penguins.species == "Gentoo"].mean())


@pytest.mark.parametrize("form", ["${}", "€{}.50", "-£{}", "(${}.75)", "US$ {}", "${}k", "{}%", "1_{}"])
def test_badly_written_measurements_are_refused(form):
    x = pd.DataFrame({"price": [form.format(each) for each in (1, 1, 1, 2, 2, 2, 2)]})
    with pytest.raises(mixkde.InputError, match=r"price must hold real numbers.*plain numbers.*categorical="):
        mixkde.fit(x, groups=2)
    assert mixkde.fit(x, labels=LABELS, categorical="price").to_dict("profile")["share"].tolist() == [0, 1, 1, 0]


def test_signs_alone_are_words_and_thousands_are_numbers():
    x = pd.DataFrame({"price": ["$"] * 3 + ["$$"] * 4})
    result = mixkde.fit(x, [f"{each:_}" for each in np.multiply(Y, 1000)], labels=LABELS, bandwidth=1000)
    assert set(result.to_dict("profile")["category"]) == {"$", "$$"} and result.means.tolist() == [12500, 2000]


def test_numbers_among_categories_get_a_warning():
    x, labels = pd.DataFrame({"age": ["unknown"] * 12 + [str(each) for each in range(30, 38)]}), [1, 2] * 10
    assert "8 of its 9 categories are numbers" in doubts(x, labels=labels)[1]
    assert mixkde.fit(x, labels=labels, categorical="age").sizes.tolist() == [10, 10]


@pytest.mark.parametrize("kind", [int, float])
def test_a_number_that_is_another_groups_label_gets_a_warning(kind):
    result = mixkde.fit(None, Y, labels=np.array([1, 1, 1, 2, 2, 2, 2], kind), bandwidth=1)
    with pytest.warns(mixkde.MixkdeWarning, match="group 1 is the one named '2") as caught:
        assert result.quantile(0.5, 1) == pytest.approx(12.5, abs=0.01)
    assert caught[0].filename == __file__
    assert result.quantile(0.5, str(kind(1))) == pytest.approx(2, abs=0.01)
    assert set(result.to_dict("curves")["group"]) == {1, 2} and result._repr_html_().count("<polyline") == 2
    assert mixkde.fit(None, Y, labels=[2, 2, 2, 1, 1, 1, 1], bandwidth=1).cdf(12.5, 1) == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("convert", [np.asarray, pd.Series, pd.DataFrame])
def test_a_response_of_durations_has_its_unit_named(convert):
    result, said = doubts(None, convert(np.array(Y, int).astype("m8[ms]")), labels=LABELS, bandwidth=1)
    assert "counts of their unit, [ms]" in said and result.means.ravel().tolist() == [12.5, 2]


@pytest.mark.parametrize("name", ["y", "weights", "labels", "truth", "event"])
def test_a_columns_name_is_not_the_column(name):
    with pytest.raises(mixkde.InputError, match=rf"{name} is the text 'mass'; pass the column itself"):
        mixkde.fit(Y, groups=2, **{name: "mass"})


def test_categorical_may_be_none():
    assert mixkde.fit(Y, labels=LABELS, categorical=None).to_dict("profile")["mean"].tolist() == [12.5, 2]


@pytest.mark.filterwarnings("error:.*different indexes")
@pytest.mark.parametrize("ids", [[0, 1, 2, 3], [7, 5, 9, 8]])
def test_equal_indexes_of_two_types_agree(ids):
    frame = pd.DataFrame({"id": ids, "a": [0, 1, 9, 10], "y": [1.0, 2, 5, 7]})
    y = frame.convert_dtypes().set_index("id").y
    assert mixkde.fit(frame.set_index("id")[["a"]], y, 2, method="single").means.tolist() == [1.5, 6]


def test_bands_of_money_are_categories_and_a_mask_hides_no_underscore():
    x = pd.DataFrame({"income": ["$0-10k"] * 3 + ["$20k+"] * 2})
    assert mixkde.fit(x, groups=2, method="single").labels.tolist() == [1, 1, 1, 2, 2]
    with pytest.raises(mixkde.InputError, match="1_1"):
        mixkde.bandwidth(np.ma.array(["1_1", "1_2", "3"], mask=[0, 0, 1]))
