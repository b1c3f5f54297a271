/* Vectors, colours and affine transforms, in float32. */
#pragma once
#include <math.h>

#define PI 3.14159265f

typedef struct { float x, y, z; } Vec;
typedef struct { Vec origin, direction; } Ray;
typedef struct { Vec x, y, z, shift; } Matrix; /* its four columns */

static const Vec ZERO = {0, 0, 0}, ONE = {1, 1, 1};
static const Matrix IDENTITY = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0, 0, 0}};

static inline float radians(float degrees) { return degrees * PI / 180; }
static inline float clamp(float v) { return fminf(fmaxf(v, 0), 1); }

static inline Vec add(Vec a, Vec b) { return (Vec){a.x + b.x, a.y + b.y, a.z + b.z}; }
static inline Vec sub(Vec a, Vec b) { return (Vec){a.x - b.x, a.y - b.y, a.z - b.z}; }
static inline Vec mul(Vec a, Vec b) { return (Vec){a.x * b.x, a.y * b.y, a.z * b.z}; }
static inline Vec times(Vec a, float k) { return (Vec){a.x * k, a.y * k, a.z * k}; }
static inline Vec negate(Vec a) { return times(a, -1); }
static inline Vec each(float (*f)(float), Vec a) { return (Vec){f(a.x), f(a.y), f(a.z)}; }
static inline Vec mix(Vec a, Vec b, float t) { return add(times(a, 1 - t), times(b, t)); }
static inline float dot(Vec a, Vec b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static inline float length(Vec a) { return sqrtf(dot(a, a)); }
static inline float largest(Vec a) { return fmaxf(a.x, fmaxf(a.y, a.z)); }
static inline Vec unit(Vec a) { return times(a, 1 / length(a)); }
static inline Vec reflect(Vec d, Vec n) { return sub(d, times(n, 2 * dot(d, n))); }
static inline Vec along(Ray ray, float t) { return add(ray.origin, times(ray.direction, t)); }

static inline Vec cross(Vec a, Vec b) {
    return (Vec){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline Vec move_direction(Matrix m, Vec v) {
    return add(add(times(m.x, v.x), times(m.y, v.y)), times(m.z, v.z));
}

static inline Vec move_point(Matrix m, Vec p) { return add(move_direction(m, p), m.shift); }

static inline Matrix product(Matrix a, Matrix b) {
    return (Matrix){move_direction(a, b.x), move_direction(a, b.y), move_direction(a, b.z),
                    move_point(a, b.shift)};
}

static inline Matrix transpose(Matrix m) {
    return (Matrix){{m.x.x, m.y.x, m.z.x}, {m.x.y, m.y.y, m.z.y}, {m.x.z, m.y.z, m.z.z}, ZERO};
}

static inline Matrix inverse(Matrix m) {
    float k = 1 / dot(m.x, cross(m.y, m.z));
    Matrix result = transpose((Matrix){times(cross(m.y, m.z), k), times(cross(m.z, m.x), k),
                                       times(cross(m.x, m.y), k), ZERO});
    result.shift = negate(move_direction(result, m.shift));
    return result;
}

static inline Matrix translation(Vec v) { return (Matrix){{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, v}; }

static inline Matrix scaling(Vec v) {
    return (Matrix){{v.x, 0, 0}, {0, v.y, 0}, {0, 0, v.z}, ZERO};
}

/* Rodrigues' formula. */
static inline Vec turn(Vec v, Vec axis, float angle) {
    return add(mix(times(axis, dot(axis, v)), v, cosf(angle)), times(cross(axis, v), sinf(angle)));
}
