/* What lcdmux-run's command line says. */
#ifndef CLIENTS_RUN_SETTINGS_H
#define CLIENTS_RUN_SETTINGS_H

#include "clients/run/channel.h"
#include "drivers/settings.h"

enum { ID_MAX = 40 }; /* the daemon's limit, in bytes */
enum { CELLS_PER_CONTROLLER = 80 };

struct run_settings {
    const char *server; /* or NULL */
    const char *priority;
    char id[ID_MAX + 1];
    bool addresses[I2C_ADDRESS_COUNT];
    const char *wiring; /* as it was given */
    enum expander_kind expander;
    struct pin_map map;
    int columns, rows; /* 0 for the daemon's */
    char **command;
};

/* Ends the program after --help or a usage error. */
void run_settings_parse(struct run_settings *settings, int argc, char **argv);

#endif
