#include "clients/screens/language/row.h"

#include <string.h>

#include "clients/screens/language/expression.h"
#include "clients/screens/language/format.h"
#include "clients/screens/language/lexer.h"
#include "clients/screens/values/text.h"

/* `text` is what stands between the braces. */
static bool parse_value(struct parser *parser, const char *text, struct piece *piece)
{
    if (accept_word(&text, "gap")) {
        piece->type = PIECE_GAP;
        return !*text || parser_error(parser, "{gap} takes nothing more");
    }
    if (!*skip_blanks(text))
        return parser_error(parser, "{} is empty; write {{ for a brace");
    piece->type = PIECE_VALUE;
    piece->expression = parse_expression_in_row(parser, &text);
    if (!piece->expression)
        return false;
    if (!accept_word(&text, ":") &&
        !expect_end(parser, text, "an operator, \"or\", \":\" or \"}\""))
        return false;
    return parse_format(parser, skip_blanks(text), piece);
}

/* The closing brace, which is the first outside quotes; or NULL. */
static const char *find_closing_brace(const char *text)
{
    for (bool is_quoted = false; *text; text++) {
        is_quoted = is_quoted != (*text == '"');
        if (*text == '}' && !is_quoted)
            return text;
    }
    return NULL;
}

/* A single blank between two words belongs to the literal. */
static size_t literal_length(const char *text)
{
    size_t length = strcspn(text, " {");

    while (text[length] == ' ' && !strchr(" {", text[length + 1]))
        length += 1 + strcspn(text + length + 1, " {");
    return length;
}

static bool parse_piece(struct parser *parser, const char **cursor, struct piece *piece)
{
    const char *text = *cursor;

    if (*text != '{') {
        size_t length = *text == ' ' ? strspn(text, " ") : literal_length(text);

        piece->type = *text == ' ' ? PIECE_BLANKS : PIECE_LITERAL;
        piece->text = parser_copy(parser, text, length);
        *cursor += length;
        return true;
    }
    if (text_accept(cursor, "{{")) {
        piece->text = "{";
        return true;
    }

    const char *end = find_closing_brace(text);
    if (!end)
        return parser_error(parser, "\"%.40s\" lacks its closing %s; write {{ for a brace", text,
                            strchr(text, '}') ? "quote" : "}");
    *cursor = end + 1;
    return parse_value(parser, parser_copy(parser, text + 1, (size_t)(end - text - 1)), piece);
}

bool parse_row(struct parser *parser, const char *text, struct row *row)
{
    struct piece pieces[PIECES_MAX] = { 0 };
    int wrap_count = 0;
    int count = 0;

    text = text_blank_controls(parser_copy(parser, text, strlen(text)));
    for (; *text; count++) {
        if (count == PIECES_MAX)
            return parser_error(parser, "a row has more than %d parts", PIECES_MAX);
        if (!parse_piece(parser, &text, &pieces[count]))
            return false;
        wrap_count += pieces[count].format.type == FORMAT_WRAP;
    }
    if (wrap_count > 1)
        return parser_error(parser, "only one value of a row can wrap");
    *row = (struct row){ parser_copy(parser, pieces, (size_t)count * sizeof *pieces), count };
    return true;
}
