"""A result owns what it reads."""

import copy
import gc
import pickle

import joblib
import mixkde
import numpy as np
import pandas as pd
import pytest

COVARIATES = ["bill_depth_mm", "flipper_length_mm"]
TABLES = ["groups", "densities", "curves", "comparisons", "profile", "truth", "rows"]
CLONES = [lambda result: result, copy.copy, copy.deepcopy, lambda result: pickle.loads(pickle.dumps(result))]


def answers(result, new):
    return np.r_[result.density([4000, 5000], 2), result.sample(3, 2), result.predict(new), result.curve(1).density]


@pytest.mark.parametrize("method", ["single", "student"])
@pytest.mark.parametrize("clone", CLONES)
def test_a_result_outlives_its_data_and_its_original(penguins, clone, method, tmp_path):
    x, y = np.array(penguins[COVARIATES], order="C"), np.array(penguins.body_mass_g)
    first, second = (mixkde.fit(x, y, 2, standardize=True, method=method, truth=penguins.sex) for _ in range(2))
    new, wanted = x.copy(), answers(first, x)
    first.write(tmp_path / "first")
    x[:], y[:] = 0, 0
    other = clone(second)
    del second
    gc.collect()
    assert np.array_equal(answers(other, new), wanted)
    for table in TABLES:
        pd.testing.assert_frame_equal(other.to_frame(table), first.to_frame(table))
    other.write(tmp_path / "other")
    assert (tmp_path / "other/report.html").read_text() == (tmp_path / "first/report.html").read_text()


def test_a_loaded_model_is_a_value_too(penguins, tmp_path):
    mixkde.fit(penguins[COVARIATES], penguins.body_mass_g, 2, standardize=True).save(tmp_path / "model")
    loaded = mixkde.load(tmp_path / "model")
    loaded.group_names = ["small", "large"]
    other = pickle.loads(pickle.dumps(loaded))
    assert np.array_equal(answers(other, penguins), answers(loaded, penguins))
    assert other.to_frame().name.tolist() == ["small", "large"] and np.isnan(other.certainty).all()


def test_results_come_back_from_other_processes(penguins):
    x, y = penguins[COVARIATES], penguins.body_mass_g
    results = joblib.Parallel(2)(joblib.delayed(mixkde.fit)(x, y, 2, standardize=True, seed=seed) for seed in (1, 2))
    assert np.array_equal(answers(results[0], x), answers(mixkde.fit(x, y, 2, standardize=True), x))


def test_rows_too_large_to_copy_are_watched(monkeypatch):
    monkeypatch.setattr(mixkde._data, "MOST_COPIED_BYTES", 0)
    x = np.random.default_rng(1).normal(size=(50_000, 2)) + 20 * (np.arange(50_000) % 2)[:, None]
    result = mixkde.fit(x, groups=2, method="single")
    kept = pickle.loads(pickle.dumps(result))
    x[31_337, 1] += 1e-9
    for work in (lambda: result.predict(x), lambda: pickle.dumps(result)):
        with pytest.raises(mixkde.InputError, match="has changed"):
            work()
    assert np.array_equal(kept.predict(x), result.labels)


def test_stored_pickles_still_open(data_folder, penguins):
    single, student, estimator = pickle.loads((data_folder / "results-1/results.pickle").read_bytes())
    assert single.sizes.tolist() == [219, 123] and single.bandwidths == pytest.approx([150.33, 198.50], rel=1e-3)
    assert single.cdf(single.quantile(0.3, 2), 2) == pytest.approx(0.3)
    assert np.array_equal(single.predict(penguins), single.labels)
    assert np.array_equal(student.predict(penguins), student.labels)
    assert np.array_equal(estimator.predict(penguins), estimator.labels_)
