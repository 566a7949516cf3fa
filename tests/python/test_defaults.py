"""Notices, codes, counts, events and bounds, as Python spells them."""

import pickle
from pathlib import Path

import mixkde
import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.filterwarnings("error::mixkde.MixkdeWarning")
rng = np.random.default_rng(0)


def test_a_warning_has_its_record_and_a_note_is_not_issued() -> None:
    y = pd.DataFrame({"mark": np.resize(np.arange(1.0, 11), 100), "mass": np.r_[[-999] * 20, rng.uniform(30, 50, 80)]})
    with pytest.warns(mixkde.MixkdeWarning) as caught:
        result = mixkde.fit(None, y, 1)
    issued = [vars(each.message)["notice"] for each in caught]
    assert [each.code for each in issued] == ["missing-code", "missing-response"] and caught[0].filename == __file__
    assert issued[0][2:] == ("warning", "mass", None, "missing", (20, -999)) and 'missing="none"' in issued[0].text
    assert ("bandwidth-guarded", "note", "mark", 1) in [
        (n.code, n.severity, n.subject, n.group) for n in result.notices
    ]
    assert (
        result.means[1] == pytest.approx(y.mass[20:].mean())
        and pickle.loads(pickle.dumps(result)).notices == result.notices
    )
    assert mixkde.fit(None, y, 1, missing="none").means[1] == pytest.approx(y.mass.mean())


def test_the_doubts_of_python_itself_have_codes() -> None:
    with pytest.warns(mixkde.MixkdeWarning):
        result = mixkde.fit(None, pd.Series(np.arange(9).astype("m8[s]"), name="wait"), 1)
    assert (result.notices[0].code, result.notices[0].subject) == ("times-as-numbers", "wait")


def test_codes_by_column_hold_for_new_rows_too() -> None:
    x = pd.DataFrame(
        {"a": np.r_[9, rng.uniform(0, 1, 49), rng.uniform(6, 7, 50)], "b": np.r_[1, 9, rng.uniform(8, 9, 98)]}
    )
    result = mixkde.fit(x, x.b + 1, 2, method="single", missing={"a": 9})
    assert result.labels[0] == -1 and result.rows_dropped == 1
    assert np.array_equal(pickle.loads(pickle.dumps(result)).predict(x), result.labels)
    with pytest.raises(mixkde.InputError, match="'c', which is no covariate"):
        mixkde.fit(x, groups=2, missing={"c": [9]})


def test_counts_are_repeated_rows(tmp_path) -> None:
    y, counts = np.arange(1.0, 8), [40, 210, 690, 1050, 720, 240, 50]
    result, longer = pickle.loads(pickle.dumps(mixkde.fit(None, y, 1, counts=counts))), pd.Series(y).repeat(counts)
    assert result.mean_se == pytest.approx(longer.sem()) and len(result.labels) == 7
    assert result.n == result.sizes[0] == len(longer) and result.rows_dropped == 0
    assert result.quantiles[0] == pytest.approx(longer.quantile([0.05, 0.25, 0.5, 0.75, 0.95]))
    assert result.density(y) == pytest.approx(mixkde.kde(longer, y))
    result.write(tmp_path)


@pytest.mark.parametrize(
    ("status", "value"),
    [([2, 1, 2, np.nan, 3], [2, 3]), (pd.Series(["dead", "alive", "dead", None, "dead"]), "dead")],
)
def test_events_in_another_coding(status, value) -> None:
    with pytest.warns(mixkde.MixkdeWarning, match="its event is missing in 1 of 5"):
        result = mixkde.fit(None, [1, 2, 3, 4, 5], 1, event=status, event_value=value)
    assert result.survival()[1] == pytest.approx([0.75, 0.375, 0])
    with pytest.raises(mixkde.InputError, match="never is"):
        mixkde.fit(None, [1, 2, 3, 4, 5], 1, event=status, event_value="gone")


def test_amounts_are_bounded_unless_that_is_turned_off() -> None:
    y = rng.exponential(size=300)
    assert mixkde.kde(y, -0.01) == 0 == pickle.loads(pickle.dumps(mixkde.fit(None, y, 1))).density(-0.01)
    assert mixkde.kde(y, -0.01, bounds=(None, None)) > 0.1 and mixkde.fit(None, y, 1, bounds=(None, None)).cdf(0) > 0


def test_what_format_1_stored_keeps_its_warnings_and_its_bounds() -> None:
    """Release 1.1.0 made two results and a model, and noted what the results said."""
    stored = Path(__file__).parents[1] / "data/results-1/warned.pickle"
    *results, model, said = pickle.loads(stored.read_bytes())
    for result, (texts, digest, heights) in zip(results, said, strict=True):
        for each in (result, pickle.loads(pickle.dumps(result))):
            assert each.notices == [mixkde.Notice("unclassified", text) for text in texts] and each.digest == digest
            assert each.density([-0.5, 1], 1, 1) == pytest.approx(heights, rel=1e-9)
    assert model.notices == results[0].notices != []
