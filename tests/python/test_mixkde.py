"""The installed Python package, against SciPy and R."""

import json
import os
import signal
import threading
import tracemalloc
from pathlib import Path

import mixkde
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.cluster import hierarchy
from scipy.sparse import csr_array
from scipy.stats import CensoredData, ecdf, gaussian_kde, kstest, ttest_ind

PENGUINS = pd.read_csv(Path(__file__).parents[1] / "data" / "penguins.csv")
COVARIATES = PENGUINS[["bill_depth_mm", "flipper_length_mm"]]
rng = np.random.default_rng(1)


def test_the_main_job_on_a_data_frame(tmp_path):
    result = mixkde.fit(COVARIATES, PENGUINS.body_mass_g, groups=2, standardize=True, truth=PENGUINS.species, bands=0.9)
    assert result.sizes.tolist() == [219, 123] and result.labels[3] == -1 and result.method == "single"
    np.testing.assert_allclose(result.weights, [219 / 342, 123 / 342])
    np.testing.assert_allclose(result.bandwidths, [150.33, 198.50], rtol=1e-3)
    assert result.misclassification == pytest.approx(68 / 342)
    gentoo, t = PENGUINS.body_mass_g[result.labels == 2], np.array([5500, 4000, 5000.0])
    np.testing.assert_allclose(
        result.density(t, 2), gaussian_kde(gentoo, result.bandwidths[1] / gentoo.std())(t), rtol=1e-8
    )
    np.testing.assert_allclose(result.quantiles[1], gentoo.quantile([0.05, 0.25, 0.5, 0.75, 0.95]))
    axes = result.plot(ax=Figure().subplots())
    assert len(axes.lines) == 2 and len(axes.collections) == 2 and axes.get_xlabel() == "body_mass_g"
    result.write(tmp_path)
    assert json.loads((tmp_path / "summary.json").read_text())["x"] == list(COVARIATES)


def test_labels_several_responses_and_missing_values():
    y = PENGUINS[["body_mass_g", "bill_length_mm"]].convert_dtypes()
    result = mixkde.fit(None, y, labels=PENGUINS.sex, bandwidth="silverman", bounds=(0, None))
    assert result.group_names == ["male", "female"] and result.rows_dropped == 11
    np.testing.assert_allclose(result.means.T, y.groupby(PENGUINS.sex).mean().astype(float)[::-1])
    curve = result.curve(2, "bill_length_mm")
    np.testing.assert_allclose(result.density(curve.t, 2, "bill_length_mm"), curve.density, atol=1e-9)


def test_refined_densities_are_weighted_by_the_memberships():
    group = np.arange(400) % 2
    y = rng.normal(size=400) + 3 * group
    result = mixkde.fit(rng.normal(size=(400, 2)) + 2.5 * group[:, None], y, groups=2, refine=True, tree=True)
    weights, h = result.memberships[:, 0], result.bandwidths[0]
    wanted = np.average(np.exp(-0.5 * ((1 - y) / h) ** 2), weights=weights) / (h * np.sqrt(2 * np.pi))
    assert result.density(1.0, 1) == pytest.approx(wanted, rel=1e-8) and result.linkage.shape == (399, 4)


@pytest.mark.parametrize("columns", [1, 3, 60])
def test_linkage_stands_in_for_scipy(columns):
    x = rng.normal(size=(500, columns))
    ours, theirs = mixkde.linkage(x, "single"), hierarchy.linkage(x, "single")
    np.testing.assert_allclose(ours, theirs, rtol=1e-12)
    assert np.array_equal(hierarchy.fcluster(ours, 7, "maxclust"), hierarchy.fcluster(theirs, 7, "maxclust"))
    assert hierarchy.dendrogram(ours, no_plot=True)["leaves"] == hierarchy.dendrogram(theirs, no_plot=True)["leaves"]


def test_bandwidth_and_kde_stand_alone():
    y = PENGUINS.bill_length_mm[PENGUINS.species != "Gentoo"]
    assert mixkde.bandwidth(y) == pytest.approx(1.06404, rel=1e-3)
    assert mixkde.bandwidth(y, "sj") == pytest.approx(1.12498, rel=1e-3)
    t = np.linspace(30, 60, 12).reshape(3, 4)
    np.testing.assert_allclose(
        mixkde.kde(y, t, bandwidth=np.float32(2)).ravel(), gaussian_kde(y.dropna(), 2 / y.std())(t.ravel()), rtol=1e-7
    )
    assert mixkde.kde(np.ma.masked_equal([0, 9], 9), 0, bandwidth=1) == pytest.approx(1 / np.sqrt(2 * np.pi))


@pytest.mark.parametrize("kind", [np.float64, np.float32, np.float16, np.uint8, np.int8])
def test_large_embeddings_are_read_where_they_lie(kind, tmp_path, monkeypatch):
    monkeypatch.setattr(mixkde._data, "MOST_COPIED_BYTES", 0)
    x = (40 * rng.random((600, 2003))).astype(kind)[:, 2:-1]
    tracemalloc.start()
    result = mixkde.fit(x, groups=2, method="single", checkpoint=tmp_path / "tree")
    merges = mixkde.linkage(x)
    assert tracemalloc.get_traced_memory()[1] < x.size / 2
    tracemalloc.stop()
    wanted = hierarchy.linkage(x.astype(float), "single")[:, 2]
    np.testing.assert_allclose(merges[:, 2], wanted, rtol=1e-12)
    assert result.tree_weight == pytest.approx(wanted.sum(), rel=1e-12)
    np.testing.assert_allclose(mixkde.linkage(x[::-1, ::-1])[:, 2], wanted, rtol=1e-12)


def test_a_contiguous_array_is_not_copied():
    x = rng.normal(size=(4000, 200))
    tracemalloc.start()
    mixkde.fit(x, groups=2, method="kmeans", restarts=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < x.nbytes / 10


@pytest.mark.parametrize(
    "work, named",
    [
        (lambda: mixkde.fit([1, 1, 1], [1, 2, 3], groups=2), "distinct"),
        (lambda: mixkde.fit([1, 2, 3], [1, 2], groups=2), "rows"),
        (lambda: mixkde.fit([1, 2, 3], groups=2, metod="single"), "metod"),
        (lambda: mixkde.fit(COVARIATES, PENGUINS, groups=2), "real numbers"),
        (lambda: mixkde.fit(None, [1, 2, 4], groups=1).density([0], 2), "group 2"),
        (lambda: mixkde.fit([[1], [2, 3]], groups=2), "one length"),
        (lambda: mixkde.fit(csr_array(np.eye(3)), groups=2), "toarray"),
        (lambda: mixkde.fit(pd.DataFrame({"v": [[1, 2], 3]}), groups=1), "mixes vectors"),
        (lambda: mixkde.kde([1, 2], 0, bounds=0), r"takes \(low, high\), where either side may be None"),
        (lambda: mixkde.linkage([1, 2, 3]), "distances"),
        (lambda: mixkde.kde([1, np.inf], [0]), "row 2"),
    ],
)
def test_errors_become_exceptions(work, named):
    with pytest.raises(ValueError, match=named):
        work()


def test_warnings_become_warnings():
    with pytest.warns(mixkde.MixkdeWarning, match="equal"):
        mixkde.bandwidth([3, 3, 3])
    with pytest.warns(mixkde.MixkdeWarning, match="only 1 row"):
        mixkde.fit(np.r_[rng.normal(size=99), 50], groups=2, method="single")


def test_ctrl_c_stops_a_long_call():
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        mixkde.kde(rng.normal(size=10**6), rng.normal(size=10**6), bandwidth=1, tolerance=0)  # 10^12 terms
    signal.signal(signal.SIGINT, previous)


def test_a_result_predicts_saves_and_loads(tmp_path):
    frame = PENGUINS
    result = mixkde.fit(COVARIATES, frame["body_mass_g"], 2, standardize=True)
    result.save(tmp_path / "model")
    loaded = mixkde.load(tmp_path / "model")
    for model in (result, loaded):
        assert np.array_equal(model.predict(frame[frame.columns[::-1]]), result.labels)
        assert model.predict([[15, 220], [np.nan, 200], [18, 190]]).tolist() == [2, -1, 1]
        assert model.predict_proba([[15, 220]]).tolist() == [[0, 1]]
    assert loaded.responses == ["body_mass_g"] and np.array_equal(loaded.means, result.means)
    assert loaded.quantile([0.1, 0.5, 0.9], 2) == pytest.approx(result.quantile([0.1, 0.5, 0.9], 2), rel=1e-3)
    assert loaded.density([5000], 2) == pytest.approx(result.density([5000], 2), rel=1e-3)
    with pytest.raises(mixkde.InputError, match="flipper_length_mm"):
        loaded.predict(frame[["bill_depth_mm", "species"]])
    with pytest.warns(mixkde.MixkdeWarning, match="outside the fitted range"):
        loaded.predict([[220, 15]])
    with pytest.raises(mixkde.InputError, match="not a mixkde model"):
        mixkde.load(__file__)
    with pytest.raises(mixkde.InputError, match="covariates"):
        mixkde.fit(None, [1, 2, 4], 1).predict([[1]])


def test_a_model_matches_names_with_care():
    frame = pd.DataFrame({" a": [0, 1, 9, 10.0], "b": [0, 1, 1, 0.0]})
    result = mixkde.fit(frame, groups=2, method="kmeans")
    assert result.predict(pd.DataFrame({"b": [1], "B": ["text"], "a ": [9]})).tolist() == [result.labels[2]]
    with pytest.raises(mixkde.InputError, match="iloc"):
        result.predict(frame.iloc[0])
    with pytest.warns(mixkde.MixkdeWarning, match="taken in order:  a, b"):
        mixkde.fit(frame.to_numpy(), groups=2, method="kmeans").predict(frame)


def test_text_and_marked_columns_are_categories():
    frame = pd.DataFrame({"colour": ["red", "blue", "green", "red", None], "code": [7.0, 7, 7, 90, 7]})
    result = mixkde.fit(frame, groups=1, method="single", categorical=["code"])
    assert result.tree_weight == pytest.approx(3) and result.labels.tolist() == [1, 1, 1, 1, -1]
    result = mixkde.fit(frame[:4], groups=4, method="kmeans", categorical="code", standardize=True)
    assert result.predict(pd.DataFrame({"code": [90, 7], "colour": ["red", "green"]})).tolist() == [4, 3]
    assert mixkde.fit(pd.cut(pd.Series([1, 2, 9]), [0, 5, 10]), groups=2).labels.tolist() == [1, 1, 2]
    with pytest.raises(mixkde.InputError, match="real numbers.*categorical="):
        mixkde.fit(pd.DataFrame({"mass": ["1", "2", "three"]}), groups=1)


def test_weights_and_the_distribution_agree_with_scipy(tmp_path):
    y, weights, t = rng.normal(size=300), rng.uniform(0, 3, 300), np.array([-1.0, 0.2, 2.0])
    peer = gaussian_kde(y, 0.3, weights)
    result = mixkde.fit(y, y, 1, weights=weights, bandwidth=float(np.sqrt(peer.covariance[0, 0])))
    result.save(tmp_path / "model")
    assert result.density(t) == pytest.approx(peer(t), rel=1e-7)
    for each in (result, mixkde.load(tmp_path / "model")):
        assert each.cdf(t, 1) == pytest.approx([peer.integrate_box_1d(-np.inf, end) for end in t], abs=1e-4)
        assert each.quantile(each.cdf(t, 1), 1) == pytest.approx(t)
    draws = result.sample(20_000, 1, seed=2)
    assert kstest(draws, result.cdf).pvalue > 0.01 and not np.array_equal(draws[:9], result.sample(9, 1))


def test_censored_times_agree_with_scipy():
    times, event, arm = rng.integers(1, 30, 400), rng.random(400) < 0.7, np.arange(400) < 250
    with pytest.warns(mixkde.MixkdeWarning):
        result = mixkde.fit(None, times, labels=arm, event=event, bandwidth="cv-ml", resamples=20, bands=0.9, adjust=2)
    t, survival = result.survival(1)
    assert survival == pytest.approx(ecdf(CensoredData.right_censored(times[arm], ~event[arm])).sf.evaluate(t))
    assert result.beyond[0] == pytest.approx(survival[-1])


def test_the_comparison_of_known_groups_is_welchs():
    rows = PENGUINS[PENGUINS.species != "Gentoo"].dropna(subset="body_mass_g")
    result = mixkde.fit(None, rows.body_mass_g, labels=rows.species)
    first, second = (rows.body_mass_g[rows.species == name] for name in result.group_names)
    (pair,) = result.comparisons
    assert pair.difference[1:] == pytest.approx(
        ttest_ind(second, first, equal_var=False).confidence_interval(), abs=1e-3
    )
    assert result.mean_se == pytest.approx([first.sem(), second.sem()]) and result.estimator == "two-step"
