/* The flat JSON of docs/whitted.md. */
#include "json.h"

static Vec vector(const Json *object, const char *key) { return as_vector(member(object, key)); }

static float number(const Json *object, const char *key) { return member(object, key)->number; }

static Matrix read_steps(const Json *steps) {
    Matrix matrix = IDENTITY;
    FOR_EACH(step, steps) {
        Matrix next = has_text(step, "type", "translate") ? translation(vector(step, "by"))
                      : has_text(step, "type", "scale")   ? scaling(vector(step, "by"))
                      : rotation(vector(step, "axis"), number(step, "degrees"));
        matrix = then_inner(next, matrix);
    }
    return matrix;
}

static Material read_material(const Json *o, Vec ambient_light) {
    return (Material){
        .colour = vector(o, "color"),
        .ambient = mul(vector(o, "ambient"), ambient_light),
        .emission = vector(o, "emission"),
        .diffuse = vector(o, "diffuse"),
        .specular = vector(o, "specular"),
        .mirror = vector(o, "reflectivity"),
        .glass = vector(o, "transparency"),
        .shininess = number(o, "shininess"),
        .ior = number(o, "ior"),
        .checker_size = number(o, "checker_size"),
        .checker_colour = vector(o, "checker_color"),
    };
}

static void read_object(const Json *o, Vec ambient_light) {
    Object object = {TRIANGLE, read_material(o, ambient_light)};
    if (has_text(o, "type", "sphere")) {
        object.shape = SPHERE;
        object.centre = vector(o, "center");
        object.radius = number(o, "radius");
    } else if (has_text(o, "type", "plane")) {
        object.shape = PLANE;
        object.centre = vector(o, "point");
        object.normal = vector(o, "normal");
    }
    object.is_smooth = has_text(o, "type", "smooth_triangle") && !bug.vertex_normals_unused;
    for (int i = 0; i < 3 && object.shape == TRIANGLE; i++) {
        object.corners[i] = as_vector(element(member(o, "vertices"), i));
        if (object.is_smooth)
            object.corner_normals[i] = unit(as_vector(element(member(o, "normals"), i)));
    }
    add_object(object, read_steps(member(o, "transform")));
}

void read_whitted(const char *path) {
    Json *root = read_json(path), *camera = member(root, "camera");
    scene.course = WHITTED;
    scene.width = number(root, "width");
    scene.height = number(root, "height");
    scene.bounces = number(root, "max_depth");
    scene.background = vector(root, "background");
    scene.is_srgb = has_text(root, "encoding", "srgb");
    Vec eye = vector(camera, "position"), target = vector(camera, "look_at");
    Vec forward = bug.target_is_direction ? target : sub(target, eye);
    aim_camera(eye, forward, vector(camera, "up"), number(camera, "fov"));
    FOR_EACH(object, member(root, "objects")) read_object(object, vector(root, "ambient_light"));
    FOR_EACH(light, member(root, "lights")) {
        add_light((Light){
            light_kind(member(light, "type")->text),
            .colour = vector(light, "color"),
            .position = vector_or(light, "position", ZERO),
            .direction = vector_or(light, "direction", ZERO),
            .attenuation = vector_or(light, "attenuation", ZERO),
            .angle = radians(number_or(light, "cutoff", 0)),
            .exponent = number_or(light, "exponent", 0),
        });
    }
}
