/* Macros for arrays and ranges. Each may evaluate an argument more than once. */
#ifndef COMMON_MACROS_H
#define COMMON_MACROS_H

#include <sys/param.h> /* MIN, MAX */

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define CLAMP(value, least, most) MIN(MAX(value, least), most)

#endif
