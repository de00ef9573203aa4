"""Sets the stated error of hot spots beside their difference from one much finer mesh of the whole part.

Usage: python benchmarks/accuracy.py [--accuracy draft|normal|fine] [PART ...]

A part is `throw:SEED`, `shaft:SEED` (two or three throws), `engine:SEED` (such a shaft over its cycle), `rod:SEED`,
`piston:SEED`, or a CAD file of a crankshaft. The fine solutions take one to three minutes each, and are kept in
.bench/accuracy; delete them there after a change to the solver.
"""

import argparse
import json
from pathlib import Path

import numpy as np

from crankx.meshes.cad import load_cad
from crankx.model.case.reading import case_from, changed
from crankx.model.case.schema.cad import Cad
from crankx.model.errors import InputError
from crankx.postprocess.stress.governing_peaks import governing_peaks
from crankx.workflows.pipeline.case_checks import check_case
from crankx.workflows.pipeline.run import analyse_case
from crankx.workflows.runtime.session import Session
from crankx.workflows.uncertainty.load_estimates import ENGINE_CYCLE

ROOT = Path(__file__).parents[1]
KEPT = ROOT / ".bench" / "accuracy"
PARTS = (
    *(f"throw:{seed}" for seed in (21, 22, 25, 28)), *(f"shaft:{seed}" for seed in (37, 38, 40, 44)), "engine:38",
    str(ROOT / "tests" / "data" / "throw.step"), *(f"rod:{seed}" for seed in range(21, 27)),
    *(f"piston:{seed}" for seed in range(1, 5)),
)  # fmt: skip
"""None of these was used to choose a constant. Shafts 31 to 36, rods 1 to 15 and pistons 11 to 14 were."""
BASE = {"format": 1, "material": "42CrMo4"}
LEAST_SHARE = 0.1
"""Peaks below this share of the highest under their load are left out: nothing rests on them."""


def static_loads(journals, size):
    """Torsion, bending and a firing load, on bearings under all journals. `size` is the pin's diameter."""
    supports = [{"on": f"journal-{number}", "kind": "bearing"} for number in range(1, journals + 1)]
    supports.append({"on": "rear-end", "kind": "simple", "hold": ["x", "rx"]})
    moment, force = size**3 / 300, 10 * size**2
    loads = {
        "torsion": [{"on": "front-end", "moment": [moment, 0, 0]}],
        "bending": [{"on": "front-end", "moment": [0, 0, -moment]}, {"on": "rear-end", "moment": [0, 0, moment]}],
        "firing": [{"on": "pin-1", "bearing_force": [0, -force, 0.4 * force]}],
    }
    cases = [{"name": name, "supports": supports, "loads": acting} for name, acting in loads.items()]
    return {"analyses": ["static"], "static": cases}


def random_shape(between, seed, angles):
    """Every second has an oil hole; some are hollow, counterweighted or have rectangular webs."""
    pin = between(30, 120)
    journal = pin * between(0.9, 1.3)
    width = max(pin, journal) * between(1.25, 1.6)
    seats = {
        name: {"diameter": size, "length": pin * between(0.45, 0.8), "fillet": size * between(0.035, 0.1)}
        for name, size in (("pin", pin), ("journal", journal))
    }
    seats["pin"]["bore"] = pin * between(0.25, 0.45) * (seed % 5 == 0)
    web = {"shape": "oval" if seed % 3 else "rectangular", "thickness": pin * between(0.25, 0.5), "width": width}
    shape = {"stroke": pin * between(1.1, 2.3), "throw_angles": angles, "web": web, **seats}
    if seed % 2 == 0:
        shape["oil_hole"] = {"diameter": pin * between(0.07, 0.15), "angle": between(0, 90)}
    if seed % 7 == 0:
        shape["counterweight"] = {"radius": width * between(0.7, 0.9)}
    return shape


def engine_for(pin, stroke):
    bore, fastest = 1.6 * pin, 14 * 30e3 / stroke
    return {
        "bore": bore,
        "rod_length": 1.7 * stroke,
        "speeds": [round(fastest / 2), round(fastest)],
        "pressure": {"compression_ratio": 10, "peak": "80 bar"},
    }


def random_rod(between, seed, pin):
    """Every third is of nodular iron, whose limit depends more on the stress gradient than steel's."""
    return {
        "material": "42CrMo4" if seed % 3 else "SG700/2",
        "big_end": {"bore": pin, "wall": pin * between(0.18, 0.3), "blend": pin * between(0.3, 0.7)},
        "small_end": {"wall": pin * between(0.11, 0.2), "blend": pin * between(0.25, 0.6)},
        "shank": {"depth": pin * between(0.45, 0.65), "taper": between(0, 0.25)},
        "modes": 0,
    }


def random_piston(between, seed, bore):
    """Every second has a bowl, and every third is of steel."""
    sizes = {"crown_thickness": between(0.07, 0.11), "wall": between(0.035, 0.055), "fillet": between(0.025, 0.05)}
    bowl = {"diameter": bore * between(0.4, 0.6), "depth": bore * between(0.05, 0.1)}
    piston = {key: bore * size for key, size in sizes.items()} | ({} if seed % 2 else {"bowl": bowl})
    return piston | {"material": "AlSi12CuMgNi" if seed % 3 else "42CrMo4"}


def random_data(kind, seed, between):
    if kind in ("rod", "piston"):
        pin = between(35, 80)
        stroke = pin * between(1.4, 2.0)
        parts = {"piston": random_piston(between, seed, 1.6 * pin)}
        if kind == "rod":
            parts = {"rod": random_rod(between, seed, pin), "piston": {"material": "AlSi12CuMgNi"}}
        engine = engine_for(pin, stroke) | {"stroke": stroke}
        return {"format": 1, "analyses": [kind], "engine": engine, **parts}
    angles = [0] if kind == "throw" else [0, 120, 240] if seed % 2 else [0, 180]
    shape = random_shape(between, seed, angles)
    pin = shape["pin"]["diameter"]
    if kind != "engine":
        return BASE | {"crankshaft": shape} | static_loads(len(angles) + 1, pin)
    masses = {"reciprocating_mass": (pin / 60) ** 3, "rotating_mass": 0.7 * (pin / 60) ** 3}
    engine = engine_for(pin, shape["stroke"]) | masses | {"firing_order": list(range(1, len(angles) + 1))}
    return BASE | {"crankshaft": shape, "engine": engine, "bearings": {"kind": "spring"}}


def case_of(part):
    if Path(part).is_file():
        shaft = load_cad(Cad(file=Path(part))).shaft
        loads = static_loads(len(shaft.journals), shaft.pins[0].diameter)
        return case_from(BASE | {"cad": {"file": str(Path(part).resolve())}} | loads)
    kind, seed = part.split(":")
    between = np.random.default_rng(int(seed)).uniform
    for _ in range(100):
        try:
            check_case(case := case_from(random_data(kind, int(seed), between)))
        except InputError as error:
            refusal = error
        else:
            return case
    raise refusal


def stated_errors(part):
    """The error that a user reads for each load and hot spot. Under a cycle, only the worst peak stress states one."""
    results, errors = part.findings.results, {}
    for load, case in results.get("static", {}).items():
        errors |= {(load, name): spot.error_percent for name, spot in case.hot_spots.items()}
    if "fatigue" in results:
        errors |= {
            (f"{ENGINE_CYCLE} (fatigue)", name): spot.error_percent
            for name, spot in results["fatigue"].hot_spots.items()
        }
        checks = [check for check in part.findings.checks if (check.kind, check.load) == ("static", ENGINE_CYCLE)]
        errors |= {(f"{ENGINE_CYCLE} (peak)", check.hot_spot): check.error_percent for check in checks}
    return errors


def peaks_of(case, session):
    """The utilisation and stated error of each named hot spot under each load, whether it may govern, and the part."""
    (part,) = analyse_case(changed(case, {"uncertainty.enabled": False}), session).parts.values()
    peaks, errors = part.findings.peaks, stated_errors(part)
    governing, shown = governing_peaks(peaks), governing_peaks(peaks, LEAST_SHARE)
    named = [peak for peak in shown if peak.spot in part.mesh.hot_spots or peak in governing]
    return {f"{p.load}/{p.spot}": (p.utilisation, errors.get((p.load, p.spot)), p in governing) for p in named}, part


def reference(name, case, section, session):
    """One mesh of the whole part, with about half the sizes that a local model has, in its notches and elsewhere."""
    if not (path := KEPT / f"{Path(name).name.replace(':', '-')}.json").exists():
        sizes = {"mesh.notch_size": 0.125, "mesh.size": 0.14 * section} if section else {"mesh.notch_size": 0.13}
        fine = {"mesh.accuracy": "fine", "mesh.local_models": False, "mesh.max_refinements": 0}
        if case.crankshaft and case.crankshaft.oil_hole:
            fine["solver.method"] = "direct"  # multigrid is slow on the slender elements of a hole
        found, part = peaks_of(changed(case, fine | sizes | ({"mesh.accuracy": "draft"} if section else {})), session)
        KEPT.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps([found, part.mesh.unknowns]))
    return json.loads(path.read_text())


def summed_up(label, rows):
    if rows:
        off, stated = np.array([row[:2] for row in rows]).T
        covered = f"{len(rows)} peaks, {100 * np.mean(np.abs(off) <= stated):.1f} % covered"
        differences = (
            f"off by {off.mean():+.2f} % on average, {np.abs(off).mean():.2f} % in size, {np.abs(off).max():.1f} %"
        )
        print(f"{label}: {covered}; {differences} at most; stated {stated.mean():.2f} %", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", default=PARTS)
    parser.add_argument("--accuracy", default="normal", choices=("draft", "normal", "fine"))
    options, groups = parser.parse_args(), {}
    with Session() as session:
        for name in options.parts:
            case = case_of(name)
            found, part = peaks_of(changed(case, {"mesh.accuracy": options.accuracy}), session)
            fine, many = reference(name, case, part.solid.shaft and part.solid.section, session)
            stated = {key: row for key, row in found.items() if key in fine and row[1] is not None}
            rows = {key: (100 * (value / fine[key][0] - 1), *rest) for key, (value, *rest) in stated.items()}
            summed_up(
                f"{name} ({part.findings.results['mesh'].refinements} refinements; {many:,} unknowns)", [*rows.values()]
            )
            for key, (off, stated, _) in rows.items():
                if abs(off) > stated:
                    print(f"    {key}: off by {off:+.2f} %, stated {stated:.2f} %")
            groups.setdefault("CAD" if Path(name).is_file() else name.split(":")[0], []).extend(rows.values())
    everything = [row for rows in groups.values() for row in rows]
    for label, rows in {**groups, "all": everything, "may govern": [row for row in everything if row[2]]}.items():
        summed_up(label, rows)


if __name__ == "__main__":
    main()
