/* A Whitted tracer as a learner would write it, with bugs that can be switched on.
 * It follows each course's specification, and shares no code with raytrace. */
#pragma once
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "vectors.h"

#define MAX_OBJECTS 20000
#define MAX_LIGHTS 64
#define MAX_PATH 4096

typedef struct {
#define BUG(name, areas, causes, courses) bool name;
#include "bugs.def"
#undef BUG
} Bugs;

typedef enum { UCSD, WHITTED, BROWN, UIUC } Course;
typedef enum { SPHERE, TRIANGLE, PLANE, CUBE, CYLINDER, CONE } Shape;
typedef enum { POINT, DIRECTIONAL, SPOT } LightKind;

typedef struct { int width, height; unsigned char *rgb; } Texture;

typedef struct {
    Vec ambient, emission, diffuse, specular, mirror, glass;
    float shininess, ior;
    Texture texture;
    float blend, repeat_u, repeat_v;
    Vec colour, checker_colour; /* only `whitted` has these */
    float checker_size;
} Material;

typedef struct {
    Shape shape;
    Material material;
    Matrix to_world, to_object;
    Vec centre; /* of a sphere, or a point of a plane */
    float radius;
    Vec normal; /* of a plane */
    Vec corners[3], corner_uvs[3], corner_normals[3];
    bool is_smooth;
} Object;

typedef struct {
    LightKind kind;
    Vec colour, position;
    Vec direction;   /* the way that the light travels */
    Vec attenuation; /* constant, linear and quadratic */
    float angle, penumbra, exponent;
} Light;

typedef struct {
    Course course;
    int width, height, bounces;
    Vec eye, forward, right, up; /* the last two reach the picture's edges */
    Vec background;
    float exposure;
    bool no_shadows, is_srgb;
    char output[MAX_PATH];
    Object objects[MAX_OBJECTS];
    Light lights[MAX_LIGHTS];
    int object_count, light_count;
} Scene;

typedef struct {
    const Object *object; /* NULL for a miss */
    float t;
    Vec point, uv;            /* v runs upwards */
    Vec normal, true_normal; /* they differ on a smooth triangle */
} Hit;

extern Bugs bug;
extern Scene scene;

/* scene.c */
_Noreturn void fail(const char *what, const char *detail);
char *read_text(const char *path);
const char *beside(const char *file, const char *name);
Texture read_texture(const char *path);
void add_object(Object object, Matrix to_world);
LightKind light_kind(const char *type);
void add_light(Light light);
void aim_camera(Vec eye, Vec forward, Vec up, float degrees);
Matrix rotation(Vec axis, float degrees);
Matrix then_inner(Matrix outer, Matrix inner);

/* One file for each course. */
void read_ucsd(const char *path);
void read_uiuc(const char *path);
void read_brown(const char *path);
void read_whitted(const char *path);

/* shapes.c and shading.c */
Hit nearest_hit(Ray ray, float from, float to);
Vec shade(Ray ray, Hit hit, int bounces_left);
