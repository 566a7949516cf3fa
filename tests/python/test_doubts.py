"""Input that could be misread is refused, or gets a warning."""

import mixkde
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
