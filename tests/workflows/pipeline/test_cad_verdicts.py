"""CAD parts with sharp corners, press fits and overhung pins reach a verdict."""

import math

import pytest
from cad_shapes import bar, drill, filleted, joined, occ, saved, session, turned

import crankx

ENGINE = {
    "bore": 80,
    "rod_length": 130,
    "firing_order": [1],
    "reciprocating_mass": 0.45,
    "rotating_mass": 0.3,
    "speeds": [3000],
    "pressure": {"compression_ratio": 9, "peak": "55 bar"},
}
DRAFT = {"accuracy": "draft"}


def box(x, y, z, *lengths):
    return [(3, occ.addBox(x, y, z, *lengths))]


def web(x):
    return box(x, -34, -32, 16, 98, 64)


def step_file(folder, build):
    with session():
        build()
        return str(saved(folder / "part.step"))


def in_engine(path, **cad):
    case = {"material": "42CrMo4", "cad": {"file": path, **cad}, "engine": ENGINE, "mesh": DRAFT}
    return case | {"analyses": ["cycle"]}


def stepped_bar(path, moment, **cad):
    """A bar of 60 and 30 mm in bending, held at its thick end."""
    ends = [{"plane": {"point": [x, 0, 0], "normal": [1, 0, 0]}} for x in (0, 140)]
    load = {
        "name": "bend",
        "supports": [{"on": ends[0], "kind": "fixed"}],
        "loads": [{"on": ends[1], "moment": moment}],
    }
    return {"material": "42CrMo4", "cad": {"file": path, **cad}, "static": [load], "mesh": DRAFT}


def test_an_assumed_fillet_gives_petersons_stress_concentration(tmp_path):
    path = step_file(tmp_path, lambda: joined(bar(0, 70, 30), bar(70, 140, 15)))
    results = crankx.run(stepped_bar(path, [0, 0, 200], assumed_fillet=3))
    # Peterson's chart 3.10 for D / d = 2 and r / d = 0.1; the charts lie a few percent below FE results.
    peak = results.static["bend"].hot_spots["corners"].max_principal_mpa
    assert peak / (32 * 200e3 / math.pi / 30**3) == pytest.approx(1.76, rel=0.07)
    assert results.verdict.status == "pass"


@pytest.fixture(scope="module")
def sharp_shaft(tmp_path_factory):
    """A throw whose pin has no fillets, with an idle nose on a sharp step."""

    def build():
        front, rear = filleted(-60, -29, 20, 2.5)[2:], filleted(29, 55, 20, 2.5)[:2]
        ends = turned([(-80, 15), (-55, 15), (-55, 20), *front]), turned([*rear, (55, 20)])
        joined(*ends, web(-29), bar(-13, 13, 19, y=38), web(13))

    return step_file(tmp_path_factory.mktemp("sharp"), build)


def test_without_the_key_the_verdict_names_a_usual_and_the_least_radius(sharp_shaft):
    results = crankx.run(in_engine(sharp_shaft))
    assert results.verdict.status == "undetermined"
    assert {name: corner.status for name, corner in results.corners.items()} == {
        "pin-1-fillet-front": "open",
        "pin-1-fillet-rear": "open",
        "nose-fillet": "unloaded",
    }
    study = results.fillet_study
    assert (study.usual_radius_mm["pin"], "cad.assumed_fillet" in results.verdict.text) == (1.9, True)

    usual = crankx.run(in_engine(sharp_shaft, assumed_fillet=study.usual_radius_mm))
    assert usual.verdict.governing.safety_factor == pytest.approx(study.safety_factor)
    assert usual.corners["nose-fillet"].notch_factor == pytest.approx(2.78, abs=0.01)
    least = crankx.run(in_engine(sharp_shaft, assumed_fillet=study.least_radius_mm)).verdict
    assert least.status in ("pass", "marginal")
    assert 0 < least.margin_percent < 2 * least.governing.error_percent + 5


def test_a_built_up_crank_is_checked_for_slip(tmp_path):
    def build():
        for half in (
            (web(-29), turned([(-55, 20), *filleted(-60, -29, 20, 2.5)[2:]])),
            (web(13), turned([*filleted(29, 60, 20, 2.5)[:2], (55, 20)])),
        ):
            joined(*half, cut=[bar(-30, 30, 15, y=38)])
        bar(-29, 29, 15, y=38)

    results = crankx.run(in_engine(step_file(tmp_path, build), interference=0.03))
    fit, speed = results.press_fits["pin-1 in web-2"], results.cycle.speeds[0]
    pressure = 210e3 * 0.03 / 30 * (1 - (30 / 52) ** 2) / 2
    assert fit.slip_torque_nm == pytest.approx(0.15 * pressure * math.pi * 30**2 * 16 / 2000, rel=0.02)
    # Each bearing of a symmetric throw reacts half of the tangential force, at the crank radius from the pin.
    assert fit.max_torque_nm == pytest.approx(max(speed.max_torque_nm, -speed.min_torque_nm) / 2, rel=1e-3)
    assert results.corners["pin-1-fillet-front"].notch_factor == 2.5
    assert (results.verdict.status, results.verdict.governing.kind) == ("fail", "slip")
    friction = next(each for each in results.verdict.sensitivities if "friction" in each.key)
    assert friction.low / results.verdict.governing.safety_factor == pytest.approx(friction.value_at_low / 0.15)


def test_an_overhung_crank_loads_its_bearings_like_a_lever(tmp_path):
    def build():
        joined(
            turned([(-125, 20), (-31.5, 20), (-29, 22.5, -31.5, 22.5)]),
            web(-29),
            turned([*filleted(-13, 20, 19, 2.5)[:2], (13, 19)], y=38),
        )

    path = step_file(tmp_path, build)
    case = in_engine(path) | {"analyses": ["cycle", "torsion", "balance", "hand", "m53"]}
    case["engine"] = ENGINE | {"speeds": [300], "reciprocating_mass": 0.01, "rotating_mass": 0.01}
    results = crankx.run(case)
    speed, third = results.cycle.speeds[0], 93.5 / 3
    pin, near, far = 23.5 / 2, 44.5 + third / 2, 138 - third / 2
    forces = [bearing.max_force_n / speed.max_pin_force_n for bearing in speed.main_bearings]
    assert forces == pytest.approx([(far - pin) / (far - near), (near - pin) / (far - near)], rel=0.02)
    assert results.verdict.status in ("pass", "marginal", "fail")


@pytest.mark.parametrize("depth", [0, 3.75])
def test_a_piston_with_no_ring_groove_or_a_deep_one_is_analysed(tmp_path, depth):
    def build():
        body = occ.cut(drill((0, -12, 0), (0, 14, 0), 15), [*box(-6, -13, -10, 12, 23, 20), *bar(-20, 20, 4)])[0]
        if depth:
            occ.cut(body, occ.cut(drill((0, 11, 0), (0, 12.5, 0), 16), drill((0, 10, 0), (0, 14, 0), 15 - depth))[0])

    engine = {"bore": 30, "stroke": 26, "rod_length": 50, "rotating_mass": 0.01, "speeds": [6000]}
    piston = {"material": "4032-T6", "cad": {"file": step_file(tmp_path, build), "assumed_fillet": 1}}
    results = crankx.run(
        {"engine": engine | {"pressure": {"compression_ratio": 8, "peak": "30 bar"}}, "piston": piston, "mesh": DRAFT}
    )
    assert ("grooves" in results.piston.thermal.boundaries) == bool(depth)
    assert results.verdict.status in ("pass", "marginal", "fail")
