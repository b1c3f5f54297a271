"""Against POV-Ray and Tachyon, on whole pictures."""

import gzip
import re
import statistics
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.harness import THREADS, Bench, Figures, agreement, run, script
from benchmarks.rows import Row, summary

SPD = ("balls", "gears", "mount", "rings", "teapot", "tetra", "tree")
TACHYON_DRAWS = ("balls", "rings", "teapot", "tetra", "tree")
# The SPD's POV-Ray files and Tachyon each weigh highlights and glass in their own way.
LEAST_CORRELATION = 0.9

_KNOT_YAML = """
image: {{samples: 1, encoding: linear}}
render: {{max_depth: 4, min_weight: 0.004}}
camera: {{position: [0, 3, 6], look_at: [0, 0.5, 0], fov: 40}}
background: [0.1, 0.15, 0.3]
lights:
  - {{type: point, position: [-4, 7, 5], intensity: 0.7}}
  - {{type: point, position: [5, 4, 2], intensity: 0.4}}
objects:
  - {{type: plane, material: {{color: 0.6, specular: 0, reflectivity: 0.3}}}}
  - {{type: sphere, center: [0, 1.9, -1.5], radius: 0.8,
     material: {{color: 0.1, reflectivity: 0.8}}}}
  - {{type: torus, knot: [2, 3], minor_radius: 0.3, segments: {segments}, smooth_shadows: false,
     transform: [{{translate: [0, 0.8, 0]}}],
     material: {{color: [0.9, 0.5, 0.1], reflectivity: 0.3}}}}
"""
_KNOT_POV = """
#version 3.7;
global_settings { assumed_gamma 1 max_trace_level 5 }
#include "knot.inc"
camera { location <0, 3, 6> right -x up y angle 40 look_at <0, 0.5, 0> }
background { rgb <0.1, 0.15, 0.3> }
light_source { <-4, 7, 5> rgb 0.7 }
light_source { <5, 4, 2> rgb 0.4 }
#default { finish { ambient 0.05 diffuse 0.9 phong 0.3 phong_size 32 } }
plane { y, 0 pigment { rgb 0.6 } finish { phong 0 reflection 0.3 } }
sphere { <0, 1.9, -1.5>, 0.8 pigment { rgb 0.1 } finish { reflection 0.8 } }
object { Knot translate 0.8 * y pigment { rgb <0.9, 0.5, 0.1> } finish { reflection 0.3 } }
"""


def _povray(bench: Bench, name: str) -> Figures:
    size = (f"+W{bench.side}", f"+H{bench.side}")
    words = ("povray", f"+I{name}.pov", "+Opeer.ppm", "+FP", *size, "-A", "-D", f"+WT{THREADS}")
    finished = run(*words, "File_Gamma=1.0", cwd=bench.folder)
    return {
        "trace": _number(r"Trace Time:.*?\(([\d.]+) seconds", finished.output),
        "whole": finished.seconds,
    }


def _tachyon(bench: Bench, scene: Path) -> Figures:
    words = ("tachyon-nox", scene, "-res", bench.side, bench.side, "-raydepth", 5, "-shade_phong")
    finished = run(
        *words, "-numthreads", THREADS, "-format", "PPM", "-o", bench.folder / "peer.ppm"
    )
    return {"trace": _number(r"Ray Tracing Time:\s*([\d.]+)", finished.output)}


def _number(pattern: str, text: str) -> float:
    if not (found := re.search(pattern, text)):
        raise RuntimeError(f"no time in this output:\n{text}")
    return float(found[1])


def _agreement(bench: Bench, name: str, measure: str, least: float) -> str:
    return agreement(name, bench.folder / "ours.ppm", bench.folder / "peer.ppm", measure, least)


def _times(found: dict[str, Figures], key: str) -> tuple[str, float]:
    ours, peer = found["ours"][key], found["peer"][key]
    return f"{ours:.3f} s against {peer:.3f} s", peer / ours


def knot(bench: Bench) -> Iterator[Row]:
    segments = script("write_pov_mesh", bench.folder / "knot.inc", 200_000)
    (bench.folder / "knot.pov").write_text(_KNOT_POV)
    (scene := bench.folder / "knot.yaml").write_text(_KNOT_YAML.format(segments=segments))
    ours = partial(bench.ours, scene, "--size", f"{bench.side}x{bench.side}")
    detail, ratio = _times(bench.medians(ours=ours, peer=partial(_povray, bench, "knot")), "trace")
    alike = _agreement(bench, "the knot", "within_2", 0.98)
    yield Row(
        "Our tracing speed over POV-Ray: a 200,000-triangle knot",
        f"{detail}; share within 2: {alike}",
        ratio,
        3,
    )


def povray(bench: Bench) -> Iterator[Row]:
    assert bench.spd is not None
    mean, least = (15, 10) if bench.setup["vectors"] == "AVX-512" else (12, 8)
    traces, wholes = {}, []
    for name in SPD:
        (bench.folder / f"{name}.pov").write_bytes(
            gzip.decompress((bench.spd / f"{name}.pov.gz").read_bytes())
        )
        ours = partial(
            bench.ours,
            bench.spd / f"{name}.nff",
            "--size",
            f"{bench.side}x{bench.side}",
            "--max-depth",
            4,
        )
        found = bench.medians(ours=ours, peer=partial(_povray, bench, name))
        detail, ratio = _times(found, "trace")
        traces[name] = ratio
        wholes.append(_times(found, "whole")[1])
        alike = _agreement(bench, name, "correlation", LEAST_CORRELATION)
        yield Row("POV-Ray", f"{detail}; correlation {alike}", ratio, least, scene=name)
    yield from summary("POV-Ray", traces, mean, least)
    spread = f"geometric mean; from {min(wholes):.2f} to {max(wholes):.2f}"
    yield Row(
        "Our whole process's speed over POV-Ray", spread, statistics.geometric_mean(wholes), 3.5
    )


def tachyon(bench: Bench) -> Iterator[Row]:
    assert bench.spd is not None
    traces = {}
    for name in TACHYON_DRAWS:
        scene = bench.spd / f"{name}.nff"
        # Tachyon's camera is left-handed, with a fixed angle, and its lights are at full strength.
        lights = range(scene.read_text().count("\nl "))
        sets = [
            "camera.fov=53.13",
            "camera.handedness=left",
            *(f"lights.{i}.color=1" for i in lights),
        ]
        options = [
            f"--size={bench.side}x{bench.side}",
            "--max-depth=4",
            *(f"--set={s}" for s in sets),
        ]
        found = bench.medians(
            ours=partial(bench.ours, scene, *options), peer=partial(_tachyon, bench, scene)
        )
        detail, ratio = _times(found, "trace")
        alike = _agreement(bench, name, "correlation", LEAST_CORRELATION)
        traces[name] = ratio
        yield Row("Tachyon", f"{detail}; correlation {alike}", ratio, 1, scene=name)
    yield from summary("Tachyon", traces, mean=None, least=1)
