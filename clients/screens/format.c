#include "clients/screens/format.h"

#include <math.h>
#include <string.h>

#include "clients/screens/sources/source.h"
#include "clients/screens/value.h"
#include "common/cells.h"
#include "common/macros.h"

enum { NUMBER_WIDTH_MAX = 20, HOUR_S = 60 * 60, DAY_S = 24 * HOUR_S };

/* Up to here a double holds every whole number. */
#define EXACT_MAX 9e15

static const char *print_text(const struct format *format, const char *value, struct strf *buffer)
{
    (void)format, (void)buffer;
    return value;
}

static bool is_number_pattern(const char *text)
{
    return *text == '#';
}

static bool parse_number(struct parser *parser, const char *text, struct piece *piece)
{
    const char *rest = text + strspn(text, "#");

    if ((*rest == '.' || *rest == ',') && rest[1] == '#')
        rest += 1 + strspn(rest + 1, "#");
    if (*skip_blanks(rest))
        return parser_error(parser,
                            "a number's format is like ### or ##.#; put \"%.40s\" after the }",
                            skip_blanks(rest));
    if (rest - text > NUMBER_WIDTH_MAX)
        return parser_error(parser, "a number is more than %d cells wide", NUMBER_WIDTH_MAX);
    piece->format.pattern = parser_copy(parser, text, (size_t)(rest - text));
    return true;
}

/* Halves go away from zero; printf() would round 2.5 to 2, and 1.005 to 1.00. Never -0. */
static double round_to(double number, int decimals)
{
    double unit = pow(10, decimals);
    double scaled = number * unit;

    return round(nextafter(scaled, 2 * scaled)) / unit + 0.0;
}

static const char *print_number(const struct format *format, const char *value, struct strf *buffer)
{
    const char *mark = format->pattern + strspn(format->pattern, "#");
    int width = (int)strlen(format->pattern);
    int decimals = *mark ? (int)strlen(mark + 1) : 0;
    double number;

    if (!value_number(value, &number))
        return NULL;
    if (fabs(number) > EXACT_MAX) {
        *buffer = strf("%*.3g", width, number);
        return buffer->text;
    }
    do {
        *buffer = strf("%*.*f", width, decimals, round_to(number, decimals));
    } while ((int)strlen(buffer->text) > width && decimals-- > 0);

    char *point = strchr(buffer->text, '.');
    if (point)
        *point = *mark;
    return buffer->text;
}

static const char *print_size(const struct format *format, const char *value, struct strf *buffer)
{
    double bytes;

    (void)format;
    if (!value_bytes(value, &bytes) || fabs(bytes) >= 0x1p64)
        return NULL;
    *buffer = strf("%s%s", bytes < 0 ? "-" : "", strf_bytes((uint64_t)round(fabs(bytes))).text);
    return buffer->text;
}

static const char *print_duration(const struct format *format, const char *value,
                                  struct strf *buffer)
{
    double number;

    (void)format;
    if (!value_seconds(value, &number) || fabs(number) > EXACT_MAX)
        return NULL;

    const char *sign = number <= -1 ? "-" : "";
    int seconds = (int)MIN(fabs(number), DAY_S);
    if (seconds == DAY_S)
        *buffer = strf("%s%s", sign, strf_duration((uint64_t)fabs(number), 2).text);
    else if (seconds >= HOUR_S)
        *buffer = strf("%s%d:%02d:%02d", sign, seconds / HOUR_S, seconds / 60 % 60, seconds % 60);
    else
        *buffer = strf("%s%d:%02d", sign, seconds / 60, seconds % 60);
    return buffer->text;
}

static bool is_date_pattern(const char *text)
{
    return strchr(text, '%');
}

static bool parse_date(struct parser *parser, const char *text, struct piece *piece)
{
    bool has_seconds = false;

    for (const char *at = text; (at = strchr(at, '%')); at++) {
        at += 1 + strspn(at + 1, "-_0^");
        if (!*at || !strchr("aAbBcCdDeFgGhHIjklmMpPrRsSTuUVwWxXyYzZ%", *at))
            return parser_error(
                parser, "\"%.40s\" is not a date's format, such as %%H:%%M or %%a %%d %%b", text);
        has_seconds |= !!strchr("crsSTX", *at);
    }
    piece->format.pattern = text;

    /* {time} itself is only the hour and minute. Asking for no seconds spares their wake-ups. */
    for (int i = 0; i < piece->alternative_count; i++) {
        struct field **field = &piece->alternatives[i].field;

        if (*field && (*field)->source->kind == &source_time && !*(*field)->path)
            *field = parser_field(parser, (*field)->source, has_seconds ? "unix" : "iso");
    }
    return true;
}

static const char *print_date(const struct format *format, const char *value, struct strf *buffer)
{
    struct tm local;

    if (!value_date(value, &local))
        return NULL;
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wformat-nonliteral" /* strftime() has no argument to misread */
    size_t length = strftime(buffer->text, sizeof buffer->text, format->pattern, &local);
#pragma GCC diagnostic pop
    return length ? buffer->text : NULL;
}

static bool is_swap_list(const char *text)
{
    return text[strcspn(text, "=%")] == '=';
}

static bool parse_swaps(struct parser *parser, const char *text, struct piece *piece)
{
    const char *swaps[2 * LIST_LENGTH_MAX + 1] = { 0 };
    size_t count = 0;

    while (*skip_blanks(text)) {
        if (count == 2 * LIST_LENGTH_MAX)
            return parser_error(parser, "a list has more than %d words", LIST_LENGTH_MAX);
        if (!(swaps[count++] = parse_text(parser, &text, "= ")))
            return false;
        if (*text++ != '=')
            return parser_error(parser,
                                "\"%.40s\" has no =; put quotes around words with blanks, as in "
                                "on=\"Wide open\"",
                                swaps[count - 1]);
        if (!(swaps[count++] = *text == ' ' ? "" : parse_text(parser, &text, " ")))
            return false;
        if (text[-1] == ',' && *skip_blanks(text))
            return parser_error(parser, "swaps have no comma between them, as in on=Open off=Shut");
    }
    piece->format.swaps = parser_copy(parser, swaps, (count + 1) * sizeof *swaps);
    return true;
}

static const char *print_swapped(const struct format *format, const char *value,
                                 struct strf *buffer)
{
    (void)buffer;
    for (const char *const *swap = format->swaps; *swap; swap += 2)
        if (value_equals(value, swap[0]))
            return swap[1];
    return value;
}

static bool parse_scale(struct parser *parser, const char *text, struct piece *piece)
{
    struct format *format = &piece->format;
    double low, high;

    if (!parse_range(parser, *text ? &text : &(const char *){ "0..100" }, &format->low,
                     &format->high))
        return false;
    if (*skip_blanks(text))
        return parser_error(parser, "expected } before \"%.40s\"", skip_blanks(text));
    if (value_plain_number(format->low.text, &low) &&
        value_plain_number(format->high.text, &high) && low == high)
        return parser_error(parser, "the ends of a range must differ");
    for (int end = 0; end < 2; end++) {
        struct field *field = (end ? format->high : format->low).field;

        if (field) {
            field->required = true;
            field->form = FORM_NUMBER;
        }
    }
    return true;
}

/* The first that recognises a text reads it. */
static const struct format_type types[] = {
    { "", NULL, SHAPE_TEXT, NULL, print_text, "--", FORM_TEXT },
    { "size", NULL, SHAPE_NUMBER, NULL, print_size, NULL, FORM_BYTES },
    { "duration", NULL, SHAPE_NUMBER, NULL, print_duration, NULL, FORM_SECONDS },
    { "bar", NULL, SHAPE_BAR, parse_scale, NULL, NULL, FORM_NUMBER },
    { "graph", NULL, SHAPE_GRAPH, parse_scale, NULL, NULL, FORM_NUMBER },
    { NULL, is_number_pattern, SHAPE_NUMBER, parse_number, print_number, NULL, FORM_NUMBER },
    { NULL, is_swap_list, SHAPE_TEXT, parse_swaps, print_swapped, "--", FORM_TEXT },
    { NULL, is_date_pattern, SHAPE_TEXT, parse_date, print_date, NULL, FORM_DATE },
};

/* As accept_word(), but "bar=Pub" is a swap. */
static bool accept_name(const char **cursor, const char *name)
{
    if (!*name)
        return !**cursor;
    return (*cursor)[word_length(*cursor)] != '=' && accept_word(cursor, name);
}

static const struct format_type *find_type(struct parser *parser, const char **cursor)
{
    struct suggestion suggestion = { .word = parser_copy(parser, *cursor, word_length(*cursor)) };

    suggestion_consider(&suggestion, "big", "big");
    for (const struct format_type *type = types; type < types + ARRAY_SIZE(types); type++) {
        if (type->name ? accept_name(cursor, type->name) : type->recognises(*cursor))
            return type;
        if (type->name && *type->name)
            suggestion_consider(&suggestion, type->name, type->name);
    }
    parser_error(parser, "unknown format \"%.40s\"%s", *cursor,
                 parser_hint(parser, &suggestion,
                             "; expected ##.#, size, duration, bar, graph, big, %H:%M or on=Open"));
    return NULL;
}

bool format_parse(struct parser *parser, const char *text, struct piece *piece)
{
    struct format *format = &piece->format;

    format->big = accept_name(&text, "big");
    format->type = find_type(parser, &text);
    if (!format->type)
        return false;
    if (format->big && !format->type->print)
        return parser_error(parser, "a %s cannot be big", format->type->name);
    if (!format->type->parse && *text)
        return parser_error(parser, "expected } before \"%.40s\"", text);
    if (format->type->parse && !format->type->parse(parser, text, piece))
        return false;

    for (int i = 0; i < piece->alternative_count; i++) {
        struct field *field = piece->alternatives[i].field;

        if (!field)
            continue;
        field->required |= piece->alternative_count == 1;
        if (format->type->needs)
            field->form = format->type->needs;
        field->graphed |= format->type->shape == SHAPE_GRAPH;
    }
    return true;
}

const char *format_print(const struct format *format, const char *value, struct strf *buffer)
{
    const struct format_type *type = format->type;
    const char *text = value ? type->print(format, value, buffer) : NULL;

    if (text || type->dashes)
        return text ? text : type->dashes;

    /* A number keeps the shape of its pattern, and the others that of an ordinary value. */
    struct strf sample;
    const char *ordinary = type->print == print_date ? "2000-10-10T10:10" : "0";
    text = type->print == print_number ? format->pattern : type->print(format, ordinary, &sample);
    char *out = buffer->text;
    for (size_t length; text && (length = MAX(cells_fit(text, 1), !!*text)); text += length)
        *out++ = (char)(strchr(" .,:/", *text) ? *text : '-');
    *out = '\0';
    return buffer->text;
}
