#include "clients/screens/language/format.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "clients/screens/language/expression.h"
#include "clients/screens/language/lexer.h"
#include "clients/screens/values/compare.h"
#include "clients/screens/values/text.h"
#include "common/macros.h"

#define DATE_FLAGS "-_0^"

enum { NUMBER_WIDTH_MAX = 20, WIDTH_MAX = 80 };

struct format_form {
    enum format_type type;
    const char *name;                     /* the word that chooses it, */
    bool (*recognises)(const char *text); /* or else the test of its pattern */

    /* Reads the text after the name, or the pattern. NULL if the format takes nothing. */
    bool (*parse)(struct parser *parser, const char *text, struct piece *piece);
};

static bool is_swap_list(const char *text)
{
    return text[strcspn(text, "=%")] == '=';
}

static bool is_date_pattern(const char *text)
{
    return strchr(text, '%');
}

static bool is_number_pattern(const char *text)
{
    bool has_new_form = text[*text == '+'] == '0' || strncmp(text, "+#", 2) == 0;
    const char *percent = strchr(text, '%');

    return *text == '#' || (has_new_form && !is_swap_list(text) && !(percent && percent[1]));
}

static bool reject_rest(struct parser *parser, const char *rest)
{
    if (strchr("<>", *rest) && isdigit((unsigned char)rest[1]))
        return parser_error(parser, "a width comes last, after a blank, as in {x:size %.4s}", rest);
    return parser_error(parser, "expected } before \"%.40s\"", rest);
}

static bool parse_number(struct parser *parser, const char *text, struct piece *piece)
{
    const char *rest = text + (*text == '+');

    rest += strspn(rest, "#0");
    if ((*rest == '.' || *rest == ',') && strspn(rest + 1, "#0"))
        rest += 1 + strspn(rest + 1, "#0");
    if (*rest == '<' || *rest == '>')
        return reject_rest(parser, rest);
    if (*skip_blanks(rest))
        return parser_error(parser,
                            "a number's format is like ### or ##.#; put \"%.40s\" after the }",
                            skip_blanks(rest));
    if (rest - text > NUMBER_WIDTH_MAX)
        return parser_error(parser, "a number is more than %d cells wide", NUMBER_WIDTH_MAX);
    piece->format.pattern = parser_copy(parser, text, (size_t)(rest - text));
    return true;
}

/* The letter of the first conversion from `at` on, or NULL. It may be the pattern's NUL. */
static const char *next_conversion(const char *at)
{
    at = strchr(at, '%');
    return at ? at + 1 + strspn(at + 1, DATE_FLAGS) : NULL;
}

bool date_pattern_has(const char *pattern, const char *conversions)
{
    for (const char *at = next_conversion(pattern); at && *at; at = next_conversion(at + 1))
        if (strchr(conversions, *at))
            return true;
    return false;
}

static bool parse_date(struct parser *parser, const char *text, struct piece *piece)
{
    for (const char *at = next_conversion(text); at; at = next_conversion(at + 1))
        if (!*at || !strchr("aAbBcCdDeFgGhHIjklmMpPrRsSTuUVwWxXyYzZ%", *at))
            return parser_error(
                parser, "\"%.40s\" is not a date's format, such as %%H:%%M or %%a %%d %%b", text);
    piece->format.pattern = text;
    return true;
}

static struct swap swap_of(struct parser *parser, const char *word, const char *text)
{
    const char *dots = strstr(word, "..");
    struct value none = value_missing(ABSENCE_EXPECTED, "");
    struct swap swap = { literal_of(word), none, none, text };

    if (dots) {
        swap.low = literal_of(parser_copy(parser, word, (size_t)(dots - word)));
        swap.high = literal_of(dots + 2);
    }
    return swap;
}

static void check_swap(struct parser *parser, const struct swap *swaps, int index)
{
    const struct swap *swap = &swaps[index];

    if (strcmp(swap->word.text, "*") == 0)
        parser_warn(parser,
                    "* is swapped only for a star; for all other values write \"else %.40s\"",
                    swap->text);
    for (int i = 0; i < index; i++)
        if (value_is_word(&swaps[i].word, &swap->word))
            parser_warn(parser, "\"%.40s\" is swapped twice, and only the first counts",
                        swap->word.text);
}

static bool parse_otherwise(struct parser *parser, const char *text, struct format *format)
{
    format->otherwise = read_text_until(parser, &text, " ");
    if (format->otherwise && *skip_blanks(text))
        return parser_error(parser, "\"else\" comes last and takes one word; put quotes around "
                                    "several, as in else \"No idea\"");
    return format->otherwise;
}

static bool parse_swaps(struct parser *parser, const char *text, struct piece *piece)
{
    struct format *format = &piece->format;
    struct swap swaps[WORDS_MAX];

    for (; *skip_blanks(text); format->swap_count++) {
        const char *word = read_text_until(parser, &text, "= ");

        if (!word)
            return false;
        if (strcasecmp(word, "else") == 0 && *text == ' ' && *skip_blanks(text)) {
            if (!parse_otherwise(parser, text, format))
                return false;
            break;
        }
        if (format->swap_count == WORDS_MAX)
            return parser_error(parser, "a list has more than %d words", WORDS_MAX);
        if (!text_accept(&text, "="))
            return parser_error(parser,
                                "\"%.40s\" has no =; put quotes around words with blanks, as in "
                                "on=\"Wide open\"",
                                word);

        const char *shown = *text == ' ' ? "" : read_text_until(parser, &text, " ");
        if (!shown)
            return false;
        if (text[-1] == ',' && *skip_blanks(text))
            return parser_error(parser, "swaps have no comma between them, as in on=Open off=Shut");
        swaps[format->swap_count] = swap_of(parser, word, shown);
        check_swap(parser, swaps, format->swap_count);
    }
    format->swaps = parser_copy(parser, swaps, (size_t)format->swap_count * sizeof *swaps);
    return true;
}

static bool parse_bar(struct parser *parser, const char *text, struct piece *piece)
{
    struct format *format = &piece->format;

    if (!*text)
        text = "0..100";
    if (!parse_range(parser, &text, &format->low, &format->high) || !expect_end(parser, text, "}"))
        return false;
    if (format->low->type == EXPRESSION_LITERAL && format->high->type == EXPRESSION_LITERAL &&
        values_equal(&format->low->literal, &format->high->literal))
        return parser_error(parser, "the ends of a range must differ");
    return true;
}

static bool parse_graph(struct parser *parser, const char *text, struct piece *piece)
{
    const char *rest = text;
    bool is_automatic = accept_word(&rest, "auto") && !*rest;

    piece->format.history = parser_add_history(parser, piece->expression, "a graph");
    return piece->format.history && (is_automatic || parse_bar(parser, text, piece));
}

/* The first that recognises a text reads it. */
static const struct format_form forms[] = {
    { FORMAT_TEXT, "", NULL, NULL },
    { FORMAT_SIZE, "size", NULL, NULL },
    { FORMAT_DURATION, "duration", NULL, NULL },
    { FORMAT_WRAP, "wrap", NULL, NULL },
    { FORMAT_BAR, "bar", NULL, parse_bar },
    { FORMAT_GRAPH, "graph", NULL, parse_graph },
    { FORMAT_NUMBER, NULL, is_number_pattern, parse_number },
    { FORMAT_SWAP, NULL, is_swap_list, parse_swaps },
    { FORMAT_DATE, NULL, is_date_pattern, parse_date },
};

/* As accept_word(), but "bar=Pub" is a swap. */
static bool accept_name(const char **cursor, const char *name)
{
    if (!*name)
        return !**cursor;
    return (*cursor)[word_length(*cursor)] != '=' && accept_word(cursor, name);
}

static const struct format_form *find_form(struct parser *parser, const char **cursor)
{
    struct suggestion suggestion = { .word = parser_copy(parser, *cursor, word_length(*cursor)) };

    suggestion_consider(&suggestion, "big", "big");
    for (const struct format_form *form = forms; form < forms + ARRAY_SIZE(forms); form++) {
        if (form->name ? accept_name(cursor, form->name) : form->recognises(*cursor))
            return form;
        if (form->name && *form->name)
            suggestion_consider(&suggestion, form->name, form->name);
    }
    if (**cursor && !(*cursor)[strspn(*cursor, DIGITS)])
        suggestion.best = parser_printf(parser, "<%s", *cursor);
    parser_error(parser, "unknown format \"%.40s\"%s", *cursor,
                 parser_hint(parser, &suggestion,
                             "; expected ##.#, size, duration, bar, graph, big, wrap, <8, %H:%M or "
                             "on=Open"));
    return NULL;
}

/* Takes a last word such as <8 off the text. NULL after an error. */
static const char *take_width(struct parser *parser, const char *text, struct format *format)
{
    size_t end = strlen(text);

    while (end && text[end - 1] == ' ')
        end--;

    size_t start = end;
    while (start && text[start - 1] != ' ')
        start--;
    if (end - start < 2 || !strchr("<>", text[start]) ||
        start + 1 + strspn(text + start + 1, DIGITS) != end)
        return text;

    long width = strtol(text + start + 1, NULL, 10);
    if (width < 1 || width > WIDTH_MAX) {
        parser_error(parser, "a width is from 1 to %d cells", WIDTH_MAX);
        return NULL;
    }
    format->width = (int)width;
    format->aligns_right = text[start] == '>';
    while (start && text[start - 1] == ' ')
        start--;
    return parser_copy(parser, text, start);
}

bool parse_format(struct parser *parser, const char *text, struct piece *piece)
{
    struct format *format = &piece->format;

    text = take_width(parser, text, format);
    if (!text)
        return false;
    format->is_big = accept_name(&text, "big");

    const struct format_form *form = find_form(parser, &text);
    if (!form)
        return false;
    format->type = form->type;
    if (format->is_big && (form->type >= FORMAT_BAR || form->type == FORMAT_WRAP))
        return parser_error(parser, "a %s cannot be big", form->name);
    if (format->is_big && format->width)
        return parser_error(parser, "big digits take no width; pad them as in {x:big ###}");
    if (form->parse ? !form->parse(parser, text, piece) : *text && !reject_rest(parser, text))
        return false;

    /* Asking the clock for no seconds spares their wake-ups. */
    if (form->type != FORMAT_DATE || !date_pattern_has(format->pattern, "crsSTX"))
        expression_needs_only_minutes(parser, piece->expression);
    return true;
}
