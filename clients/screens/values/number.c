#include "clients/screens/values/number.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/strf.h"
#include "clients/screens/values/text.h"
#include "common/macros.h"

#define HEX_DIGITS DIGITS "abcdefABCDEF"

enum { FIGURE_SIZE = 64, GROUP_DIGITS = 3 };

const struct unit unit_none = { QUANTITY_OTHER, 1, 1, "" };
const struct unit unit_unknown = { QUANTITY_OTHER, NAN, NAN, "" };
const struct unit unit_bytes = { QUANTITY_SIZE, 1, NAN, "b byte bytes b/s" };
const struct unit unit_seconds = { QUANTITY_DURATION, NAN, 1, "s sec secs second seconds" };
const struct unit unit_clock = { QUANTITY_DURATION, NAN, 1, "" };

/* Names are in lower case and match in any, but a lone M is a size and a lone m a duration. */
static const struct unit *const units[] = {
    &unit_bytes,
    &unit_seconds,
    &(const struct unit){ QUANTITY_SIZE, 0x1p20, 60, "M" },
    &(const struct unit){ QUANTITY_DURATION, 0x1p20, 60, "m" },
    &(const struct unit){ QUANTITY_SIZE, 0x1p10, NAN, "k ki kb kib kb/s kib/s" },
    &(const struct unit){ QUANTITY_SIZE, 0x1p20, NAN, "mi mb mib mb/s mib/s" },
    &(const struct unit){ QUANTITY_SIZE, 0x1p30, NAN, "g gi gb gib gb/s gib/s" },
    &(const struct unit){ QUANTITY_SIZE, 0x1p40, NAN, "t ti tb tib" },
    &(const struct unit){ QUANTITY_SIZE, 0x1p50, NAN, "p pi pb pib" },
    &(const struct unit){ QUANTITY_DURATION, NAN, 0.001, "ms" },
    &(const struct unit){ QUANTITY_DURATION, NAN, 60, "min mins minute minutes" },
    &(const struct unit){ QUANTITY_DURATION, NAN, 60 * 60, "h hour hours" },
    &(const struct unit){ QUANTITY_DURATION, NAN, 24 * 60 * 60, "d day days" },
};

/* Returns what follows the number, or NULL. strtod() alone would take "0x1f", "nan" and "inf". */
static const char *read_decimal(const char *text, double *number)
{
    char copy[FIGURE_SIZE] = "";
    char *end;

    memcpy(copy, text, MIN(strspn(text, DIGITS "+-.eE"), sizeof copy - 1));
    *number = strtod(copy, &end);
    return end > copy && isfinite(*number) ? text + (end - copy) : NULL;
}

bool number_read_plain(const char *text, double *number)
{
    const char *rest = read_decimal(text, number);

    return rest && !*rest;
}

static bool accept_wide_blank(const char **cursor)
{
    return text_accept(cursor, "\u00A0") || text_accept(cursor, "\u202F") ||
           text_accept(cursor, "\u2009");
}

/* Digits that are grouped in threes, or have a decimal comma. NULL if `text` has neither. */
static const char *read_punctuated(const char *text, double *number)
{
    size_t length = strspn(text, DIGITS);
    bool may_be_grouped = length <= GROUP_DIGITS && *text != '0';
    const char *at = text + length;
    char digits[FIGURE_SIZE] = "";
    int commas = 0;

    if (!length || length >= sizeof digits / 2)
        return NULL;
    memcpy(digits, text, length);
    while (may_be_grouped && length < sizeof digits / 2) {
        const char *group = at;
        bool has_comma = text_accept(&group, ",");

        if ((!has_comma && !accept_wide_blank(&group)) || strspn(group, DIGITS) != GROUP_DIGITS)
            break;
        memcpy(digits + length, group, GROUP_DIGITS);
        length += GROUP_DIGITS;
        commas += has_comma;
        at = group + GROUP_DIGITS;
    }

    bool has_decimals = (*at == '.' || (*at == ',' && !commas)) && isdigit((unsigned char)at[1]);
    bool is_grouped = at > text + strspn(text, DIGITS);

    /* One comma before three digits may be either, as in 1,234. */
    if (commas == 1 && !has_decimals)
        return NULL;
    if (!is_grouped && !(has_decimals && *at == ','))
        return NULL;
    if (has_decimals) {
        size_t decimals = strspn(at + 1, DIGITS);

        snprintf(digits + length, sizeof digits - length, ".%.*s", (int)decimals, at + 1);
        at += 1 + decimals;
    }
    *number = strtod(digits, NULL);
    return at;
}

static const char *read_hexadecimal(const char *text, double *number)
{
    if (strncasecmp(text, "0x", 2) != 0)
        return NULL;

    size_t count = strspn(text + 2, HEX_DIGITS);
    if (!count || count > 16 || isalpha((unsigned char)text[2 + count]))
        return NULL;
    *number = (double)strtoull(text, NULL, 16);
    return text + 2 + count;
}

/* H:MM:SS, perhaps after days: 13T22:49:09 as OctoPrint and Tasmota write it, or 13-22:49:09. */
static const char *read_clock(const char *text, double *seconds)
{
    size_t length = strspn(text, DIGITS);
    double days = 0;

    if (length && length < 6 && (text[length] == 'T' || text[length] == '-')) {
        days = strtod(text, NULL);
        text += length + 1;
        length = strspn(text, DIGITS);
    }

    const char *minutes = text + length;
    if (!length || *minutes != ':' || strspn(minutes + 1, DIGITS) != 2 || minutes[3] != ':' ||
        strspn(minutes + 4, DIGITS) != 2 || minutes[1] > '5' || minutes[4] > '5')
        return NULL;

    const char *rest = read_decimal(minutes + 4, seconds);
    *seconds += ((days * 24 + strtod(text, NULL)) * 60 + strtod(minutes + 1, NULL)) * 60;
    return rest && !*rest && isfinite(*seconds) ? rest : NULL;
}

/* As "72 01 4b 46", whose first byte may happen to have no letter. */
static bool is_hex_dump(const char *text)
{
    bool has_letter = false;
    int count = 0;

    for (; strspn(text, HEX_DIGITS) == 2 && strchr(" ", text[2]); count++) {
        has_letter = has_letter || strspn(text, DIGITS) < 2;
        text += text[2] ? 3 : 2;
    }
    return count >= 3 && has_letter;
}

/* With more digits in the word it is a time, a version or an address; with _ or .x a name. */
static bool may_follow_number(const char *rest)
{
    if (strcmp(rest, "-") == 0) /* an accountant's negative number, or an open range */
        return false;
    for (; *rest && *rest != ' '; rest++)
        if (strchr(DIGITS "_", *rest) || (*rest == '.' && isalpha((unsigned char)rest[1])))
            return false;
    return true;
}

static const struct unit *find_unit(const char *rest)
{
    while (text_accept(&rest, " ") || accept_wide_blank(&rest))
        continue;
    if (!*rest || isdigit((unsigned char)*rest)) /* or the next column, as in /proc/uptime */
        return &unit_none;

    size_t length = strcspn(rest, " ");
    struct strf name = strf("%.*s", (int)length, rest);
    if (strcmp(name.text, "M") != 0)
        text_lower(name.text);
    for (size_t i = 0; i < ARRAY_SIZE(units); i++) {
        if (!text_is_one_of(name.text, strlen(name.text), units[i]->names))
            continue;
        /* What follows a size is another matter, as in "1G / 8G", but in "3h 20m" it counts. */
        return !rest[length] || units[i]->quantity == QUANTITY_SIZE ? units[i] : &unit_unknown;
    }
    return &unit_unknown;
}

bool number_read(const char *text, struct figure *figure)
{
    const char *start = text;
    bool is_negative = text_accept(&start, "-") || text_accept(&start, "\u2212");

    if (!is_negative)
        text_accept(&start, "+");
    if ((!isdigit((unsigned char)*start) && *start != '.') || is_hex_dump(text))
        return false;

    const char *rest = read_clock(start, &figure->number);
    bool is_clock = rest;
    if (!rest)
        rest = read_hexadecimal(start, &figure->number);
    if (!rest)
        rest = read_punctuated(start, &figure->number);
    if (!rest)
        rest = read_decimal(start, &figure->number);
    if (!rest || !may_follow_number(rest))
        return false;
    if (is_negative)
        figure->number = -figure->number;
    figure->unit = is_clock ? &unit_clock : find_unit(rest);
    figure->rest = rest;
    return true;
}
