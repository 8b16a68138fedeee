/* This header has moved. */
#include "daemon/load/options.h"
