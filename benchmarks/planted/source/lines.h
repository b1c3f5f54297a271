/* A file in which each line is a keyword and its arguments. */
#pragma once
#include "tracer.h"

typedef struct {
    char text[MAX_PATH], keyword[64];
    char last_word[MAX_PATH];
    float n[10]; /* the arguments that are numbers, and then zeros */
    int count;
} Line;

static inline FILE *open_lines(const char *path) {
    FILE *file = fopen(path, "r");
    if (!file) fail("cannot open", path);
    return file;
}

/* Skips blank lines and comments. */
static inline bool next_line(FILE *file, Line *line) {
    while (fgets(line->text, sizeof line->text, file)) {
        char *word = strtok(line->text, " \t\r\n");
        if (!word || word[0] == '#') continue;
        snprintf(line->keyword, sizeof line->keyword, "%s", word);
        memset(line->n, 0, sizeof line->n);
        for (line->count = 0; line->count < 10 && (word = strtok(NULL, " \t\r\n")); line->count++) {
            line->n[line->count] = strtof(word, NULL);
            strcpy(line->last_word, word);
        }
        return true;
    }
    return false;
}

static inline bool is(const Line *line, const char *keyword) {
    return !strcmp(line->keyword, keyword);
}

static inline Vec three(const Line *line, int first) {
    return (Vec){line->n[first], line->n[first + 1], line->n[first + 2]};
}
