#include <stdio.h>
#include <string.h>

#include "common/macros.h"
#include "protocol/line.h"
#include "tests/support/unit.h"

#define BYTES(literal) literal, sizeof(literal) - 1

/* Lines are at most 8 bytes here. One that is too long is shown with a leading '!'. */
static const struct {
    const char *stream;
    size_t length;
    const char *lines;
} streams[] = {
    { BYTES("a\nb\rc\0d"), "<a><b><c>" },
    { BYTES("a\r\n"), "<a><>" },
    { BYTES("12345678\n123456789\nok\n"), "<12345678><!12345678><ok>" },
    { BYTES("1234567890123456789012345\nok\n"), "<!12345678><ok>" },
    { BYTES("\xff\xfd\n\xff\xf1hello\n"), "<hello>" },
    { BYTES("\xff\xfa\x18\0x\n\xff\xff\xff\xf0hi\n"), "<hi>" },
    { BYTES("x\xff\xfd\x03\n"), "<x\xff\xfd\x03>" },
    { BYTES("\xff\nhi\n"), "<><hi>" },
};

static void read_in_pieces(const char *stream, size_t length, size_t piece, char seen[64])
{
    struct line_reader reader = { .max_length = 8 };
    char buffer[64];

    memcpy(buffer, stream, length);
    for (size_t at = 0; at < length; at += piece) {
        struct line_input input = { buffer + at, MIN(piece, length - at) };
        enum line_result result;
        char *line;

        while ((result = line_next(&reader, &input, &line)) != LINE_NONE)
            snprintf(seen + strlen(seen), 64 - strlen(seen), "<%s%s>",
                     result == LINE_TOO_LONG ? "!" : "", line);
    }
    line_reset(&reader);
}

START_TEST(lines_are_the_same_however_the_stream_is_cut)
{
    for (size_t piece = 1; piece <= streams[_i].length; piece++) {
        char seen[64] = "";

        read_in_pieces(streams[_i].stream, streams[_i].length, piece, seen);
        ck_assert_str_eq(seen, streams[_i].lines);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, lines_are_the_same_however_the_stream_is_cut, 0,
                        ARRAY_SIZE(streams));
}
