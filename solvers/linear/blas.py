"""A faster DGEMMT and DTRSM for the MUMPS of the DOLFINx wheel.

MUMPS updates its large symmetric fronts with DGEMMT, which the wheel's OpenBLAS does a column at a time, at the speed
of memory. Its triangular solves, DTRSM, run at a third of the speed of DGEMM. These two halve the triangle again and
again, and leave the rectangles to DGEMM. They take effect if they are loaded before PETSc; otherwise the factor is the
same, but slower. CRANKX_BLAS_PATCH=0 turns them off.
"""

import contextlib
import ctypes
import hashlib
import importlib.util
import logging
import os
import shlex
import subprocess
import sysconfig
import tempfile
from pathlib import Path

from crankx.model.cache_paths import compile_cache

log = logging.getLogger(__name__)

_SOURCE = """
#include <stddef.h>
enum { SMALL = 32 };
typedef const char *Flag;
typedef const int *Size;
typedef const double *In;
void (*crankx_dgemm)(Flag, Flag, Size, Size, Size, In, In, Size, In, Size, In, double *, Size, size_t, size_t);

/* One triangle of C = alpha op(A) op(B) + beta C. */
static void triangle(int upper, Flag ta, Flag tb, int n, Size k, In alpha, In a, Size lda, In b, Size ldb, In beta,
                     double *c, Size ldc) {
    ptrdiff_t column = *ldc;
    if (n <= SMALL) {
        double square[SMALL * SMALL], zero = 0;
        crankx_dgemm(ta, tb, &n, &n, k, alpha, a, lda, b, ldb, &zero, square, &n, 1, 1);
        for (int j = 0; j < n; j++)
            for (int i = upper ? 0 : j; i < (upper ? j + 1 : n); i++)
                c[i + j * column] = square[i + j * n] + (*beta == 0 ? 0 : *beta * c[i + j * column]);
        return;
    }
    int first = (n / 2 + 7) / 8 * 8, rest = n - first;
    In a_rest = a + (ptrdiff_t)first * (*ta == 'N' || *ta == 'n' ? 1 : *lda);
    In b_rest = b + (ptrdiff_t)first * (*tb == 'N' || *tb == 'n' ? *ldb : 1);
    triangle(upper, ta, tb, first, k, alpha, a, lda, b, ldb, beta, c, ldc);
    if (upper)
        crankx_dgemm(ta, tb, &first, &rest, k, alpha, a, lda, b_rest, ldb, beta, c + first * column, ldc, 1, 1);
    else
        crankx_dgemm(ta, tb, &rest, &first, k, alpha, a_rest, lda, b, ldb, beta, c + first, ldc, 1, 1);
    triangle(upper, ta, tb, rest, k, alpha, a_rest, lda, b_rest, ldb, beta, c + first * (column + 1), ldc);
}

void dgemmt_(Flag uplo, Flag ta, Flag tb, Size n, Size k, In alpha, In a, Size lda, In b, Size ldb, In beta,
             double *c, Size ldc) {
    if (*n > 0)
        triangle(*uplo == 'U' || *uplo == 'u', ta, tb, *n, k, alpha, a, lda, b, ldb, beta, c, ldc);
}

enum { ROWS = 16, COLUMNS = 32 };
void (*crankx_dtrsm)(Flag, Flag, Flag, Flag, Size, Size, In, In, Size, double *, Size, size_t, size_t, size_t, size_t);

/* Substitution in at most ROWS rows. B is transposed in strips, so that the inner loop runs along a row. */
__attribute__((target_clones("avx512f", "avx2", "default")))
static void substitute(int forward, int m, int n, In a, ptrdiff_t down, ptrdiff_t across, double *b, ptrdiff_t column) {
    double x[ROWS][COLUMNS] = {{0}};
    for (int first = 0; first < n; first += COLUMNS, b += COLUMNS * column) {
        int width = n - first < COLUMNS ? n - first : COLUMNS;
        for (int j = 0; j < width; j++)
            for (int i = 0; i < m; i++)
                x[i][j] = b[i + j * column];
        for (int step = 1; step < m; step++) {
            int i = forward ? step : m - 1 - step;
            double row[COLUMNS];
            for (int j = 0; j < COLUMNS; j++)
                row[j] = x[i][j];
            for (int k = forward ? 0 : i + 1; k < (forward ? i : m); k++)
                for (int j = 0; j < COLUMNS; j++)
                    row[j] -= a[i * down + k * across] * x[k][j];
            for (int j = 0; j < COLUMNS; j++)
                x[i][j] = row[j];
        }
        for (int j = 0; j < width; j++)
            for (int i = 0; i < m; i++)
                b[i + j * column] = x[i][j];
    }
}

/* Overwrites B with X, where op(A) X = B and A has a unit diagonal. `forward` says that op(A) is a lower triangle. */
static void solve(int forward, Flag ta, int m, Size n, In a, Size lda, double *b, Size ldb) {
    ptrdiff_t down = *ta == 'N' || *ta == 'n' ? 1 : *lda, across = *lda + 1 - down;
    if (m <= ROWS) {
        substitute(forward, m, *n, a, down, across, b, *ldb);
        return;
    }
    int half = (m / 2 + ROWS - 1) / ROWS * ROWS, rows[2] = {half, m - half}, starts[2] = {0, half};
    int one = !forward, other = forward;
    double plus = 1, minus = -1;
    solve(forward, ta, rows[one], n, a + starts[one] * (down + across), lda, b + starts[one], ldb);
    crankx_dgemm(ta, "N", rows + other, n, rows + one, &minus, a + starts[other] * down + starts[one] * across, lda,
                 b + starts[one], ldb, &plus, b + starts[other], ldb, 1, 1);
    solve(forward, ta, rows[other], n, a + starts[other] * (down + across), lda, b + starts[other], ldb);
}

void dtrsm_(Flag side, Flag uplo, Flag ta, Flag diagonal, Size m, Size n, In alpha, In a, Size lda, double *b,
            Size ldb) {
    if (*side == 'L' && *diagonal == 'U' && *alpha == 1 && *n >= 8 && *m > 0)
        solve((*uplo == 'U' || *uplo == 'u') != (*ta == 'N' || *ta == 'n'), ta, *m, n, a, lda, b, ldb);
    else
        crankx_dtrsm(side, uplo, ta, diagonal, m, n, alpha, a, lda, b, ldb, 1, 1, 1, 1);
}
"""


def library() -> Path:
    """The path of the compiled library, which is built on first use. It appears whole, so processes may race."""
    name = hashlib.sha256((_SOURCE + sysconfig.get_platform()).encode()).hexdigest()[:12]
    path = compile_cache() / f"blas-{name}.so"
    if not path.exists():
        compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder, path.name)
            command = [*compiler, "-O3", "-shared", "-fPIC", "-x", "c", "-", "-o", str(draft)]
            subprocess.run(command, input=_SOURCE.encode(), capture_output=True, check=True)
            draft.replace(path)
    return path


def speed_up_mumps() -> None:
    """Loads the faster routines, if DOLFINx comes from the wheel. Any other build keeps its own BLAS."""
    if os.environ.get("CRANKX_BLAS_PATCH", "1").strip().casefold() in ("0", "off", "no", "false"):
        return
    wheel = importlib.util.find_spec("dolfinx_solver")
    if wheel and wheel.origin:
        with contextlib.suppress(OSError, AttributeError, subprocess.SubprocessError):
            blas = ctypes.CDLL(str(Path(wheel.origin).with_name("lib") / "libopenblas.so.0"))
            originals = {name: ctypes.cast(blas[f"{name}_"], ctypes.c_void_p).value for name in ("dgemm", "dtrsm")}
            faster = ctypes.CDLL(str(library()), os.RTLD_GLOBAL)
            for name, address in originals.items():
                ctypes.c_void_p.in_dll(faster, f"crankx_{name}").value = address
            log.info("MUMPS uses crankx's DGEMMT and DTRSM; CRANKX_BLAS_PATCH=0 turns that off")
