"""The rows of benchmarks/speed.py that time one mesh, mostly against CalculiX and NGSolve."""

import re
import subprocess
import sys
import time
from functools import cached_property

import numpy as np
import speed_cases as cases
from speed_runs import BIN, ROOT, Bench, agreeing, described, median, say, timed

from crankx.meshes.cad import load_mesh
from crankx.model.case.schema.cad import Cad
from crankx.postprocess.export.vtu import read_grid

sys.path.append(str(ROOT / "tests"))
from calculix import frequencies, nodal

NGSOLVE, PEER = ROOT / ".bench" / "ngsolve", ROOT / "benchmarks" / "speed_ngsolve.py"
NGSOLVE_SOLVERS = ("cholesky", "multigrid", "patches")
FE_STACK = {"dolfinx", "petsc4py", "slepc4py", "mpi4py", "ufl", "basix", "gmsh"}
LARGE = {"size": 3.77, "notch_size": 0.099}


class PeerRows(Bench):
    """Mesh files are kept between runs of the benchmark; delete .bench/speed after a change to the mesher."""

    def field(self, name):
        """A volume field of the last run, by node."""
        grids = [read_grid(path).point_data for path in (self.folder / "out" / "fields").glob("*-volume-*.vtu")]
        nodes, values = (np.concatenate([grid[key] for grid in grids]) for key in ("node", f"load/{name}"))
        return values[np.unique(nodes, return_index=True)[1]]

    def mesh_file(self, name, sizes):
        if not (path := self.folder / f"{name}.msh").exists():
            start = time.perf_counter()
            cases.write_mesh(path, sizes)
            print(f"(made {path.name} in {time.perf_counter() - start:.0f} s)", flush=True)
        return path

    @cached_property
    def mesh(self):
        return self.mesh_file("four", cases.TINY if self.options.tiny else {})

    @cached_property
    def loaded_mesh(self):
        return load_mesh(Cad(file=self.mesh))[1]

    @cached_property
    def large_mesh(self):
        return self.mesh_file("large", {"accuracy": "draft"} if self.options.tiny else LARGE)

    def calculix(self, analysis, deck):
        """The deck, and a function that runs it on all cores."""
        self.crankx(cases.on_mesh(self.mesh, analysis), "export", "-o", "decks")
        decks = self.folder / "decks"
        return decks / f"{deck}.inp", lambda: timed(["ccx", deck], decks, OMP_NUM_THREADS=self.cores)

    @cached_property
    def ngsolve_mesh(self):
        """Installs NGSolve and converts the mesh for it. Returns the mesh's vertices, which NGSolve numbers first."""
        if not (NGSOLVE / "bin" / "python").exists():
            subprocess.run([sys.executable, "-m", "venv", NGSOLVE], check=True)
        pip = NGSOLVE / "bin" / "python", "-m", "pip"
        subprocess.run([*pip, "install", "-q", "--disable-pip-version-check", "ngsolve"], check=True)
        mesh = self.loaded_mesh
        clamped, loaded = (np.isin(mesh.triangle_faces, mesh.regions[name]) for name in ("front-end", cases.LOADED))
        sides = {"clamped": clamped, "loaded": loaded, "free": ~clamped & ~loaded}
        triangles = {name: mesh.triangles[chosen] for name, chosen in sides.items()}
        np.savez(self.folder / "four.npz", nodes=mesh.nodes, tets=mesh.tets, **triangles)
        timed([NGSOLVE / "bin" / "python", PEER, "convert", "four.npz", "four.vol.bin"], self.folder)
        return np.unique(mesh.tets[:, :4])

    def ngsolve(self, solver):
        arguments = "solve", "four.vol.bin", "ngsolve.npz", solver, self.cores, *cases.FORCE
        return timed([NGSOLVE / "bin" / "python", PEER, *arguments], self.folder, OMP_NUM_THREADS=1)

    def static(self):
        vertices, case = self.ngsolve_mesh, cases.on_mesh(self.mesh, "static")
        deck, calculix = self.calculix("static", "static-load")
        ours = [self.crankx(case)]
        moved, stress, unknowns = (
            self.field("displacement_mm"),
            self.field("stress_mpa"),
            self.summary()["mesh"]["unknowns"],
        )
        theirs = [calculix() for _ in range(self.options.long_repeats)]
        checks = [agreeing("displacements", moved, nodal(deck, "DISP", len(moved)), 1e-4)]
        inside = np.delete(np.arange(len(moved)), self.loaded_mesh.surface.ids)  # the surface's recovery differs
        checks += [agreeing("inner stresses", stress[inside], nodal(deck, "STRESS", len(moved))[inside], 1e-4)]
        trials = {}
        for solver in NGSOLVE_SOLVERS:
            trials[solver] = self.ngsolve(solver)
            found = np.load(self.folder / "ngsolve.npz")["displacement"][: len(vertices)]
            check = agreeing("displacements", moved[vertices], found, 1e-4)
        fastest = min(trials, key=lambda solver: trials[solver].seconds)
        others = [trials[fastest]]
        for _ in range(self.options.repeats - 1):
            ours.append(self.crankx(case))
            others.append(self.ngsolve(fastest))
        row = f"One static load, {unknowns:,} unknowns"
        ratio, mine = median(theirs) / median(ours), described("crankx", ours)
        say(
            row,
            f"{ratio:.2f} times as fast as CalculiX (target 6)",
            ratio >= 6,
            mine,
            described("the release", [self.crankx(case, release=True)]),
            described("ccx, SPOOLES", theirs),
            *checks,
        )
        ratio, tried = (
            median(others) / median(ours),
            ", ".join(f"{key} {run.seconds:.1f} s" for key, run in trials.items()),
        )
        details = described(f"NGSolve, {fastest}", others), f"of {tried}", check
        say(row, f"{ratio:.2f} times as fast as NGSolve (target 1.2)", ratio >= 1.2, *details)

    def modes(self):
        deck, calculix = self.calculix("modal", "modal")
        ours = [self.crankx(cases.on_mesh(self.mesh, "modal")) for _ in range(self.options.repeats)]
        theirs = [calculix() for _ in range(self.options.long_repeats)]
        found = np.divide(self.summary()["modal"]["frequencies_hz"], frequencies(deck))
        check, ratio = agreeing("frequencies", found, np.ones(6), 1e-3), median(theirs) / median(ours)
        before = described("the release", [self.crankx(cases.on_mesh(self.mesh, "modal"), release=True)])
        details = described("crankx", ours), before, described("ccx, SPOOLES", theirs), check
        say("Six modes", f"{ratio:.2f} times as fast as CalculiX (target 3.5)", ratio >= 3.5, *details)

    def throw(self):
        def peaks(mesh):
            run, found = self.crankx(cases.THROW | {"mesh": mesh}), self.summary()
            spots = [
                spot
                for load in found["static"].values()
                for name, spot in load["hot_spots"].items()
                if "fillet" in name
            ]
            unknowns = found["mesh"]["unknowns"] + found["mesh"]["local_unknowns"]
            return np.array([spot["von_mises_mpa"] for spot in spots]), unknowns, run

        found, unknowns, run = peaks(self.options.mesh)
        fine, many, _ = peaks({"accuracy": "draft"} | ({} if self.options.tiny else {"notch_size": 0.125, "size": 9}))
        off = 100 * np.abs(found / fine - 1).max()
        figure = f"{unknowns:,} unknowns (target 100,000), within {off:.2f} % (target 2) of those with {many:,}"
        say("The reference throw's fillet peaks", figure, unknowns <= 100_000 and off <= 2, described("crankx", [run]))

    def imports(self):
        commands = {"--help": [], "check": ["pulsar-180"], "size": ["pulsar-180"]}
        loaded, details = set(), []
        for name, arguments in commands.items():
            command = [BIN / "crankx", name, *arguments]
            listing = timed([sys.executable, "-X", "importtime", *command], self.folder).output
            loaded |= FE_STACK.intersection(re.findall(r"^import time:.*\| +(\w+)", listing, re.MULTILINE))
            details.append(described(name, [timed(command, self.folder) for _ in range(self.options.repeats)]))
        say("--help, check, size", f"import {', '.join(loaded) or 'none of the FE stack'}", not loaded, *details)

    def scaling(self):
        solver = {"solver": {"method": "iterative", "petsc_options": "-crankx_ksp_converged_reason"}}
        sizes, times, details = [], [], []
        for mesh, repeats in ((self.mesh, self.options.repeats), (self.large_mesh, self.options.long_repeats)):
            runs, found = [self.crankx(cases.on_mesh(mesh, "static") | solver) for _ in range(repeats)], self.summary()
            steps = sum(map(int, re.findall(r"iterations (\d+)", runs[0].output)))
            sizes.append(found["mesh"]["unknowns"])
            times.append(median(runs))
            details.append(f"{described(f'{sizes[-1]:,} unknowns:', runs)}, {steps} iterations")
            details.append(f"moves by {found['static']['load']['max_displacement_mm']:.5f} mm")
        growth, memory = sizes[1] / sizes[0], 1e6 * max(run.gigabytes for run in runs) / sizes[1]
        ratio = times[1] / times[0]
        figure = f"{ratio:.1f} times the time (target {1.2 * growth:.1f}), {memory:.2f} GB a million (target 3)"
        say(f"Iterative path, {growth:.1f} times the unknowns", figure, ratio <= 1.2 * growth and memory <= 3, *details)
