#include "clients/screens/value.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/common/strf.h"
#include "common/ansi.h"
#include "common/lenient.h"
#include "common/macros.h"

#define DIGITS "0123456789"

/* As seconds this is the year 5138, and as milliseconds 1973. */
#define EPOCH_MS_MIN 1e11

/* A smaller number is no date, but a count in a format meant for printf(), or 0 for "never". */
#define EPOCH_S_MIN (EPOCH_MS_MIN / 1000)

char *text_lower(char *text)
{
    for (char *c = text; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    return text;
}

char *text_blank_controls(char *text)
{
    char *out = text;

    for (const unsigned char *in = (unsigned char *)text; *in; in++) {
        bool is_c1 = *in == 0xC2 && in[1] >= 0x80 && in[1] < 0xA0;

        *out++ = (char)(*in < ' ' || *in == 0x7F || is_c1 ? ' ' : *in);
        in += is_c1;
    }
    *out = '\0';
    return text;
}

void text_print_line(FILE *out, const char *format, ...)
{
    va_list arguments;
    char *line;

    va_start(arguments, format);
    check_alloc(vasprintf(&line, format, arguments) < 0 ? NULL : line);
    va_end(arguments);
    fprintf(out, "%s\n", text_blank_controls(line));
    free(line);
}

char *value_clean(const char *bytes, size_t length)
{
    char *value = check_alloc(lenient_to_utf8(bytes, MIN(length, VALUE_LENGTH_MAX)));

    text_blank_controls(ansi_strip(value));

    const char *start = value + strspn(value, " ");
    size_t kept = strlen(start);
    while (kept && start[kept - 1] == ' ')
        kept--;
    memmove(value, start, kept);
    value[kept] = '\0';
    return value;
}

/* Returns what follows the number, or NULL. strtod() alone would take "0x1f", "nan" and "inf". */
static const char *read_number(const char *text, double *number)
{
    char copy[64];
    char *end;

    if (!text)
        return NULL;
    snprintf(copy, sizeof copy, "%.*s", (int)strspn(text, DIGITS "+-.eE"), text);
    *number = strtod(copy, &end);
    return end > copy && isfinite(*number) ? text + (end - copy) : NULL;
}

bool value_plain_number(const char *value, double *number)
{
    const char *rest = read_number(value, number);

    return rest && !*rest;
}

bool value_number(const char *value, double *number)
{
    const char *rest = read_number(value, number);

    if (!rest)
        return false;

    /* Three digits after a comma may be thousands, so that is no number rather than a wrong one. */
    size_t decimals = *rest == ',' ? strspn(rest + 1, DIGITS) : 0;
    if (decimals && (decimals != 3 || *number == 0) &&
        !memchr(value, '.', (size_t)(rest - value))) {
        read_number(strf("%.*s.%s", (int)(rest - value), value, rest + 1).text, number);
        rest += 1 + decimals;
    }
    /* With more digits in the same word it is a time, a date, a version or an address. */
    return strcspn(rest, DIGITS) >= strcspn(rest, " ");
}

struct unit {
    const char *names; /* each between blanks */
    double factor;
};

/* `units` ends with NULL names. A unit that is not among them makes the value no number. */
static bool read_with_unit(const char *value, const struct unit *units, double *number)
{
    if (!value_number(value, number))
        return false;

    const char *name = value + strspn(value, DIGITS "+-.,eE");
    name += strspn(name, " ");
    if (!*name || isdigit((unsigned char)*name)) /* or the next column, as in /proc/uptime */
        return true;
    for (; units->names; units++) {
        if (strcasestr(units->names, strf(" %s ", name).text)) {
            *number *= units->factor;
            return true;
        }
    }
    return false;
}

bool value_bytes(const char *value, double *bytes)
{
    static const struct unit units[] = {
        { " B byte bytes B/s ", 1 },
        { " K Ki kB KiB kB/s KiB/s ", 0x1p10 },
        { " M Mi MB MiB MB/s MiB/s ", 0x1p20 },
        { " G Gi GB GiB GB/s GiB/s ", 0x1p30 },
        { " T Ti TB TiB ", 0x1p40 },
        { NULL, 0 },
    };

    return read_with_unit(value, units, bytes);
}

bool value_seconds(const char *value, double *seconds)
{
    static const struct unit units[] = {
        { " ms ", 0.001 },
        { " s sec secs second seconds ", 1 },
        { " m min mins minute minutes ", 60 },
        { " h hour hours ", 60 * 60 },
        { " d day days ", 24 * 60 * 60 },
        { NULL, 0 },
    };

    return read_with_unit(value, units, seconds);
}

static const char *read_clock(const char *text, struct tm *time)
{
    const char *rest = strptime(text, "%H:%M", time);

    return rest && *rest == ':' ? strptime(rest, ":%S", time) : rest;
}

bool value_time_of_day(const char *value, double *seconds)
{
    struct tm time = { 0 };
    const char *rest = value ? read_clock(value, &time) : NULL;

    *seconds = (time.tm_hour * 60 + time.tm_min) * 60 + time.tm_sec;
    if (value && strcmp(value, "24:00") == 0) {
        *seconds = 24 * 60 * 60;
        return true;
    }
    return rest && !*rest;
}

/* "Z", "+01", "+0100" or "+01:00", as seconds east of Greenwich. */
static bool read_zone(const char *text, int *offset_s)
{
    struct tm time = { 0 };
    const char *rest = *text == '+' || *text == '-' ? strptime(text + 1, "%H", &time) : NULL;

    if (rest && *rest)
        rest = strptime(rest + (*rest == ':'), "%M", &time);
    *offset_s = (*text == '-' ? -60 : 60) * (time.tm_hour * 60 + time.tm_min);
    return rest ? !*rest : strcmp(text, "Z") == 0;
}

/* A time without a zone is local. */
static bool read_iso_8601(const char *text, time_t *when)
{
    struct tm time = { .tm_isdst = -1 };
    const char *rest = strptime(text, "%Y-%m-%d", &time);
    int offset_s = 0;

    if (rest && (*rest == 'T' || *rest == ' '))
        rest = read_clock(rest + 1, &time);
    if (rest && *rest == '.')
        rest += 1 + strspn(rest + 1, DIGITS);
    if (!rest || (*rest && !read_zone(rest + (*rest == ' '), &offset_s)))
        return false;
    *when = *rest ? timegm(&time) : mktime(&time);
    if (*when == -1)
        return false;
    *when -= offset_s;
    return true;
}

bool value_date(const char *value, struct tm *local)
{
    double number;
    time_t when;

    if (value_plain_number(value, &number)) {
        number /= number >= EPOCH_MS_MIN ? 1000 : 1;
        if (number < EPOCH_S_MIN || number >= (sizeof when > 4 ? EPOCH_MS_MIN : INT32_MAX))
            return false;
        when = (time_t)number;
    } else if (!value || !read_iso_8601(value, &when)) {
        return false;
    }
    return localtime_r(&when, local);
}

bool value_means_none(const char *value)
{
    return strcmp(value, "unavailable") == 0 || strcmp(value, "unknown") == 0;
}

bool value_equals(const char *value, const char *word)
{
    double a, b;

    if (value_plain_number(value, &a) && value_plain_number(word, &b))
        return a == b;
    return strcasecmp(value, word) == 0;
}
