"""A superposed field must give what the plain array of all its values would."""

import numpy as np
import pytest

from crankx.model.fe.superposed_field import NodeRange, SelectedVectors, SuperposedField, with_affine_motion

RANDOM = np.random.default_rng(0)
FIRST, SECOND = RANDOM.normal(size=(5, 2, 3)), RANDOM.normal(size=(1500, 3, 3))
MIXINGS = RANDOM.normal(size=(4, 2)), RANDOM.normal(size=(4, 3))
RANGES = NodeRange(5, (FIRST,), MIXINGS[0]), NodeRange(1500, (SECOND,), MIXINGS[1])
FIELD = SuperposedField(RANGES, 3, np.dtype(float))
PLAIN = np.concatenate([MIXINGS[0] @ FIRST, MIXINGS[1] @ SECOND])
MASK = np.arange(1505) % 7 == 0


@pytest.mark.parametrize(
    "key",
    [3, -1, slice(None), slice(2, 900, 5), [900, 0], np.array([[1, 9], [4, 5]]), (MASK, 1, 0), ([], 2), (..., 1), MASK],
)
def test_it_is_indexed_like_an_array(key):
    assert FIELD[key].shape == PLAIN[key].shape
    assert FIELD[key] == pytest.approx(PLAIN[key])


def test_loads_are_combined_joined_and_added():
    factors = RANDOM.normal(size=(2, 4))
    assert FIELD.combine(factors).joined(FIELD)[:] == pytest.approx(np.hstack([factors @ PLAIN, PLAIN]))
    assert np.asarray(FIELD + 2.0 * FIELD) == pytest.approx(3 * PLAIN)


def test_a_range_is_selected_interpolated_and_moved():
    points, matrices = RANDOM.normal(size=(2, 3)), RANDOM.normal(size=(4, 3, 4))
    chosen = NodeRange(3, (SelectedVectors(FIRST, np.array([4, 0, 2])),), MIXINGS[0])
    between = chosen.interpolated(np.array([[1, 1], [0, 2]]), np.array([[1.0, 0.0], [0.25, 0.75]]))
    found = SuperposedField((with_affine_motion(between, matrices, points),), 3, np.dtype(float))
    motion = np.einsum("lij,pj->pli", matrices[..., :3], points) + matrices[..., 3]
    assert found[:] == pytest.approx(np.array([PLAIN[0], 0.25 * PLAIN[4] + 0.75 * PLAIN[2]]) + motion)


@pytest.mark.parametrize("loads", [1, 4])
def test_the_solved_vectors_with_their_mixing_give_the_loads(loads):
    field, nodes = FIELD.combine(np.eye(4)[:loads]), np.array([7, 900])
    solved = field.solved_at(1, nodes, float)
    assert solved.shape[2] == min(loads, 3)
    assert (solved @ field.mixing(1).T).swapaxes(1, 2) == pytest.approx(PLAIN[nodes, :loads])
