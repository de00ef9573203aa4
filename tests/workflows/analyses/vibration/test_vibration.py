"""Modes, crank train and balance on meshed shafts. Most have sharp corners, which keeps their meshes small."""

import contextlib

import numpy as np
import pytest
from shapes import STEEL

from crankx.meshes.mesher.sizing import sizing_for
from crankx.model.case.reading import case_from
from crankx.model.case.schema.loads import Modal
from crankx.model.engine.operation import OperatingPoint
from crankx.model.errors import InputError
from crankx.model.fe.box_mesh import box_mesh
from crankx.model.geometry.solid import Solid
from crankx.workflows.analyses import modal
from crankx.workflows.analyses.vibration.torsion import vibration
from crankx.workflows.pipeline.job import Job, Part, mesh_of
from crankx.workflows.pipeline.parts import main_part
from crankx.workflows.pipeline.run import load_case, run
from crankx.workflows.runtime.session import Session

SMALL = {"mesh.accuracy": "draft", "mesh.size": 40, "crankshaft.pin.fillet": 0, "crankshaft.journal.fillet": 0}
SINGLE = SMALL | {"crankshaft.throw_angles": [0], "engine.firing_order": [1]}
FOUR = SMALL | {"crankshaft.throw_angles": [0, 180, 180, 0], "engine.firing_order": [1, 3, 4, 2]}
V6 = SMALL | {
    "crankshaft.throw_angles": [0, 120, 240],
    "crankshaft.split": {"angle": -30, "web_thickness": 10},
    "engine.firing_order": [1, 2, 3, 4, 5, 6],
    "engine.bank_angle": 90,
}
IN_ENGINE = {
    "torsion.pulley": 0.002,
    "modal.in_engine": True,
    "modal.modes": 3,
    "analyses": ["torsion", "modal", "balance"],
}


def results(settings):
    return run("resonance", settings=settings)


@pytest.fixture(scope="module", params=[FOUR, V6], ids=["inline four", "V6"])
def long_shaft(request):
    return results(request.param | IN_ENGINE)


def test_the_derived_train_has_the_first_torsional_frequency_of_the_solid(long_shaft):
    solid = next(mode for mode in long_shaft.modal.modes if mode.kind == "torsion")
    assert long_shaft.modal.rigid_modes == 1
    assert long_shaft.torsion.frequencies_hz[0] == pytest.approx(solid.frequency_hz, rel=0.03)


def test_so_has_a_single_throw_that_sways_on_its_bearings():
    found = results(SINGLE | IN_ENGINE | {"torsion.pulley": 0, "bearings.stiffness": 5e5})
    solid = next(mode for mode in found.modal.modes if mode.kind == "torsion")
    assert found.torsion.frequencies_hz[0] == pytest.approx(solid.frequency_hz, rel=0.03)


def test_the_stations_hold_the_whole_inertia(long_shaft):
    engine, train = long_shaft.inputs["engine"], long_shaft.inputs["torsion"]
    _, y, z = long_shaft.centre_of_mass_mm
    shaft = long_shaft.inertia_kg_m2[0][0] + 1e-6 * long_shaft.mass_kg * (y * y + z * z)
    radius = long_shaft.inputs["crankshaft"]["stroke"] / 2
    rod = engine["rotating_mass"] + engine["reciprocating_mass"] * (1 + (radius / engine["rod_length"]) ** 2 / 4) / 2
    total = sum(station.inertia_kg_m2 for station in long_shaft.torsion.stations) - train["flywheel"] - train["pulley"]
    assert total == pytest.approx(shaft + len(engine["firing_order"]) * rod * 1e-6 * radius**2, rel=1e-3)


def test_a_four_leaves_only_the_second_order_force_and_a_v6_only_moments(long_shaft):
    first, second = long_shaft.balance.orders
    is_four = len(long_shaft.inputs["engine"]["firing_order"]) == 4
    assert [bool(value) for value in (first.force_n, first.moment_nm, second.force_n, second.moment_nm)] == (
        [False, False, True, False] if is_four else [False, True, False, True]
    )


def test_the_reported_counterweight_reaches_the_wanted_factor():
    settings = SINGLE | {"analyses": ["balance"], "balance.factor": 0.5}
    radius = results(settings).balance.counterweight_radius_mm
    found = results(settings | {"crankshaft.counterweight.radius": radius})
    engine, stroke = found.inputs["engine"], found.inputs["crankshaft"]["stroke"]
    pistons = engine["reciprocating_mass"] * stroke / 2000 * (max(engine["speeds"]) * np.pi / 30) ** 2
    assert found.balance.factor == pytest.approx(0.5, abs=0.005)
    assert found.balance.orders[0].force_n == pytest.approx(pistons / 2, rel=0.01)


@contextlib.contextmanager
def job_on(case, part=None):
    with Session() as session:
        part = part or main_part(case, session)
        yield Job(case=case, definition=part, mesh=mesh_of(part, sizing_for(case.mesh), case, session), session=session)


@pytest.mark.parametrize("shaft", [FOUR, V6], ids=["inline four", "V6"])
def test_the_unit_loads_deform_the_solid_into_its_own_mode(shaft):
    """The stresses of a resonance are right if the stations' inertia torques give the solid's mode shape."""
    with job_on(load_case("resonance", shaft | IN_ENGINE)) as job:
        found, shape = vibration(job), modal.analyse(job).maps[0].values
        turn = np.cross([1, 0, 0], job.mesh.surface.points)
    modes, crank = found.study.modes, found.study.crank
    inertia_loads = (2 * np.pi * modes.frequencies[0]) ** 2 * crank.train.inertia * modes.shapes[0]
    moved = (
        np.delete(inertia_loads, crank.flywheel) @ found.solution.response.displacement
        + modes.shapes[0, crank.flywheel] * turn
    )
    scale = np.sum(moved * shape) / np.sum(shape**2)
    assert np.linalg.norm(moved - scale * shape) < 0.03 * np.linalg.norm(moved)
    assert found.solution.reactions[: crank.flywheel, -1, 3] == pytest.approx(-1000)
    whole = found.section_torques(OperatingPoint(3000))
    assert np.ptp(whole, axis=0) / 2 == pytest.approx(found.study.sweep_over([3000]).torque[0], rel=0.01)


def test_a_stiff_train_with_a_heavy_flywheel_gives_the_quasi_static_stress():
    table = [{"inertia": 0.02, "stiffness": 1e10, "cylinders": [1], "damping": 0}, {"inertia": 1e3}]
    settings = {"mesh.accuracy": "draft", "crankshaft.throw_angles": [0], "engine.firing_order": [1]}
    stiff = results(settings | {"torsion": {"stations": table}})
    quasi_static = results(settings | {"analyses": ["cycle"]})
    assert stiff.fatigue.min_safety_factor == pytest.approx(quasi_static.fatigue.min_safety_factor, rel=1e-3)
    assert stiff.torsion.sections[0].stress_amplitude_mpa > 0
    assert any("vibration is left out" in text for text in quasi_static.warnings)


def test_a_missing_flywheel_is_assumed_or_sized_and_said_so():
    settings = SINGLE | {"analyses": ["torsion"]}
    assumed = results(settings | {"torsion": {}})
    total = sum(station.inertia_kg_m2 for station in assumed.torsion.stations)
    assert assumed.torsion.flywheel.inertia_kg_m2 == pytest.approx(total * 10 / 11)
    assert any("No flywheel is given" in text for text in assumed.assumptions)
    sized = results(settings | {"torsion": {"speed_fluctuation": 0.03, "driven": {"inertia": 0.05}}}).torsion
    assert max(speed.speed_fluctuation for speed in sized.speeds) == pytest.approx(0.03, rel=0.01)


def test_a_coupled_machine_adds_its_mode():
    found = results(SINGLE | {"analyses": ["torsion"], "torsion.driven": {"inertia": 2, "stiffness": 3000}}).torsion
    engine = sum(station.inertia_kg_m2 for station in found.stations[:-1])
    assert found.frequencies_hz[0] == pytest.approx(np.sqrt(3000 * (1 / engine + 1 / 2)) / (2 * np.pi), rel=1e-3)


def table_alone(rows, **keys):
    engine = load_case("resonance").engine.model_dump(exclude_unset=True) | {"stroke": 100, "firing_order": [1]}
    return run(case_from({"format": 1, "engine": engine, "torsion": {"stations": rows} | keys})).torsion


@pytest.mark.parametrize("inertias", [(0.05, 0.5), (0.5, 0.05)])
def test_a_table_needs_no_solid(inertias):
    found = table_alone([{"inertia": inertias[0], "stiffness": 1e5, "cylinders": [1]}, {"inertia": inertias[1]}])
    assert found.frequencies_hz == pytest.approx([np.sqrt(1e5 * (1 / 0.05 + 1 / 0.5)) / (2 * np.pi)])


def test_an_overdamped_train_has_no_mode_and_no_resonance():
    rows = [{"inertia": 0.01, "stiffness": 1e5, "cylinders": [1]}, {"inertia": 1}]
    found = table_alone(rows, damper={"kind": "viscous", "inertia": 5, "damping": 100})
    assert found.frequencies_hz == found.critical_speeds == ()


def test_a_resonance_fails_the_example_and_a_tuned_damper_saves_it():
    bare = results({"mesh.accuracy": "draft"})
    damped = results({"mesh.accuracy": "draft", "torsion.damper.kind": "rubber"})
    assert bare.fatigue.rpm == pytest.approx(60 * bare.torsion.frequencies_hz[0] / 4.5, rel=0.01)
    assert bare.verdict.margin_percent < 0 < damped.verdict.margin_percent


def bar_modes(warp=None, **keys):
    mesh = box_mesh((400, 20, 30), (16, 1, 2), warp)
    part = Part(name="part", solid=Solid(brep=b"", volume=0, section=20), material=STEEL, mesh=mesh)
    with job_on(load_case("resonance"), part) as job:
        return modal.modes_of(job, Modal(**keys)).results["modal"]


def test_modes_of_a_cantilever_have_the_textbook_names_and_effective_masses():
    found = bar_modes(modes=8, supports=[{"on": "x-", "kind": "fixed"}])
    first = {}
    for mode in found.modes:
        first.setdefault(mode.name, mode)
    assert list(first) == ["bending along y", "bending along z", "torsion", "axial motion"]
    assert first["bending along y"].effective_mass_kg[1] == pytest.approx(0.613 * found.total_mass_kg, rel=0.01)
    assert first["axial motion"].effective_mass_kg[0] == pytest.approx(8 / np.pi**2 * found.total_mass_kg, rel=0.01)
    polar = 1e-6 * found.total_mass_kg * (20**2 + 30**2) / 12
    assert first["torsion"].effective_inertia_kg_m2[0] == pytest.approx(8 / np.pi**2 * polar, rel=0.02)


def test_free_modes_are_named_whichever_way_the_part_lies():
    found = bar_modes(lambda nodes: nodes[:, [1, 2, 0]], modes=2)
    assert [mode.name for mode in found.modes] == ["bending along x", "bending along y"]
    assert not np.any([mode.effective_mass_kg for mode in found.modes])


def test_the_free_modes_of_a_throw():
    found = results(SINGLE | {"analyses": ["modal"], "modal.modes": 3, "crankshaft.throw_angles": [50]}).modal
    names = [mode.name.split(",")[0] for mode in found.modes]
    assert names == ["bending in the crank plane", "torsion", "bending out of the crank plane"]


def test_misplaced_masses_are_refused():
    with pytest.raises(InputError, match=r"modal.in_engine needs"):
        bar_modes(in_engine=True)
    with pytest.raises(InputError, match=r"torsion.pulley_on: rear-end carries the flywheel"):
        results(SINGLE | {"analyses": ["torsion"], "torsion.pulley_on": "rear-end"})


def test_on_the_flank_of_a_resonance_the_stated_error_covers_a_slightly_softer_shaft():
    """The coarse model's frequencies may be 0.6 % high. A rerun shows what that does to the stress."""
    settings = {"crankshaft.throw_angles": [0], "engine.firing_order": [1], "analyses": ["cycle", "torsion"]}
    settings |= {"mesh": {"accuracy": "draft", "tolerance": 5, "max_refinements": 0}}

    def worst_at(rpm):
        found = results(settings | {"engine.speeds": [rpm]})
        return found.fatigue.hot_spots[found.fatigue.hot_spot], found.torsion.frequencies_hz[0]

    away, frequency = worst_at(1500)
    flank = 0.96 * 60 * frequency / 3
    stiff, soft = worst_at(flank)[0], worst_at(1.006 * flank)[0]  # a lower frequency is a higher speed
    shift = 100 * (soft.amplitude_mpa / stiff.amplitude_mpa - 1)
    assert away.error_percent < shift < stiff.error_percent < shift + away.error_percent
