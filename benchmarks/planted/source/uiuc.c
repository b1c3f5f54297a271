/* UIUC CS418's .txt files, without the other lenses and the random effects. */
#include "lines.h"

static Material material = {
    .diffuse = {1, 1, 1}, .ior = 1.458f, .blend = 1, .repeat_u = 1, .repeat_v = 1};
static Vec vertices[3 * MAX_OBJECTS], uvs[3 * MAX_OBJECTS], uv = {0, 1, 0};
static int vertex_count;

static void aim(Vec forward, Vec up) {
    scene.forward = bug.forward_normalised ? unit(forward) : forward;
    scene.right = unit(cross(forward, up));
    scene.up = unit(cross(scene.right, forward));
}

static bool read_setting(const Line *line) {
    Vec v = three(line, 0);
    if (is(line, "png")) {
        scene.width = v.x, scene.height = v.y;
        strcpy(scene.output, line->last_word);
    }
    else if (is(line, "eye")) scene.eye = v;
    else if (is(line, "forward")) aim(v, scene.up);
    else if (is(line, "up")) aim(scene.forward, v);
    else if (is(line, "bounces")) scene.bounces = v.x;
    else if (is(line, "expose")) scene.exposure = v.x;
    else return false;
    return true;
}

static bool read_material(const Line *line, const char *path) {
    Vec v = line->count == 1 ? times(ONE, line->n[0]) : three(line, 0);
    if (is(line, "color")) material.diffuse = v;
    else if (is(line, "shininess")) material.mirror = v;
    else if (is(line, "transparency")) material.glass = v;
    else if (is(line, "ior")) material.ior = v.x;
    else if (is(line, "texture")) {
        bool is_none = !strcmp(line->last_word, "none");
        material.texture = is_none ? (Texture){0} : read_texture(beside(path, line->last_word));
    }
    else return false;
    return true;
}

static void add_triangle(const float numbers[3]) {
    Object triangle = {TRIANGLE, material};
    for (int i = 0; i < 3; i++) {
        int index = numbers[i] < 0 ? vertex_count + numbers[i] : numbers[i] - 1;
        triangle.corners[i] = vertices[index];
        triangle.corner_uvs[i] = uvs[index];
    }
    add_object(triangle, IDENTITY);
}

static void add_plane(Vec normal, float offset) {
    Vec point = times(normal, -offset / dot(normal, normal));
    Object plane = {PLANE, material, .centre = point, .normal = normal};
    plane.material.texture = (Texture){0};
    add_object(plane, IDENTITY);
}

static bool read_thing(const Line *line) {
    Vec v = three(line, 0);
    if (is(line, "texcoord")) uv = (Vec){v.x, 1 - v.y, 0};
    else if (is(line, "xyz")) vertices[vertex_count] = v, uvs[vertex_count++] = uv;
    else if (is(line, "tri")) add_triangle(line->n);
    else if (is(line, "plane")) add_plane(v, line->n[3]);
    else if (is(line, "sphere"))
        add_object((Object){SPHERE, material, .centre = v, .radius = line->n[3]}, IDENTITY);
    else if (is(line, "sun"))
        add_light((Light){DIRECTIONAL, material.diffuse, .direction = negate(v)});
    else if (is(line, "bulb"))
        add_light((Light){POINT, material.diffuse, v, .attenuation = {0, 0, 1}});
    else return false;
    return true;
}

void read_uiuc(const char *path) {
    scene.course = UIUC;
    scene.bounces = 4;
    scene.is_srgb = true;
    aim(negate(IDENTITY.z), IDENTITY.y);
    FILE *file = open_lines(path);
    for (Line line; next_line(file, &line);)
        if (!read_setting(&line) && !read_material(&line, path) && !read_thing(&line))
            fail("unknown keyword", line.keyword);
    float longer = fmaxf(scene.width, scene.height);
    scene.right = times(scene.right, scene.width / longer);
    scene.up = times(scene.up, scene.height / longer);
}
