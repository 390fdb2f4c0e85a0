import json

import pytest

from elaan.evaluation.stability import half_splits
from elaan.study.stability import Stability


def test_refits_count_the_models_nearest_in_size(demo_study):
    paths = list(demo_study.paths.values())
    refits = Stability.from_json(json.loads(json.dumps(Stability.of_refits(paths).to_json())))
    effects = demo_study.at("interactions", -1).model.effects
    for size in range(0, paths[-1].points[-1].n_effects + 20, 3):
        models = [demo_study.sized(path.structure, size).model for path in paths]
        for some in zip(effects, effects[3:], strict=False):
            having = sum(any(effect in model.effects for effect in some) for model in models)
            assert refits.showing(some, size) == having


def test_halves_come_in_pairs_that_share_no_tract_and_leave_the_held_out_alone(demo_study):
    splits, train = list(half_splits(demo_study)), demo_study.rows("train")
    assert len({split.tobytes() for split in splits}) == len(splits)
    for first, second in zip(splits[::2], splits[1::2], strict=True):
        assert (((first == "train") ^ (second == "train")) == train).all()
        assert (first == "train").sum() == pytest.approx(train.sum() / 2, abs=1)
        assert (first[~train] == demo_study.split[~train]).all()
