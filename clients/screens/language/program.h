/*
 * A program: what a set of screens files says, as lcdmux-screens(5) describes them. It never
 * changes after parsing. Whatever does change is kept elsewhere, by the `index` of its definition.
 */
#ifndef CLIENTS_SCREENS_LANGUAGE_PROGRAM_H
#define CLIENTS_SCREENS_LANGUAGE_PROGRAM_H

#include <sys/queue.h>

#include "clients/screens/values/value.h"
#include "common/hash.h"
#include "protocol/address.h"

/* The limits, which lcdmux-screens(5) states. */
enum {
    LINE_LENGTH_MAX = 4096,
    SOURCES_MAX = 256,
    SCREENS_MAX = 256,
    GLYPHS_MAX = 256,
    MENU_ENTRIES_MAX = 256,
    MENU_DEPTH_MAX = 8,
    ROWS_MAX = 64,       /* of a screen */
    CONDITIONS_MAX = 16, /* of a section */
    PIECES_MAX = 128,    /* of a row */
    WORDS_MAX = 64,
    HEADERS_MAX = 16,
    PARENTHESES_MAX = 32, /* within one another */
};

/* The first is how long a page stays, and how long `changes` and `arrives` hold. */
enum { DEFAULT_FOR_MS = 4000, DEFAULT_TIMEOUT_MS = 10000 };

enum { GLYPH_ROWS = 8, GLYPH_COLUMNS = 5 };

struct location {
    const char *file;
    int line;
};

/* Expressions */

/* One mention of a source's value in the files. */
struct field {
    const struct source_def *source;
    const char *path;   /* "" for the source itself */
    bool in_condition;  /* it is needed even while its section's tests fail */
    bool needs_seconds; /* if it is the time, the minute is not enough */
    bool is_list;       /* `each` or `count` takes it */
};

/* The program's fields from `first` up to `end`. They are numbered in the order of reading. */
struct field_range {
    int first, end;
};

enum expression_type {
    EXPRESSION_LITERAL,
    EXPRESSION_FIELD,
    EXPRESSION_ITEM,     /* `path` in the current item of a list */
    EXPRESSION_COUNT,    /* of `left` */
    EXPRESSION_OPERATOR, /* `sign` between `left` and `right` */
    EXPRESSION_OR,
};

struct expression {
    enum expression_type type;
    const char *text; /* as it was written */
    struct location at;
    struct field_range fields;
    bool uses_item;

    struct value literal;
    const struct source_def *source;
    const char *path;
    char sign;
    const struct expression *left, *right;
};

/* An expression whose past is kept, for a graph or for `changes` and `arrives`. */
struct history_def {
    STAILQ_ENTRY(history_def) link;
    int index;
    const struct expression *expression;
};

/* A test may be negated; it then holds only if the value is there and the test fails. */
enum test {
    TEST_HAS_VALUE,
    TEST_IS_STALE,
    TEST_CHANGES,
    TEST_ARRIVES,
    TEST_IS,
    TEST_HAS,
    TEST_INCLUDES,
    TEST_EQUAL,
    TEST_BELOW,
    TEST_ABOVE,
    TEST_AT_MOST,
    TEST_AT_LEAST,
    TEST_IN,
};

/* A `when` or `where` line. */
struct condition {
    const struct condition *next;
    enum test test;
    bool is_negated;
    const struct expression *subject;
    const struct expression *low, *high; /* a limit is `low` */
    const struct value *words;
    int word_count;
    const struct history_def *history;
};

/* Rows */

enum format_type {
    FORMAT_TEXT,
    FORMAT_WRAP,
    FORMAT_SWAP,
    FORMAT_DATE,
    FORMAT_NUMBER,
    FORMAT_SIZE,
    FORMAT_DURATION,
    FORMAT_BAR,
    FORMAT_GRAPH,
};

struct swap {
    struct value word;
    struct value low, high; /* missing unless the word is a range */
    const char *text;
};

/* What follows the colon in {value:format}. */
struct format {
    enum format_type type;
    bool is_big;
    int width; /* in cells, or 0 if none is given */
    bool aligns_right;
    const char *pattern; /* of a number or a date */
    const struct swap *swaps;
    int swap_count;
    const char *otherwise;               /* what `else` shows, or NULL */
    const struct expression *low, *high; /* of a bar or a graph; NULL for `auto` */
    const struct history_def *history;
};

enum piece_type {
    PIECE_LITERAL,
    PIECE_BLANKS, /* which may shrink if the row is too long */
    PIECE_GAP,
    PIECE_VALUE,
};

struct piece {
    enum piece_type type;
    const char *text; /* of a literal or of blanks */
    const struct expression *expression;
    struct format format;
};

struct row {
    const struct piece *pieces;
    int count;
};

/* Sections */

/* What all have in common. A key that was not given is NULL or 0. */
struct section {
    const char *name;
    struct location at; /* `file` is NULL if the files have no such section */
    const char *folder; /* of its file, where relative paths and commands start */
    struct field_range fields;
    const struct condition *conditions; /* its `when` or `where` lines */
    int timeout_ms;

    /* Its keys and values as one string: the same after a reload if they are. Never NULL. */
    const char *signature;
};

/* The keys of [source] that only some types take. */
enum source_keys {
    KEYS_POLLED = 1 << 0,
    KEYS_TIMEOUT = 1 << 1,
    KEYS_VALUES = 1 << 2, /* stale, scale, where and the like */
    KEYS_TEXT = 1 << 3,
    KEYS_FILE = 1 << 4,
    KEYS_HTTP = 1 << 5,
    KEYS_MESSAGES = 1 << 6,
    KEYS_TOPIC = 1 << 7,
};

enum target_form { TARGET_TEXT, TARGET_PATH, TARGET_COMMAND };
enum server_section { SERVER_NONE, SERVER_MQTT, SERVER_MPD };

/* All that the language knows of a kind of source. */
struct source_type {
    const char *name; /* the key that chooses it, or the name of a built-in source */
    unsigned keys;
    enum target_form target_form;
    enum server_section server;  /* which it depends on, and needs unless it is built in */
    const char *missing_library; /* what this build lacks for it, or NULL */

    /* Optional. Returns NULL, or a constant message that says why `target` is no good. */
    const char *(*check)(const char *target);

    /* A built-in source needs no section. These are its fields, as patterns for fnmatch(). */
    const char *const *fields;

    /* Optional: the fields that match are read by another source, of the type `part`. */
    const char *part_pattern;
    const struct source_type *part;
};

struct source_def {
    struct section section;
    int index;
    struct hash_entry entry;        /* by its name in lower case */
    const struct source_type *type; /* NULL if it is a named value */
    const struct expression *value; /* of a named value */
    const char *target;             /* the path, command, address or topic */
    int every_ms, stale_ms, max_age_ms;
    double scale, offset;
    const char *headers[HEADERS_MAX + 1]; /* ends with NULL */
    const char *token_file, *ca_file, *body, *availability;
    bool merges;
    const char *const *columns; /* ends with NULL, and is empty for `auto` */
    const struct expression *sort;
    bool descends;
    int limit;

    bool is_used, is_used_as_list;
    bool needs_each_message; /* and not only the latest, since they are merged or filtered */
    bool is_used_within;     /* and not only as its first line */
};

/* A line for sh. It has the folder and the time-out of its section. */
struct action {
    const char *line;
    struct location at;
    const struct section *section;
};

/* on KEY = LINE */
struct binding {
    struct binding *next;
    const char *key;
    struct action action;
};

struct screen_def {
    struct section section;
    STAILQ_ENTRY(screen_def) link;
    struct hash_entry entry;
    const char *priority, *backlight, *color;
    int for_ms;
    struct row rows[ROWS_MAX];
    int row_count;
    unsigned rows_hash; /* of their text, to tell which screen a save has changed */
    const struct expression *each;
    int heading_count; /* the rows before `each` */
    struct action run;
    struct binding *bindings;
};

enum menu_type { MENU_SUBMENU, MENU_INFO, MENU_ACTION, MENU_CHOICE, MENU_NUMBER, MENU_LIST };

/* In units of the last decimal, so that 2..25 step 0.5 is 20, 250, 5 and 1. */
struct number_range {
    int low, high, step, decimals;
};

struct menu_def {
    struct section section; /* its name is the whole path; a submenu needs no section */
    STAILQ_ENTRY(menu_def) link;
    STAILQ_HEAD(, menu_def) entries;
    enum menu_type type;
    const char *title; /* the last part of its path */
    const struct row *label;
    const struct expression *value, *each;
    const char *const *choices; /* ends with NULL */
    struct number_range range;
    struct action run;
    bool confirms;
};

struct light_def {
    struct section section;
    STAILQ_ENTRY(light_def) link;
    int brightness; /* or -1 */
    const char *backlight, *color;
};

struct glyph_def {
    struct section section; /* its name is the character */
    STAILQ_ENTRY(glyph_def) link;
    int rows[GLYPH_ROWS];
    int row_count;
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

struct program {
    /* With the built-in ones that are used. Each comes after those that it uses. */
    struct source_def *sources[SOURCES_MAX];
    int source_count;
    struct hash_table sources_by_name, screens_by_name;
    struct field *fields;
    int field_count;
    STAILQ_HEAD(, history_def) histories;
    int history_count;

    STAILQ_HEAD(, screen_def) screens;
    struct menu_def menu;     /* the top one, which has only entries */
    struct binding *bindings; /* of [keys] */
    STAILQ_HEAD(, light_def) lights;
    STAILQ_HEAD(, glyph_def) glyphs;
    struct mqtt_def mqtt;
    struct mpd_def mpd;

    /* Lines of "FILE:LINE: warning: cause" for what is accepted but cannot be meant. */
    const char *warnings;

    struct arena arena;
};

/* Accepts NULL. */
void program_free(struct program *program);

/* By its name in lower case, or NULL. */
struct source_def *program_find_source(const struct program *program, const char *key);

/* The definition in `program` that says the same as `old` of another program; or NULL. */
const struct source_def *program_find_unchanged(const struct program *program,
                                                const struct source_def *old);

static inline bool source_is_built_in(const struct source_def *source)
{
    return source->type && source->type->fields;
}

/* For messages. A part of a built-in source goes by the name of its type. */
static inline const char *source_def_name(const struct source_def *source)
{
    return source_is_built_in(source) ? source->type->name : source->section.name;
}

static inline bool source_def_scales(const struct source_def *source)
{
    return source->scale != 1 || source->offset != 0;
}

static inline int section_timeout_ms(const struct section *section)
{
    return section->timeout_ms ? section->timeout_ms : DEFAULT_TIMEOUT_MS;
}

static inline uint64_t screen_for_ms(const struct screen_def *screen)
{
    return screen->for_ms ? (uint64_t)screen->for_ms : DEFAULT_FOR_MS;
}

const struct binding *binding_find(const struct binding *bindings, const char *key);

#endif
