#include "clients/screens/layout/print.h"

#include <math.h>
#include <string.h>

#include "clients/screens/language/format.h"
#include "clients/screens/values/compare.h"
#include "clients/screens/values/date.h"
#include "common/cells.h"
#include "common/macros.h"

/* 2000-10-10 10:10 UTC: whatever the zone, its day and month have two digits. */
#define ORDINARY_DATE 971172600.0

typedef const char *print_fn(const struct format *format, const struct value *value,
                             struct strf *buffer);

static const char *print_text(const struct format *format, const struct value *value,
                              struct strf *buffer)
{
    (void)format;
    return value_text(value, buffer);
}

static const char *print_swapped(const struct format *format, const struct value *value,
                                 struct strf *buffer)
{
    const struct swap *end = format->swaps + format->swap_count;

    /* The "none" of {x or "none":0=Clear else Rain} is no value to be swapped. */
    if (value->is_literal)
        return value_text(value, buffer);
    for (const struct swap *swap = format->swaps; swap < end; swap++)
        if (value_is_word(value, &swap->word))
            return swap->text;
    for (const struct swap *swap = format->swaps; swap < end; swap++)
        if (value_is_in(value, &swap->low, &swap->high))
            return swap->text;
    return format->otherwise ? format->otherwise : value_text(value, buffer);
}

/* Halves go away from zero; printf() would round 2.5 to 2, and 1.005 to 1.00. Never -0. */
static double round_to(double number, int decimals)
{
    double unit = pow(10, decimals);
    double scaled = number * unit;

    return round(nextafter(scaled, 2 * scaled)) / unit + 0.0;
}

/* Zeros fill the pattern from its first 0 on. A minus takes the place of one if it has no other. */
static struct strf print_digits(const char *pattern, double number, int decimals)
{
    int whole = (int)strcspn(pattern, ".,");
    int zeros = MAX(whole - (int)strcspn(pattern, "0"), 0);
    const char *sign = *pattern == '+' ? "+" : "";

    number = round_to(number, decimals);
    if (number < 0) {
        sign = "-";
        if (zeros == whole)
            zeros--;
    }
    return strf("%s%0*.*f", sign, zeros + decimals + (decimals > 0), decimals, fabs(number));
}

static const char *print_number(const struct format *format, const struct value *value,
                                struct strf *buffer)
{
    const char *mark = format->pattern + strcspn(format->pattern, ".,");
    int width = (int)strlen(format->pattern);
    int decimals = *mark ? (int)strlen(mark + 1) : 0;
    double number;

    if (!value_number(value, &number))
        return NULL;
    if (fabs(number) > NUMBER_EXACT_MAX) {
        *buffer = strf("%*.3g", width, number);
        return buffer->text;
    }

    struct strf digits = print_digits(format->pattern, number, decimals);
    while ((int)strlen(digits.text) > width && decimals > 0)
        digits = print_digits(format->pattern, number, --decimals);
    *buffer = strf("%*s", width, digits.text);

    char *point = strchr(buffer->text, '.');
    if (point)
        *point = *mark;
    return buffer->text;
}

static const char *print_size(const struct format *format, const struct value *value,
                              struct strf *buffer)
{
    double bytes;

    (void)format;
    if (!value_bytes(value, &bytes) || fabs(bytes) >= 0x1p64)
        return NULL;
    *buffer = strf("%s%s", bytes < 0 ? "-" : "", strf_bytes((uint64_t)round(fabs(bytes))).text);
    return buffer->text;
}

static const char *print_duration(const struct format *format, const struct value *value,
                                  struct strf *buffer)
{
    double number;

    (void)format;
    if (!value_seconds(value, &number) || fabs(number) > NUMBER_EXACT_MAX)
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

/* A time of day has no day to show. */
static bool find_local_time(const char *pattern, const struct value *value, struct tm *local)
{
    int seconds = value->time_of_day;
    double date;

    if (value_date(value, &date))
        return date_to_local(date, local);
    *local = (struct tm){ .tm_hour = seconds / HOUR_S % 24,
                          .tm_min = seconds / 60 % 60,
                          .tm_sec = seconds % 60 };
    return seconds >= 0 && !date_pattern_has(pattern, "aAbBcCdDeFgGhjmsuUVwWxyYzZ");
}

static const char *print_date(const struct format *format, const struct value *value,
                              struct strf *buffer)
{
    struct tm local;

    if (!find_local_time(format->pattern, value, &local))
        return NULL;
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wformat-nonliteral" /* strftime() has no argument to misread */
    size_t length = strftime(buffer->text, sizeof buffer->text, format->pattern, &local);
#pragma GCC diagnostic pop
    return length ? buffer->text : NULL;
}

static const struct {
    print_fn *print;
    const char *dashes; /* if NULL, a dash for each letter and digit of an ordinary value */
    const char *complaint;
} formats[] = {
    [FORMAT_TEXT] = { print_text, "--", "cannot be shown" },
    [FORMAT_WRAP] = { print_text, "--", "cannot be shown" },
    [FORMAT_SWAP] = { print_swapped, "--", "cannot be shown" },
    [FORMAT_DATE] = { print_date, NULL, "is not a date" },
    [FORMAT_NUMBER] = { print_number, NULL, "is not a number" },
    [FORMAT_SIZE] = { print_size, "--", "is not a number of bytes" },
    [FORMAT_DURATION] = { print_duration, "-:--", "is not a number of seconds" },
    [FORMAT_BAR] = { print_text, "--", "is not a number" },
    [FORMAT_GRAPH] = { print_text, "--", "is not a number" },
};

const char *format_print(const struct format *format, const struct value *value,
                         struct strf *buffer)
{
    return value->kind == VALUE_MISSING ? NULL : formats[format->type].print(format, value, buffer);
}

const char *format_dashes(const struct format *format, struct strf *buffer)
{
    struct value ordinary = value_of_time(ORDINARY_DATE, -1);
    struct strf sample;
    char *out = buffer->text;

    if (formats[format->type].dashes)
        return formats[format->type].dashes;

    const char *text =
        format->type == FORMAT_DATE ? print_date(format, &ordinary, &sample) : format->pattern;
    while (text && *text) {
        *out++ = (char)(strchr(" .,:/", *text) ? *text : '-');
        text += MAX(cells_fit(text, 1), 1);
    }
    *out = '\0';
    return buffer->text;
}

const char *format_complaint(const struct format *format)
{
    return formats[format->type].complaint;
}
