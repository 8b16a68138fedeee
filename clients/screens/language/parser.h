/*
 * What the parts of the parser share: their state, memory, and messages. A function of the parser
 * that fails has reported why.
 */
#ifndef CLIENTS_SCREENS_LANGUAGE_PARSER_H
#define CLIENTS_SCREENS_LANGUAGE_PARSER_H

#include <stdio.h>

#include "clients/screens/language/program.h"
#include "common/suggestion.h"

/* Reading stops after this many mistakes. */
enum { ERRORS_MAX = 10 };

enum section_type {
    SECTION_SOURCE,
    SECTION_SCREEN,
    SECTION_MENU,
    SECTION_KEYS,
    SECTION_LIGHT,
    SECTION_GLYPH,
    SECTION_MQTT,
    SECTION_MPD,
    SECTION_NONE, /* before the first; a line there is a mistake */
    SECTION_BAD,  /* its lines are passed over */
};

extern const char *const section_names[SECTION_NONE];

enum { SECTION_KEYS_MAX = 64 };

struct parser {
    struct program *program;
    const struct source_type *const *types; /* ends with NULL */
    FILE *errors, *warnings;                /* NULL while the sections' lines are scanned */
    int error_count, reported_count;
    bool has_bad_section; /* so a source may only seem to be missing */
    struct location at;
    const char *folder;
    int menu_entry_count, glyph_count;

    /* The section that is being read, which is the first member of its structure. */
    enum section_type type;
    struct section *section;
    int key_lines[SECTION_KEYS_MAX]; /* where each key was given, or 0 */
    int condition_count;
    int errors_before_section;

    /* The line that is being read. */
    bool in_condition;
    bool in_list; /* a path may begin with a dot */
};

/* Zeroed memory that is freed with the program. */
void *parser_alloc(struct parser *parser, size_t size);
void *parser_copy(struct parser *parser, const void *bytes, size_t size); /* and a NUL after it */
char *parser_lower(struct parser *parser, const char *text);
#define parser_printf(parser, ...) arena_printf(&(parser)->program->arena, __VA_ARGS__)

void parser_add_entry(struct hash_table *table, struct hash_entry *entry, const char *key);

/* Reports a mistake at parser->at, and returns false. */
bool parser_error(struct parser *parser, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Notes something for program->warnings. */
void parser_warn(struct parser *parser, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* "; did you mean X?", or `otherwise` if nothing came close. */
const char *parser_hint(struct parser *parser, const struct suggestion *suggestion,
                        const char *otherwise);

/* By its name in lower case, or NULL. */
const struct source_type *parser_find_type(const struct parser *parser, const char *name);

/* The source of this name, which is made if it is new. NULL if there are too many. */
struct source_def *parser_add_source(struct parser *parser, const char *name);

/* Has the past of the expression kept. `what` needs that, for the error. NULL after one. */
const struct history_def *parser_add_history(struct parser *parser,
                                             const struct expression *expression, const char *what);

#endif
