#include "clients/ctl/percent.h"

#include <ctype.h>
#include <string.h>

#define BLANKS " \t"

/* A loop that adds its step once too often overshoots 100, but not by more than this. */
enum { BARE_PERCENT_MAX = 199 };

/* "42", "42%" or "3/7". */
struct amount {
    double part, whole;
    bool bare; /* it has neither % nor / */
    const char *end;
};

/* Past the percent sign that follows a number, or NULL. Many languages put a blank before it. */
static const char *skip_percent_sign(const char *text)
{
    if (*text == ' ')
        text++;
    return *text == '%' ? text + 1 : NULL;
}

/* The comma of "12,5%" is one; that of "1,238" is not. */
static bool is_decimal_point(const char *text)
{
    return *text == '.' ||
           (*text == ',' && skip_percent_sign(text + 1 + strspn(text + 1, "0123456789")));
}

/* Plain decimals only: strtod() would also take "inf" and "0x10". NULL if there is no number. */
static const char *read_number(const char *text, double *value)
{
    double divisor = 1;

    if (!isdigit((unsigned char)*text))
        return NULL;
    *value = 0;
    for (; isdigit((unsigned char)*text); text++)
        *value = *value * 10 + (*text - '0');
    if (!is_decimal_point(text))
        return text;
    for (text++; isdigit((unsigned char)*text); text++) {
        divisor *= 10;
        *value += (*text - '0') / divisor;
    }
    return text;
}

static bool read_leading(const char *line, struct amount *amount)
{
    const char *end = read_number(line + strspn(line, BLANKS), &amount->part);

    if (!end)
        return false;
    amount->whole = 100;
    amount->bare = !skip_percent_sign(end) && *end != '/';
    if (amount->bare) {
        bool has_words = end[strspn(end, BLANKS)] != '\0';

        if (amount->part > (has_words ? 100 : BARE_PERCENT_MAX))
            return false; /* "150 files copied", or a count of bytes */
    } else if (*end == '/') {
        end = read_number(end + 1, &amount->whole);
    } else {
        end = skip_percent_sign(end);
    }
    amount->end = end;
    return end && (!*end || strchr(BLANKS, *end)) && amount->whole > 0;
}

static bool read_anywhere(const char *line, struct amount *amount)
{
    bool found = false;

    for (const char *at = line; *at;) {
        double number;
        const char *end = read_number(at, &number);

        if (end && skip_percent_sign(end) && (at == line || at[-1] != '-')) {
            /* Some programs append each figure to their line: "0%...10%...20%". */
            const char *after = skip_percent_sign(end);

            *amount = (struct amount){ .part = number, .whole = 100, .end = "" };
            if (strncmp(after, "..", 2) != 0)
                return true;
            found = true;
        }
        at = end ? end : at + 1;
    }
    return found;
}

bool percent_find(const char *line, double *fraction, const char **detail)
{
    struct amount amount;
    bool found = read_leading(line, &amount);

    /* In "512  7%  1.2MB/s" the first number counts bytes. */
    if ((!found || amount.bare) && read_anywhere(line, &amount))
        found = true;
    if (!found)
        return false;
    *fraction = amount.part < amount.whole ? amount.part / amount.whole : 1;
    *detail = amount.end + strspn(amount.end, BLANKS);
    return true;
}

/* curl -# and rpm -h draw a bar with #, and curl animates it with =, O and -. */
static bool is_progress_bar(const char *line)
{
    const char *rest = line + strspn(line, "#=O-.[(" BLANKS);
    bool has_several_marks = line[1] == '#' || line[1] == '=';
    double figure;
    const char *after_figure = read_number(rest, &figure);
    const char *after_percent = after_figure ? skip_percent_sign(after_figure) : NULL;

    if (!after_percent)
        return has_several_marks && !*rest;
    return has_several_marks || !after_percent[strspn(after_percent, ")]" BLANKS)];
}

const char *percent_find_detail(const char *line)
{
    if (*line != '#' || is_progress_bar(line))
        return NULL;
    return line + 1 + strspn(line + 1, BLANKS);
}

uint64_t percent_seconds_left(double first_fraction, double fraction, uint64_t taken_ms)
{
    /* An earlier estimate would be noise, and a longer one is of no use. */
    enum { ESTIMATE_AFTER_MS = 2000, ESTIMATE_MAX_S = 100 * 24 * 60 * 60 };

    if (fraction <= first_fraction || taken_ms < ESTIMATE_AFTER_MS)
        return 0;

    double seconds = (double)taken_ms / 1000 * (1 - fraction) / (fraction - first_fraction);
    return seconds > ESTIMATE_MAX_S ? 0 : (uint64_t)seconds + 1;
}
