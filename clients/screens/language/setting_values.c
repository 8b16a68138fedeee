#include "clients/screens/language/setting_values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "clients/screens/language/condition.h"
#include "clients/screens/language/expression.h"
#include "clients/screens/language/lexer.h"
#include "clients/screens/language/row.h"
#include "clients/screens/values/text.h"
#include "common/color.h"
#include "common/macros.h"

enum { DURATION_MIN_MS = 10, DURATION_MAX_MS = 7 * 24 * 60 * 60 * 1000 };
enum { DECIMALS_MAX = 6, RANGE_END_MAX = 1000000000 };

static void *member(const struct parser *parser, const struct setting *setting)
{
    return (char *)parser->section + setting->offset;
}

/* Text */

bool parse_string(struct parser *parser, const struct setting *setting, const char *value)
{
    *(const char **)member(parser, setting) = value;
    return true;
}

const char *resolve_path(struct parser *parser, const char *path)
{
    const char *home = getenv("HOME");

    if (strncmp(path, "~/", 2) == 0 && home)
        return parser_printf(parser, "%s%s", home, path + 1);
    return *path == '/' ? path : parser_printf(parser, "%s/%s", parser->folder, path);
}

bool parse_path(struct parser *parser, const struct setting *setting, const char *value)
{
    return parse_string(parser, setting, resolve_path(parser, value));
}

bool parse_topic(struct parser *parser, const struct setting *setting, const char *value)
{
    if (strpbrk(value, "+#\t"))
        return parser_error(parser, "%s takes one topic, without + or #", setting->name);
    return parse_string(parser, setting, value);
}

/* The one of `choices` that `value` is, or NULL. */
static const char *find_choice(struct parser *parser, const char *name, const char *choices,
                               const char *value)
{
    struct suggestion suggestion = { .word = value };
    char *rest = parser_printf(parser, "%s", choices);

    for (char *choice = strtok_r(rest, ", ", &rest); choice; choice = strtok_r(NULL, ", ", &rest)) {
        if (strcasecmp(choice, value) == 0)
            return choice;
        suggestion_consider(&suggestion, choice, choice);
    }
    parser_error(parser, "%s cannot be \"%.40s\"%s", name, value,
                 parser_hint(parser, &suggestion, parser_printf(parser, "; expected %s", choices)));
    return NULL;
}

bool parse_choice(struct parser *parser, const struct setting *setting, const char *value)
{
    const char *choice = find_choice(parser, setting->name, setting->choices, value);

    return choice && parse_string(parser, setting, choice);
}

bool parse_boolean(struct parser *parser, const struct setting *setting, const char *value)
{
    const char *choice = find_choice(parser, setting->name, "yes, no, true, false, on, off", value);

    if (!choice)
        return false;
    *(bool *)member(parser, setting) = text_is_one_of(choice, strlen(choice), "yes true on");
    return true;
}

bool parse_color(struct parser *parser, const struct setting *setting, const char *value)
{
    char text[COLOR_TEXT_SIZE];
    int color;

    if (!color_parse(value, &color))
        return parser_error(parser, "color cannot be \"%.40s\"; expected " COLOR_EXPECTED, value);
    return parse_string(parser, setting, parser_printf(parser, "%s", color_format(color, text)));
}

bool parse_address(struct parser *parser, const struct setting *setting, const char *value)
{
    const char *error = strstr(value, "://") || strchr(value, '@')
                            ? "expected HOST or HOST:PORT, and nothing before it"
                            : address_parse(member(parser, setting), value, 0);

    return !error || parser_error(parser, "bad %s: %s", setting->name, error);
}

bool parse_header(struct parser *parser, const struct setting *setting, const char *value)
{
    const char **headers = member(parser, setting);
    size_t name_length = strcspn(value, ": ");
    int count = 0;

    while (headers[count])
        count++;
    if (count == HEADERS_MAX)
        return parser_error(parser, "a source has more than %d headers", HEADERS_MAX);
    if (!name_length || value[name_length] != ':')
        return parser_error(parser, "a header has the form \"Name: value\"");
    headers[count] = value;
    return true;
}

bool parse_action(struct parser *parser, const struct setting *setting, const char *value)
{
    *(struct action *)member(parser, setting) =
        (struct action){ value, parser->at, parser->section };
    return true;
}

/* Lists of words */

bool parse_words(struct parser *parser, const struct setting *setting, const char *value)
{
    const char *const *words = read_words(parser, value);

    *(const char *const **)member(parser, setting) = words;
    return words;
}

bool parse_columns(struct parser *parser, const struct setting *setting, const char *value)
{
    static const char *const none[] = { NULL };

    if (strcasecmp(unquote(parser, value), "auto") != 0)
        return parse_words(parser, setting, unquote(parser, value));
    *(const char *const **)member(parser, setting) = none;
    return true;
}

/* Numbers */

bool parse_duration(struct parser *parser, const struct setting *setting, const char *value)
{
    struct value duration = value_of_text(value);
    double ms = duration.number * duration.unit->seconds * 1000;

    if (duration.kind != VALUE_TEXT || duration.unit == &unit_none || !(ms >= 0))
        return parser_error(parser, "%s takes a time such as 500ms, 10s, 15m or 2h, not \"%.40s\"",
                            setting->name, value);
    if (round(ms) < DURATION_MIN_MS || ms > DURATION_MAX_MS)
        return parser_error(parser, "%s must be from 10ms to 7d, not %.40s", setting->name, value);
    *(int *)member(parser, setting) = (int)lround(ms);
    return true;
}

bool parse_real(struct parser *parser, const struct setting *setting, const char *value)
{
    return number_read_plain(value, member(parser, setting)) ||
           parser_error(parser, "%s takes a number such as 0.001, not \"%.40s\"", setting->name,
                        value);
}

bool parse_whole(struct parser *parser, const struct setting *setting, const char *value)
{
    double number;

    if (!number_read_plain(value, &number) || number != floor(number) || number < setting->least ||
        number > setting->most)
        return parser_error(parser, "%s takes a whole number from %d to %d, not \"%.40s\"",
                            setting->name, setting->least, setting->most, value);
    *(int *)member(parser, setting) = (int)number;
    return true;
}

/* Reads a decimal number, and raises *decimals to as many as it has. */
static bool accept_decimal(const char **cursor, double *number, int *decimals)
{
    const char *start = skip_blanks(*cursor);
    struct strf word = strf("%.*s", (int)word_length(start), start);
    const char *point = strchr(word.text, '.');

    *cursor = start + word_length(start);
    if (point)
        *decimals = MAX(*decimals, (int)strlen(point + 1));
    return !strpbrk(word.text, "eE") && number_read_plain(word.text, number);
}

bool parse_number_range(struct parser *parser, const struct setting *setting, const char *value)
{
    double low, high, step = 1;
    int decimals = 0;

    if (!accept_decimal(&value, &low, &decimals) || !accept_word(&value, "..") ||
        !accept_decimal(&value, &high, &decimals) ||
        (accept_word(&value, "step") && !accept_decimal(&value, &step, &decimals)) ||
        *skip_blanks(value))
        return parser_error(parser, "a range is like 0..100, or 2..25 step 0.5");

    double unit = pow(10, decimals);
    if (decimals > DECIMALS_MAX || MAX(fabs(low), fabs(high)) * unit >= RANGE_END_MAX)
        return parser_error(parser, "a range may have 9 digits, of which %d are decimals",
                            DECIMALS_MAX);
    if (low >= high || step <= 0 || step > high - low)
        return parser_error(parser,
                            "a range begins with its lower end, and holds at least one step");
    *(struct number_range *)member(parser, setting) =
        (struct number_range){ (int)lround(low * unit), (int)lround(high * unit),
                               (int)lround(step * unit), decimals };
    return true;
}

/* Expressions */

/* In a [menu], `each` may follow the lines that use its items; sections.c checks that it does. */
static const struct expression *read_expression(struct parser *parser,
                                                const struct setting *setting, const char **cursor,
                                                bool in_list)
{
    if (**cursor == '{') {
        parser_error(parser, "%s names its value without braces", setting->name);
        return NULL;
    }
    parser->in_list = in_list;

    const struct expression *expression = parse_expression(parser, cursor);
    *(const struct expression **)member(parser, setting) = expression;
    return expression;
}

bool parse_value(struct parser *parser, const struct setting *setting, const char *value)
{
    return read_expression(parser, setting, &value, parser->type == SECTION_MENU) &&
           expect_end(parser, value, "an operator or \"or\"");
}

bool parse_each(struct parser *parser, const struct setting *setting, const char *value)
{
    const struct expression *list = read_expression(parser, setting, &value, false);

    if (!list || !expect_end(parser, value, "the end of the line"))
        return false;
    expression_is_list(parser, list);
    if (parser->type == SECTION_SCREEN) {
        struct screen_def *screen = (struct screen_def *)parser->section;

        screen->heading_count = screen->row_count;
    }
    return true;
}

bool parse_sort(struct parser *parser, const struct setting *setting, const char *value)
{
    struct source_def *source = (struct source_def *)parser->section;

    if (!read_expression(parser, setting, &value, true))
        return false;
    if (!source->sort->uses_item)
        return parser_error(parser, "sort takes a field of the item, as in sort = .name");
    source->descends = accept_word(&value, "descending");
    return expect_end(parser, value, source->descends ? "the end of the line" : "\"descending\"");
}

bool parse_test(struct parser *parser, const struct setting *setting, const char *value)
{
    parser->in_list = parser->type == SECTION_SOURCE;
    return parse_condition(parser, setting->name, value);
}

/* A label may stand between bars, as a row does. */
bool parse_label(struct parser *parser, const struct setting *setting, const char *value)
{
    struct row *row = parser_alloc(parser, sizeof *row);
    size_t length = strlen(value);

    if (length > 1 && *value == '|' && value[length - 1] == '|')
        value = parser_copy(parser, value + 1, length - 2);
    parser->in_list = true;
    if (!parse_row(parser, value, row))
        return false;
    for (int i = 0; i < row->count; i++)
        if (row->pieces[i].format.is_big || row->pieces[i].format.type >= FORMAT_BAR ||
            row->pieces[i].format.type == FORMAT_WRAP)
            return parser_error(parser,
                                "a label is one line of text, with no bar, graph, big or wrap");
    *(const struct row **)member(parser, setting) = row;
    return true;
}
