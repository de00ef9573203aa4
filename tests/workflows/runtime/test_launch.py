"""Launchers, containers and builds of PETSc, each imitated by its environment; and the log of a run."""

import os
import re
import subprocess
import sys

import pytest
from command import DATA, crankx

from crankx.workflows.runtime import diagnosis

RUN = ("run", DATA / "shared-entity.toml", "--no-report", "-o")
START = "from crankx.workflows.runtime.mpi_launch import world; import os; print(world().size)"
PMIX = {"PMIX_RANK": "0", "PMIX_NAMESPACE": "job"}
SHELL = {"SLURM_STEP_NUM_TASKS": "8", "SLURM_PROCID": "0", "SLURM_PTY_PORT": "1"}


def python(code, **variables):
    command = [sys.executable, "-P", "-c", code]
    return subprocess.run(command, env=os.environ | variables, capture_output=True, text=True, timeout=200)


@pytest.mark.parametrize(
    "variables",
    [
        PMIX | {"OMPI_COMM_WORLD_SIZE": "2", "OMPI_COMM_WORLD_RANK": "0"},
        PMIX | {"SLURM_STEP_NUM_TASKS": "2", "SLURM_PROCID": "0"},
        PMIX,
        {"SLURM_STEP_NUM_TASKS": "2", "SLURM_PROCID": "0"},
    ],
    ids=["Open MPI", "srun with PMIx", "PMIx", "srun without PMI"],
)
def test_a_foreign_launcher_is_refused_in_one_sentence(tmp_path, variables):
    done = crankx(*RUN, tmp_path, env=os.environ | variables)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "separate copies" in done.stderr


@pytest.mark.parametrize("variables", [SHELL, PMIX | {"OMPI_COMM_WORLD_SIZE": "1"}], ids=["srun --pty", "one copy"])
def test_a_single_process_runs_under_any_launcher(variables):
    assert python(START, **variables).stdout == "1\n"


def test_apptainer_gets_no_cross_memory_attach():
    code = f"{START}; print(os.environ.get('MPIR_CVAR_CH4_CMA_ENABLE'))"
    assert python(code, APPTAINER_CONTAINER="crankx.sif").stdout == "1\n0\n"


def test_the_doctor_understands_open_mpis_refusal_of_root(tmp_path):
    text = "-----\nmpirun has detected an attempt to run as root.\nAdd the --allow-run-as-root option.\n-----"
    (launcher := tmp_path / "mpirun").write_text(f"#!/bin/sh\necho '{text}' >&2\nexit 1\n")
    launcher.chmod(0o755)
    found = diagnosis._try("MPI launcher", "", "Use another mpirun.", (str(launcher),))
    assert "as root" in found.detail
    assert "OMPI_ALLOW_RUN_AS_ROOT=1" in found.remedy


def test_a_complex_petsc_is_refused_without_a_traceback(tmp_path):
    arguments = ["crankx", *map(str, RUN), str(tmp_path), "-q"]
    done = python(
        "import sys; from mpi4py import MPI; from petsc4py import PETSc; PETSc.ScalarType = complex\n"
        f"from crankx.workflows.cli import main; sys.argv = {arguments}; main()",
        CRANKX_CACHE_GB="0",
    )
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "complex128" in done.stderr


def test_a_script_keeps_dolfinxs_numba_helpers_and_can_turn_the_blas_patch_off():
    code = (
        "import crankx.solvers.fenics.startup, dolfinx.fem.petsc as petsc\n"
        "print(hasattr(petsc.numba_utils, 'MatSetValuesLocal'), '/blas-' in open('/proc/self/maps').read())"
    )
    assert python(code, CRANKX_BLAS_PATCH="0").stdout == "True False\n"


def test_a_failed_factorisation_is_logged_with_mumpss_code_stage_rank_and_memory(tmp_path):
    done = crankx(*RUN, tmp_path, "-v", "--set", "solver.petsc_options=-crankx_mat_mumps_icntl_14 -99")
    assert done.returncode == 1
    assert re.search(r"INFOG\(1\) = -[89]", done.stderr.splitlines()[-1])
    assert re.search(
        r"rank 0 \| Solving static loads \| \d+ MB, peak \d+ \| direct solver .* \d+ unknowns", done.stderr
    )
