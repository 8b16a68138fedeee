/* The automatic half of the self-test: finds wiring and RAM faults by reading the panel back. */
#ifndef DRIVERS_PANEL_DIAGNOSIS_H
#define DRIVERS_PANEL_DIAGNOSIS_H

#include <stdbool.h>
#include <stdio.h>

#include "drivers/settings.h"

/* Prints its findings to `out`. False if it found a fault; true if the panel cannot be read. */
bool diagnosis_run(const struct panel_settings *settings, FILE *out);

/* Whether reading back proves that the panel is wired as `map`. Destroys the picture. */
bool diagnosis_panel_answers(const struct panel_settings *settings, const struct pin_map *map);

/*
 * Tries the wirings after `last` (NULL: all) that are safe to guess, and returns the first with
 * which the panel answers, or NULL. Destroys the picture.
 */
const struct wiring *diagnosis_next_answering_wiring(const struct panel_settings *settings,
                                                     const struct wiring *last);

#endif
