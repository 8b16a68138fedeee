/* The bus, device and pins of each ConnectionType of the [hd44780] section. */
#ifndef DAEMON_CONFIG_LCDD_CONNECTION_TYPE_H
#define DAEMON_CONFIG_LCDD_CONNECTION_TYPE_H

#include "daemon/config/lcdd/section.h"

/* How the backlight is switched. If a file names several ways, the highest enumerator wins. */
enum lcdd_backlight { LCDD_BACKLIGHT_NONE, LCDD_BACKLIGHT_INTERNAL, LCDD_BACKLIGHT_PIN };

struct lcdd_connection_type;

/* The section's ConnectionType. NULL, and reported, if we do not have it. */
const struct lcdd_connection_type *lcdd_find_connection_type(struct lcdd_section *section);

void lcdd_translate_connection(struct lcdd_section *section,
                               const struct lcdd_connection_type *type,
                               enum lcdd_backlight backlight, bool two_controllers);

#endif
