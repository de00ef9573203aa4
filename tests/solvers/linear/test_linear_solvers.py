import ctypes

import numpy as np
import pytest
from scipy.linalg import solve_triangular
from shapes import STEEL, body, patch, restraint

from crankx.model.errors import AnalysisError, InputError
from crankx.model.fe.box_mesh import box_mesh
from crankx.solvers.linear import blas, multigrid
from crankx.solvers.linear.direct import DirectSolver, factor_size
from crankx.solvers.linear.memory import FactorSize, choose_method
from crankx.solvers.linear.multigrid import Smoother

LENGTH, WIDTH, DEPTH = 60.0, 10.0, 6.0
BAR = box_mesh((LENGTH, WIDTH, DEPTH), (4, 6, 3))
HELD = {"on": "x-", "kind": "simple", "hold": ["x", "y", "z", "rx", "ry", "rz"]}
INDEFINITE = Smoother(shift=0.0, damping=5.0, most_steps=300)


def bends_exactly(method):
    bar = body(BAR, method=method)
    try:
        stress = bar.solve(restraint(BAR, HELD), [patch(BAR, "x+").moment((0, 0, 500))]).response.stress[:, 0, 0]
    finally:
        bar.discretisation.close()
    return stress == pytest.approx(-500 * (BAR.surface.points[:, 1] - WIDTH / 2) / (DEPTH * WIDTH**3 / 12), abs=1e-5)


@pytest.mark.parametrize("safer", multigrid.SMOOTHERS[1:])
def test_a_safer_smoother_takes_over(monkeypatch, safer):
    monkeypatch.setattr(multigrid, "SMOOTHERS", (INDEFINITE, safer))
    assert bends_exactly("iterative")


def test_the_factor_is_the_last_resort_unless_the_user_chose(monkeypatch):
    monkeypatch.setattr(multigrid, "SMOOTHERS", (INDEFINITE,))
    monkeypatch.setattr("crankx.solvers.linear.memory.SMALL", 0)
    assert bends_exactly("auto")
    with pytest.raises(AnalysisError, match="unconverged"):
        bends_exactly("iterative")


def test_algebraic_multigrid_serves_as_the_coarse_level(monkeypatch):
    monkeypatch.setattr(multigrid, "LARGEST_COARSE_FACTOR", 0)
    assert bends_exactly("iterative")


@pytest.mark.parametrize("cells", [(9, 9, 9), (45, 4, 4)])
def test_the_size_of_a_factor_is_foretold(cells):
    on = body(box_mesh(np.multiply(cells, 1.0), cells)).discretisation
    factor = DirectSolver(on.domain, STEEL.poisson, np.repeat(on.domain.points[:, :1] == 0, 3, axis=1))
    entries = factor.solver.getPC().getFactorMatrix().getMumpsInfog(29)
    factor.close()
    assert 0.7 < factor_size(on.domain).entries / entries < 1.7


def test_the_shape_decides_between_the_solvers():
    slender, compact = FactorSize(1.3e8, 1e11), FactorSize(4e8, 1.5e12)
    assert choose_method("auto", 300_000, 6, 20e9, lambda: slender) == "direct"
    assert choose_method("auto", 300_000, 6, 20e9, lambda: compact) == "iterative"
    assert choose_method("auto", 300_000, 80, 20e9, lambda: compact) == "direct"
    assert choose_method("auto", 300_000, 80, 4e9, lambda: compact) == "iterative"
    with pytest.raises(InputError, match=r"solver\.method"):
        choose_method("direct", 300_000, 1, 4e9, lambda: compact)


@pytest.mark.parametrize("flags", [upper + left + right for upper in "UL" for left in "NT" for right in "NT"])
@pytest.mark.parametrize("beta", [0.0, 0.5])
def test_the_triangle_of_a_product_equals_numpy_s(flags, beta):
    pytest.importorskip("dolfinx_solver")
    size, inner, rows = 101, 7, 110
    a, b, c = (np.asfortranarray(part) for part in np.random.default_rng(0).normal(size=(3, rows, rows)))
    left, right = (matrix if flag == "N" else matrix.T for matrix, flag in zip((a, b), flags[1:], strict=True))
    expected = c.copy()
    inside = (np.triu_indices if flags[0] == "U" else np.tril_indices)(size)
    expected[inside] = (-2 * left[:size, :inner] @ right[:inner, :size] + beta * c[:size, :size])[inside]
    numbers = [np.array(n, np.int32) for n in (size, inner, rows)]
    arrays = [*numbers[:2], np.array(-2.0), a, numbers[2], b, numbers[2], np.array(beta), c, numbers[2]]
    ctypes.CDLL(str(blas.library())).dgemmt_(*map(str.encode, flags), *(ctypes.c_void_p(x.ctypes.data) for x in arrays))
    assert c == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("flags", [f"L{upper}{turned}{unit}" for upper in "UL" for turned in "NT" for unit in "UN"])
def test_a_triangular_solve_equals_scipy_s(flags):
    pytest.importorskip("dolfinx_solver")
    blas.speed_up_mumps()
    size, columns, rows = 75, 41, 80
    a, b = (np.asfortranarray(part) for part in np.random.default_rng(0).normal(size=(2, rows, rows)) / 9)
    a += 2 * np.eye(rows)
    expected, kind = b.copy(), {"lower": flags[1] == "L", "trans": flags[2], "unit_diagonal": flags[3] == "U"}
    expected[:size, :columns] = solve_triangular(a[:size, :size], b[:size, :columns], **kind)
    numbers = [np.array(n, np.int32) for n in (size, columns, rows)]
    arrays = [*numbers[:2], np.array(1.0), a, numbers[2], b, numbers[2]]
    ctypes.CDLL(str(blas.library())).dtrsm_(*map(str.encode, flags), *(ctypes.c_void_p(x.ctypes.data) for x in arrays))
    assert b == pytest.approx(expected, abs=1e-12)
