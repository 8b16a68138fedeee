#include "daemon/commands/shape.h"

#include <stdio.h>
#include <string.h>

#include "common/macros.h"
#include "protocol/number.h"

struct field {
    const char *name;
    bool (*read)(const struct call *call, const struct field *field, const char *word,
                 struct draft *draft);
    size_t offset; /* of its int in struct widget_layout */
};

struct shape {
    const char *name;
    const struct field *fields[9]; /* up to a NULL */
    int optional;                  /* how many of the last may be left out */
    const char *defaults[2];       /* for those, if all of them are */
};

static int *target(const struct field *field, struct draft *draft)
{
    return (int *)(void *)((char *)&draft->layout + field->offset);
}

static bool read_size(const struct call *call, const struct field *field, const char *word,
                      struct draft *draft)
{
    int value;

    if (!number_coord(word, &value))
        return call_fail(call, "bad %s " WORD "; expected a number with no sign", field->name,
                         word);
    *target(field, draft) = MIN(value, WIDGET_MAX_COORD);
    return true;
}

static bool read_position(const struct call *call, const struct field *field, const char *word,
                          struct draft *draft)
{
    if (!read_size(call, field, word, draft))
        return false;
    *target(field, draft) -= 1;
    return true;
}

static bool read_int(const struct call *call, const struct field *field, const char *word,
                     struct draft *draft)
{
    (void)call;
    *target(field, draft) = number_int(word);
    return true;
}

/* Only the first letter counts, and the field's name lists the choices. */
static bool read_direction(const struct call *call, const struct field *field, const char *word,
                           struct draft *draft)
{
    if (!*word || *word == '|' || !strchr(field->name, *word))
        return call_fail(call, "bad direction " WORD "; expected %s", word, field->name);
    draft->layout.direction = *word;
    return true;
}

static bool read_text(const struct call *call, const struct field *field, const char *word,
                      struct draft *draft)
{
    (void)field;
    draft->length += model_decode(&call->core->model, word, draft->chars + draft->length,
                                  ARRAY_SIZE(draft->chars) - draft->length);
    return true;
}

static bool read_first_label(const struct call *call, const struct field *field, const char *word,
                             struct draft *draft)
{
    read_text(call, field, word, draft);
    *target(field, draft) = (int)draft->length;
    return true;
}

static bool read_icon(const struct call *call, const struct field *field, const char *word,
                      struct draft *draft)
{
    const struct icon *own = glyphs_find(&call->client->glyphs, shape_glyph_name(call, word));

    (void)field;
    draft->layout.icon = own ? own : artwork_icon(word);
    return draft->layout.icon ||
           call_fail(call,
                     "unknown icon " WORD "; expected one like HEART_FILLED, or from glyph_set",
                     word);
}

#define AT(member) offsetof(struct widget_layout, member)

static const struct field x = { "X", read_position, AT(col0) };
static const struct field y = { "Y", read_position, AT(row0) };
static const struct field left = { "LEFT", read_position, AT(col0) };
static const struct field top = { "TOP", read_position, AT(row0) };
static const struct field right = { "RIGHT", read_position, AT(last_col0) };
static const struct field bottom = { "BOTTOM", read_position, AT(last_row0) };
static const struct field width = { "WIDTH", read_size, AT(width) };
static const struct field height = { "HEIGHT", read_size, AT(height) };
static const struct field digit = { "DIGIT", read_size, AT(amount) };
static const struct field pixels = { "PIXELS", read_int, AT(amount) };
static const struct field promille = { "PROMILLE", read_int, AT(amount) };
static const struct field speed = { "SPEED", read_int, AT(speed) };
static const struct field hv = { "h|v", read_direction, 0 };
static const struct field hvm = { "h|v|m", read_direction, 0 };
static const struct field text = { "TEXT", read_text, 0 };
static const struct field begin = { "[BEGIN", read_first_label, AT(begin_length) };
static const struct field end = { "[END]]", read_text, 0 };
static const struct field icon = { "NAME", read_icon, 0 };

static const struct shape shapes[] = {
    [WIDGET_STRING] = { "string", .fields = { &x, &y, &text } },
    [WIDGET_TITLE] = { "title", .fields = { &text } },
    [WIDGET_HBAR] = { "hbar", .fields = { &x, &y, &pixels } },
    [WIDGET_VBAR] = { "vbar", .fields = { &x, &y, &pixels } },
    [WIDGET_PBAR] = { "pbar", .fields = { &x, &y, &width, &promille, &begin, &end }, .optional = 2,
                      .defaults = { "[", "]" } },
    [WIDGET_ICON] = { "icon", .fields = { &x, &y, &icon } },
    [WIDGET_SCROLLER] = { "scroller",
                          .fields = { &left, &top, &right, &bottom, &hvm, &speed, &text } },
    [WIDGET_FRAME] = { "frame",
                       .fields = { &left, &top, &right, &bottom, &width, &height, &hv, &speed } },
    [WIDGET_NUM] = { "num", .fields = { &x, &digit } },
};

bool shape_type(const char *name, enum widget_type *type)
{
    for (size_t i = 0; i < ARRAY_SIZE(shapes); i++) {
        if (strcmp(name, shapes[i].name) == 0) {
            *type = (enum widget_type)i;
            return true;
        }
    }
    return false;
}

static bool fail_count(const struct call *call, const struct shape *shape)
{
    char usage[80] = "";

    for (const struct field *const *field = shape->fields; *field; field++)
        snprintf(usage + strlen(usage), sizeof usage - strlen(usage), " %s", (*field)->name);
    return call_fail(call, "wrong number of arguments for this %s; expected%s", shape->name, usage);
}

bool shape_read(const struct call *call, int first, enum widget_type type, struct draft *draft)
{
    const struct shape *shape = &shapes[type];
    int given = call->count - first;
    int most = 0;

    while (shape->fields[most])
        most++;
    int least = most - shape->optional;
    if (given < least || given > most)
        return fail_count(call, shape);

    draft->layout = (struct widget_layout){ 0 };
    draft->length = 0;
    for (int i = 0; i < (given == least ? most : given); i++) {
        const char *word = i < given ? call->args[first + i] : shape->defaults[i - least];

        if (!shape->fields[i]->read(call, shape->fields[i], word, draft))
            return false;
    }
    return true;
}

struct glyph_name shape_glyph_name(const struct call *call, const char *name)
{
    uint32_t chars[2];
    size_t length = model_decode(&call->core->model, name, chars, ARRAY_SIZE(chars));

    return (struct glyph_name){ name, length == 1 ? chars[0] : 0 };
}
