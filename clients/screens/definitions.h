/*
 * What a set of screens files says, as lcdmux-screens(5) describes them: sources, the fields that
 * are taken from their text, and screens whose rows and conditions point at those fields.
 *
 * After parsing, sources write the fields, and layout and conditions read them.
 */
#ifndef CLIENTS_SCREENS_DEFINITIONS_H
#define CLIENTS_SCREENS_DEFINITIONS_H

#include <stdio.h>
#include <sys/queue.h>

#include "clients/machine/machine.h"
#include "common/hash.h"
#include "protocol/address.h"

/* The limits, which lcdmux-screens(5) states. */
enum {
    FILES_MAX = 256,
    FILE_SIZE_MAX = 1 << 20,
    LINE_LENGTH_MAX = 4096,
    SOURCES_MAX = 256,
    SCREENS_MAX = 256,
    ROWS_MAX = 64,       /* of a screen */
    CONDITIONS_MAX = 16, /* of a screen */
    PIECES_MAX = 128,    /* of a row */
    LIST_LENGTH_MAX = 64,
    HEADERS_MAX = 16,
};

struct location {
    const char *file;
    int line;
};

enum value_form { FORM_TEXT, FORM_NUMBER, FORM_BYTES, FORM_SECONDS, FORM_DATE };

/* One value in a source's text. All references to it share one of these. */
struct field {
    STAILQ_ENTRY(field) link;
    struct hash_entry entry;  /* by its path in lower case */
    struct field *other_case; /* the next whose path differs only in letter case */
    struct source_def *source;
    const char *path; /* "" for the first line */
    struct location used_at;
    bool required;        /* a row shows it with no alternative, so its absence is logged */
    enum value_form form; /* that a row needs it to have */
    bool graphed;

    bool wanted;     /* by a condition, or by a screen whose conditions hold */
    bool was_wanted; /* when its source last looked */
    bool stale;
    bool missing;           /* from the source's latest text */
    bool logged;            /* that it is missing or lacks its form */
    char *text;             /* the latest value, kept while stale; NULL before the first */
    unsigned version;       /* grows whenever the field may look different */
    uint64_t changed_at_ms; /* when one value last replaced another, or 0 */
    struct history history;
    int sample_count; /* in `history` */

    char *found; /* the next value, while a text is being searched */
    bool found_same_case;
};

/* The field's value, or NULL if it is missing or stale. */
static inline const char *field_value(const struct field *field)
{
    return field->stale ? NULL : field->text;
}

/* A field, or else text from the file. */
struct operand {
    struct field *field;
    const char *text;
};

static inline const char *operand_value(const struct operand *operand)
{
    return operand->field ? field_value(operand->field) : operand->text;
}

/* What [source], [screen], [mqtt] and [mpd] have in common. A key that was not given is NULL. */
struct section {
    const char *name;
    struct location at; /* `file` is NULL if the files have no such section */
    const char *folder; /* of its file, where relative paths start */

    /* Its keys and values as one string: the same after a reload if the section is. Never NULL. */
    const char *signature;
};

struct source_def {
    struct section section;
    STAILQ_ENTRY(source_def) link;
    struct hash_entry entry; /* by its name in lower case */
    const struct source_kind *kind;
    const char *target; /* the path, command, address or topic */
    int every_ms, timeout_ms, stale_ms, max_age_ms;
    double scale, offset;
    const char *headers[HEADERS_MAX + 1]; /* ends with NULL */
    const char *token_file, *ca_file, *body;
    const char *availability;

    STAILQ_HEAD(, field) fields;
    struct hash_table fields_by_path;
    bool is_running; /* there is a struct source for it */
};

/* What follows the colon in {value:format}. */
struct format {
    const struct format_type *type;
    bool big;
    const char *pattern;      /* of a number or a date */
    const char *const *swaps; /* pairs of a value and what to show for it; ends with NULL */
    struct operand low, high; /* of a bar or a graph */
};

enum piece_type {
    PIECE_LITERAL,
    PIECE_BLANKS, /* which may shrink if the row is too long */
    PIECE_GAP,
    PIECE_VALUE,
};

struct piece {
    enum piece_type type;
    const char *text;             /* of a literal or of blanks */
    struct operand *alternatives; /* of a value */
    int alternative_count;
    struct format format;
};

struct row {
    const struct piece *pieces;
    int count;
};

/* A `when` line. */
struct condition {
    const struct test *test;
    struct field *field;
    const char *const *words; /* ends with NULL */
    struct operand low, high;
};

struct screen_def {
    struct section section;
    STAILQ_ENTRY(screen_def) link;
    struct hash_entry entry;
    const char *priority, *backlight, *color;
    int for_ms;
    struct condition conditions[CONDITIONS_MAX];
    int condition_count;
    struct row rows[ROWS_MAX];
    int row_count;
    unsigned rows_hash;     /* of their text, to tell which screen a save has changed */
    struct field_use *uses; /* a list of every field that it mentions */
};

struct field_use {
    struct field_use *next;
    struct field *field;
    bool in_condition;
};

struct mqtt_def {
    struct section section;
    struct address broker; /* the port is 0 if none was given */
    const char *user, *password_file, *ca_file;
    bool tls;
    const char *announce;
    const char *const *keys; /* ends with NULL */
};

struct mpd_def {
    struct section section;
    struct address server; /* the name is empty, or the port 0, if none was given */
    const char *password_file;
};

struct definitions {
    STAILQ_HEAD(, source_def) sources; /* with the built-in ones that are used */
    STAILQ_HEAD(, screen_def) screens;
    struct hash_table sources_by_name, screens_by_name;
    struct mqtt_def mqtt;
    struct mpd_def mpd;
    struct block *blocks; /* the memory of all the above */
};

struct screens_file {
    char *path;
    char *bytes; /* as the editor saved them */
    size_t length;
};

/*
 * Reads the files as one, and touches nothing outside memory. Returns NULL if there are mistakes,
 * after a line of "FILE:LINE: cause" on `errors` for each.
 */
struct definitions *definitions_parse(const struct screens_file *files, int count, FILE *errors);

/* Accepts NULL. */
void definitions_free(struct definitions *definitions);

#endif
