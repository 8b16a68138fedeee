/* The [MtxOrb] section, for Matrix Orbital's modules and those that imitate them. */
#ifndef DAEMON_CONFIG_LCDD_MTXORB_H
#define DAEMON_CONFIG_LCDD_MTXORB_H

#include "daemon/config/lcdd/section.h"

void lcdd_translate_mtxorb(struct lcdd_section *section);

#endif
