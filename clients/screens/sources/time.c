/* The built-in source `time`. It ticks each minute, or each second if a wanted field needs that. */
#include <errno.h>
#include <stdint.h>
#include <string.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "clients/common/cli.h"
#include "clients/screens/sources/source.h"
#include "common/event.h"

static const char *const fields[] = {
    "", "hour", "minute", "second", "day", "weekday", "month", "year", "iso", "unix", NULL,
};

static void deliver(struct source *source, time_t now)
{
    /* In English whatever the locale is, so that a file works everywhere. */
    static const char weekdays[][4] = { "Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat" };
    struct tm local;
    char text[256];

    tzset(); /* the time zone may have been changed */
    localtime_r(&now, &local);

    size_t length = strftime(text, sizeof text,
                             "%H:%M\nhour: %H\nminute: %M\nsecond: %S\nday: %d\nmonth: %m\n"
                             "year: %Y\niso: %FT%H:%M%z\nunix: %s\nweekday: ",
                             &local);
    stpcpy(text + length, weekdays[local.tm_wday]);
    source_deliver(source, &(struct delivery){ .bytes = text, .length = strlen(text) });
}

/* The timer also ends if the clock is set, as it is soon after boot on a board that has none. */
static void tick(struct source *source)
{
    time_t step = source_wants(source, "unix") || source_wants(source, "second") ? 1 : 60;
    struct timespec now;

    clock_gettime(CLOCK_REALTIME, &now);
    timerfd_settime(event_get_fd(source->state), TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET,
                    &(struct itimerspec){ .it_value.tv_sec = (now.tv_sec / step + 1) * step },
                    NULL);
    deliver(source, now.tv_sec);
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
    .name = "time",
    .fields = fields,
    .start = start,
    .stop = stop,
    .refresh = tick,
};
