/* Finding the devices that a panel could be on. No byte is written to any of them. */
#ifndef DRIVERS_BUS_DETECT_H
#define DRIVERS_BUS_DETECT_H

#include <stdio.h>

#include "drivers/bus/bus.h"

#define PI_HEADER_I2C "/dev/i2c-1"

/* How likely it is that a finding is the panel, in rising order. */
enum likelihood {
    LIKELIHOOD_NONE,    /* the finding is a remark or a problem, and has no settings */
    LIKELIHOOD_REMOTE,  /* most such devices have other uses */
    LIKELIHOOD_LOW,     /* a port that is often used for a panel */
    LIKELIHOOD_MEDIUM,  /* the same, on a machine where that is usual */
    LIKELIHOOD_HIGH,    /* something answers that may be a panel */
    LIKELIHOOD_HIGHEST, /* it answers as a common board does, or identifies itself */
};

struct finding {
    enum likelihood likelihood;
    bool nested;     /* it is on the adapter that was listed before it */
    bool in_use;     /* by another program */
    bool on_request; /* it is never proposed, but the user may know that it is the panel */
    struct bus_settings settings; /* as far as they are known; `type` is always set */
    char text[ERROR_TEXT_SIZE];
};

struct detection {
    struct finding *findings; /* in the order of the bus types */
    size_t count;
    bool incomplete;             /* memory ran out */
    bool pi_i2c_off;             /* this is a Raspberry Pi, and it has no PI_HEADER_I2C */
    const struct bus_type *type; /* the one that is being searched */
};

/* Whether the panel is wired to the machine's own pins, which a wrong wiring can damage. */
bool bus_type_has_bare_pins(const struct bus_type *type);

/* Searches every type of bus. Free the result with detection_free(). */
struct detection detection_run(void);

void detection_free(struct detection *detection);

/* The first of the likeliest findings; NULL if none could be a panel. Borrowed. */
const struct finding *detection_best(const struct detection *detection);

/* Lists the findings as comments, above a [panel] section for the best of them. */
void detection_print(const struct detection *detection, FILE *out);

/*
 * For a bus type's detect(). `device` is what to configure, and may be NULL. A device that is found
 * again, as through a link, is listed only once.
 */
void detection_add(struct detection *detection, struct finding finding, const char *device,
                   const char *format, ...) __attribute__((format(printf, 4, 5)));

/* Adds a finding that is only text, such as why a device could not be opened. */
void detection_add_remark(struct detection *detection, const char *text);

#endif
