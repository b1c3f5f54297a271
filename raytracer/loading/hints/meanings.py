"""Synonyms from textbooks and other renderers. Each entry maps our word, or advice, to theirs.

Their words are in lower case and run together. In advice, $ stands for the value that was typed.
"""

import re
from collections.abc import Callable
from typing import Any

from raytracer.scene import lights, objects, patterns, settings, sky
from raytracer.scene.base import spelling
from raytracer.scene.material import Material
from raytracer.scene.scene import Scene
from raytracer.scene.transform import Step

Meanings = dict[str, str]

_PLACE = "position pos location loc origin center translation"
_AIM = "target to at aim pointat lookat"
_PLACED = f"{_PLACE} {_AIM} from direction dir radius size attenuation falloff decay"
_FILE = "filename path src source url uri"
_RADIUS = "r baseradius bottomradius radiusbottom"
_ROTATION = "rotate rotation rot euler rotationeuler orientation"
_ROTATION_ADVICE = "a step turns about one axis, in degrees, as in transform: [$turns]"
_AMBIENT = "ambient light is the scene's top-level 'ambient' key, as in ambient: 0.2"
_SKY = "write {type: sky}, which gives the light of the top-level 'background'"
_GLOW = "write {type: emission}, which gives the light of every material that has an 'emission'"
_METAL = "for a metal, write extends: chrome (or gold, silver, copper), or raise 'reflectivity'"

_FOV = "give 'fov', the vertical angle in degrees"
_PENUMBRA = "give the outer angle as 'cutoff', and the width of the soft edge as 'penumbra'"
# Words that add nothing to a key, as in specular_strength.
FILLERS = {
    *("use", "enable", "max", "num", "value", "vector", "point", "plane", "degrees", "deg", "id"),
    *("coefficient", "coeff", "coef", "constant", "factor", "amount", "strength", "intensity"),
    *("weight", "level", "name", "path", "file", "color"),
}


def _between(low: float, high: float) -> Callable[[Any], bool]:
    return lambda value: type(value) in (int, float) and low < value < high


def _is_map(value: Any) -> bool:
    return isinstance(value, dict)


# Words that mean another thing when their value is of some kind.
BY_VALUE: list[tuple[type, Callable[[Any], bool], Meanings]] = [
    (Material, _between(1, 2.5), {"ior": "n refraction refractive refractivity"}),
    (Material, _between(1, 1e6), {"shininess": "alpha a e m p q power spec phong highlight"}),
    (Material, _between(1, 1e6), {"shininess": "gloss glossiness"}),
    (Scene, _is_map, {"image": "output"}),
    (lights.SpotLight, _between(0, 180), {_PENUMBRA: "falloff"}),
]

KEYS: dict[type, Meanings] = {
    Scene: {
        "lights": "light lamp lamps lighting lightsource lightsources emitter emitters",
        "objects": "object world geometry primitives surfaces things models meshes items entities",
        "materials": "material bsdf bsdfs",
        "camera": "cam cameras view viewer sensor",
        "image": "film canvas screen viewport picture window frame",
        "render": "renderer rendering settings options integrator globalsettings",
        "background": "bg bgcolor backgroundcolor clearcolor sky skybox skysphere "
        "environment envmap backgroundimage",
        "ambient": "ia ambientlight ambientcolor ambientintensity globalambient",
        "depth_cue": "fog haze",
        "did you mean 'include'?": "includes import imports inlcude",
        "remove it, and start its sections at the left margin": "scene",
        "there is no such key; keep it as a comment, after a #": "name title author description",
        "a texture is a material's 'pattern', as in pattern: {type: checker}": "textures patterns",
        "write each in its material, as in materials: {red: {color: [1, 0, 0]}}": "colors",
        "name the image on the command line, with -o": "output outputfile",
    },
    settings.ImageSettings: {
        "width": "w xres xresolution resx resolutionx imagewidth hsize",
        "height": "h yres yresolution resy resolutiony imageheight vsize",
        "samples": "spp aa antialias antialiasing samplesperpixel samplecount pixelsamples "
        "supersampling msaa numsamples",
        "tone_map": "tonemapping tonemapper",
        "write image: {width: 800, height: 600}": "resolution res size dimensions "
        "aspect aspectratio",
        "write image: {encoding: srgb}, or linear": "colorspace",
        "write image: {encoding: 2.2} for a plain gamma, or srgb": "gamma gammacorrection",
        "name the image on the command line, with -o": "file filename name path format",
    },
    settings.RenderSettings: {
        "max_depth": "bounces maxbounces depth recursion recursiondepth maxrecursion raydepth "
        "maxtracelevel tracedepth reflectiondepth recursionlimit",
        "model": "shading shader lighting shadingmodel lightingmodel illumination brdf",
        "shadows": "shadow castshadows",
        "set a material's 'reflectivity' or 'transparency'": "reflections refractions",
        "write render: {ambient_light: occluded}": "ao ambientocclusion",
        "write render: {ambient_light: bounced}": "gi globalillumination",
        "set a material's 'blur'": "glossy glossyreflections blurryreflections",
        "write lights: [{type: sky}]": "ibl imagebasedlighting environmentlighting skylight",
        "rays are offset from the surface automatically; remove it": "epsilon bias shadowbias",
        "give it on the command line, as --threads $": "threads",
    },
    settings.Camera: {
        "position": "eye from lookfrom pos location loc origin eyeposition viewpoint",
        "look_at": f"{_AIM} center look lookto focalpoint",
        "up": "vup upvector updir updirection viewup sky",
        "fov": "fovy vfov yfov verticalfov angle fieldofview viewangle",
        "projection": "type kind",
        "clip": "near nearclip znear hither clipstart",
        "focus_distance": "focaldistance focusdist focus",
        "aperture": "lensradius apertureradius dof depthoffield defocusangle fstop",
        "aim it at a point with 'look_at', such as its position plus a direction": f"{_ROTATION} "
        "direction dir forward front gaze viewdir viewdirection lookdir yaw pitch",
        _FOV: "focallength lens zoom viewdistance viewportheight viewportwidth",
        f"{_FOV}, or add fov_axis: horizontal": "hfov fovx xfov horizontalfov",
        "write position: [x, y, z]": "x y z",
        "place it with 'position', and aim it with 'look_at'": "transform translate",
        "a scene has one camera, with no name; remove it": "name id",
        "write projection: orthographic": "orthographic ortho",
        "the camera has no far clipping plane; remove it": "far farclip zfar yon clipend",
    },
    settings.DepthCue: {"near": "start front", "far": "end back"},
    Material: {
        "color": "albedo basecolor diffusecolor rgb pigment col tint surfacecolor od",
        "ambient": "ka amb",
        "diffuse": "kd diff diffusereflectance",
        "specular": "ks spec phong highlight specularreflectance",
        "shininess": "n ns exponent specularexponent phongexponent phongsize specularpower "
        "specularexp specexp specpower hardness shine shiny",
        "reflectivity": "kr km reflection reflective reflect mirror reflectiveness",
        "transparency": "kt tf tr transmission transmittance transmit transparent refractive "
        "refraction refractivity",
        "ior": "ni eta ir ri index refractiveindex indexofrefraction refractionindex intior",
        "emission": "ke emissive emit emittance glow radiance luminance",
        "opacity": "alpha d dissolve",
        "cutout": "alphatest alphacutoff",
        "two_sided": "doublesided",
        "model": "shader brdf lightingmodel shadingmodel illum",
        "extends": "base parent inherit inherits preset",
        "pattern": "texture map mapkd image file diffusemap colormap albedomap texturemap "
        "diffusetexture",
        "bump_map": "bump mapbump heightmap displacement",
        "bump_height": "bumpscale bumpstrength bumpsize bumpamount bumpintensity",
        "normal_scale": "normalstrength normalintensity",
        "normal_map": "norm normal normaltexture",
        "opacity_map": "alphamap mapd mask",
        "emission_map": "emissivemap mapke",
        "specular_map": "mapks",
        "ambient_map": "mapka aomap",
        "roughness": "rough specularroughness",
        "blur": "fuzz fuzziness fuzzy frosted frost frosting blurry blurred blurriness "
        "reflectionblur refractionblur reflectionroughness refractionroughness "
        "transmissionroughness mirrorroughness glossyreflection glossyreflections",
        "write 'blur' for a blurred mirror or glass, from 0 (sharp) to about 0.5; the highlight's "
        "size is 'shininess'": "gloss glossy glossiness",
        "absorption": "sigmaa sigmat absorb absorbance absorptance absorbtion absorptivity "
        "extinction density beer beerslaw beerlambert attenuation",
        "write 'absorption', which is −ln(colour) / distance in each channel": "attenuationcolor "
        "attenuationdistance absorptioncolor absorptiondistance transmissiondepth fadecolor "
        "fadedistance volume medium",
        "write 'color' for the surface's own colour, or 'reflectivity' for a mirror": "reflectance",
        "'emission' holds both colour and strength": "emissionstrength emissiveintensity",
        "write pattern: {type: checker, colors: [white, black]}": "checker checkers checkerboard",
        "a material is named by its key under 'materials'; to use one, write material: $": "name",
        "write extends: glass": "glass dielectric",
        _METAL: "metalness metal",
        "a material has no type; choose a 'model', or start from another with 'extends'": "type",
        "write its keys directly in the material": "finish interior properties",
    },
    Step: {
        "translate": f"{_PLACE} move offset",
        "scale": "scaling size",
        "rotate_x": "rx rotx rotationx",
        "rotate_y": "ry roty rotationy",
        "rotate_z": "rz rotz rotationz",
        "a step is one key with its value, as in {translate: [0, 1, 0]}": "type value values x y z",
        "give all three axes, as in {translate: [0, 1, 0]}": "translatex translatey translatez",
        "give all three axes, as in {scale: [1, 2, 1]}": "scalex scaley scalez",
        "write it as a 'matrix', of four rows of four": "shear skew",
        _ROTATION_ADVICE: _ROTATION,
    },
    objects.SceneObject: {
        "material": "mat materials bsdf surface finish usemtl",
        "transform": "transforms transformation transformations toworld",
        "casts_shadow": "shadow shadows castshadow castshadows",
        "name": "id label",
        "every surface receives shadows; remove it": "receiveshadow receiveshadows",
        "move it with transform: [{translate: [x, y, z]}]": "x y z",
    },
    objects.Sphere: {
        "center": f"{_PLACE} c",
        "radius": "r size",
        "give 'radius', half of it": "diameter",
        "write segments: [around, down]": "slices stacks rings widthsegments heightsegments",
    },
    objects.Plane: {
        "point": f"{_PLACE} p",
        "normal": "n up direction",
        "place it by a 'point' on it, as in point: [0, -1, 0]": "y d distance offset height",
        "give a 'point' on it, and its 'normal'": "equation",
        "a plane has no edges; for a patch, use a polygon or a thin box": "size width depth",
    },
    objects.Box: {
        "min": "corner1 pmin from lower mincorner minimum",
        "max": "corner2 pmax to upper maxcorner maximum",
        "give a box's opposite corners, 'min' and 'max'": "size width height depth length "
        "dimensions extents halfextents side p0 p1 p2 corners",
    },
    objects.AxialShape: {
        "base": "bottom start from basecenter",
        "top": "end to apex tip cappoint",
        "closed": "capped caps",
        "give its two ends, 'base' and 'top'": "height length depth axis direction min max "
        "p0 p1 p2",
        "write closed: false to leave the ends open": "open openended",
    },
    objects.Cylinder: {"radius": _RADIUS},
    objects.Cone: {
        "radius": _RADIUS,
        "top_radius": "radiustop capradius radius2",
        "give the 'radius' of its base, and its 'top'": "angle",
    },
    objects.Torus: {
        "center": _PLACE,
        "major_radius": "radius ringradius",
        "minor_radius": "tube tuberadius thickness",
        "give 'major_radius' to the tube's middle, and the tube's 'minor_radius'": "r "
        "innerradius outerradius",
    },
    objects.Polygon: {
        "vertices": "points corners verts",
        "list them in 'vertices'": "a b c v0 v1 v2 v3 p0 p1 p2 p3 vertex0 vertex1 vertex2 vertex3 "
        "point1 point2 point3",
    },
    objects.Mesh: {
        "file": f"{_FILE} obj model mesh",
        "faces": "indices triangles",
        "vertices": "points verts positions",
    },
    objects.Triangulated: {"write shading: smooth, or flat": "smooth flatshading"},
    objects.Group: {"objects": "children items members shapes"},
    objects.Csg: {
        "objects": "children shapes operands",
        "list them in 'objects'": "left right a b",
    },
    objects.Instance: {"shape": "ref of object source"},
    lights._Light: {
        "intensity": "power strength energy brightness watts lumens radiance irradiance i",
        "color": "rgb col emission",
        "casts_shadow": "shadow shadows castshadow castshadows",
        "to lighten the shadows, raise 'ambient'": "shadowcolor shadowintensity shadowstrength",
        "ambient": "ia la",
        "diffuse": "id ld",
        "specular": "is ls",
    },
    lights.PositionalLight: {
        "position": f"{_PLACE} from",
        "attenuation": "falloff decay fade",
        "write position: [x, y, z]": "x y z transform translate",
    },
    lights.PointLight: {
        "position": "at",
        "a point has no size; for soft shadows, use type: area": "radius size softshadows",
    },
    lights.SpotLight: {
        "look_at": _AIM,
        "direction": "dir spotdirection",
        "cutoff": "angle coneangle spotangle cutoffangle spotcutoff spotsize outerangle "
        "outercutoff outerconeangle",
        "exponent": "spotexponent tightness",
        _PENUMBRA: "softness spotblend blend innerangle innercutoff innerconeangle falloffangle",
    },
    lights.DirectionalLight: {
        "direction": "dir vector",
        "a directional light has only a 'direction', the way that it travels": f"{_PLACE} {_AIM} "
        f"{_ROTATION} from",
    },
    lights.AreaLight: {
        "u": "uvec edge1",
        "v": "vvec edge2",
        "give its edges 'u' and 'v', as in u: [2, 0, 0], v: [0, 0, 2]": "size width height radius "
        "normal",
        "give its centre as 'position'": "corner",
        "give 'u_steps' and 'v_steps'": "samples steps",
    },
    lights.SurroundingLight: {"samples": "spp rays nsamples samplecount steps"},
    lights.SkyLight: {
        "a sky light comes from every direction, so it has no place, aim or attenuation; "
        "remove this key, or use a point or directional light": _PLACED,
        "a sky light shines with the top-level 'background'; put the image there, as in "
        "background: {type: image, file: sky.hdr}": f"{_FILE} file image texture map hdr hdri",
        "this belongs to the top-level 'background', whose light a sky light gives": f"{_ROTATION} "
        "zenith horizon ground skycolor groundcolor",
    },
    lights.EmissionLight: {
        "an emission light comes from every object that has an 'emission', wherever it is, and "
        "fades by itself; remove this key, and place or size the object": _PLACED,
        "an emission light covers all glowing objects; remove this key, and give the object's "
        "material an 'emission'": f"{_FILE} file object objects mesh shape material emission",
    },
    lights.Range: {"range": "distance"},
    lights.Polynomial: {
        "constant": "kc a0 constantattenuation",
        "linear": "kl l linearattenuation",
        "quadratic": "kq q quadraticattenuation",
        "write attenuation: {constant: 1, linear: 0.1, quadratic: 0.01}": "a b c a1 a2 a3 "
        "c0 c1 c2 c3",
    },
    patterns._Wrapped: {
        "repeat": "tiles tiling uvscale frequency",
        "perturb": "turbulence",
        "rotate": "rotation",
    },
    patterns.ColorPattern: {
        "list the two as colors: [white, black]": "color color0 color1 color2 "
        "colora colorb a b even odd from to",
        "size or turn it by a step, as in transform: [{scale: 0.5}]": "width direction axis",
    },
    patterns.ImagePattern: {"file": f"{_FILE} image texture", "filter": "interpolation"},
    sky.ImageSky: {"file": f"{_FILE} image", "rotate": "rotation", "intensity": "strength"},
    sky.GradientSky: {
        "zenith": "top sky up topcolor skycolor",
        "ground": "down groundcolor",
        "give 'horizon', and 'ground' for what lies below it": "bottom bottomcolor",
        "give 'zenith', 'horizon' and 'ground'": "colors color from to",
    },
}

TYPES: dict[str, Meanings] = {
    "objects": {
        "sphere": "ball uvsphere icosphere spheregeometry",
        "box": "cube cuboid rectangularprism block aabb boxgeometry",
        "plane": "floor ground wall planegeometry",
        "polygon": "quad rectangle rect square face",
        "mesh": "obj ply stl gltf model trianglemesh plymesh mesh2",
        "torus": "donut doughnut ring",
        "cylinder": "tube pipe",
        "union": "merge",
        "difference": "subtract subtraction",
        "choose union, intersection or difference": "csg boolean",
        "use a cylinder whose 'base' and 'top' are close together": "disc disk circle",
        "use a sphere with transform: [{scale: [2, 1, 1]}]": "ellipsoid",
        "use a plane whose material has pattern: {type: checker}": "checker checkerboard",
        "the camera is the top-level 'camera' section": "camera",
    },
    "lights": {
        "point": "pointlight omni lamp bulb light positional",
        "directional": "sun sunlight distant parallel infinite direction directionallight",
        "spot": "spotlight cone",
        "area": "arealight rect rectangle quad rectarealight soft",
        _AMBIENT: "ambient ambientlight",
        _SKY: "hemisphere hemispherelight hemi environment environmentlight env envmap envlight "
        "dome domelight skydome skylight skybox hdr hdri ibl image background world",
        _GLOW: "mesh meshlight emissive emitter emitters emit glow glowing geometry objectlight",
    },
    "pattern": {
        "checker": "checkers checkerboard checkered chessboard check",
        "stripe": "stripes striped",
        "image": "texture bitmap imagemap picture file",
        "noise": "perlin bozo clouds turbulence fbm",
        "use {type: gradient, perturb: 0.9}": "marble",
        "use {type: ring, perturb: 0.2}": "wood",
    },
    "background": {
        "image": "texture hdr hdri envmap environment equirectangular skybox",
        "gradient": "sky",
        "write image: {transparent: true}": "transparent",
        "a plain background is just its colour, as in background: skyblue": "color solid constant",
    },
}

CHOICES: dict[str, Meanings] = {
    "attenuation": {"inverse-square": "quadratic physical square", "write {linear: 0.1}": "linear"},
    "model": {
        "Gouraud shading is a mesh's key, as in shading: gouraud": "gouraud",
        "flat shading is a mesh's key, as in shading: flat": "flat",
        "cook-torrance": "pbr microfacet standard",
        "principled": "disney burley",
        "lambert": "diffuse matte",
        "toon": "cel",
        "blinn-phong": "blinn",
        "phong": "whitted",
        "that is a material, as in extends: glass, or chrome": "glass dielectric mirror metal",
        "for a blurred mirror or glass, set the material's 'blur'": "glossy frosted",
        "for a glow, set the material's 'emission'": "emissive emission light",
    },
    "projection": {"orthographic": "parallel", "perspective": "pinhole"},
    "shading": {"flat": "faceted"},
    "filter": {"bilinear": "linear smooth", "nearest": "point closest none"},
    "tone_map": {"aces": "filmic", "max-channel": "max maxtoone normalize normalise"},
    "wrap": {"repeat": "tile", "clamp": "clamptoedge extend"},
    "mapping": {
        "spherical": "sphere",
        "planar": "plane flat",
        "cylindrical": "cylinder",
        "cube": "box",
    },
}


def normalized(word: object) -> str:
    """Normalize a word, so that look_at, lookAt and look-at compare equal."""
    return re.sub(r"[_.]", "", spelling(word))


def meaning(table: Meanings, word: object) -> str | None:
    typed = normalized(word)
    return next((ours for ours, theirs in table.items() if typed in theirs.split()), None)
