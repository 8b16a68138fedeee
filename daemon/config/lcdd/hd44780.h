/* The [hd44780] section of an LCDd.conf. */
#ifndef DAEMON_CONFIG_LCDD_HD44780_H
#define DAEMON_CONFIG_LCDD_HD44780_H

#include "daemon/config/lcdd/section.h"

/* Translates the whole section. Call it after [server], whose backlight setting it may override. */
void lcdd_translate_hd44780(struct lcdd_section *section);

#endif
