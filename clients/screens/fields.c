#include "clients/screens/fields.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#ifdef HAVE_JSON
#include <json.h>
#endif

#include "clients/common/cli.h"
#include "clients/screens/sources/source.h"
#include "clients/screens/value.h"
#include "common/macros.h"

#define BLANKS " \t\r\n"
#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

struct walk {
    field_visit_fn *visit;
    void *context;
    char path[FIELD_PATH_SIZE];
};

/* Puts `key` after the first `length` bytes of the path. Returns the new length; 0 if too long. */
static size_t extend_path(struct walk *walk, size_t length, const char *key, size_t key_length)
{
    if (!key_length || length + 1 + key_length >= sizeof walk->path)
        return 0;
    if (length)
        walk->path[length++] = '.';
    for (size_t i = 0; i < key_length; i++)
        walk->path[length++] = (char)(strchr(FIELD_PATH_STOPS, key[i]) ? '_' : key[i]);
    walk->path[length] = '\0';
    return length;
}

#ifdef HAVE_JSON

static void walk_node(struct walk *walk, struct json_object *node, size_t length);

static void walk_member(struct walk *walk, size_t length, const char *key, struct json_object *node)
{
    length = extend_path(walk, length, key, strlen(key));
    if (length)
        walk_node(walk, node, length);
}

/* JSON's null is NULL here. Its key exists, so it gives a word that stands for no value. */
static void walk_node(struct walk *walk, struct json_object *node, size_t length)
{
    if (json_object_is_type(node, json_type_object)) {
        struct json_object_iterator end = json_object_iter_end(node);

        for (struct json_object_iterator at = json_object_iter_begin(node);
             !json_object_iter_equal(&at, &end); json_object_iter_next(&at))
            walk_member(walk, length, json_object_iter_peek_name(&at),
                        json_object_iter_peek_value(&at));
    } else if (json_object_is_type(node, json_type_array)) {
        for (size_t i = 0; i < json_object_array_length(node); i++)
            walk_member(walk, length, strf("%zu", i).text, json_object_array_get_idx(node, i));
    } else if (length) {
        const char *value = node ? json_object_get_string(node) : "unknown";

        walk->visit(walk->context, walk->path, value, strlen(value));
    }
}

/* json-c takes up to 800 bytes for a value that is written in three. */
static bool has_too_many_values(const char *text)
{
    int count = 0;

    for (; count <= JSON_VALUES_MAX && (text = strpbrk(text, ",[")); text++)
        count++;
    return count > JSON_VALUES_MAX;
}

static const char *walk_json(struct walk *walk, const char *text)
{
    if (has_too_many_values(text))
        return "the JSON has more than 100000 values";

    struct json_tokener *tokener = check_alloc(json_tokener_new_ex(JSON_DEPTH_MAX + 1));
    struct json_object *root = json_tokener_parse_ex(tokener, text, -1);
    enum json_tokener_error error = json_tokener_get_error(tokener);

    json_tokener_free(tokener);
    walk_node(walk, root, 0);
    json_object_put(root);
    if (error == json_tokener_error_depth)
        return "the JSON is nested more than 64 deep";
    if (error == json_tokener_error_parse_eof)
        return "the JSON ends too early";
    return error == json_tokener_success ? NULL : "the text begins as JSON but is not valid";
}

#else

static const char *walk_json(struct walk *walk, const char *text)
{
    (void)walk, (void)text;
    return "the text is JSON, and this lcdmux-screens was built without json-c";
}

#endif

/* The first : or = of a line, passing over a time of day at its start; or `end`. */
static const char *find_separator(const char *line, const char *end)
{
    const char *at = line + strspn(line, "0123456789");

    while (at > line && *at == ':' && isdigit((unsigned char)at[1]))
        at += 1 + strspn(at + 1, "0123456789");
    while (at < end && *at != ':' && *at != '=')
        at++;
    return at;
}

static void walk_line(struct walk *walk, const char *line, const char *end)
{
    const char *separator = find_separator(line, end);
    const char *key_end = separator;
    const char *value = separator + 1;

    while (key_end > line && isblank((unsigned char)key_end[-1]))
        key_end--;
    if (separator == end || !extend_path(walk, 0, line, (size_t)(key_end - line)))
        return;
    /* KEY="value", as in /etc/os-release. */
    if (*separator == '=' && end - value >= 2 && *value == '"' && end[-1] == '"') {
        value++;
        end--;
    }
    walk->visit(walk->context, walk->path, value, (size_t)(end - value));
}

static void walk_lines(struct walk *walk, const char *text)
{
    while (*(text += strspn(text, BLANKS))) {
        const char *end = text + strcspn(text, "\r\n");

        walk_line(walk, text, end);
        text = end;
    }
}

static const char *walk_text(struct walk *walk, const char *text, bool first_line_only)
{
    if (strncmp(text, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)) == 0)
        text += strlen(BYTE_ORDER_MARK);
    text += strspn(text, BLANKS);
    walk->visit(walk->context, "", text, strcspn(text, "\r\n"));
    if (first_line_only)
        return NULL;
    if (*text == '{' || (*text == '[' && strchr("{[\"", text[1 + strspn(text + 1, BLANKS)])))
        return walk_json(walk, text);

    /* "[1, 2]" is JSON, but "[INFO] ready" and "[section]" are lines. */
    if (*text != '[' || walk_json(walk, text))
        walk_lines(walk, text);
    return NULL;
}

const char *fields_walk(const char *text, field_visit_fn *visit, void *context)
{
    return walk_text(&(struct walk){ .visit = visit, .context = context }, text, false);
}

/* The first of the fields that have this path in any letter case. */
static struct field *find_any_case(const struct source_def *source, const char *path)
{
    char key[FIELD_PATH_SIZE];

    snprintf(key, sizeof key, "%s", path);
    return HASH_OWNER(hash_find(&source->fields_by_path, text_lower(key)), struct field, entry);
}

struct field *fields_find(const struct source_def *source, const char *path)
{
    struct field *field = find_any_case(source, path);

    while (field && strcmp(field->path, path) != 0)
        field = field->other_case;
    return field;
}

/* The first value with the field's path counts, but one in the same letter case is preferred. */
static void offer_value(void *source, const char *path, const char *value, size_t length)
{
    for (struct field *field = find_any_case(source, path); field; field = field->other_case) {
        bool same_case = strcmp(field->path, path) == 0;

        if (field->found && (field->found_same_case || !same_case))
            continue;
        free(field->found);
        bool is_none = field->source->kind && field->source->kind->fields && length == 1 &&
                       *value == *SOURCE_NO_VALUE;
        field->found = is_none ? check_alloc(strdup(SOURCE_NO_VALUE)) : value_clean(value, length);
        field->found_same_case = same_case;
    }
}

char *field_scale(const struct source_def *source, char *value)
{
    double number;

    if ((source->scale == 1 && source->offset == 0) || !value_number(value, &number))
        return value;
    free(value);
    number = number * source->scale + source->offset;
    /* Nine decimals hide the errors of binary fractions, such as 6e-14 for 273.15 K in Celsius. */
    if (fabs(number) < 1e6)
        number = round(number * 1e9) / 1e9 + 0.0;
    return check_alloc(strdup(strf("%.15g", number).text));
}

/* Takes the value that was found. NULL if there is none. */
static char *take_found(struct field *field)
{
    char *value = field->found;

    field->found = NULL;
    /* Not in a built-in source, where a song may be called "unknown". */
    if (value &&
        (field->source->kind->fields ? *value == *SOURCE_NO_VALUE : value_means_none(value))) {
        free(value);
        return NULL;
    }
    return field_scale(field->source, value);
}

static void set_value(struct field *field, char *value, uint64_t now_ms)
{
    bool changed = value && field->text && strcmp(value, field->text) != 0;
    double number;

    field->version += changed || field->stale != !value;
    field->stale = !value;
    if (!value)
        return;
    if (changed)
        field->changed_at_ms = now_ms;
    free(field->text);
    field->text = value;
    if (field->graphed && value_number(value, &number)) {
        history_add(&field->history, number);
        field->sample_count = MIN(field->sample_count + 1, HISTORY_LENGTH);
        field->version++;
    }
}

const char *fields_update(struct source_def *source, const char *text, uint64_t now_ms)
{
    struct walk walk = { .visit = offer_value, .context = source };
    bool first_line_only = source->fields_by_path.count == !!find_any_case(source, "");
    const char *error = walk_text(&walk, text, first_line_only);
    struct field *field;

    STAILQ_FOREACH (field, &source->fields, link) {
        field->missing = !field->found;

        char *value = take_found(field);
        if (error)
            free(value);
        else
            set_value(field, value, now_ms);
    }
    return error;
}

void fields_make_stale(struct source_def *source)
{
    struct field *field;

    STAILQ_FOREACH (field, &source->fields, link)
        set_value(field, NULL, 0);
}

struct strf field_name(const struct field *field)
{
    return strf("%s%s%s", field->source->section.name, *field->path ? "." : "", field->path);
}

const char *field_problem(const struct field *field)
{
    const char *value = field_value(field);
    double number;
    struct tm date;

    if (field->missing)
        return field->source->kind->fields == source_sys.fields ? "does not exist on this machine"
                                                                : "is not in the source's text";
    switch (value && *value ? field->form : FORM_TEXT) {
    case FORM_NUMBER:
        return value_number(value, &number) ? NULL : "is not a number";
    case FORM_BYTES:
        return value_bytes(value, &number) ? NULL : "is not a number of bytes";
    case FORM_SECONDS:
        return value_seconds(value, &number) ? NULL : "is not a number of seconds";
    case FORM_DATE:
        return value_date(value, &date) ? NULL : "is not a date";
    default:
        return NULL;
    }
}

void fields_inherit(struct source_def *source, const struct source_def *old, const char *text)
{
    struct field *field;

    if (text)
        fields_update(source, text, 0);
    STAILQ_FOREACH (field, &source->fields, link) {
        const struct field *before = fields_find(old, field->path);

        if (before && before->graphed) {
            field->history = before->history;
            field->sample_count = before->sample_count;
        }
        if (before)
            field->changed_at_ms = before->changed_at_ms;
    }
}
