/* The encodings and line ends of configuration files. */
#ifndef DAEMON_CONFIG_CHARSET_H
#define DAEMON_CONFIG_CHARSET_H

#include <stddef.h>

#include "daemon/config/config.h"
#include "daemon/config/report.h"

/*
 * The bytes of `file` as a string, which the caller frees, in which every line ends with just \n.
 * UTF-16 and UTF-32 become UTF-8; other bytes stay as they are. NULL, and reported, if it is not
 * text.
 */
char *charset_read_file(const char *bytes, size_t length, const char *file, struct report *report);

/*
 * Rewrites text that an editor saved as UTF-8 or Latin-1 in the clients' `encoding`, where that is
 * possible within a row's size. Text that is already in it stays.
 */
void charset_convert(char text[CONFIG_ROW_SIZE], const char *encoding);

#endif
