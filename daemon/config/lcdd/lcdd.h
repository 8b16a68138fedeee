/*
 * Translates an LCDd.conf into our own keys. Only this folder knows that format; the rest of the
 * daemon sees an ordinary configuration.
 */
#ifndef DAEMON_CONFIG_LCDD_LCDD_H
#define DAEMON_CONFIG_LCDD_LCDD_H

#include "daemon/config/builder.h"
#include "daemon/config/document.h"
#include "daemon/config/source.h"

/* Whether this is an LCDd.conf, going by its keys and sections, and by a -d flag. */
bool lcdd_recognise(const struct document *document, const struct config_source *source);

/* Modifies the document's values in place. */
void lcdd_translate(struct config_builder *builder, struct document *document,
                    const struct config_source *source);

#endif
