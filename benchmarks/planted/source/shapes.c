/* Where a ray meets each shape. Each function keeps a hit in `best` if it is the nearest yet. */
#include "tracer.h"

typedef struct {
    Ray ray; /* in the object's space */
    float from;
    Hit best;
} Search;

static bool offer(Search *s, float t, Vec normal, float u, float v) {
    if (!(t > s->from && t < s->best.t)) return false;
    s->best = (Hit){.t = t, .uv = {u, v, 0}, .normal = normal, .true_normal = normal};
    return true;
}

/* Of a t² + 2 b t + c = 0, the smaller first if a is positive. */
static bool roots(float a, float b, float c, float t[2]) {
    float discriminant = b * b - a * c;
    if (discriminant < 0) return false;
    t[0] = (-b - sqrtf(discriminant)) / a;
    t[1] = (-b + sqrtf(discriminant)) / a;
    return true;
}

static float longitude(Vec p) {
    float u = atan2f(bug.longitude_reversed ? p.z : -p.z, p.x) / (2 * PI);
    return scene.course == UIUC ? u + 0.5f : u - floorf(u);
}

static void sphere(Search *s, Vec centre, float radius) {
    Vec o = sub(s->ray.origin, centre), d = s->ray.direction;
    float t[2], squared = bug.radius_not_squared ? radius : radius * radius;
    if (!roots(dot(d, d), dot(o, d), dot(o, o) - squared, t)) return;
    for (int i = bug.far_root ? 1 : 0; i < 2; i++) {
        Vec n = unit(add(o, times(d, t[i])));
        offer(s, t[i], n, longitude(n), asinf(fmaxf(-1, fminf(n.y, 1))) / PI + 0.5f);
    }
}

static Vec blend(const Vec values[3], float b, float c) {
    return add(times(values[0], 1 - b - c), add(times(values[1], b), times(values[2], c)));
}

/* Möller and Trumbore's test. */
static void triangle(Search *s, const Object *object) {
    const Vec *corners = object->corners;
    Vec ab = sub(corners[1], corners[0]), ac = sub(corners[2], corners[0]);
    Vec o = sub(s->ray.origin, corners[0]), p = cross(s->ray.direction, ac), q = cross(o, ab);
    float determinant = dot(ab, p);
    if (fabsf(determinant) < 1e-12f) return;
    float b = dot(o, p) / determinant, c = dot(s->ray.direction, q) / determinant;
    if (b < 0 || c < 0 || (bug.triangle_is_parallelogram ? fmaxf(b, c) : b + c) > 1) return;
    Vec uv = blend(object->corner_uvs, b, c);
    if (offer(s, dot(ac, q) / determinant, cross(ab, ac), uv.x, uv.y) && object->is_smooth)
        s->best.normal = blend(object->corner_normals, b, c);
}

static float distance_to_plane(Ray ray, Vec point, Vec normal) {
    return dot(sub(point, ray.origin), normal) / dot(ray.direction, normal);
}

static void plane(Search *s, Vec point, Vec normal) {
    if (bug.plane_offset_negated) point = negate(point);
    offer(s, distance_to_plane(s->ray, point, normal), normal, 0, 0);
}

/* A face of the unit cube, or the disc inside that face. */
static void face(Search *s, Vec normal, bool is_disc) {
    if (is_disc && bug.no_caps) return;
    float t = distance_to_plane(s->ray, times(normal, 0.5f), normal);
    Vec p = along(s->ray, t), up = normal.y ? (Vec){0, 0, -normal.y} : IDENTITY.y;
    float u = dot(p, cross(up, normal)), v = dot(p, up);
    if (is_disc ? u * u + v * v <= 0.25f : fabsf(u) <= 0.5f && fabsf(v) <= 0.5f)
        offer(s, t, normal, u + 0.5f, v + 0.5f);
}

static void cube(Search *s) {
    Vec axes[] = {IDENTITY.x, IDENTITY.y, IDENTITY.z};
    for (int i = 0; i < 3; i++) {
        face(s, axes[i], false);
        face(s, negate(axes[i]), false);
    }
}

/* The side of a cylinder or cone, whose radius at the height y is middle + slope · y. */
static void side(Search *s, float middle, float slope) {
    Vec o = s->ray.origin, d = s->ray.direction;
    float r = middle + slope * o.y, growth = slope * d.y, t[2];
    if (!roots(d.x * d.x + d.z * d.z - growth * growth, o.x * d.x + o.z * d.z - r * growth,
               o.x * o.x + o.z * o.z - r * r, t))
        return;
    for (int i = 0; i < 2; i++) {
        Vec p = along(s->ray, t[i]);
        float rise = bug.cone_normal_level ? 0 : -slope * (middle + slope * p.y);
        if (fabsf(p.y) <= 0.5f)
            offer(s, t[i], unit((Vec){p.x, rise, p.z}), longitude(p), p.y + 0.5f);
    }
}

static void meet(Search *s, const Object *object) {
    switch (object->shape) {
    case SPHERE: sphere(s, object->centre, object->radius); break;
    case TRIANGLE: triangle(s, object); break;
    case PLANE: plane(s, object->centre, object->normal); break;
    case CUBE: cube(s); break;
    case CYLINDER:
        side(s, 0.5f, 0);
        face(s, IDENTITY.y, true);
        face(s, negate(IDENTITY.y), true);
        break;
    case CONE:
        side(s, 0.25f, -0.5f);
        face(s, negate(IDENTITY.y), true);
        break;
    }
}

static Vec world_normal(const Object *object, Vec normal) {
    if (bug.normal_not_transformed) return unit(normal);
    Matrix matrix = bug.normal_by_matrix ? object->to_world : transpose(object->to_object);
    if (bug.triangle_normal_not_unit && object->shape == TRIANGLE)
        return move_direction(matrix, normal);
    normal = move_direction(matrix, unit(normal));
    return bug.normal_not_unit ? normal : unit(normal);
}

Hit nearest_hit(Ray ray, float from, float to) {
    Hit best = {.t = to};
    for (const Object *o = scene.objects; o < scene.objects + scene.object_count; o++) {
        Ray local = {move_point(o->to_object, ray.origin),
                     move_direction(o->to_object, ray.direction)};
        if (bug.distance_in_object_space) local.direction = unit(local.direction);
        float limit = bug.last_hit_wins ? to : best.t;
        Search search = {local, from, {.t = limit}};
        meet(&search, o);
        if (search.best.t == limit) continue;
        best = search.best;
        best.object = o;
        best.point = move_point(o->to_world, along(local, best.t));
    }
    if (!best.object) return best;
    best.normal = world_normal(best.object, best.normal);
    best.true_normal = unit(world_normal(best.object, best.true_normal));
    return best;
}
