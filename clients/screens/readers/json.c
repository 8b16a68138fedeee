/*
 * json-c reads the strings, numbers and words. Brackets and commas are followed here, because its
 * own tree takes 800 bytes for an object that is written in two, and cannot be stopped at a limit.
 * Like json-c, this allows comments, single quotes and a comma after the last member.
 */
#include "clients/screens/readers/json.h"

#ifdef HAVE_JSON

#include <json.h>
#include <math.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/screens/values/path.h"
#include "clients/screens/values/text.h"
#include "common/macros.h"

struct json_reader {
    struct tree *tree;
    struct json_tokener *tokener; /* NULL until it is needed */
    const char *at, *end;
};

static void skip_space(struct json_reader *reader)
{
    for (;;) {
        reader->at += strspn(reader->at, " \t\r\n\f\v");
        if (text_accept(&reader->at, "//")) {
            reader->at += strcspn(reader->at, "\n");
        } else if (text_accept(&reader->at, "/*")) {
            const char *close = strstr(reader->at, "*/");

            reader->at = close ? close + 2 : reader->end;
        } else {
            return;
        }
    }
}

static bool accept_mark(struct json_reader *reader, char mark)
{
    skip_space(reader);
    if (*reader->at != mark)
        return false;
    reader->at++;
    return true;
}

/* The length of the string, number or word at `at`. */
static size_t scalar_length(const char *at)
{
    size_t length = 1;

    if (*at != '"' && *at != '\'')
        return strcspn(at, ",:[]{}/ \t\r\n");
    while (at[length] && at[length] != *at)
        length += at[length] == '\\' && at[length + 1] ? 2 : 1;
    return at[length] ? length + 1 : length;
}

/* JSON's null leaves *scalar NULL. The caller frees it. */
static bool read_scalar(struct json_reader *reader, struct json_object **scalar)
{
    size_t length = scalar_length(reader->at);

    if (!reader->tokener)
        reader->tokener = check_alloc(json_tokener_new());
    json_tokener_reset(reader->tokener);
    *scalar = json_tokener_parse_ex(reader->tokener, reader->at, (int)length);
    reader->at += length;

    /* Only the end of the input tells json-c that a number or word is complete. */
    if (json_tokener_get_error(reader->tokener) == json_tokener_continue)
        *scalar = json_tokener_parse_ex(reader->tokener, "", 1);
    return length && json_tokener_get_error(reader->tokener) == json_tokener_success;
}

static struct value *read_leaf(struct json_reader *reader)
{
    const char *start = reader->at;
    struct json_object *scalar;
    struct value *value = NULL;

    if (!read_scalar(reader, &scalar))
        return NULL;
    if (json_object_is_type(scalar, json_type_string))
        value = tree_add_reading(reader->tree, json_object_get_string(scalar),
                                 strlen(json_object_get_string(scalar)));
    else if (json_object_is_type(scalar, json_type_boolean))
        value = tree_add(reader->tree, value_of_boolean(json_object_get_boolean(scalar)));
    else if (!scalar || !isfinite(json_object_get_double(scalar)))
        value = tree_add(reader->tree,
                         value_missing(ABSENCE_NO_VALUE, scalar ? "is nan or inf" : "is null"));
    else /* as it is written, since json-c clamps a large whole number */
        value = tree_add_reading(reader->tree, start, (size_t)(reader->at - start));
    json_object_put(scalar);
    return value;
}

static struct value *read_value(struct json_reader *reader, int depth);

static bool read_member(struct json_reader *reader, struct builder *builder, int depth)
{
    const char *name = NULL;
    struct json_object *key;

    if (builder->kind == VALUE_RECORD) {
        if (!*reader->at || !strchr("\"'", *reader->at) || !read_scalar(reader, &key))
            return false;
        name = path_name(&reader->tree->arena, json_object_get_string(key),
                         strlen(json_object_get_string(key)));
        json_object_put(key);
        if (!accept_mark(reader, ':'))
            return false;
    }

    struct value *member = read_value(reader, depth);
    if (member && builder->kind == VALUE_RECORD)
        builder_add_member(builder, name, member);
    else if (member)
        builder_add_item(builder, member);
    return member;
}

/* NULL if it is not valid, or passes a limit. */
static struct value *read_value(struct json_reader *reader, int depth)
{
    struct builder builder = { .tree = reader->tree, .repeats = REPEATS_KEEP_LAST };

    if (reader->tree->error)
        return NULL;
    if (accept_mark(reader, '{'))
        builder.kind = VALUE_RECORD;
    else if (accept_mark(reader, '['))
        builder.kind = VALUE_LIST;
    else
        return read_leaf(reader);
    if (depth == TREE_DEPTH_MAX)
        tree_fail(reader->tree, "the JSON is nested more than 64 deep");

    char closing = builder.kind == VALUE_RECORD ? '}' : ']';
    bool is_valid = true;
    while (is_valid && !accept_mark(reader, closing))
        is_valid = read_member(reader, &builder, depth + 1) &&
                   (accept_mark(reader, ',') || *reader->at == closing);

    struct value *value = builder_finish(&builder);
    return is_valid ? value : NULL;
}

static bool is_at_line_end(const char *at)
{
    return strchr("\r\n", at[strspn(at, " \t")]);
}

/* Without brackets, only JSON's strict forms count: 'a' and NULL are text. */
static struct value *read_lone_scalar(struct json_reader *reader)
{
    const char *start = reader->at;
    size_t length = scalar_length(start);
    bool is_word = text_is_one_of(start, length, "true false null");
    bool is_number = strspn(start, DIGITS "+-.eE") == length && strchr(DIGITS "-", *start);

    if (!(is_word || is_number || *start == '"') || memchr(start, '\n', length))
        return NULL;
    if (!is_at_line_end(start + length))
        return NULL;
    if (!is_number)
        return read_leaf(reader);
    reader->at += length;
    return tree_add_reading(reader->tree, start, length);
}

/*
 * The values after the first, which is a list or a record. Lines of other text are passed over, as
 * is a last value that is still being written. A damaged one is missing, so that no other item
 * takes its index.
 */
static void read_further_lines(struct json_reader *reader, struct builder *list)
{
    for (skip_space(reader); *reader->at && !reader->tree->error; skip_space(reader)) {
        const char *start = reader->at;
        bool is_json = *start == '{' || *start == '[';
        struct value *item = is_json ? read_value(reader, 0) : NULL;

        /* Going back to the next line costs as much again, so a value that spans lines does not. */
        if (!item)
            reader->at = MAX(start + strcspn(start, "\r\n"), reader->at - 1);
        if (!item && *start == '{' && *reader->at)
            item = tree_add(reader->tree, value_missing(ABSENCE_NO_VALUE, "is not valid JSON"));
        if (item)
            builder_add_item(list, item);
    }
}

static struct value *read_document(struct json_reader *reader)
{
    struct builder list = { .tree = reader->tree, .kind = VALUE_LIST };
    bool has_brackets = *reader->at == '{' || *reader->at == '[';
    struct value *item;

    do {
        item = has_brackets ? read_value(reader, 0) : read_lone_scalar(reader);
        if (item)
            builder_add_item(&list, item);
        reader->at += strspn(reader->at, " \t\r\n");
    } while (item && !has_brackets && *reader->at && !reader->tree->error);
    if (item && has_brackets)
        read_further_lines(reader, &list);

    struct value *all = builder_finish(&list);
    if (!item)
        return NULL;
    if (all->count == 1) {
        item->is_list_of_one = item->kind != VALUE_LIST;
        return item;
    }
    all->opens_first = true;
    if (!has_brackets)
        all->own = value_copy(&reader->tree->arena, all->members[0]);
    return all;
}

struct value *json_read(struct tree *tree, const char *text, const char **complaint)
{
    if (!*text || !strchr("{[\"-tfn" DIGITS, *text))
        return NULL;

    struct json_reader reader = { tree, NULL, text, strchr(text, '\0') };
    struct value *root = read_document(&reader);

    if (reader.tokener)
        json_tokener_free(reader.tokener);
    *complaint =
        *reader.at ? "the text begins as JSON but is not valid" : "the JSON ends too early";
    return root;
}

#else

struct value *json_read(struct tree *tree, const char *text, const char **complaint)
{
    (void)tree;
    (void)text;
    *complaint = "the text is JSON, and this lcdmux-screens was built without json-c";
    return NULL;
}

#endif
