/* The ROM has no voiced kana, so the mark takes a cell of its own. Both ends must count alike. */
#ifndef COMMON_KANA_H
#define COMMON_KANA_H

#include <stdbool.h>
#include <stdint.h>
#include <utf8proc.h>

/* Takes any voicing mark off *ch, which may leave 0, and returns it as it stands alone; else 0. */
static inline int32_t kana_split_voicing(int32_t *ch)
{
    enum { FIRST_KANA = 0x3041, LAST_KANA = 0x30FF };
    enum { COMBINING_VOICED = 0x3099, SPACING_VOICED = 0xFF9E }; /* the semi-voiced follows each */
    int32_t pieces[2];
    const bool two = *ch >= FIRST_KANA && *ch <= LAST_KANA &&
                     utf8proc_decompose_char(*ch, pieces, 2, UTF8PROC_DECOMPOSE, NULL) == 2;
    int32_t mark = two ? pieces[1] : *ch;

    if (mark == COMBINING_VOICED || mark == COMBINING_VOICED + 1)
        mark += SPACING_VOICED - COMBINING_VOICED;
    if (mark != SPACING_VOICED && mark != SPACING_VOICED + 1)
        return 0;
    *ch = two ? pieces[0] : 0;
    return mark;
}

#endif
