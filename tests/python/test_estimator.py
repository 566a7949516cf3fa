"""MixKDE, with and without scikit-learn."""

import copy
import os
import pickle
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


def rings(n=900):
    rng = np.random.default_rng(0)
    angle, radius = rng.uniform(0, 2 * np.pi, n), np.where(np.arange(n) % 3, 3, 1) + 0.1 * rng.normal(size=n)
    return np.c_[radius * np.cos(angle), radius * np.sin(angle)], rng.normal(size=n)


def count_held(stored, values):
    return sum(value.tobytes() in stored for value in values.ravel())


@pytest.mark.parametrize("options", [{}, {"standardize": True}, {"options": {"refine": True, "memberships": True}}])
def test_a_pickle_holds_no_rows_and_predicts_alike(options):
    x, y = rings()
    estimator = mixkde.MixKDE(**options).fit(x, y, sample_weight=(weights := 2 + np.sin(y)))
    stored = pickle.dumps(estimator)
    assert count_held(stored, np.c_[x, y, weights]) == 0 and count_held(pickle.dumps(pickle.loads(stored)), x) == 0
    assert np.array_equal(pickle.loads(stored).predict(x + 0.05), estimator.predict(x + 0.05))
    assert np.array_equal(pickle.loads(stored).result_.means, estimator.result_.means)


def test_a_copy_is_whole_and_so_is_a_pickle_that_keeps_rows():
    x, y = rings()
    kept, plain = pickle.dumps(mixkde.MixKDE(keep_rows=True).fit(x, y)), mixkde.MixKDE().fit(x, y)
    assert count_held(kept, x) == x.size
    for twin in pickle.loads(kept), copy.copy(plain), copy.deepcopy(plain):
        assert np.array_equal(twin.result_.labels, plain.result_.labels)


def test_sample_weight_weighs_the_groups():
    x, weights = np.r_[np.linspace(0, 1, 30), np.linspace(9, 10, 20)][:, None], np.repeat([1.0, 3.0], [30, 20])
    assert mixkde.MixKDE().fit(x, None, weights).weights_ == pytest.approx([2 / 3, 1 / 3])
    with pytest.raises(mixkde.InputError, match="only one"):
        mixkde.MixKDE().fit(x, sample_weight=weights, weights=weights)


def test_only_text_is_a_feature_name(penguins):
    estimator, x = mixkde.MixKDE(method="kmeans"), penguins[COVARIATES]
    assert estimator.fit(x).feature_names_in_.tolist() == COVARIATES
    for names in [0, 1], ["a", 1], [("a", "b"), ("a", "c")]:
        assert not hasattr(estimator.fit(x.set_axis(names, axis=1)), "feature_names_in_")


def test_threadpoolctl_limits_the_threads():
    """OpenMP reports each team that it starts."""
    program = """
import sys, mixkde, numpy, threadpoolctl
with threadpoolctl.threadpool_limits(int(sys.argv[1])):
    mixkde.linkage(numpy.random.default_rng(0).normal(size=(3000, 100)))
"""
    settings = {"OMP_DISPLAY_AFFINITY": "true", "OMP_AFFINITY_FORMAT": "%N", "OMP_NUM_THREADS": "4"}
    for limit in 1, 3:
        ran = subprocess.run(
            [sys.executable, "-c", program, str(limit)], env=os.environ | settings, capture_output=True, check=True
        )
        assert max(map(int, (ran.stdout + ran.stderr).split()), default=1) == limit
