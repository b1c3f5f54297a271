#include "json.h"

static char *at;

static char peek(void) {
    at += strspn(at, " \t\r\n,:");
    return *at;
}

static Json *parse(void) {
    Json *value = calloc(1, sizeof *value);
    char opening = peek();
    if (opening == '"') {
        value->text = ++at;
        at = strchr(at, '"');
        *at++ = 0;
    } else if (opening == '[' || opening == '{') {
        at++;
        for (Json **end = &value->first; peek() != ']' && peek() != '}'; end = &(*end)->next) {
            const char *key = opening == '{' ? parse()->text : NULL;
            *end = parse();
            (*end)->key = key;
        }
        at++;
    } else {
        if (!opening) fail("bad JSON", "it ends too soon");
        value->number = opening == 't' ? 1 : strtof(at, NULL);
        at += strcspn(at, " \t\r\n,]}");
    }
    return value;
}

Json *read_json(const char *path) {
    at = read_text(path);
    return parse();
}

Json *member(const Json *object, const char *key) {
    FOR_EACH(item, object) if (!strcmp(item->key, key)) return item;
    return NULL;
}

Json *element(const Json *array, int index) {
    FOR_EACH(item, array) if (index-- == 0) return item;
    fail("bad JSON", "an array is too short");
}

bool has_text(const Json *object, const char *key, const char *text) {
    Json *item = member(object, key);
    return item && item->text && !strcmp(item->text, text);
}

float number_or(const Json *object, const char *key, float otherwise) {
    return member(object, key) ? member(object, key)->number : otherwise;
}

Vec vector_or(const Json *object, const char *key, Vec otherwise) {
    return member(object, key) ? as_vector(member(object, key)) : otherwise;
}

Vec as_vector(const Json *array) {
    return (Vec){element(array, 0)->number, element(array, 1)->number, element(array, 2)->number};
}

Matrix as_matrix(const Json *rows) {
    Json *a = element(rows, 0), *b = element(rows, 1), *c = element(rows, 2);
    Matrix matrix = transpose((Matrix){as_vector(a), as_vector(b), as_vector(c), ZERO});
    matrix.shift = (Vec){element(a, 3)->number, element(b, 3)->number, element(c, 3)->number};
    return matrix;
}
