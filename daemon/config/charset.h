/* The text values, from the encoding of the file to the one that their users expect. */
#ifndef DAEMON_CONFIG_CHARSET_H
#define DAEMON_CONFIG_CHARSET_H

#include "daemon/config/builder.h"

/* Converts banners to the clients' encoding, and device names to UTF-8. */
void charset_convert_values(struct config_builder *builder);

#endif
