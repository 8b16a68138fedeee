/* The emulated backpack: an expander and a panel, behind the socket that channel.h describes. */
#ifndef CLIENTS_RUN_BACKPACK_H
#define CLIENTS_RUN_BACKPACK_H

#include <sys/types.h>

#include "clients/run/channel.h"
#include "clients/run/pacer.h"
#include "drivers/emulator/expander_chip.h"

struct backpack {
    int fd;
    struct channel_name name;
    uid_t user, other_user; /* lcdmux-run's own, and the last that the command has changed to */
    bool refusal_logged;

    struct pin_map map;
    struct expander_chip expander;
    struct emulator emulator;
    uint64_t emulator_ns; /* runs so fast that the controller is never busy */
    struct pacer *pacer;  /* borrowed; it is told of every change */

    bool addressed;
    uint64_t bytes_written;
    bool initialised; /* at some time it has been in 4-bit mode with the display on */
};

/* Ends the program if that fails. */
void backpack_open(struct backpack *backpack, enum expander_kind expander,
                   const struct pin_map *map, struct pacer *pacer);

/* Carries out transfers that are waiting, a limited number at a time. True if there may be more. */
bool backpack_serve(struct backpack *backpack);

/* Carries out all that are waiting. Later ones fail as if the backpack were unplugged. */
void backpack_close(struct backpack *backpack);

#endif
