/* Brown CS1230's .ini files, and the JSON scenes that they name. */
#include "json.h"
#include "lines.h"

static const char *scene_path;
static Json *root;
static bool has_textures;

/* Paths start from the parent of the scene's folder. */
static const char *named_file(const Json *name) {
    return beside(beside(scene_path, "../"), name->text);
}

static Material read_material(const Json *p) {
    Json *global = member(root, "globalData"), *texture = member(p, "textureFile");
    float ks = number_or(global, "specularCoeff", 0);
    return (Material){
        .ambient = times(vector_or(p, "ambient", ZERO), number_or(global, "ambientCoeff", 0)),
        .diffuse = times(vector_or(p, "diffuse", ONE), number_or(global, "diffuseCoeff", 0)),
        .specular = times(vector_or(p, "specular", ZERO), ks),
        .mirror = times(vector_or(p, "reflective", ZERO), ks),
        .shininess = number_or(p, "shininess", 0),
        .texture = texture && has_textures ? read_texture(named_file(texture)) : (Texture){0},
        .blend = number_or(p, "blend", 0),
        .repeat_u = number_or(p, "textureU", 1),
        .repeat_v = number_or(p, "textureV", 1),
    };
}

static void read_mesh(const char *path, Material material, Matrix matrix) {
    static Vec vertices[3 * MAX_OBJECTS];
    int count = 1;
    FILE *file = open_lines(path);
    for (Line line; next_line(file, &line);) {
        Vec v = three(&line, 0);
        if (is(&line, "v")) vertices[count++] = v;
        if (!is(&line, "f")) continue;
        Vec a = vertices[(int)v.x], b = vertices[(int)v.y], c = vertices[(int)v.z];
        add_object((Object){TRIANGLE, material, .corners = {a, b, c}}, matrix);
    }
}

static void read_primitive(const Json *p, Matrix matrix) {
    Object object = {SPHERE, read_material(p), .radius = 0.5f};
    if (has_text(p, "type", "cube")) object.shape = CUBE;
    if (has_text(p, "type", "cylinder")) object.shape = CYLINDER;
    if (has_text(p, "type", "cone")) object.shape = CONE;
    if (has_text(p, "type", "mesh"))
        read_mesh(named_file(member(p, "meshFile")), object.material, matrix);
    else add_object(object, matrix);
}

static void read_light(const Json *light, Matrix matrix) {
    add_light((Light){
        light_kind(member(light, "type")->text),
        .colour = vector_or(light, "color", ONE),
        .position = matrix.shift,
        .direction = move_direction(matrix, vector_or(light, "direction", ZERO)),
        .attenuation = vector_or(light, "attenuationCoeff", IDENTITY.x),
        .angle = radians(number_or(light, "angle", 0)),
        .penumbra = radians(number_or(light, "penumbra", 0)),
    });
}

static void read_group(const Json *group, Matrix matrix) {
    Json *name = member(group, "name");
    FOR_EACH(template, member(root, "templateGroups"))
        if (name && has_text(template, "name", name->text)) group = template;
    Json *turned = member(group, "rotate"), *rows = member(group, "matrix");
    matrix = then_inner(matrix, translation(vector_or(group, "translate", ZERO)));
    if (turned)
        matrix = then_inner(matrix, rotation(as_vector(turned), element(turned, 3)->number));
    matrix = then_inner(matrix, scaling(vector_or(group, "scale", ONE)));
    if (rows) matrix = then_inner(matrix, as_matrix(rows));
    FOR_EACH(light, member(group, "lights")) read_light(light, matrix);
    FOR_EACH(primitive, member(group, "primitives")) read_primitive(primitive, matrix);
    FOR_EACH(child, member(group, "groups")) read_group(child, matrix);
}

/* The value of a key of the .ini, in whichever section, or else "". */
static const char *setting(const char *ini, const char *key) {
    char name[64], *value = calloc(MAX_PATH, 1);
    for (const char *line = ini; line; line = strchr(line + 1, '\n'))
        if (sscanf(line, " %63[^= \n] = %4095[^\r\n]", name, value) == 2 && !strcmp(name, key))
            return value;
    return "";
}

void read_brown(const char *path) {
    const char *ini = read_text(path);
    scene.course = BROWN;
    scene.width = atoi(setting(ini, "width"));
    scene.height = atoi(setting(ini, "height"));
    scene.no_shadows = strcmp(setting(ini, "shadows"), "true");
    if (!strcmp(setting(ini, "reflect"), "true"))
        scene.bounces = atoi(setting(ini, "maximum-recursive-depth"));
    has_textures = !strcmp(setting(ini, "texture"), "true");
    strcpy(scene.output, setting(ini, "output"));

    scene_path = setting(ini, "scene");
    root = read_json(scene_path);
    Json *camera = member(root, "cameraData");
    Vec eye = vector_or(camera, "position", ZERO);
    Vec look = vector_or(camera, "look", sub(vector_or(camera, "focus", ZERO), eye));
    aim_camera(eye, look, vector_or(camera, "up", ZERO), number_or(camera, "heightAngle", 0));
    FOR_EACH(group, member(root, "groups")) read_group(group, IDENTITY);
}
