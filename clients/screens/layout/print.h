/* What each format makes of a value. Bars and graphs are the layout's. */
#ifndef CLIENTS_SCREENS_LAYOUT_PRINT_H
#define CLIENTS_SCREENS_LAYOUT_PRINT_H

#include "clients/screens/language/program.h"

/* NULL if the value is missing, or does not suit the format. The result may lie in `buffer`. */
const char *format_print(const struct format *format, const struct value *value,
                         struct strf *buffer);

/* What stands for such a value: dashes in the shape of the format. */
const char *format_dashes(const struct format *format, struct strf *buffer);

/* Why a value that is not missing does not suit it, as in "is not a number". */
const char *format_complaint(const struct format *format);

#endif
