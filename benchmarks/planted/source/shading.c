/* The light that leaves a hit: from the lights, and along mirror and refracted rays. */
#include "tracer.h"

#define EPSILON 1e-3f
#define WHITTED_EPSILON 1e-4f /* as its page advises */

typedef struct {
    Vec towards, colour;
    float distance;
} Arriving;

static float from_srgb(float v) {
    return v <= 0.04045f ? v / 12.92f : powf((v + 0.055f) / 1.055f, 2.4f);
}

static int texel_index(float coordinate, int count) {
    int index = floorf(coordinate * count + (scene.course == UIUC ? 0.5f : 0));
    return (index % count + count) % count;
}

static Vec surface_colour(Hit hit) {
    const Material *m = &hit.object->material;
    if (scene.course != WHITTED) return ONE;
    if (m->checker_size <= 0) return m->colour;
    Vec p = add(hit.point, times(hit.true_normal, WHITTED_EPSILON));
    if (!bug.checker_in_world_space) p = move_point(hit.object->to_object, p);
    Vec cell = each(bug.checker_truncated ? truncf : floorf, times(p, 1 / m->checker_size));
    return fmodf(cell.x + cell.y + cell.z, 2) ? m->checker_colour : m->colour;
}

static Vec diffuse_colour(const Material *m, Vec uv) {
    Texture texture = m->texture;
    if (!texture.rgb) return m->diffuse;
    float u = uv.x, down = bug.texture_upside_down ? uv.y : 1 - uv.y;
    if (!bug.texture_not_repeated) u *= m->repeat_u, down *= m->repeat_v;
    int at = texel_index(down, texture.height) * texture.width + texel_index(u, texture.width);
    unsigned char *rgb = texture.rgb + 3 * at;
    Vec texel = times((Vec){rgb[0], rgb[1], rgb[2]}, 1 / 255.0f);
    if (scene.course == UIUC && !bug.texels_not_decoded) texel = each(from_srgb, texel);
    return bug.texture_not_blended ? texel : mix(m->diffuse, texel, m->blend);
}

static float attenuation(Vec k, float d) {
    if (bug.no_attenuation) return 1;
    if (bug.squared_distance) d *= d;
    if (bug.coefficients_reversed) k = (Vec){k.z, k.y, k.x};
    float factor = 1 / (k.x + k.y * d + k.z * d * d);
    return scene.course == BROWN ? fminf(factor, 1) : factor;
}

static float cone_factor(const Light *light, Vec towards) {
    float outer = bug.spot_angle_halved ? light->angle / 2 : light->angle;
    float angle = acosf(fminf(-dot(towards, light->direction), 1));
    if (bug.spot_edge_hard) return angle <= outer;
    if (light->penumbra == 0) return angle <= outer ? powf(cosf(angle), light->exponent) : 0;
    float t = clamp((angle - outer) / light->penumbra + 1);
    return 1 - t * t * (3 - 2 * t);
}

static Arriving arriving(const Light *light, Vec point) {
    if (light->kind == DIRECTIONAL) {
        Vec towards = bug.directional_reversed ? light->direction : negate(light->direction);
        return (Arriving){towards, light->colour, INFINITY};
    }
    Vec offset = sub(light->position, point);
    Vec towards = unit(bug.position_is_direction ? light->position : offset);
    float factor = attenuation(light->attenuation, length(offset));
    if (light->kind == SPOT) factor *= cone_factor(light, towards);
    return (Arriving){towards, times(light->colour, factor), length(offset)};
}

/* A new ray must not hit the surface that it leaves. For `whitted` it starts off the surface, on
 * one `side` (1 or -1), and elsewhere a little way along itself. A `side` of 0 does neither. */
static Ray leaving(Hit hit, Vec direction, float side) {
    Vec step = scene.course == WHITTED ? times(hit.true_normal, side * WHITTED_EPSILON)
                                       : times(direction, fabsf(side) * EPSILON);
    return (Ray){add(hit.point, step), direction};
}

static bool is_shadowed(Hit hit, Arriving light) {
    if (scene.no_shadows || bug.no_shadow_rays) return false;
    if (bug.no_directional_shadows && isinf(light.distance)) return false;
    float from = bug.shadow_offset_large ? 0.5f : 0;
    float to = bug.shadow_ray_endless ? INFINITY : light.distance;
    return nearest_hit(leaving(hit, light.towards, !bug.no_shadow_offset), from, to).object;
}

static float highlight(Vec n, Vec l, Vec v, float shininess) {
    if (bug.no_highlight || (scene.course != UCSD && dot(n, l) <= 0)) return 0;
    if (bug.one_shininess) shininess = scene.objects[scene.object_count - 1].material.shininess;
    Vec half = bug.half_vector_averaged ? mix(l, v, 0.5f) : unit(add(l, v));
    bool uses_half = (scene.course == UCSD) != bug.other_highlight;
    return powf(fmaxf(uses_half ? dot(n, half) : dot(reflect(negate(l), n), v), 0), shininess);
}

/* `hit.normal` faces the ray, here and below. */
static Vec direct_light(Ray ray, Hit hit) {
    const Material *m = &hit.object->material;
    Vec colour = surface_colour(hit), diffuse = mul(colour, diffuse_colour(m, hit.uv)), sum = ZERO;
    Vec specular = bug.highlight_times_diffuse ? mul(m->specular, diffuse) : m->specular;
    Vec view = bug.view_to_camera ? unit(sub(scene.eye, hit.point)) : negate(ray.direction);
    if (bug.view_reversed) view = negate(view);
    for (int i = 0; i < scene.light_count && !(bug.first_light_only && i); i++) {
        Arriving light = arriving(&scene.lights[i], hit.point);
        float cosine = dot(hit.normal, light.towards);
        if (!bug.cosine_not_held) cosine = fmaxf(cosine, 0);
        if (bug.diffuse_without_cosine) cosine = cosine > 0;
        if (is_shadowed(hit, light)) {
            if (bug.shadow_is_black) return ZERO;
            if (bug.shadow_ends_light_loop) break;
            if (!bug.highlight_in_shadow) continue;
            cosine = 0;
        }
        float shine = highlight(hit.normal, light.towards, view, m->shininess);
        Vec term = mul(light.colour, add(times(diffuse, cosine), times(specular, shine)));
        sum = bug.last_light_overwrites ? term : add(sum, term);
    }
    int ambient_count = bug.no_ambient ? 0 : bug.ambient_in_light_loop ? scene.light_count : 1;
    sum = add(sum, times(mul(colour, m->ambient), ambient_count));
    return bug.no_emission ? sum : add(sum, m->emission);
}

static Vec follow(Ray ray, int bounces_left) {
    Vec light = shade(ray, nearest_hit(ray, 0, INFINITY), bounces_left);
    return scene.course == BROWN ? each(clamp, light) : light;
}

/* A smooth triangle's normal may send a ray to the wrong `side` (1 or -1) of the triangle. */
static Vec kept_on_side(Vec direction, Hit hit, float side) {
    bool is_wrong = hit.object->is_smooth && side * dot(direction, hit.true_normal) < 0;
    return is_wrong ? reflect(direction, hit.true_normal) : direction;
}

static Vec mirrored_light(Ray ray, Hit hit, int bounces_left) {
    Vec direction = unit(bug.mirror_along_normal ? hit.normal : reflect(ray.direction, hit.normal));
    direction = kept_on_side(direction, hit, 1);
    if (bug.mirror_ray_reversed) direction = negate(direction);
    return follow(leaving(hit, direction, !bug.no_mirror_offset), bounces_left);
}

static Vec refracted_light(Ray ray, Hit hit, bool is_entering, int bounces_left) {
    float ior = bug.glass_does_not_bend ? 1 : hit.object->material.ior;
    float ratio = (is_entering || bug.always_entering) != bug.indices_inverted ? 1 / ior : ior;
    float cosine = -dot(ray.direction, hit.normal), k = 1 - ratio * ratio * (1 - cosine * cosine);
    if (k < 0) return bug.total_reflection_black ? ZERO : mirrored_light(ray, hit, bounces_left);
    Vec bent = add(times(ray.direction, ratio), times(hit.normal, ratio * cosine - sqrtf(k)));
    return follow(leaving(hit, kept_on_side(unit(bent), hit, -1), -1), bounces_left);
}

Vec shade(Ray ray, Hit hit, int bounces_left) {
    if (!hit.object) return scene.background;
    bool is_entering = dot(ray.direction, hit.true_normal) < 0;
    if (!is_entering) hit.true_normal = negate(hit.true_normal);
    if (dot(hit.normal, hit.true_normal) < 0) hit.normal = negate(hit.normal);
    Vec light = direct_light(ray, hit);
    if (bounces_left <= 0) return light;
    if (dot(ray.direction, hit.normal) >= 0) hit.normal = hit.true_normal;

    Vec mirror = hit.object->material.mirror, glass = hit.object->material.glass;
    if (scene.course == UIUC) {
        glass = mul(glass, sub(ONE, mirror));
        light = mul(light, sub(ONE, add(mirror, glass)));
    }
    if (largest(mirror) > 0 && !bug.no_mirrors) {
        if (bug.mirror_not_weighted) mirror = ONE;
        if (bug.mirror_in_light_loop) mirror = times(mirror, scene.light_count);
        light = add(light, mul(mirror, mirrored_light(ray, hit, bounces_left - 1)));
    }
    if (largest(glass) > 0)
        light = add(light, mul(glass, refracted_light(ray, hit, is_entering, bounces_left - 1)));
    return light;
}
