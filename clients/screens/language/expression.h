/*
 * Expressions, wherever a value may stand:
 *
 *     expression = sum { "or" sum }
 *     sum        = product { ("+" | "-") product }
 *     product    = operand { ("*" | "/") operand }
 *     operand    = number | time of day | "text" | field | .path | "count" operand | ( expression )
 */
#ifndef CLIENTS_SCREENS_LANGUAGE_EXPRESSION_H
#define CLIENTS_SCREENS_LANGUAGE_EXPRESSION_H

#include "clients/screens/language/parser.h"

/* These leave the cursor after what they read, and return NULL after an error. */
const struct expression *parse_expression(struct parser *parser, const char **cursor);

/* Before a format, where a colon ends the expression, as in {x / 10:00}. */
const struct expression *parse_expression_in_row(struct parser *parser, const char **cursor);

/* Two expressions with .. between them. */
bool parse_range(struct parser *parser, const char **cursor, const struct expression **low,
                 const struct expression **high);

/* The value of text that stands in the file. */
struct value literal_of(const char *text);

/* These say how an expression is used. They mark the fields that it passes on as they are. */
void expression_needs_only_minutes(struct parser *parser, const struct expression *expression);
void expression_is_list(struct parser *parser, const struct expression *expression);

#endif
