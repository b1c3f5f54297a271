/* What the readers of all courses share. */
#include <png.h>

#include "tracer.h"

Scene scene;

void fail(const char *what, const char *detail) {
    fprintf(stderr, "%s: %s\n", what, detail);
    exit(1);
}

char *read_text(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file) fail("cannot open", path);
    fseek(file, 0, SEEK_END);
    size_t size = ftell(file);
    rewind(file);
    char *text = calloc(size + 1, 1);
    if (fread(text, 1, size, file) != size) fail("cannot read", path);
    fclose(file);
    return text;
}

/* The path of `name`, which starts from the folder that `file` is in. */
const char *beside(const char *file, const char *name) {
    const char *slash = strrchr(file, '/');
    if (!slash || name[0] == '/') return name;
    char *path = malloc(MAX_PATH);
    snprintf(path, MAX_PATH, "%.*s/%s", (int)(slash - file), file, name);
    return path;
}

Texture read_texture(const char *path) {
    png_image image = {.version = PNG_IMAGE_VERSION};
    if (!png_image_begin_read_from_file(&image, path)) fail("cannot open", path);
    image.format = PNG_FORMAT_RGB;
    Texture texture = {image.width, image.height, calloc(PNG_IMAGE_SIZE(image), 1)};
    if (!png_image_finish_read(&image, NULL, texture.rgb, 0, NULL)) fail("cannot read", path);
    return texture;
}

void add_object(Object object, Matrix to_world) {
    if (scene.object_count == MAX_OBJECTS) fail("too many", "objects");
    if (object.shape == TRIANGLE) {
        for (int i = 0; i < 3 && bug.whole_number_vertices; i++)
            object.corners[i] = each(truncf, object.corners[i]);
        if (bug.triangles_not_transformed) to_world = IDENTITY;
    }
    object.to_world = to_world;
    object.to_object = inverse(to_world);
    scene.objects[scene.object_count++] = object;
}

LightKind light_kind(const char *type) {
    return !strcmp(type, "point") ? POINT : !strcmp(type, "spot") ? SPOT : DIRECTIONAL;
}

void add_light(Light light) {
    if (scene.light_count == MAX_LIGHTS) fail("too many", "lights");
    if (light.kind == SPOT || (light.kind == DIRECTIONAL && !bug.directional_not_unit))
        light.direction = unit(light.direction);
    if (bug.lights_are_white) light.colour = ONE;
    scene.lights[scene.light_count++] = light;
}

/* `degrees` is the whole vertical angle. The picture's size must be known. */
void aim_camera(Vec eye, Vec forward, Vec up, float degrees) {
    float aspect = bug.no_aspect_ratio ? 1 : (float)scene.width / scene.height;
    float angle = radians(degrees) / (bug.angle_not_halved ? 1 : 2);
    float half_height = bug.angle_without_tangent ? angle : tanf(angle);
    if (bug.angle_is_horizontal) half_height /= aspect;
    float half_width = bug.width_angle_scaled ? tanf(angle * aspect) : half_height * aspect;
    Vec right = unit(cross(forward, up));
    scene.eye = eye;
    scene.forward = unit(forward);
    scene.right = times(right, half_width);
    scene.up = times(unit(bug.up_used_as_given ? up : cross(right, forward)), half_height);
}

Matrix rotation(Vec axis, float degrees) {
    if (length(axis) == 0) return IDENTITY;
    float angle = bug.rotation_in_radians ? degrees : radians(degrees);
    if (bug.rotation_backwards) angle = -angle;
    axis = unit(axis);
    return (Matrix){turn(IDENTITY.x, axis, angle), turn(IDENTITY.y, axis, angle),
                    turn(IDENTITY.z, axis, angle), ZERO};
}

/* The transform in which `inner` acts first. */
Matrix then_inner(Matrix outer, Matrix inner) {
    return bug.transforms_reversed ? product(inner, outer) : product(outer, inner);
}
