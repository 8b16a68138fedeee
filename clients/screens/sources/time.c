/* The built-in source `time`. It ticks each minute, or each second if a wanted field needs that. */
#include "clients/screens/sources/time.h"

#include <errno.h>
#include <stdint.h>
#include <string.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "clients/common/cli.h"
#include "clients/screens/sources/source.h"
#include "clients/screens/values/date.h"
#include "common/event.h"

static const char *const field_names[] = {
    "", "hour", "minute", "second", "day", "weekday", "month", "year", "iso", "unix", NULL,
};

void time_add_fields(struct fields *fields, time_t now)
{
    /* In English whatever the locale is, so that a file works everywhere. */
    static const char weekdays[][4] = { "Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat" };
    struct tm local;
    char iso[32];

    tzset(); /* the time zone may have been changed */
    localtime_r(&now, &local);
    strftime(iso, sizeof iso, "%FT%H:%M%z", &local);

    int minute_of_day_s = local.tm_hour * HOUR_S + local.tm_min * MINUTE_S;
    fields_add(fields, "", value_of_time((double)now, minute_of_day_s));
    fields_add_text(fields, "hour", strf("%02d", local.tm_hour).text);
    fields_add_text(fields, "minute", strf("%02d", local.tm_min).text);
    fields_add_text(fields, "second", strf("%02d", local.tm_sec).text);
    fields_add_text(fields, "day", strf("%02d", local.tm_mday).text);
    fields_add_text(fields, "month", strf("%02d", local.tm_mon + 1).text);
    fields_add_number(fields, "year", local.tm_year + 1900, &unit_none);
    fields_add_text(fields, "iso", iso);
    fields_add_number(fields, "unix", (double)now, &unit_none)->date = (double)now;
    fields_add_text(fields, "weekday", weekdays[local.tm_wday]);
}

static bool wants_seconds(const struct source *source)
{
    return source_wants(source, "unix") || source_wants(source, "second") ||
           store_wants_seconds(source->all->store, source->def, "");
}

/* The timer also ends if the clock is set, as it is soon after boot on a board that has none. */
static void tick(struct source *source)
{
    time_t step = wants_seconds(source) ? 1 : MINUTE_S;
    struct fields fields = { 0 };
    struct timespec now;

    clock_gettime(CLOCK_REALTIME, &now);
    timerfd_settime(event_get_fd(source->state), TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET,
                    &(struct itimerspec){ .it_value.tv_sec = (now.tv_sec / step + 1) * step },
                    NULL);
    time_add_fields(&fields, now.tv_sec);
    source_deliver_fields(source, &fields);
}

static void on_tick(evutil_socket_t fd, short what, void *source)
{
    uint64_t count;

    (void)what;
    if (read(fd, &count, sizeof count) > 0 || errno == ECANCELED)
        tick(source);
}

static void start(struct source *source)
{
    int fd = timerfd_create(CLOCK_REALTIME, TFD_CLOEXEC | TFD_NONBLOCK);

    if (fd < 0) {
        source_fail(source, "cannot make a timer: %s", strerror(errno));
        return;
    }
    source->state =
        check_alloc(event_new(source->all->base, fd, EV_READ | EV_PERSIST, on_tick, source));
    event_add(source->state, NULL);
    tick(source);
}

static void stop(struct source *source)
{
    int fd = event_get_fd(source->state);

    event_free(source->state);
    source->state = NULL;
    close(fd);
}

const struct source_kind source_time = {
    .type.name = "time",
    .type.fields = field_names,
    .start = start,
    .stop = stop,
    .refresh = tick,
};
