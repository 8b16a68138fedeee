/*
 * LCDd.conf, translated into our own keys. All that is known about that file is in lcdd*.c, and
 * nothing outside them can tell a translated configuration from any other.
 */
#ifndef DAEMON_CONFIG_LCDD_LCDD_H
#define DAEMON_CONFIG_LCDD_LCDD_H

#include "daemon/config/builder.h"
#include "daemon/config/document.h"
#include "daemon/config/load.h"

/* Judges by what the document holds, and by whether the command line names a driver. */
bool lcdd_recognise(const struct document *document, const struct config_source *source);

/* Uses up the document's values. */
void lcdd_translate(struct builder *builder, struct document *document,
                    const struct config_source *source);

#endif
