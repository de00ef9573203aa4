"""The range, the sensitivities and the proposed changes of a running shaft, against plain reruns."""

import numpy as np
import pytest
from scipy.stats import norm, qmc
from vibrating_shafts import FLYWHEEL

from crankx.postprocess.uncertainty.sampling import END
from crankx.workflows import run
from crankx.workflows.uncertainty import analysis

ESTIMATED = {
    "mesh.accuracy": "draft",
    "material": "42CrMo4",
    "engine.speeds": [4500, 6600],
    "engine.angle_step": 3,
    "flywheel": {"inertia": 0.08},
    "bearings": {"kind": "spring"},
    "torsion": {"highest_order": 16},
    "fatigue": {},
    "tolerances": {"engine.pressure.peak": "5 %"},
}
"""A single cylinder whose flywheel whirls within the speed range, with all left to crankx that can be."""
TORSIONAL = ESTIMATED | {
    "analyses": ["cycle", "torsion"],
    "torsion": {"pulley": 0.2},
    "flywheel": {"inertia": 5},
    "engine.speeds": [4700, 6600],
    "required.fatigue": 3,
}
"""The same without bending vibration, and with a heavy pulley that brings the torsional mode into the range."""


def rerun(base, settings):
    return run(FLYWHEEL, settings=base | settings | {"uncertainty.enabled": False, "tolerances": {}})


def with_model(settings):
    """The results of a run, and the model from which its fatigue range was sampled."""
    models, own = {}, analysis._range

    def recorded(model, inputs, check):
        models[check.kind] = model, inputs
        return own(model, inputs, check)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(analysis, "_range", recorded)
        return run(FLYWHEEL, settings=settings), *models["fatigue"]


@pytest.fixture(scope="module")
def estimated():
    return with_model(ESTIMATED)


@pytest.fixture(scope="module")
def torsional():
    return run(FLYWHEEL, settings=TORSIONAL)


def monte_carlo(base, model, inputs, count):
    """The factors and speeds of reruns with all inputs drawn at once, and what the model gives for the same draws."""
    normals, found = norm.ppf(qmc.LatinHypercube(len(inputs), seed=1).random(count)), []
    for row in normals:
        values = [each.value_at(normal / END) for each, normal in zip(inputs, row, strict=True)]
        drawn = [(each, value) for each, value in zip(inputs, values, strict=True) if each.settings]
        settings = {each.key: each.settings(value)[each.key] for each, value in drawn}
        errors = np.prod([value for each, value in zip(inputs, values, strict=True) if not each.settings])
        fatigue = rerun(base, settings).fatigue
        found.append((errors * fatigue.min_safety_factor, fatigue.rpm))
    return *np.array(found).T, model.at(normals)


def test_every_kind_of_estimate_has_a_range_and_no_given_value_has(estimated):
    verdict = estimated[0].verdict
    keys = {each.key for each in verdict.sensitivities}
    assert keys >= {"mesh", "fatigue.criterion", "material.fatigue_strength", "fatigue.roughness", "flywheel.mass"}
    assert keys >= {"torsion.loss_factor", "bearings.stiffness", "bearings.tilt_damping", "engine.pressure.peak"}
    assert not keys & {"flywheel.inertia", "fatigue.survival", "engine.reciprocating_mass"}
    widths = [each.high - each.low for each in verdict.sensitivities]
    assert widths == sorted(widths, reverse=True)
    assert verdict.range.low < verdict.governing.safety_factor < verdict.range.high


def test_each_sensitivity_matches_a_rerun(estimated):
    """The worse end of every input, and the better end of those that matter."""
    for each in (each for each in estimated[0].verdict.sensitivities if each.settings_at_low):
        ends = [(each.low, each.settings_at_low), (each.high, each.settings_at_high)]
        for stated, settings in ends if each.high > 1.05 * each.low else ends[:1]:
            assert stated == pytest.approx(rerun(ESTIMATED, settings).fatigue.min_safety_factor, rel=0.02), each.key


def test_the_range_matches_plain_monte_carlo_reruns(estimated):
    results, model, inputs = estimated
    factors, speeds, modelled = monte_carlo(ESTIMATED, model, inputs, 16)
    assert np.ptp(speeds) > 0.03 * results.fatigue.rpm  # the governing speed does move
    # The same draws go through both, so the comparison holds no sampling error.
    misses, spread = np.log(modelled / factors), np.log(results.verdict.range.high / results.verdict.range.low)
    assert np.sqrt(np.mean(misses**2)) < 0.1 * spread
    assert np.count_nonzero((factors > results.verdict.range.low) & (factors < results.verdict.range.high)) >= 12


def test_each_change_gives_what_a_rerun_gives(estimated):
    changes = {change.kind: change for change in reversed(estimated[0].verdict.changes)}
    assert changes.keys() >= {"treatment", "material", "fillet"}
    for kind, change in changes.items():
        found = rerun(ESTIMATED, change.settings).fatigue.min_safety_factor
        # A fillet's effect comes from a formula, and its rerun from another draft mesh with an error of 4 %.
        assert change.safety_factor == pytest.approx(found, rel=0.08 if kind == "fillet" else 0.03), change.text
    assert "would raise the factor to about" in estimated[0].verdict.text


def test_the_causes_add_up_and_name_the_whirl(estimated):
    results = estimated[0]
    split = {share.cause: share for share in results.verdict.stress_split}
    history = results.history(results.fatigue.hot_spot, rpm=results.fatigue.rpm).stress_mpa
    xx, yy, zz, xy, yz, xz = np.moveaxis(history[:, None] - history, -1, 0)
    ranges = np.sqrt(((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2 + 3 * (xy**2 + yz**2 + xz**2))
    assert sum(share.stress_mpa for share in split.values()) == pytest.approx(ranges.max() / 2, rel=0.005)
    assert max(split, key=lambda cause: split[cause].stress_mpa) == "bending vibration"


def test_without_dynamics_the_torsional_resonance_is_followed(torsional):
    found = {each.key: each for each in torsional.verdict.sensitivities}
    assert "flywheel.mass" not in found
    for key in ("torsion.loss_factor", "bearings.stiffness"):
        expected = rerun(TORSIONAL, found[key].settings_at_low).fatigue.min_safety_factor
        assert found[key].low == pytest.approx(expected, rel=0.02), key
    for kind in ("damper", "speed"):
        change = next(change for change in torsional.verdict.changes if change.kind == kind)
        expected = rerun(TORSIONAL, change.settings).fatigue.min_safety_factor
        assert change.safety_factor == pytest.approx(expected, rel=0.04), change.text


def test_without_its_vibration_the_hot_spot_has_the_factor_of_a_quasi_static_run(torsional):
    (share,) = (share for share in torsional.verdict.stress_split if share.cause == "torsional vibration")
    calm = rerun(TORSIONAL, {"analyses": ["cycle"], "engine.speeds": [torsional.fatigue.rpm]})
    # That run finds the spot's worst node and its stress gradient anew, while the split keeps those with vibration.
    expected = calm.fatigue.hot_spots[torsional.fatigue.hot_spot].safety_factor
    assert share.safety_factor_without == pytest.approx(expected, rel=0.03)
    assert share.safety_factor_without > 1.3 * torsional.fatigue.min_safety_factor


def test_on_oil_films_the_clearance_matches_a_rerun():
    base = ESTIMATED | {"bearings": {}, "engine.speeds": [6000], "engine.angle_step": 1, "tolerances": {}}
    found = {each.key: each for each in run(FLYWHEEL, settings=base).verdict.sensitivities}
    assert found.keys() >= {"bearings.clearance", "bearings.housing_stiffness", "oil.temperature"}
    clearance = found["bearings.clearance"]
    assert clearance.low == pytest.approx(rerun(base, clearance.settings_at_low).fatigue.min_safety_factor, rel=0.01)


def test_a_governing_oil_film_has_a_range_too():
    base = ESTIMATED | {"analyses": ["cycle"], "bearings": {"kind": "spring"}, "engine.speeds": [3000], "torsion": {}}
    base |= {"big_end": {"clearance": 0.04, "min_film": 20}, "tolerances": {}}
    verdict = run(FLYWHEEL, settings=base).verdict
    oil = next(each for each in verdict.sensitivities if each.key == "oil.temperature")
    assert (verdict.range.kind, oil.value_at_low) == ("film", pytest.approx(130))
    assert oil.low == pytest.approx(rerun(base, oil.settings_at_low).verdict.governing.safety_factor, rel=0.01)


def test_a_governing_main_bearing_has_a_range_too():
    base = ESTIMATED | {"analyses": ["cycle"], "engine.speeds": [3000], "torsion": {}, "tolerances": {}}
    base |= {"bearings": {"kind": "oil-film", "clearance": 0.04, "min_film": 30}}
    verdict = run(FLYWHEEL, settings=base).verdict
    oil = next(each for each in verdict.sensitivities if each.key == "oil.temperature")
    assert (verdict.range.kind, verdict.governing.hot_spot.partition("-")[0]) == ("film", "journal")
    assert oil.low == pytest.approx(rerun(base, oil.settings_at_low).verdict.governing.safety_factor, rel=0.01)


def test_a_governing_class_rule_has_a_range_too():
    base = TORSIONAL | {"analyses": ["torsion", "m53"], "m53": {"in_verdict": True, "factors": "formula"}}
    verdict = run(FLYWHEEL, settings=base).verdict
    assert verdict.range.kind == "m53"
    assert verdict.range.low < verdict.governing.safety_factor < verdict.range.high
    for each in [each for each in verdict.sensitivities if each.settings_at_low][:3]:
        assert each.low == pytest.approx(rerun(base, each.settings_at_low).verdict.governing.safety_factor, rel=0.01)


def test_an_uprated_engine_is_judged_against_the_proven_one(tmp_path):
    proven = run(FLYWHEEL, tmp_path / "proven", settings=TORSIONAL, report=False)
    uprated = TORSIONAL | {"engine.pressure.peak": "120 bar", "baseline.results": str(tmp_path / "proven")}
    results = run(FLYWHEEL, settings=uprated)
    found, ratio = results.verdict.baseline, results.fatigue.min_safety_factor / proven.fatigue.min_safety_factor
    assert (results.verdict.status, found.ratio) == ("fail", pytest.approx(ratio))
    # The estimates are shared, so the ratio is far surer than the factor itself.
    assert found.ratio_high / found.ratio_low < (proven.verdict.range.high / proven.verdict.range.low) ** 0.5
