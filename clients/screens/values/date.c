/* strptime() is not used: it follows the locale, and takes the 31st of February. */
#include "clients/screens/values/date.h"

#include <ctype.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

#include "clients/screens/values/text.h"
#include "common/macros.h"

/* As seconds this is the year 5138, and as milliseconds 1973. */
#define EPOCH_MS_MIN 1e11

/* A smaller number is no date, but a count in a format meant for printf(), or 0 for "never". */
#define EPOCH_S_MIN (EPOCH_MS_MIN / 1000)

/* Reads from `least` to `most` digits. */
static bool accept_digits(const char **cursor, int least, int most, int *number)
{
    int count = 0;

    for (*number = 0; count < most && isdigit((unsigned char)(*cursor)[count]); count++)
        *number = 10 * *number + (*cursor)[count] - '0';
    *cursor += count;
    return count >= least;
}

/* `names` has three letters for each. Returns the index of the one that was passed, or -1. */
static int accept_name(const char **cursor, const char *names)
{
    for (int i = 0; names[3 * i]; i++) {
        if (strncasecmp(*cursor, names + 3 * i, 3) == 0) {
            *cursor += 3;
            return i;
        }
    }
    return -1;
}

static bool accept_time(const char **cursor, struct tm *time)
{
    bool is_compact = strspn(*cursor, DIGITS) == 6;

    if (!accept_digits(cursor, 1, 2, &time->tm_hour) || !(is_compact || text_accept(cursor, ":")) ||
        !accept_digits(cursor, 1, 2, &time->tm_min))
        return false;
    if ((is_compact || text_accept(cursor, ":")) && !accept_digits(cursor, 1, 2, &time->tm_sec))
        return false;
    return time->tm_hour < 24 && time->tm_min < 60 && time->tm_sec <= 60;
}

static int seconds_of_day(const struct tm *time)
{
    return time->tm_hour * HOUR_S + time->tm_min * MINUTE_S + time->tm_sec;
}

int date_read_time_of_day(const char *text)
{
    struct tm time = { 0 };

    if (strcmp(text, "24:00") == 0)
        return DAY_S;
    if (strspn(text, DIGITS) > 2 || !accept_time(&text, &time) || *text)
        return -1;
    return seconds_of_day(&time);
}

/* 2026-12-24, 20261224 before a time, or 24 Dec 2026. Years count from 0 and months from 1. */
static bool accept_day(const char **cursor, struct tm *day)
{
    size_t digits = strspn(*cursor, DIGITS);

    if (digits == 14 || (digits == 8 && (*cursor)[8] == 'T'))
        return accept_digits(cursor, 4, 4, &day->tm_year) &&
               accept_digits(cursor, 2, 2, &day->tm_mon) &&
               accept_digits(cursor, 2, 2, &day->tm_mday);
    if (digits == 4)
        return accept_digits(cursor, 4, 4, &day->tm_year) && text_accept(cursor, "-") &&
               accept_digits(cursor, 1, 2, &day->tm_mon) && text_accept(cursor, "-") &&
               accept_digits(cursor, 1, 2, &day->tm_mday);
    if (!accept_digits(cursor, 1, 2, &day->tm_mday) || !text_accept(cursor, " "))
        return false;
    day->tm_mon = 1 + accept_name(cursor, "JanFebMarAprMayJunJulAugSepOctNovDec");
    return day->tm_mon && text_accept(cursor, " ") && accept_digits(cursor, 4, 4, &day->tm_year);
}

/* "+01", "+0100" or "+01:00", as seconds east of Greenwich. Go adds the zone's name. */
static bool read_offset(const char *text, int *offset_s)
{
    int sign = *text == '-' ? -1 : 1;
    int hours, minutes;

    if (!(text_accept(&text, "+") || text_accept(&text, "-")) ||
        !accept_digits(&text, 1, 2, &hours))
        return false;
    text_accept(&text, ":");
    accept_digits(&text, 0, 2, &minutes);
    *offset_s = sign * (hours * HOUR_S + minutes * MINUTE_S);

    bool has_only_a_name = *text == ' ' && text[1] && !strchr(text + 1, ' ');
    return hours < 24 && minutes < 60 && (!*text || has_only_a_name);
}

/* The names that RFC 822 knows. Others have several meanings. */
static bool read_zone_name(const char *text, int *offset_s)
{
    static const struct {
        const char *names;
        int hours;
    } zones[] = { { "Z UT UTC GMT", 0 }, { "EDT", -4 },     { "EST CDT", -5 },
                  { "CST MDT", -6 },     { "MST PDT", -7 }, { "PST", -8 } };

    for (size_t i = 0; i < ARRAY_SIZE(zones); i++) {
        if (text_is_one_of(text, strlen(text), zones[i].names)) {
            *offset_s = zones[i].hours * HOUR_S;
            return true;
        }
    }
    return false;
}

/* `zone` is empty, or the name that the local zone has at that time. */
static bool read_as_local(struct tm time, const char *zone, double *date)
{
    time.tm_isdst = -1;

    time_t local = mktime(&time);
    *date = (double)local;
    return local != -1 && (!*zone || strcmp(zone, time.tm_zone) == 0);
}

/* Since 1 March of the year 0, so that a leap day ends its year. `month0` may be 12. */
static int count_days(int year, int month0, int day)
{
    int months = year * 12 + month0 - 2;
    int years = months / 12;

    return years * 365 + years / 4 - years / 100 + years / 400 + (months % 12 * 153 + 2) / 5 + day;
}

/* timegm() would end in 2038 on a 32-bit system. False if there is no such day. */
static bool read_as_utc(const struct tm *time, double *date)
{
    int year = time->tm_year + 1900;
    int days = count_days(year, time->tm_mon, time->tm_mday);

    *date = (double)(days - count_days(1970, 0, 1)) * DAY_S + seconds_of_day(time);
    return time->tm_mon >= 0 && time->tm_mon < 12 && time->tm_mday > 0 &&
           days < count_days(year, time->tm_mon + 1, 1);
}

enum date_result date_read(const char *text, double *date)
{
    struct tm time = { 0 };
    int offset_s;

    if (accept_name(&text, "MonTueWedThuFriSatSun") >= 0)
        text += strspn(text, ", ");
    if (!accept_day(&text, &time))
        return DATE_NONE;
    if (*text) {
        text += *text == 'T' || *text == ' ';
        if (!accept_time(&text, &time))
            return DATE_NONE;
    }
    if (*text == '.' || *text == ',')
        text += 1 + strspn(text + 1, DIGITS);
    text += *text == ' ';
    if (time.tm_year <= 1 && time.tm_mon <= 1 && time.tm_mday <= 1)
        return DATE_NEVER;
    time.tm_year -= 1900;
    time.tm_mon--;

    double as_utc;
    if (!read_as_utc(&time, &as_utc))
        return DATE_NONE;

    /* The local zone's name comes first: CST is China's too. */
    bool may_be_local = !*text || (isalpha((unsigned char)*text) && strcmp(text, "Z") != 0);
    if (may_be_local && read_as_local(time, text, date))
        return DATE_FOUND;
    if (!read_offset(text, &offset_s) && !read_zone_name(text, &offset_s))
        return DATE_NONE;
    *date = as_utc - offset_s;
    return DATE_FOUND;
}

bool date_of_number(double number, double *date)
{
    *date = number >= EPOCH_MS_MIN ? number / 1000 : number;
    return *date >= EPOCH_S_MIN && *date < EPOCH_MS_MIN;
}

bool date_to_local(double date, struct tm *local)
{
    if (!(fabs(date) < (sizeof(time_t) > 4 ? 3 * EPOCH_MS_MIN : INT32_MAX)))
        return false;
    return localtime_r(&(time_t){ (time_t)floor(date) }, local);
}

int date_time_of_day(double date)
{
    struct tm local;

    return date_to_local(date, &local) ? seconds_of_day(&local) : -1;
}
