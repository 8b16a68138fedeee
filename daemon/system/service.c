#include "daemon/system/service.h"

#include <inttypes.h>
#include <stdio.h>

#include "common/clock.h"
#include "common/macros.h"
#include "daemon/system/log.h"

#ifdef HAVE_SYSTEMD
#include <dlfcn.h>
#include <stdlib.h>
#include <systemd/sd-daemon.h>

_Static_assert(SERVICE_FIRST_SOCKET == SD_LISTEN_FDS_START, "sockets are where systemd puts them");

/*
 * libsystemd and its dependencies would be a quarter of the daemon's memory, so it is loaded only
 * if the service manager has set the `variable` that the function reads. It is never unloaded.
 */
static void *find(const char *function, const char *variable)
{
    void *library = getenv(variable) ? dlopen("libsystemd.so.0", RTLD_NOW) : NULL;

    return library ? dlsym(library, function) : NULL;
}

/* A pointer to the function, or NULL if it would have nothing to do. */
#define FIND(function, variable) ((__typeof__(&(function)))find(#function, variable))

static void notify(const char *state)
{
    int (*send_state)(int, const char *) = FIND(sd_notify, "NOTIFY_SOCKET");

    if (send_state)
        send_state(0, state);
}

uint64_t service_ping_interval_us(void)
{
    int (*enabled)(int, uint64_t *) = FIND(sd_watchdog_enabled, "WATCHDOG_USEC");
    uint64_t deadline_us;

    return enabled && enabled(0, &deadline_us) > 0 ? deadline_us / 3 : 0;
}

int service_take_sockets(void)
{
    int (*take)(int) = FIND(sd_listen_fds, "LISTEN_FDS");
    int count = take ? take(1) : 0;

    return MAX(count, 0);
}
#else
static void notify(const char *state)
{
    (void)state;
}

uint64_t service_ping_interval_us(void)
{
    return 0;
}

int service_take_sockets(void)
{
    return 0;
}
#endif

void service_ready(void)
{
    notify("READY=1");
}

/* MONOTONIC_USEC lets systemd tell this reload from an earlier one. */
void service_reloading(void)
{
    char state[64];

    snprintf(state, sizeof state, "RELOADING=1\nMONOTONIC_USEC=%" PRIu64, monotonic_us());
    notify(state);
}

void service_stopping(void)
{
    notify("STOPPING=1");
}

void service_status(const char *format, ...)
{
    char line[ESCAPED_LINE_SIZE];
    char state[sizeof "STATUS=" + sizeof line];
    va_list arguments;

    va_start(arguments, format);
    log_vformat(line, format, arguments);
    va_end(arguments);
    snprintf(state, sizeof state, "STATUS=%s", line);
    notify(state);
}

void service_ping(void)
{
    notify("WATCHDOG=1");
}
