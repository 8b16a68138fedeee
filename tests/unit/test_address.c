#include "common/macros.h"
#include "protocol/address.h"
#include "tests/support/unit.h"

static const char *const good[][2] = {
    { "example.org:80", "example.org:80" },
    { "box", "box:13666" },
    { "4000", "localhost:4000" },
    { "[::1]:5", "[::1]:5" },
    { "[::]", "[::]:13666" },
    { "unix:a/b", "unix:a/b" },
    { "/run/x", "unix:/run/x" },
    { "@hall-2", "unix:/run/lcdmux/hall-2.sock" },
};

START_TEST(addresses_are_read_and_written_back)
{
    struct address address;
    char text[ADDRESS_TEXT_SIZE];

    ck_assert_pstr_eq(address_parse(&address, good[_i][0], ADDRESS_DEFAULT_PORT), NULL);
    ck_assert_str_eq(address_format(&address, text), good[_i][1]);
}
END_TEST

START_TEST(a_port_that_is_left_open_is_not_written)
{
    const char *host = _i ? "box" : "[::1]";
    struct address address;
    char text[ADDRESS_TEXT_SIZE];

    ck_assert_pstr_eq(address_parse(&address, host, 0), NULL);
    ck_assert_str_eq(address_format(&address, text), host);
}
END_TEST

#define TEN(text) text text text text text text text text text text

static const char *const bad[][2] = {
    { "unix:" TEN(TEN("x")) "12345678", "the path of a socket may be at most 107 bytes long" },
    { TEN(TEN("xyz")) ":80", "the host name is too long" },
    { "@../x", "the name of an instance may hold only letters, digits, _, - and ." },
    { "unix:", "a path must follow unix:" },
    { "box:0", "the port must be a number from 1 to 65535" },
    { "box:80x", "the port must be a number from 1 to 65535" },
    { "box:99999999999999999999", "the port must be a number from 1 to 65535" },
    { "::1:80", "an IPv6 address needs brackets, as in [::1]:13666" },
    { "[::1", "expected [IPV6]:PORT" },
    { ":80", "the host is missing; expected HOST:PORT, [IPV6]:PORT or unix:PATH" },
};

START_TEST(a_bad_address_is_told_why)
{
    struct address address;

    ck_assert_pstr_eq(address_parse(&address, bad[_i][0], 1), bad[_i][1]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, addresses_are_read_and_written_back, 0, ARRAY_SIZE(good));
    tcase_add_loop_test(tests, a_port_that_is_left_open_is_not_written, 0, 2);
    tcase_add_loop_test(tests, a_bad_address_is_told_why, 0, ARRAY_SIZE(bad));
}
