"""The parts of a stated error that finer elements at the hot spot would not remove, on fields with known answers."""

import math
from dataclasses import replace

import numpy as np
import pytest
from fatigue_block import MESH, POINTS, assess, block_part, cycle, pulled

from crankx.model.fe.response import Response
from crankx.model.local_models.coarse_error import CoarseError
from crankx.model.local_models.stitching import stitched
from crankx.postprocess.stress.error_estimate import load_sharing_error, support_rim_error


def stated(part, response, history):
    """The stated error of the worst notch, and the error that refinement would chase there."""
    result, findings, _ = assess(part, response, history)
    chased = max(peak.error_percent for peak in findings.peaks if peak.spot == "notch-2")
    return result.hot_spots["notch-2"].error_percent, chased


def test_an_even_stress_has_no_error():
    assert stated(block_part(), pulled(100), cycle(-1, 1)) == pytest.approx((0, 0), abs=1e-3)


def test_a_shift_in_frequency_counts_by_what_it_does_to_the_stress_range():
    history = cycle(-1, 1)
    on_a_flank = replace(history, detuned=lambda: (history.factors, 1.07 * history.factors + 0.5))
    assert stated(block_part(), pulled(100), on_a_flank) == pytest.approx((7, 0), abs=1e-3)


def test_the_error_of_thin_walls_falls_with_the_square_of_the_element_size():
    coarse, fine = (stated(replace(block_part(), wall_size=size), pulled(100), cycle(-1, 1)) for size in (1, 0.5))
    assert coarse[0] == pytest.approx(4 * fine[0], rel=1e-3)
    assert coarse[0] > 1
    assert coarse[1] == pytest.approx(0, abs=1e-3)


def test_notch_support_adds_an_error_only_where_the_gradient_scatters():
    rough = np.random.default_rng(0).uniform(0.2, 2, (len(POINTS), 1, 1))
    assert stated(block_part(), pulled(100, 1.0), cycle(-1, 1))[0] == pytest.approx(0, abs=1e-3)
    assert stated(block_part(), pulled(100, rough.astype(np.float32)), cycle(-1, 1))[0] > 1


def test_the_error_in_load_sharing_is_the_same_stress_at_every_peak():
    mesh = stitched(MESH, [], CoarseError(of_own=0.5, of_worst=0.5))
    for peak in (1, 0.4, 0.1):
        assert peak * math.hypot(0.5, load_sharing_error(mesh, peak, 1)) == pytest.approx(0.5)
    assert load_sharing_error(MESH, 0.1, 1) == 0


def test_a_peak_beside_a_rigid_support_is_uncertain_by_the_step_into_its_zone():
    mesh = replace(MESH, hot_spots={"notch": replace(MESH.hot_spots["notch-1"], faces=(4,))})
    places = replace(block_part(), mesh=mesh, held=POINTS[:, 0] == 0).places
    stress = np.zeros((len(POINTS), 1, 6))
    stress[:, 0, 0] = np.where(places.singular, 130, 100)
    response, spot = Response(stress[..., :3], stress, 0 * stress), next(each for each in places.spots if each.name)
    near, far = (spot.nodes[pick(POINTS[spot.nodes, 0])] for pick in (np.argmin, np.argmax))
    assert support_rim_error(places, response, np.ones(1), spot, near) == pytest.approx(30)
    assert support_rim_error(places, response, np.ones(1), spot, far) == 0
