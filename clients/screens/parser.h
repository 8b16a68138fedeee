/*
 * What the parts of the file reader share: memory, error messages, words, and references to fields.
 * A function that takes a cursor skips blanks first, and leaves the cursor after what it read. One
 * that fails has reported why.
 */
#ifndef CLIENTS_SCREENS_PARSER_H
#define CLIENTS_SCREENS_PARSER_H

#include "clients/common/strf.h"
#include "clients/screens/definitions.h"
#include "common/suggestion.h"

/* Reading stops after this many mistakes. */
enum { ERRORS_MAX = 10 };

struct parser {
    struct definitions *definitions;
    FILE *errors;
    int error_count;
    struct location at;
    struct screen_def *screen; /* the one being read, which collects the fields that are used */
    bool in_condition;
};

/* Zeroed memory that is freed with the definitions. */
void *parser_alloc(struct parser *parser, size_t size);
void *parser_copy(struct parser *parser, const void *bytes, size_t size); /* and a NUL after it */
const char *parser_join(struct parser *parser, const char *a, const char *b, const char *c);
const char *parser_unquote(struct parser *parser, const char *value); /* if quotes are around it */
char *parser_lower(struct parser *parser, const char *text);

void parser_add_entry(struct hash_table *table, struct hash_entry *entry, const char *key);

/* Reports a mistake at parser->at, and returns false. */
bool parser_error(struct parser *parser, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* "; did you mean X?", or `otherwise` if nothing came close. */
const char *parser_hint(struct parser *parser, const struct suggestion *suggestion,
                        const char *otherwise);

const char *skip_blanks(const char *text);

/* The length of the name or word that `text` starts with. */
size_t word_length(const char *text);

/* Passes `word` if that is next, in any letter case. Reports nothing. */
bool accept_word(const char **cursor, const char *word);

/* Reads "quoted text", or else up to a character of `stops`, without outer blanks. */
const char *parse_text(struct parser *parser, const char **cursor, const char *stops);

/* Reads the rest of the line as texts with commas between them. The result ends with NULL. */
const char *const *parse_list(struct parser *parser, const char *text);

/* The source of this name. It is made if it is new, since its section may still come. */
struct source_def *parser_source(struct parser *parser, const char *name);

struct field *parser_field(struct parser *parser, struct source_def *source, const char *path);

/* Reads NAME or NAME.PATH. */
struct field *parse_reference(struct parser *parser, const char **cursor);

/* Reads a number, a time of day or a reference; parse_range() two of them with .. between. */
bool parse_operand(struct parser *parser, const char **cursor, struct operand *operand);
bool parse_range(struct parser *parser, const char **cursor, struct operand *low,
                 struct operand *high);

/* Reads what stands between a row's bars. */
bool parse_row(struct parser *parser, const char *text, struct row *row);

#endif
