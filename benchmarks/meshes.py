"""Against Embree and Mitsuba, on large meshes; and how time and memory grow with a scene."""

import random
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.harness import Bench, Figures, Row, script

LARGE = 1_300_000
_VIEW = (
    "image: {width: 1024, height: 1024, samples: 1}\ncamera: {position: [0, 3.6, 2.8], fov: 45}\n"
)


def _scene(bench: Bench, name: str, body: str) -> Path:
    (path := bench.folder / f"{name}.yaml").write_text(_VIEW + body)
    return path


def _mesh_scene(bench: Bench, triangles: int, suffix: str) -> tuple[Path, Path]:
    if not (mesh := bench.folder / f"knot-{triangles}{suffix}").exists():
        script("write_mesh", mesh, triangles)
    return _scene(bench, mesh.name, f"objects: [{{type: mesh, file: {mesh.name}}}]"), mesh


def embree(bench: Bench) -> Iterator[Row]:
    """Our time includes making the rays and filling the picture; Embree's does not."""
    for triangles in (100_000, LARGE):
        scene, mesh = _mesh_scene(bench, triangles, ".ply")
        bare = ("--threads", 1, "--model", "unlit", "--set", "objects.0.shading=flat")
        found = bench.medians(
            ours=partial(bench.ours, scene, *bare),
            peer=partial(script, "embree_eye_rays", scene, mesh),
        )
        ours, peer = found["ours"], found["peer"]
        if abs(ours["hits"] / peer["hits"] - 1) > 1e-3:
            raise RuntimeError(f"Embree found {peer['hits']} hits, and we {ours['hits']}")
        rates = [f"{ours['eye'] / side['trace'] / 1e6:.1f}" for side in (ours, peer)]
        detail = "{} against {} M rays/s, on one thread".format(*rates)
        yield Row(
            f"Our eye-ray rate over Embree's: {triangles:,} triangles",
            detail,
            peer["trace"] / ours["trace"],
            0.8,
        )


def mitsuba(bench: Bench) -> Iterator[Row]:
    empty = _scene(bench, "empty", "")
    for suffix in (".obj", ".ply"):
        scene, mesh = _mesh_scene(bench, LARGE, suffix)
        found = bench.medians(
            ours=partial(bench.ours, scene, "--size", "64x64"),
            peer=partial(script, "mitsuba_load", mesh),
            empty=partial(bench.ours, empty, "--size", "64x64"),
        )
        ours, peer, kind = found["ours"], found["peer"], suffix[1:].upper()
        detail = f"{ours['prepare']:.2f} s against {peer['prepare']:.2f} s"
        yield Row(
            f"Our load + build over Mitsuba's: 1.3 M triangles, {kind}",
            detail,
            ours["prepare"] / peer["prepare"],
            at_most=2,
        )
        extra = ours["memory"] - found["empty"]["memory"]
        yield Row(
            f"Peak bytes a triangle: {kind}",
            f"{extra / 1e6:.0f} MB above an empty scene",
            extra / peer["triangles"],
            at_most=400,
        )


def _spheres(bench: Bench, count: int, power: int) -> Path:
    """A cloud whose total of radius**power is the same for any count: its area, or its volume."""
    chance, radius = random.Random(1), 0.012 * (10_000 / count) ** (1 / power)

    def sphere() -> str:
        center = ", ".join(f"{chance.uniform(-1, 1):.5f}" for _ in range(3))
        return f"  - {{type: sphere, center: [{center}], radius: {radius:.5f}, material: jade}}\n"

    return _scene(
        bench, f"spheres-{count}-{power}", "objects:\n" + "".join(sphere() for _ in range(count))
    )


def growth(bench: Bench) -> Iterator[Row]:
    pairs = {
        "triangles (1 M to 10 M)": [_mesh_scene(bench, n, ".ply")[0] for n in (10**6, 10**7)],
        "spheres (from 10,000), of the same volume": [
            _spheres(bench, n, 3) for n in (10**4, 10**5)
        ],
        "spheres (from 10,000), of the same area": [_spheres(bench, n, 2) for n in (10**4, 10**5)],
    }
    for name, (small, large) in pairs.items():
        found = bench.medians(small=partial(bench.ours, small), large=partial(bench.ours, large))
        for key, label, limit in (
            ("prepare", "load + build", 13),
            ("memory", "memory", 11),
            ("trace", "trace", 2),
        ):
            yield _tenfold(f"Ten times the {name}: {label}", found, key, limit)


def _tenfold(measure: str, found: dict[str, Figures], key: str, limit: float) -> Row:
    small, large = found["small"][key], found["large"][key]
    detail = (
        f"{small / 1e6:.0f} to {large / 1e6:.0f} MB"
        if key == "memory"
        else f"{small:.3f} to {large:.3f} s"
    )
    return Row(measure, detail, large / small, at_most=limit)


def pixels(bench: Bench) -> Iterator[Row]:
    scene, _ = _mesh_scene(bench, 100_000, ".ply")
    found = bench.medians(
        small=partial(bench.ours, scene, "--size", "1000x1000"),
        large=partial(bench.ours, scene, "--size", "3162x3162"),
    )
    yield _tenfold("Ten times the pixels: trace", found, "trace", 10.5)
    per_pixel = (found["large"]["memory"] - found["small"]["memory"]) / (3162**2 - 1000**2)
    yield Row(
        "Ten times the pixels: bytes for each",
        "the image is 12 as light, and 3 as bytes",
        per_pixel,
        at_most=16,
    )
    found = bench.medians(
        small=partial(bench.ours, scene, "--samples", 2),
        large=partial(bench.ours, scene, "--samples", 20),
    )
    yield _tenfold("Ten times the samples: trace", found, "trace", 10.5)
    yield _tenfold("Ten times the samples: memory", found, "memory", 1.02)
