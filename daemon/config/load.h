/* This header has moved. */
#include "daemon/load/load.h"
