/* Just enough JSON for scenes: valid files, whose strings have no escapes. */
#pragma once
#include "tracer.h"

typedef struct Json {
    const char *key, *text;
    float number;
    struct Json *first, *next; /* the members of an array or object */
} Json;

#define FOR_EACH(item, list) \
    for (Json *item = (list) ? (list)->first : NULL; item; item = item->next)

Json *read_json(const char *path);
Json *member(const Json *object, const char *key); /* NULL if it is absent */
Json *element(const Json *array, int index);
bool has_text(const Json *object, const char *key, const char *text);
float number_or(const Json *object, const char *key, float otherwise);
Vec vector_or(const Json *object, const char *key, Vec otherwise);
Vec as_vector(const Json *array);
Matrix as_matrix(const Json *rows);
