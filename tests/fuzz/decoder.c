/* Any bytes as text, in the encoding that the first of them chooses, and on to every ROM. */
#include "daemon/text/decoder.h"
#include "common/macros.h"
#include "drivers/font/charmap.h"
#include "tests/fuzz/fuzz.h"

enum { FIRST_ROM_CODE = 0x10 };

static void check_char(uint32_t ch)
{
    DEMAND(ch >= ' ' && (ch < 0x7F || ch >= 0xA0) && ch <= CHAR_RAW + UINT8_MAX);
    for (int rom = ROM_A00; rom <= ROM_KS0073; rom++)
        DEMAND(charmap_render((enum rom_kind)rom, ch).code >= FIRST_ROM_CODE);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const encodings[] = {
        "auto", "raw", "KOI8-R", "SHIFT_JIS", "auto", "UTF-8"
    };

    if (!size)
        return 0;

    struct decoder *decoder = decoder_new(encodings[data[0] % ARRAY_SIZE(encodings)]);
    size_t room = data[0] & 0x80 ? size / 4 + 1 : 2 * size;
    uint32_t *chars = calloc(room, sizeof *chars);
    DEMAND(decoder && chars);

    size_t length = decoder_run(decoder, (const char *)data + 1, size - 1, chars, room);
    DEMAND(length <= room);
    for (size_t i = 0; i < length; i++)
        check_char(chars[i]);
    free(chars);
    decoder_free(decoder);
    return 0;
}
