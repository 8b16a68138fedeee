#include "protocol/number.h"

#include <limits.h>
#include <stdlib.h>

#include "common/macros.h"

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

int number_parse_prefix(const char *text)
{
    long long value = 0;

    while (*text == ' ')
        text++;
    bool negative = *text == '-';
    if (negative || *text == '+')
        text++;
    for (; is_digit(*text) && value <= INT_MAX; text++)
        value = value * 10 + (*text - '0');
    return (int)(negative ? MAX(-value, INT_MIN) : MIN(value, INT_MAX));
}

bool number_parse_unsigned(const char *text, int *value)
{
    if (!is_digit(*text))
        return false;
    *value = number_parse_prefix(text);
    return true;
}

bool number_parse_c(const char *text, int *value)
{
    char *end;
    long long number = strtoll(text, &end, 0);

    if (end == text || *end)
        return false;
    *value = (int)CLAMP(number, INT_MIN, INT_MAX);
    return true;
}
