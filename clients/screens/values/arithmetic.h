/* The four operators, on numbers, sizes, durations and times. */
#ifndef CLIENTS_SCREENS_VALUES_ARITHMETIC_H
#define CLIENTS_SCREENS_VALUES_ARITHMETIC_H

#include "clients/screens/values/value.h"

/* `sign` is + - * or /. The operands are results of value_scalar(), and not missing. */
struct value arithmetic_apply(char sign, const struct value *left, const struct value *right);

#endif
