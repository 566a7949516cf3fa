"""MixKDE, with and without scikit-learn."""

import subprocess
import sys

import mixkde
import numpy as np
import pytest
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

pytestmark = pytest.mark.filterwarnings("ignore::mixkde.MixkdeWarning")
COVARIATES = ["bill_depth_mm", "flipper_length_mm"]


@parametrize_with_checks([mixkde.MixKDE(3), mixkde.MixKDE(3, method="kmeans")])
def test_scikit_learns_own_checks(estimator, check):
    check(estimator)


def test_a_pipeline_gives_the_fits_groups_and_densities(penguins):
    x, y = penguins[COVARIATES], penguins.body_mass_g
    pipeline = make_pipeline(StandardScaler(), mixkde.MixKDE(method="single"))
    gentoo = np.where(y.isna(), -1, penguins.species == "Gentoo")
    assert np.array_equal(pipeline.fit_predict(x, y), gentoo) and np.array_equal(pipeline.predict(x), gentoo)
    assert pipeline[-1].result_.bandwidths == pytest.approx([150.33, 198.50], rel=1e-3)


def test_a_search_scores_against_classes(penguins):
    rows = penguins.dropna()
    search = GridSearchCV(
        mixkde.MixKDE(standardize=True, method="tied"),
        {"groups": [2, 3]},
        scoring="adjusted_rand_score",
        cv=KFold(3, shuffle=True, random_state=1),
    ).fit(rows[["bill_length_mm", *COVARIATES]], rows.species)
    assert search.best_params_ == {"groups": 3} and search.best_estimator_.result_.responses == []


def test_scikit_learn_is_not_needed():
    program = """
import sys, mixkde
assert not {"sklearn", "pandas"} & set(sys.modules)
sys.modules["sklearn"] = None
print(mixkde.MixKDE(3).set_params(groups=2, method="kmeans").fit([[0], [1], [2], [9], [10]]).predict([[8], [1]]))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[1 0]\n"


def test_gaps_and_words_are_read_as_the_fit_reads_them():
    x = np.ma.masked_equal([[-50], [0], [1], [2], [9], [10]], -50)
    estimator = mixkde.MixKDE(method="kmeans").fit(x, [7, None, 1, 3, 5, 9])
    assert estimator.labels_.tolist() == [-1, 0, 0, 0, 1, 1] and estimator.result_.means.tolist() == [2, 7]
    words = np.array([[0, "red"], [0, "red"], [0, "blue"]], object)
    assert estimator.fit_predict(words).tolist() == [0, 0, 1]


def test_a_table_of_responses_keeps_its_numbers(penguins):
    estimator, y = mixkde.MixKDE(standardize=True, method="single"), penguins[["species", "body_mass_g"]]
    result = estimator.fit(penguins[COVARIATES], y).result_
    assert result.responses == ["body_mass_g"]
    assert result.means[0, 1] == pytest.approx(y.body_mass_g[y.species == "Gentoo"].mean())
    assert "different indexes" in " ".join(estimator.fit(penguins[COVARIATES], y[::-1]).result_.warnings)
