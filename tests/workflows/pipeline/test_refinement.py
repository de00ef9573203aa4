"""Refinement of the reference throw, whose peaks NGSolve gives with cubic elements and 856,000 unknowns."""

import pytest
from command import DATA, crankx, summary

from crankx.meshes.geometry.kernel import KernelError
from crankx.meshes.mesher import slab_mesh
from crankx.model.results.findings import Peak
from crankx.postprocess.export.vtu import read_grid
from crankx.postprocess.stress.governing_peaks import governing_peaks
from crankx.postprocess.stress.measures import von_mises
from crankx.workflows import run
from crankx.workflows.pipeline import local_refinement

PEAKS = {"torsion": {"pin": 49.6, "journal": 38.9}, "bending": {"pin": 193.3, "journal": 185.6}}
REFERENCE_ERROR = 1.5
"""Percent: how good the NGSolve values are."""
STATIC = {"analyses": ["static"]}


def fillets(results):
    for load, expected in PEAKS.items():
        for name, spot in results.static[load].hot_spots.items():
            if "fillet" in name:
                yield name, spot, 100 * (spot.von_mises_mpa / expected[name.partition("-")[0]] - 1)


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("local")
    return run(DATA / "throw.toml", folder, settings=STATIC, report=False), folder


def test_local_models_meet_the_tolerance_at_once_and_share_a_mesh(solved):
    results, _ = solved
    assert (results.mesh.converged, results.mesh.refinements, results.mesh.local_models) == (True, 0, 2)
    assert results.mesh.local_unknowns < 2 * results.mesh.unknowns
    found = list(fillets(results))
    assert len(found) == 8
    for _, spot, off in found:
        assert spot.error_percent <= 2
        assert abs(off) <= min(3, spot.error_percent + REFERENCE_ERROR)


def test_the_field_files_show_the_fine_result(solved):
    results, folder = solved
    peak = results.static["bending"].hot_spots[results.static["bending"].hot_spot].von_mises_mpa
    surface, local, whole = (read_grid(folder / f"fields/crankshaft-{n}.vtu") for n in ("surface", "local", "volume-0"))
    assert surface.point_data["bending/von_mises_mpa"].max() == pytest.approx(peak, rel=1e-5)
    assert von_mises(local.point_data["bending/stress_mpa"]).max() == pytest.approx(peak, rel=1e-5)
    assert von_mises(whole.point_data["bending/stress_mpa"]).max() == pytest.approx(peak, rel=0.02)


@pytest.mark.parametrize("ranks", [2, 3])
def test_ranks_that_share_local_models_give_the_same_numbers(solved, ranks, tmp_path, monkeypatch):
    monkeypatch.setenv("CRANKX_CACHE_GB", "0")
    done = crankx(
        "run", DATA / "throw.toml", "-o", tmp_path, "--no-report", "--set", 'analyses=["static"]', ranks=ranks
    )
    assert done.returncode == 0, done.stderr
    for load, case in summary(tmp_path)["static"].items():
        for name, spot in case["hot_spots"].items():
            alone = solved[0].static[load].hot_spots[name]
            assert spot["von_mises_mpa"] == pytest.approx(alone.von_mises_mpa, rel=1e-5)


@pytest.mark.parametrize("local_models", [True, False])
def test_a_mesh_that_misses_the_tolerance_is_refined(local_models):
    rough = {"mesh.accuracy": "draft", "mesh.notch_size": 0.55, "mesh.tolerance": 3, "mesh.local_models": local_models}
    once = run(DATA / "throw.toml", settings=STATIC | rough | {"mesh.max_refinements": 0})
    assert once.mesh.converged is False
    assert any("Raise mesh.max_refinements" in warning for warning in once.warnings)
    results = run(DATA / "throw.toml", settings=STATIC | rough)
    assert results.mesh.converged
    assert results.mesh.refinements >= 1
    assert all(abs(off) <= spot.error_percent + REFERENCE_ERROR for _, spot, off in fillets(results))


def test_a_large_local_model_is_refined_again_only_on_request(monkeypatch):
    monkeypatch.setattr(local_refinement, "_LARGEST_REFINED", 0)
    rough = STATIC | {"mesh.accuracy": "draft", "mesh.notch_size": 0.55, "mesh.tolerance": 3}
    left = run(DATA / "throw.toml", settings=rough)
    assert (left.mesh.converged, left.mesh.refinements) == (False, 0)
    assert any("Set mesh.max_refinements to allow a large one" in warning for warning in left.warnings)
    assert run(DATA / "throw.toml", settings=rough | {"mesh.max_refinements": 3}).mesh.converged


def test_a_face_that_will_not_mesh_finely_costs_only_its_own_hot_spot(monkeypatch):
    usual = slab_mesh.first_mesh

    def failing(attempt, shape, sizing, *limits, **options):
        if dict(sizing.finer)["journal-1-fillet-rear"] <= 1:
            raise KernelError("The solid cannot be meshed at face 7 (journal-1-fillet-rear).")
        return usual(attempt, shape, sizing, *limits, **options)

    monkeypatch.setattr(slab_mesh, "first_mesh", failing)
    monkeypatch.setenv("CRANKX_CACHE_GB", "0")
    results = run(DATA / "throw.toml", settings=STATIC)
    assert any("as finely as wanted at journal-1-fillet-rear, journal-2-fillet-front" in w for w in results.warnings)
    for name, spot, off in fillets(results):
        assert (spot.error_percent <= 2) == name.startswith("pin")
        assert abs(off) <= spot.error_percent + REFERENCE_ERROR


def test_a_peak_is_passed_over_only_if_its_error_cannot_bring_it_to_nine_tenths_of_the_worst():
    def peak(spot, utilisation, error, load="a"):
        return Peak(load=load, spot=spot, position=(0, 0, 0), stress=1.0, error_percent=error, utilisation=utilisation)

    peaks = [peak("worst", 1, 1), peak("hole", 0.8, 14), peak("fillet", 0.8, 7), peak("alone", 0.1, 1, load="b")]
    assert [each.spot for each in governing_peaks(peaks)] == ["worst", "hole", "alone"]


def test_a_sweep_keeps_the_maps_on_the_surface_of_the_local_models(solved, tmp_path):
    done = crankx("sweep", DATA / "throw.toml", "--material", "EN24", "--set", 'analyses=["static"]', "-o", tmp_path)
    assert done.returncode == 0, done.stderr
    (kept,), alone = map(read_grid, tmp_path.rglob("*.vtu")), read_grid(solved[1] / "fields/crankshaft-surface.vtu")
    assert kept.points == pytest.approx(alone.points)
    assert len(kept.point_data["bending/von_mises_mpa"]) == len(alone.points)
