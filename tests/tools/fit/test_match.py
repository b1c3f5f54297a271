import json
from pathlib import Path

import pytest

from raytracer import Scene, SceneError, compare
from raytracer.util import limits


def scene_of(*objects, **more):
    return Scene(
        image={"width": 120, "height": 80, "samples": 1},
        camera={"position": [0, 0, 30], "fov": 7},
        lights=[{"type": "directional", "direction": [0.1, -0.1, -1]}],
        objects=objects,
        **more,
    )


def ball(x, material=None):
    return {"type": "sphere", "center": [x, 0, 0], "radius": 0.6, "material": material}


def matched(*arguments, **options):
    return compare(*arguments, match=True, **options).to_dict()["variants"][1]["matched"]


def test_blinns_exponent_is_four_times_phongs_for_every_kind_of_material():
    """Near the peak N·H's angle is half of R·V's, and cos^n θ is about exp(−nθ²/2)."""
    group = {"type": "group", "objects": [ball(1.95)]}
    things = ball(-1.95, "red"), ball(-0.65, {"color": 0.3, "shininess": 50}), ball(0.65, "jade")
    materials = {"red": {"color": 0.4, "shininess": 20}, "unseen": {}}
    scene = scene_of(*things, group, ball(50, "unseen"), materials=materials, ambient=0)
    found = matched(scene, ["phong", "blinn-phong"], exposure=-1)
    phongs = {
        "materials.red": 20,
        "objects.1.material": 50,
        "materials.jade": 60,
        "objects.3.objects.0.material": 32,
    }
    assert set(found) == {f"{at}.{key}" for at in phongs for key in ("specular", "shininess")}
    for at, exponent in phongs.items():
        assert found[f"{at}.shininess"] == pytest.approx(4 * exponent, rel=0.06)


def test_a_microfacet_model_gets_a_roughness_and_comes_closer():
    scene, models = scene_of(ball(0, {"color": 0.3})), ["phong", "ward"]
    plain, fair = (compare(scene, models, match=x).to_dict()["variants"][1] for x in (False, True))
    # exp(−δ²/α²) = exp(−n (2δ)²/2)
    assert fair["matched"]["objects.0.material.roughness"] == pytest.approx(64**-0.5, rel=0.06)
    assert fair["rmse"] < plain["rmse"] / 5 and "matched" not in plain


def test_the_materials_in_a_meshs_file_are_matched_and_plotted(write):
    paint = "newmtl {}\nKd .3 .3 .3\nKs .4 .4 .4\nNs {}\n"
    write("a.mtl", paint.format("dull", 20) + paint.format("sharp", 50))
    corners = "".join(f"v {x} {y} 0\n" for x in (-2, 0, 2) for y in (-1, 1))
    normals = "".join(f"vn {x} {y} 1\n" for x in (-0.6, 0.6) for y in (-0.6, 0.6))
    faces = "usemtl dull\nf 1//1 3//3 4//4 2//2\nusemtl sharp\nf 3//1 5//3 6//4 4//2\n"
    mesh = {"type": "mesh", "file": write("a.obj", f"mtllib a.mtl\n{corners}{normals}{faces}")}
    scene = scene_of({"type": "group", "objects": [mesh]}, ambient=0)
    comparison = compare(scene, ["phong", "blinn-phong"], match=True)
    blinn = comparison.to_dict()["variants"][1]
    found = [blinn["matched"][f"materials.a#{i}.shininess"] for i in (1, 2)]
    assert found == pytest.approx([80, 200], rel=0.06) and blinn["rmse"] < 0.5
    comparison.save("a.html")
    assert "#2 in the file of objects.0" in Path("a.html").read_text("utf-8")
    assert "#0 in the file" not in Path("a.html").read_text("utf-8")  # no face uses the default


def test_an_instances_material_is_matched_in_place_of_its_shapes():
    obj = {"type": "instance", "shape": "ball", "material": {"color": 0.3}}
    scene = scene_of(obj, shapes={"ball": ball(0, "gold")})
    found = matched(scene, ["phong", "blinn-phong"])
    assert found["objects.0.material.shininess"] == pytest.approx(4 * 32, rel=0.06)


def test_many_materials_are_matched_in_turns(monkeypatch):
    monkeypatch.setattr("raytracer.tools.fit.matching._AT_ONCE", 1)
    monkeypatch.setattr(limits, "FIT_VALUES", 2)
    scene = scene_of(*(ball(x, {"color": 0.3, "shininess": 30 + 10 * x}) for x in (-1, 1)))
    found = matched(scene, ["phong", "blinn-phong"])
    exponents = [found[f"objects.{i}.material.shininess"] for i in (0, 1)]
    assert exponents == pytest.approx([80, 160], rel=0.06)


def test_a_varied_value_is_kept_and_a_matte_material_left_alone():
    scene = scene_of(ball(0) | {"name": "it"}, ball(2, "matte"))
    vary = {"objects.it.material.shininess": [20, 40]}
    assert list(matched(scene, vary=vary)) == ["objects.0.material.specular"]


def test_a_highlight_that_starts_far_too_bright_keeps_its_width():
    """phong-conserving is Phong's lobe times (n + 2)/2, and N·L is nearly 1 there."""
    found = matched(scene_of(ball(0, "mirror")), ["phong", "phong-conserving"])
    assert list(found.values()) == pytest.approx([0.9 * 2 / 1002, 1000], rel=0.03)


def test_one_variant_has_nothing_to_match():
    with pytest.raises(SceneError, match="two or more"):
        compare(scene_of(ball(0)), ["phong"], match=True)


def test_the_command_reports_the_values(cli, write):
    write("a.yaml", "image: {width: 60, height: 60}\nobjects: [{type: sphere, material: jade}]")
    result = cli("compare", "a.yaml", "--match", "-o", "a.html", "--json", "a.json")
    _, blinn, lambert = json.loads(Path("a.json").read_text("utf-8"))["variants"]
    assert lambert["matched"] == {} and "no highlight" in result.stdout
    value = f"{blinn['matched']['materials.jade.shininess']:.4g}"
    assert value in result.stdout and f"<td>{value}</td>" in Path("a.html").read_text("utf-8")
