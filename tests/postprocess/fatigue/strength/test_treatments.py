"""Treated surfaces: where a treatment reaches, and the strength at the surface, below the layer and at its end."""

from dataclasses import replace

import numpy as np
import pytest
from fatigue_block import MESH, POINTS, assess, block_part, cycle, pulled
from shapes import STEEL

from crankx.model.case.schema.fatigue import Fatigue
from crankx.model.errors import InputError
from crankx.model.geometry.solid import Feature
from crankx.model.materials.treated_faces import PartFaces
from crankx.model.materials.treatments import layer_of
from crankx.postprocess.fatigue.scan.assessed_points import treated_part

MEDIAN = {"survival": 0.5, "size_factor": 1, "notch_support": False, "finish": "polished"}
CRANK = PartFaces(
    regions={"pin-1": (1,), "journal-1": (2,), "web-1": (3,)},
    hot_spots={
        "pin-1-fillet-front": Feature(kind="fillet", faces=(4,), radius=3),
        "oil-hole-1": Feature(kind="hole", faces=(5,), radius=2),
        "nose-step": Feature(kind="fillet", faces=(6,), radius=1),
    },
)


def falling(peak, length):
    """A stress that falls as exp(-depth / length), which the finite elements know and the surface gradient does not."""
    response = pulled(peak)
    return response.with_interior(
        lambda nodes, depths: response.stress[nodes, None] * np.exp(-depths / length)[..., None, None]
    )


def checks(response, **settings):
    spot = assess(block_part(**MEDIAN, **settings), response, cycle(1, -1))[0].hot_spots["notch-2"]
    return spot, {check.place: check for check in spot.layers}


@pytest.mark.parametrize(
    ("settings", "faces"),
    [
        ({"treatment": "fillet-rolling"}, {4}),
        ({"treatment": "fillet-rolling", "treatment_factor": 2}, {4}),
        ({"surfaces": [{"on": ["pin-1*", "oil-*"], "treatment": "fillet-rolling"}]}, {4}),
        ({"surfaces": [{"on": "oil-*", "treatment": "fillet-rolling"}]}, set()),
        ({"treatment": "induction-hardening"}, {1, 2, 4}),
        ({"surfaces": [{"on": "*-1", "treatment": "induction-hardening"}]}, {1, 2, 3}),
        ({"surfaces": [{"on": "*-1", "treatment": "shot-peening"}]}, {1, 2, 3}),
        ({"surfaces": [{"on": ["pin-1", "oil-*"], "treatment": "shot-peening"}]}, {1, 5}),
        ({"treatment": "shot-peening"}, {1, 2, 3, 4, 6}),
        ({"treatment": "nitriding"}, {1, 2, 3, 4, 5, 6}),
    ],
)
def test_a_treatment_acts_only_where_it_reaches(settings, faces):
    (reach,) = CRANK.treatments(Fatigue(**settings))
    assert reach.faces == faces


def test_the_core_is_judged_by_the_stress_at_its_depth():
    """The core begins at 1.2 times the depth, with 0.45 Rm = 405 MPa, less 20 % under an induction-hardened layer."""
    for treatment, depth, limit in (("nitriding", 0.5, 405), ("induction-hardening", 0.8, 324)):
        spot, found = checks(falling(300, 2), treatment=treatment, treatment_depth=depth)
        assert found["below the surface"].safety_factor == pytest.approx(limit / (300 * np.exp(-0.6 * depth)), rel=1e-4)
        assert (spot.factors.place, spot.factors.depth_mm) == ("below the surface", pytest.approx(1.2 * depth))


def test_without_the_inside_the_surface_gradient_stands_in():
    found = checks(pulled(300, gradient=0.5), treatment="nitriding", treatment_depth=0.5)[1]
    assert found["below the surface"].safety_factor == pytest.approx(405 / 300 * (1 + 0.5 * 0.6), rel=1e-4)


def test_the_core_has_the_notch_support_of_its_own_gradient():
    """A stress 1 / (1 + 0.5 y) has a relative gradient of 0.2/mm at y = 3, and Stieler's n is 1 + sqrt(G) 10^-0.833."""
    part = block_part(**MEDIAN | {"notch_support": True}, treatment="induction-hardening", treatment_depth=2.5)
    spot = assess(part, pulled(300, gradient=0.5), cycle(1, -1))[0].hot_spots["notch-2"]
    (core,) = (check for check in spot.layers if check.place == "below the surface")
    assert core.safety_factor == pytest.approx(324 * (1 + 0.2**0.5 * 10 ** -(0.5 + 900 / 2700)) / 120, rel=1e-4)


def test_a_hardened_surface_has_the_strength_of_the_guideline():
    """FKM: 1.42 HV + 23, M = 0.4 and a residual stress of -0.8 dHV. The core of 273 HV is 1.3 % below that line."""
    settings = {"treatment": "induction-hardening", "hardness": 480, "treatment_depth": 5}
    limit = (1.42 * 480 + 23) * 405 / (1.42 * 900 / 3.3 + 23) + 0.4 * 0.8 * (480 - 900 / 3.3)
    assert checks(falling(300, 1), **settings)[0].safety_factor == pytest.approx(limit / 300, rel=1e-4)
    pulsating = assess(block_part(**MEDIAN, **settings), falling(300, 1), cycle(1, 0))[0].hot_spots["notch-2"]
    assert pulsating.safety_factor == pytest.approx(limit / (150 * 1.4), rel=1e-4)


def test_rolling_gains_what_the_guideline_gives_rolled_notches():
    """FKM's factor for rolled notches is 1.3 in large parts and 1.95 in small ones."""
    plain, rolled = (
        assess(block_part(treatment=name), falling(300, 1), cycle(1, -1))[0].hot_spots["notch-2"].safety_factor
        for name in ("none", "fillet-rolling")
    )
    assert 1.3 < rolled / plain < 1.95


def test_a_measured_profile_finds_its_weak_depth():
    rows = [(0, 600, -400), (1, 600, -400), (2, 900 / 3.3, 0), (2.5, 900 / 3.3, 250), (4, 900 / 3.3, 0)]
    profile = [dict(zip(("depth", "hardness", "residual_stress"), row, strict=True)) for row in rows]
    spot = checks(falling(300, 20), treatment="induction-hardening", profile=profile)[0]
    assert spot.factors.depth_mm == 2.5
    assert spot.safety_factor == pytest.approx((405 - 0.215 * 250) / (300 * np.exp(-2.5 / 20)), rel=1e-4)
    layer = layer_of(Fatigue(treatment="induction-hardening", profile=profile), STEEL, 50)
    assert (layer.depth, layer.estimated) == (pytest.approx(1 + 120 / (600 - 900 / 3.3)), ())


@pytest.mark.parametrize(
    ("run_out", "expected"), [(0, {60: 0.8, 54: 0.88, 48: 0.94, 42: 1}), (7, {48: 0.88, 42: 0.94})]
)
def test_the_surface_beyond_a_hardened_zone_is_weaker(run_out, expected):
    zone = {"on": "notch-2", "treatment": "induction-hardening", "treatment_depth": 4.2, "run_out": run_out}
    points = treated_part(block_part(surfaces=[zone])).points
    for x, factor in expected.items():
        on_side = np.flatnonzero(np.isclose(POINTS[:, 0], x) & (POINTS[:, 1] == POINTS[:, 1].max()))
        assert points.factor[on_side] == pytest.approx(factor)
    assert (points.layer[np.flatnonzero(POINTS[:, 0] > 60 - run_out)] == 0).all()


def test_given_values_override_the_layer():
    settings = {"treatment": "nitriding", "hardness": 700}
    assert checks(falling(300, 2), **settings, treatment_factor=1.1)[0].safety_factor == pytest.approx(1.1 * 405 / 300)
    assert checks(falling(300, 2), **settings, endurance_limit=330)[0].safety_factor == pytest.approx(1.1)
    tested = assess(block_part(**settings, tested_strength=600, survival=0.9), falling(300, 2), cycle(1, -1))[0]
    assert tested.hot_spots["notch-2"].safety_factor == pytest.approx(0.8975 * 2, rel=1e-3)


def test_a_treatment_that_reaches_nothing_is_warned_of():
    part = replace(block_part(treatment="fillet-rolling"), mesh=replace(MESH, hot_spots={}))
    assert "reaches no face" in assess(part, pulled(100), cycle(1, -1))[1].warnings[0]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"hardness": 600}, "Give the `treatment`"),
        ({"treatment": "nitriding", "run_out": 1}, "induction-hardened"),
        (
            {"treatment": "nitriding", "profile": [{"depth": 1, "hardness": 300}, {"depth": 0, "hardness": 600}]},
            "rising",
        ),
        ({"treatment": "nitriding", "treatment_depth": 400}, '"400 um"'),
        ({"tested_moment": 900}, "fillets of a crankshaft"),
    ],
)
def test_bad_input_is_named(settings, words):
    with pytest.raises((ValueError, InputError), match=words):
        assess(block_part(**settings), pulled(100), cycle(1, -1))
