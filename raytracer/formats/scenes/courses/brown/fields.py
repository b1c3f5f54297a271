"""The keys of each kind of object in a CS1230 scene."""

from raytracer.formats.scenes.courses import fields

_KEYS = {
    "scene": "name globalData cameraData templateGroups groups",
    "globalData": "ambientCoeff diffuseCoeff specularCoeff transparentCoeff",
    "cameraData": "position up heightAngle look focus aperture focalLength",
    "group": "name translate rotate scale matrix lights primitives groups",
    "light": "name type color attenuationCoeff direction angle penumbra",
    "primitive": (
        "name type meshFile ambient diffuse specular reflective transparent shininess ior "
        "blend textureFile textureU textureV bumpMapFile bumpMapU bumpMapV"
    ),
}


class Fields(fields.Fields):
    keys = _KEYS
