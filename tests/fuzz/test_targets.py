import random

import pytest

from fuzz.mutation import Mutator
from fuzz.targets import TARGETS


@pytest.mark.parametrize("name", TARGETS)
def test_each_seed_loads_and_a_few_changed_ones_break_nothing(name, tmp_path):
    target, chance = TARGETS[name], random.Random(0)
    mutator = Mutator(chance, lambda data: data[: chance.randrange(len(data) + 1)])
    seeds = target.seeds()
    for seed in seeds:
        target.check(seed, tmp_path)
    changed = [mutator.file(chance.choice(seeds)) for _ in range(6)]
    assert set(changed) - set(seeds)
    for data in changed:
        target.run(data, tmp_path)
