/* The optional libraries, and which kinds of device need them. */
#ifndef DRIVERS_LIBRARIES_H
#define DRIVERS_LIBRARIES_H

#include "drivers/error.h"
#include "drivers/settings.h"

/* -1, with the cause and its remedy in `error`, if this build cannot use such devices. */
int libraries_check(enum device_class class, struct driver_error *error);

#endif
