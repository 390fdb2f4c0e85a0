from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from elaan import ElaanError
from elaan.evaluation import repeats
from elaan.evaluation.repeats import run_splits
from elaan.evaluation.summary import comparison_table, effect_stability
from elaan.evaluation.trials import Trial, run_trial, split_for_trial
from elaan.study.baselines import learners
from tests.model.helpers import rmse


@pytest.fixture(autouse=True)
def fresh_home_and_quick_models(monkeypatch, tmp_path):
    monkeypatch.setenv("ELAAN_HOME", str(tmp_path))
    monkeypatch.setattr(repeats, "models_to_compare", lambda _: ["ridge", "lasso", "main"])


def errors(trials):
    return [(trial.model, trial.seed, pytest.approx(trial.rmse)) for trial in trials]


def test_the_table_matches_scipy():
    rng = np.random.default_rng(0)
    scores = {
        m: level + rng.normal(size=8) / 5 for m, level in [("ridge", 6), ("ebm", 5), ("main", 4.9)]
    }
    trials = [
        Trial(model, seed, model, error, 3, 3, 0, 1.0, [(0,), (1, 2)][: 1 + seed % 2])
        for model, row in scores.items()
        for seed, error in enumerate(row)
    ]
    ours = comparison_table(trials).set_index("model").loc["main"]
    paired = stats.ttest_rel(scores["main"], scores["ebm"], alternative="less")

    assert ours["best_rival"] == "ebm"
    assert ours["rmse_se"] == pytest.approx(stats.sem(scores["main"]))
    assert ours["p_value"] == pytest.approx(paired.pvalue)
    assert ours["p_value_corrected"] == pytest.approx(stats.t.cdf(paired.statistic / 2**0.5, 7))
    stability = effect_stability(trials)["main"]
    assert {effect: stability.share(effect) for effect in stability.spans} == {(0,): 1, (1, 2): 0.5}


@pytest.mark.parametrize("structure", ["main", "interactions", "hierarchy"])
def test_the_first_split_is_the_studys_own(small_table, small_study, structure):
    test = small_study.rows("test")
    expected = rmse(small_study.actual[test], small_study.at(structure).predicted[test])
    assert run_trial(small_table, structure, 0).rmse == pytest.approx(expected, abs=1e-4)


def test_an_interrupted_run_resumes_and_other_data_does_not(small_table, monkeypatch):
    def interrupt(step):
        if step.fraction >= 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_splits(small_table, 2, progress=interrupt)
    ran = []
    monkeypatch.setattr(repeats, "run_trial", lambda *a: ran.append(a[1:3]) or run_trial(*a))
    assert len(run_splits(small_table, 2)) == 6
    assert ran == [("ridge", 1), ("lasso", 1), ("main", 1)]
    run_splits(replace(small_table, covariates=small_table.covariates + 1), 1)
    assert len(ran) == 6


@pytest.mark.parametrize(("hold_out", "digits"), [("states", 2), ("counties", 5)])
def test_whole_places_are_held_out_in_turn(demo_study, hold_out, digits):
    observed = ~np.isnan(demo_study.actual)
    codes = demo_study.geoids.astype(f"U{digits}")[observed]
    places, sizes = np.unique(codes, return_counts=True)
    held = []
    for seed in range(min(10, len(places))):
        test = split_for_trial(demo_study.table, seed, hold_out).split[observed] == "test"
        assert not set(codes[test]) & set(codes[~test])
        held += set(codes[test])
    assert sorted(held) == list(places[sizes >= 3])


def test_held_out_states_are_kept_apart_from_other_runs_and_need_two(small_table):
    usual, states = (run_splits(small_table, 1, hold_out=kind) for kind in ("tracts", "states"))
    assert errors(usual) != [(trial.model, trial.seed, trial.rmse) for trial in states]
    assert "coverage_percent" not in comparison_table(usual)
    assert comparison_table(states).coverage_percent.notna().tolist() == [False, False, True]
    assert states[-1].coverage > 80
    tracts = small_table.tracts.assign(GEOID="01" + small_table.tracts.GEOID.str[2:])
    with pytest.raises(ElaanError, match=r"has 1\. Hold out counties"):
        run_splits(replace(small_table, tracts=tracts), 1, hold_out="states")


def test_a_cluster_of_two_processes_gives_the_same_answers(small_table, monkeypatch, tmp_path):
    distributed = pytest.importorskip("distributed")
    local = run_splits(small_table, 3)
    monkeypatch.setenv("ELAAN_HOME", str(tmp_path / "again"))
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        remote = run_splits(small_table, 3, scheduler=cluster.scheduler_address)
        with distributed.Client(cluster) as client:
            executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert [(trial.model, trial.seed, trial.rmse) for trial in remote] == errors(local)
    assert len(executed) == 2
    assert min(executed.values()) > 0


def test_a_cluster_with_no_workers_is_refused(small_table):
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        pytest.raises(ElaanError, match="no workers"),
    ):
        run_splits(small_table, 1, scheduler=cluster.scheduler_address)


@pytest.mark.skipif(not learners.has_ebm(), reason="interpret-core is not installed")
def test_ebm_learns_the_table(small_table, small_study):
    assert (
        run_trial(small_table, "ebm", 0).rmse < small_study.actual[small_study.rows("test")].std()
    )
