/* Keeps the chosen pages on the panel and up to date, at the least cost to the machine. */
#ifndef CLIENTS_STATS_MONITOR_H
#define CLIENTS_STATS_MONITOR_H

#include <stdnoreturn.h>

#include "clients/stats/pages.h"

struct monitor_settings {
    const char *server; /* NULL for the default */
    const char *root, *priority;
    int interval_ms;
    int duration_ms; /* of each screen; 0 leaves it to the daemon */
    const struct stats_page *pages[PAGE_COUNT];
    int page_count;
    bool pages_named; /* on the command line, so one that cannot be shown gets a warning */
};

noreturn void monitor_run(const struct monitor_settings *settings);

#endif
