"""Which of glTF's extensions are drawn, which are left out, and which stop a file being read."""

from raytracer.errors import SceneError, brief
from raytracer.formats.meshes.gltf.container import Container
from raytracer.formats.meshes.gltf.json_object import JsonObject

_DRAWN = {
    "EXT_mesh_gpu_instancing",
    "EXT_texture_webp",
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_node_visibility",
    "KHR_texture_transform",
}
# These do not change the stored pose in its default materials.
_NO_VISIBLE_EFFECT = {
    "EXT_mesh_features",
    "EXT_structural_metadata",
    "KHR_animation_pointer",
    "KHR_interactivity",
    "KHR_materials_variants",
    "KHR_node_hoverability",
    "KHR_node_selectability",
    "KHR_xmp",
    "KHR_xmp_json_ld",
    "MSFT_lod",
}
# A file that does not require these also holds its data uncompressed.
_COMPRESSIONS = {
    "KHR_draco_mesh_compression": "Draco",
    "EXT_meshopt_compression": "meshopt",
    "KHR_meshopt_compression": "meshopt",
}
UNSUPPORTED_IMAGES = {
    "KHR_texture_basisu": "KTX2",
    "EXT_texture_avif": "AVIF",
    "MSFT_texture_dds": "DDS",
}
# Effects that are not drawn, each with the key that is 0 where it does not show.
_EFFECTS = {
    "KHR_materials_anisotropy": "anisotropyStrength",
    "KHR_materials_clearcoat": "clearcoatFactor",
    "KHR_materials_diffuse_transmission": "diffuseTransmissionFactor",
    "KHR_materials_dispersion": "dispersion",
    "KHR_materials_iridescence": "iridescenceFactor",
    "KHR_materials_sheen": "sheenColorFactor",
}
_KNOWN = {*_DRAWN, *_NO_VISIBLE_EFFECT, *_COMPRESSIONS, *UNSUPPORTED_IMAGES, *_EFFECTS}


def check_extensions(file: Container) -> None:
    for name in map(str, file.root.listed("extensionsRequired")):
        if name in _COMPRESSIONS:
            raise _compressed(name)
        if name not in _KNOWN:
            needs = f"the file requires the extension {brief(name)}, which cannot be read"
            raise SceneError(f"{needs}; export it without that")
    for name in map(str, file.root.listed("extensionsUsed")):
        if name not in _KNOWN:
            _omit(file, name)


def check_uncompressed(primitive: JsonObject, positions: JsonObject) -> None:
    """Refuse a compressed primitive, even where the file does not declare it as required."""
    buffer = positions.follow_if_given("bufferView", "bufferViews").follow_if_given(
        "buffer", "buffers"
    )
    for name in _COMPRESSIONS:
        if "uri" not in buffer and (buffer if buffer else primitive).extension(name):
            raise _compressed(name)


def omit_effects(file: Container, material: JsonObject) -> None:
    for name in material.child("extensions").values or ():
        if name not in _KNOWN or (
            name in _EFFECTS and material.extension(name).get(_EFFECTS[name], 0) not in (0, [0] * 3)
        ):
            _omit(file, name)


def _omit(file: Container, name: str) -> None:
    file.omit(f"the extension {brief(name)} is not drawn; the model is shown without it")


def _compressed(name: str) -> SceneError:
    kind = _COMPRESSIONS[name]
    return SceneError(f"{kind} compression ({name}) cannot be read; export it without {kind}")
