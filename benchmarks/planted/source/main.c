/* tracer COURSE SCENE OUTPUT [BUG]...   draws a scene, with those bugs
 * tracer                                lists the bugs
 * An OUTPUT of "-" stands for the name that the scene gives. */
#include <png.h>

#include "tracer.h"

Bugs bug;

static void list_bugs(void) {
#define BUG(name, areas, causes, courses) puts(#name "," areas "," causes "," courses);
#include "bugs.def"
#undef BUG
}

static bool *bug_named(const char *word) {
#define BUG(name, areas, causes, courses) if (!strcmp(word, #name)) return &bug.name;
#include "bugs.def"
#undef BUG
    fail("no such bug", word);
}

static void read_scene(const char *course, const char *path) {
    if (!strcmp(course, "ucsd-cse167")) read_ucsd(path);
    else if (!strcmp(course, "whitted")) read_whitted(path);
    else if (!strcmp(course, "brown-cs1230")) read_brown(path);
    else if (!strcmp(course, "uiuc-cs418")) read_uiuc(path);
    else fail("no such course", course);
}

static Ray eye_ray(int column, int row) {
    float within = (scene.course == UIUC) != bug.other_point_of_pixel ? 0 : 0.5f;
    float x = 2 * (column + within) / scene.width - 1, y = 1 - 2 * (row + within) / scene.height;
    if (bug.left_handed_camera) x = -x;
    Vec aside = add(times(scene.right, x), times(scene.up, y));
    return (Ray){scene.eye, unit(add(scene.forward, aside))};
}

static unsigned char to_byte(float v) {
    if (scene.exposure) v = 1 - expf(-scene.exposure * v);
    v = bug.bytes_wrap ? fmaxf(v, 0) : clamp(v);
    if (scene.is_srgb && !bug.no_srgb)
        v = v <= 0.0031308f ? 12.92f * v : 1.055f * powf(v, 1 / 2.4f) - 0.055f;
    if (bug.square_root_gamma) v = sqrtf(v);
    return (int)(255 * v + (scene.course == WHITTED ? 0.5f : 0));
}

static void draw_pixel(int column, int row, unsigned char *rgba) {
    int bounces = scene.bounces + bug.one_bounce_more - bug.one_bounce_fewer;
    if (bug.one_bounce_only && bounces > 1) bounces = 1;
    Ray ray = eye_ray(column, row);
    Hit hit = nearest_hit(ray, bug.hits_behind_eye ? -INFINITY : 0, INFINITY);
    Vec light = shade(ray, hit, bounces);
    if (bug.divided_by_brightest_channel) light = times(light, 1 / fmaxf(largest(light), 1));
    rgba[0] = to_byte(bug.blue_first ? light.z : light.x);
    rgba[1] = to_byte(light.y);
    rgba[2] = to_byte(bug.blue_first ? light.x : light.z);
    rgba[3] = hit.object ? 255 : 0;
}

/* UIUC asks for a PNG with alpha. For the other courses, a PPM is the least work. */
static void write_picture(const char *path, const unsigned char *rgba) {
    FILE *file = fopen(path, "wb");
    if (!file) fail("cannot write", path);
    if (scene.course == UIUC) {
        png_image image = {.version = PNG_IMAGE_VERSION, .format = PNG_FORMAT_RGBA,
                           .width = scene.width, .height = scene.height};
        png_image_write_to_stdio(&image, file, 0, rgba, 0, NULL);
    } else {
        fprintf(file, "P6\n%d %d\n255\n", scene.width, scene.height);
        for (int i = 0; i < scene.width * scene.height; i++) fwrite(rgba + 4 * i, 1, 3, file);
    }
    fclose(file);
}

int main(int count, char **words) {
    if (count < 4) {
        list_bugs();
        return 0;
    }
    for (int i = 4; i < count; i++) *bug_named(words[i]) = true;
    read_scene(words[1], words[2]);

    int longer = scene.width > scene.height ? scene.width : scene.height;
    int row_length = bug.row_length_is_height ? scene.height : scene.width;
    unsigned char *rgba = calloc(longer * longer, 4);
    for (int row = 0; row < scene.height; row++) {
        int stored_row = bug.rows_from_bottom ? scene.height - 1 - row : row;
        for (int column = 0; column < scene.width; column++)
            draw_pixel(column, row, rgba + 4 * (stored_row * row_length + column));
    }
    write_picture(strcmp(words[3], "-") ? words[3] : scene.output, rgba);
    return 0;
}
