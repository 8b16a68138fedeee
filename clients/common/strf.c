#include "clients/common/strf.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "common/macros.h"

struct strf strf(const char *format, ...)
{
    struct strf result;
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(result.text, sizeof result.text, format, arguments);
    va_end(arguments);
    return result;
}

struct strf strf_percent(double fraction)
{
    return strf("%3d%%", (int)(CLAMP(fraction, 0, 1) * 100 + 0.5));
}

struct strf strf_bytes(uint64_t bytes)
{
    const char *unit = "BKMGTPE";
    double amount = (double)bytes;

    for (; amount >= 999.5; unit++)
        amount /= 1024;

    int decimals = amount < 9.95 && *unit != 'B' ? 1 : 0;

    return strf("%.*f%c", decimals, amount, *unit);
}

struct strf strf_duration(uint64_t seconds, int parts)
{
    static const struct {
        char letter;
        unsigned seconds;
    } units[] = { { 'd', 24 * 60 * 60 }, { 'h', 60 * 60 }, { 'm', 60 }, { 's', 1 } };
    struct strf result = { "" };

    for (size_t i = 0; i < ARRAY_SIZE(units) && parts; i++) {
        if (!*result.text && seconds < units[i].seconds && units[i].seconds > 1)
            continue;
        result = strf("%s%s%" PRIu64 "%c", result.text, *result.text ? " " : "",
                      seconds / units[i].seconds, units[i].letter);
        seconds %= units[i].seconds;
        parts--;
    }
    return result;
}
