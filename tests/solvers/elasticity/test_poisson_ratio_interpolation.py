"""Results that follow from other Poisson's ratios, against those that are solved."""

from dataclasses import replace

import numpy as np
import pytest
from shapes import STEEL, body, patch, restraint

from crankx.model.fe.box_mesh import box_mesh
from crankx.model.fe.loading import Loading, spin
from crankx.model.fe.supports import Restraint
from crankx.solvers.elasticity.body import Body
from crankx.solvers.elasticity.poisson_ratio_interpolation import blend_modes, ratios_to_solve, weights_for
from crankx.solvers.elasticity.solution import Modes
from crankx.workflows.runtime.cache import fingerprint

BAR = box_mesh((90.0, 10.0, 10.0), (10, 2, 2))
METALS = (0.26, 0.275, 0.29, 0.3, 0.33)


class SharingCache:
    def __init__(self, ratios):
        self.solved_ratios, self.kept = ratios_to_solve(ratios), {}

    def remember(self, key, compute, per_rank=False):
        if (name := fingerprint(key)) not in self.kept:
            self.kept[name] = compute()
        return self.kept[name]

    def progress(self, text):
        pass


@pytest.fixture(scope="module")
def on():
    made = body(BAR).discretisation
    yield made
    made.close()


def pairs(on, ratios, cache):
    for index, ratio in enumerate(ratios):
        material = STEEL.model_copy(
            update={"poisson": ratio, "young": 70e3 + 35e3 * index, "density": 3000 + 900 * index}
        )
        yield Body(on, material, cache=cache), Body(on, material)


@pytest.mark.parametrize(
    ("ratios", "count"),
    [
        ((0.26, 0.33), 0),
        (METALS, 2),
        ((0.2, 0.25, 0.3), 0),
        ((0.2, 0.24, 0.27, 0.3, 0.34), 3),
        ((0, 0.1, 0.2, 0.35), 0),
    ],
)
def test_ratios_are_shared_only_where_that_saves_and_is_close(ratios, count):
    assert len(ratios_to_solve(ratios * 2)) == count


def test_a_ratio_near_a_half_is_always_solved():
    assert weights_for(0.42, ratios_to_solve((*METALS, 0.42))) == {0.42: 1}


@pytest.mark.parametrize("ratios", [METALS, (0.2, 0.24, 0.27, 0.3, 0.34)])
def test_solutions_on_springs_follow_within_a_part_in_a_thousand(on, ratios):
    all_ways = {"kind": "simple", "hold": ["x", "y", "z", "rx"]}
    held = restraint(BAR, {"on": "x-", **all_ways}, {"on": "x+", **all_ways})
    soft = Restraint(
        tuple(replace(h, couplings=tuple(replace(m, stiffness=2e4) for m in h.couplings)) for h in held.supports)
    )
    loads, cache = [patch(BAR, "y+").force((300, -900, 0)), spin(9000)], SharingCache(ratios)
    for shared, alone in pairs(on, ratios, cache):
        found, solved = (one.solve(soft, loads, volume=True) for one in (shared, alone))
        for name in ("stress", "displacement"):
            expected = getattr(solved.response, name)[:]
            assert np.abs(getattr(found.response, name)[:] - expected).max() < 1e-3 * np.abs(expected).max()
        assert found.strain_energy == pytest.approx(solved.strain_energy, rel=2e-3)
        assert found.volume_stress == pytest.approx(solved.volume_stress, abs=1e-3 * solved.volume_stress.max())
    assert len(cache.kept) == len(cache.solved_ratios)


def test_a_heated_part_is_solved_with_its_own_ratio(on):
    shared, alone = next(pairs(on, [0.29], SharingCache(METALS)))
    heat, held = [Loading(temperature=BAR.nodes[:, 1] ** 2)], restraint(BAR, {"on": "x-", "kind": "fixed"})
    assert np.array_equal(shared.solve(held, heat).response.stress, alone.solve(held, heat).response.stress)


def test_modes_of_a_square_bar_follow_though_they_come_in_pairs(on):
    cache = SharingCache(METALS)
    for shared, alone in pairs(on, METALS, cache):
        assert shared.modes(Restraint(), 6).frequencies == pytest.approx(
            alone.modes(Restraint(), 6).frequencies, rel=1e-3
        )
    assert len(cache.kept) == 2


def modes(squares, shapes):
    order = np.argsort(squares)
    return Modes(
        frequencies=np.sqrt(squares)[order],
        shapes=shapes[:, order],
        participation=np.zeros((len(squares), 6)),
        total=np.ones(6),
        rigid_modes=6,
    )


def test_modes_that_cross_keep_their_own_frequency_and_shape():
    shapes = np.random.default_rng(1).normal(size=(200, 3, 3))
    ends = modes(np.array([96.0, 104, 400]), shapes), modes(np.array([104.0, 96, 400]), -shapes)
    found = blend_modes(ends, [0.25, 0.75], 2)
    assert found.frequencies**2 == pytest.approx([98, 102])
    assert np.abs(found.shapes) == pytest.approx(np.abs(shapes[:, [1, 0]]))


def test_sets_with_different_modes_are_not_blended():
    first, second = np.random.default_rng(1).normal(size=(2, 200, 2, 3))
    assert blend_modes([modes(np.array([1.0, 4]), shapes) for shapes in (first, second)], [0.5, 0.5], 1) is None
