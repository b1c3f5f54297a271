/* UCSD CSE167's .test files. */
#include "lines.h"

static Material material = {.ambient = {0.2f, 0.2f, 0.2f}};
static Vec vertices[3 * MAX_OBJECTS], attenuation = {1, 0, 0};
static Matrix stack[256], *top = stack;
static int vertex_count;

static bool read_setting(const Line *line) {
    Vec v = three(line, 0);
    if (is(line, "size")) scene.width = v.x, scene.height = v.y;
    else if (is(line, "output")) strcpy(scene.output, line->last_word);
    else if (is(line, "maxdepth")) scene.bounces = v.x;
    else if (is(line, "camera")) {
        Vec forward = bug.target_is_direction ? three(line, 3) : sub(three(line, 3), v);
        aim_camera(v, forward, three(line, 6), line->n[9]);
    }
    else if (is(line, "attenuation")) attenuation = v;
    else if (is(line, "ambient")) material.ambient = v;
    else if (is(line, "emission")) material.emission = v;
    else if (is(line, "diffuse")) material.diffuse = v;
    else if (is(line, "specular")) material.specular = material.mirror = v;
    else if (is(line, "shininess")) material.shininess = v.x;
    else return is(line, "maxverts");
    return true;
}

static bool read_transform(const Line *line) {
    Vec v = three(line, 0);
    if (is(line, "translate")) *top = then_inner(*top, translation(v));
    else if (is(line, "scale")) *top = then_inner(*top, scaling(v));
    else if (is(line, "rotate")) *top = then_inner(*top, rotation(v, line->n[3]));
    else if (is(line, "pushTransform")) top[1] = top[0], top++;
    else if (is(line, "popTransform")) {
        top--;
        if (bug.pop_resets_matrix) *top = IDENTITY;
    }
    else return false;
    return true;
}

static bool read_thing(const Line *line) {
    Vec v = three(line, 0);
    if (is(line, "vertex")) vertices[vertex_count++] = v;
    else if (is(line, "tri")) {
        Vec a = vertices[(int)v.x], b = vertices[(int)v.y], c = vertices[(int)v.z];
        add_object((Object){TRIANGLE, material, .corners = {a, b, c}}, *top);
    }
    else if (is(line, "sphere"))
        add_object((Object){SPHERE, material, .centre = v, .radius = line->n[3]}, *top);
    else if (is(line, "point"))
        add_light((Light){POINT, three(line, 3), move_point(*top, v), .attenuation = attenuation});
    else if (is(line, "directional"))
        add_light((Light){DIRECTIONAL, three(line, 3),
                          .direction = negate(move_direction(*top, v))});
    else return false;
    return true;
}

void read_ucsd(const char *path) {
    scene.course = UCSD;
    scene.bounces = 5;
    *top = IDENTITY;
    FILE *file = open_lines(path);
    for (Line line; next_line(file, &line);)
        if (!read_setting(&line) && !read_transform(&line) && !read_thing(&line))
            fail("unknown command", line.keyword);
}
