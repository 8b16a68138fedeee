#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>
#include <syslog.h>

#include "common/macros.h"
#include "daemon/config/table.h"
#include "daemon/load/load.h"
#include "drivers/bus/bus.h"
#include "tests/support/loading.h"
#include "tests/support/unit.h"

#define COMMON_PINS "pins = rs=0 rw=1 e=2 backlight=3 d4=4 d5=5 d6=6 d7=7"
#define NO_NETWORK \
    " is not valid; expected an address or network in numbers, such as 192.168.1.0/24 or fd00::/8"
#define NO_PANEL_KEY                                                                               \
    " is not valid; expected INPUT=NAME or INPUT.ROW=NAME, such as 4.1=Enter, with inputs 1 to 5 " \
    "and rows 1 to 11; or a Matrix Orbital's LETTER=NAME"
#define EIGHT(text) text text text text text text text text
#define SIXTY_AND_MORE "\"" EIGHT("xxxxxxx") "xxxx...\""
#define GPIO "[panel]\nbus = gpio\npins = rs=7 e=8 d4=25 d5=24 d6=23 d7=18\n"

START_TEST(the_defaults_are_a_virtual_20x4_on_loopback)
{
    struct config config;

    config_defaults(&config);
    ck_assert_ptr_eq(config.panel.bus.type, &bus_type_virtual);
    ck_assert_int_eq(config.panel.columns, 20);
    ck_assert_int_eq(config.panel.rows, 4);
    ck_assert_uint_eq(config.server.listen.count, 1);
    ck_assert_str_eq(config.server.listen.items[0].name, "localhost");
    ck_assert_int_eq(config.server.listen.items[0].port, 13666);
    ck_assert_int_eq(config.server.duration_ms, 4000);
    ck_assert_int_eq(config.server.tick_us, 125000);
    ck_assert_int_eq(config.server.log_level, LOG_NOTICE);
    ck_assert(config.server.foreground);
    ck_assert_uint_eq(config.web.listen.count, 0);
    ck_assert_str_eq(config.menu.menu_key, "Escape");
}
END_TEST

static const struct loading_case good[] = {
    { "[server]\nlisten = a:1, [::1]:2\nlisten = unix:/s 7 a:1",
      .lines = "listen = a:1 [::1]:2 unix:/s localhost:7" },
    { "[keys]\nbuttons = 5=Up\u00A06=Down", .lines = "buttons = 5=Up 6=Down" },
    { "[web]\nlisten = localhost", .lines = "listen = localhost:13667" },
    { "[server]\nallow = 10.1.2.3/8 fd00::1/8 192.0.2.1",
      .lines = "allow = 10.0.0.0/8 fd00::/8 192.0.2.1/32" },
    { "[server]\nduration = .5\ntick = 62.5\nheartbeat = No\nserver_screen = on\nlog_level = 5",
      .lines =
          "duration = 0.5\ntick = 62.5\nheartbeat = off\nserver_screen = yes\nlog_level = debug" },
    { "[server]\nmax_connections = 010", .lines = "max_connections = 10" },
    { "[server]\nhello = 3.5\" disk\nhello =\nhello = \" a;\\x1a\\\\\" # c",
      .lines = "hello = \"3.5\\\" disk\"\nhello = \"\"\nhello = \" a;\\x1A\\\\\"" },
    { "[server]\nhello = \xFF\xFF", .lines = "hello = \"\\xFF\\xFF\"" },
    { "[server]\nhello = Да\n[panel]\nencoding = KOI8-R", .lines = "hello = \"\\xE4\\xC1\"" },
    { "[panel]\nsize = 16 X 2\nrom = a02", .lines = "size = 16x2\nrom = A02" },
    { "[panel]\nbus = i2c", .lines = "device = /dev/i2c-1\naddress = auto\n" COMMON_PINS },
    { "[panel]\nbus = i2c\nwiring = Adafruit",
      .lines =
          "address = 0x20\nexpander = mcp23008\npins = rs=1 e=2 backlight=7 d4=3 d5=4 d6=5 d7=6" },
    { "[panel]\nbus = i2c\nexpander = pca9554\nwiring = lcdproc", .lines = "expander = pca9554" },
    { "[panel]\nbus = i2c\nwiring = common\n" COMMON_PINS, .lines = COMMON_PINS },
    { "[panel]\nbus = i2c\nwiring = grove-rgb",
      .lines =
          "address = 0x3e\nsize = 16x2\nrom = A00\ncontroller = aip31068\nwiring = grove-rgb" },
    { "[panel]\nbus = i2c\ncontroller = us2066\nsupply = 5",
      .lines = "address = 0x3c\nsize = 20x4\nrom = 0D\nsupply = 5" },
    { "[panel]\nbus = i2c\nwiring = st7032\nsupply = 3.3\nglyphs = 6\nsize = 8x2\ncolor = FF0000",
      .lines = "size = 8x2\ncontroller = st7032\nsupply = 3.3\nglyphs = 6\ncolor = red" },
    { "[panel]\nbus = parport\nwiring = 4bit", .lines = "device = /dev/parport0" },
    { GPIO "device = pinctrl-rp1\n[keys]\nbuttons = 5=Up 6=Down 5=Enter",
      .lines = "gpio_device = pinctrl-rp1\nbuttons = 5=Enter 6=Down" },
    { "[keys]\npanel_keys = \"5.11=# 2=Up\"", .lines = "panel_keys = \"5.11=# 2=Up\"" },
    { "[keys]\ninput_device = USB Pad, v2\ninput_device = /dev/input/event3",
      .lines = "input_device = USB Pad, v2\ninput_device = /dev/input/event3" },
#ifdef HAVE_EVDEV
    { "[keys]\ninput_keys = 28=Enter key_ok=Enter REL_DIAL-=Up",
      .lines = "input_keys = KEY_ENTER=Enter KEY_OK=Enter REL_DIAL-=Up" },
#endif
    { "[keys]\ninput_device =", .lines = "; input_device =" },
    { "[keys]\ninput_keys = 766=Up", .lines = "input_keys = 766=Up" },
    { "[panel]\nsize = 8x2\r\n\x1A", .lines = "size = 8x2" },
    { "[menu]\nleft_key =", .lines = "left_key =" },

    { "[server]\nlisten = a:1 b:2", "listen = c:3",
      .flags = "-o server.listen=d:4|-o Server.Listen = c:3" },
    { "[server]\nlisten = a:1 b:2 unix:/s", "listen = a:9 b:9 unix:/s", .flags = "-p 9" },
    { "[server]\nlisten = a:1 b:1", "listen = [::1]:1", .flags = "-a ::1" },
    { "[server]\nlisten = unix:/s", "listen = unix:/s 0.0.0.0:9", .flags = "-p 9|-a 0.0.0.0" },
    { "[server]\nforeground = no",
      "foreground = yes\nuser = lcd\nduration = 2.5\nsyslog = yes\nlog_level = "
      "error\nserver_screen = yes",
      .flags = "-f|-u lcd|-w 2.5|-s 1|-r 1|-i on" },
    { "", "hello = \"a #1\"", .flags = "-o server.hello=a #1" },
    { "", "hello = a\nhello = \" b\"", .flags = "-o server.hello=\"a\\n b\"" },
    { "[panel]\nbus = i2c\nexpander = pcf8574\n" COMMON_PINS, "expander = mcp23017",
      .flags = "-o panel.wiring=piplate" },
    { "[panel]\nbus = i2c\nwiring = mjkdz", COMMON_PINS, .flags = "-o panel." COMMON_PINS },
    { GPIO, "bus = virtual", .flags = "-o panel.bus=virtual" },

    { "[panel]\nsize = 8x2\nsize = 16x2", "size = 16x2",
      .messages = "warning: f:3: size: replaces the value from line 2; keep one of the two" },
    { "[panel]\nbus = i2c\naddress = 27", "address = 0x1b",
      .messages =
          "warning: f:3: address: 27 is 0x1b, where no backpack answers; did you mean 0x27?" },
    { "[panel]\nbus = i2c\naddress = 0x4e", "address = 0x4e",
      .messages =
          "warning: f:3: address: no backpack answers at 0x4e; is that the 8-bit form of 0x27?" },
    { "[panel]\nbus = i2c\ndevice = 3", .lines = "device = /dev/i2c-3" },
    { GPIO "device = /dev/i2c-1", "bus = gpio",
      .messages = "warning: f:4: device: /dev/i2c-1 is an I2C adapter, but the bus is gpio; "
                  "lcdmuxd --detect lists the devices" },
    { "[keys]\ninput_device = knob\nlong_press = Enter=A Up=B\nlong_press = Enter=Escape",
      .lines = "long_press = Enter=Escape Up=B\nlong_press_time = 1000" },
    { "[keys]\nbuttons = 5=Enter\nlong_press = enter=Escape", "long_press = enter=Escape",
      .messages = "warning: f:3: long_press: no button, keypad or input device has a key named "
                  "\"enter\"; letter case counts" },
    { "[web]\nkeys = yes", "keys = yes",
      .messages =
          "warning: f:2: keys: has no effect while there is no web view; set listen in [web]" },
    { "[panel]\ndevice = /dev/i2c-1", "bus = virtual",
      .messages = "warning: f:2: device: has no effect on the virtual panel; set bus to i2c, gpio, "
                  "parport, serial or lcd2usb" },
    { "[panel]\nbus = i2c\nwiring = mjkdz\n" COMMON_PINS, COMMON_PINS,
      .messages = "warning: f:3: wiring: pins is set too and wins; keep one of the two" },
};

START_TEST(a_file_and_flags_give_these_values)
{
    loading_check(&good[_i]);
}
END_TEST

/* The file, the message, and any flags. */
static const char *const bad[][3] = {
    { "[panel]\nsise = 1", "f:2: sise: no such key; did you mean size?" },
    { "[server]\nsize = 1", "f:2: size: no such key here; size belongs in [panel]" },
    { "[server]\nPort = 1", "f:2: Port: no such key; did you mean listen?" },
    { "[web]\naddress = a", "f:2: address: no such key; did you mean listen?" },
    { "[web]\nlisten = off", "f:2: listen: \"off\" is not valid; expected an address such as "
                             "localhost:13667, or nothing for none" },
    { "[web]\nlisten = 13666",
      "f:2: listen: clients connect at localhost:13666; the web view needs "
      "an address of its own" },
    { "[terminal]\nzzz = 1", "f:2: zzz: no such key; expected one of view" },
    { "[lcd]\nzzz = 1", "f:2: zzz: no such section; expected one of [server] [panel] [keys] [menu] "
                        "[web] [terminal]" },
    { "[panel]\nbus = spi", "f:2: bus: \"spi\" is not valid; expected one of virtual, i2c, gpio, "
                            "parport, serial, lcd2usb" },
    { "[panel]\nlinear = 2", "f:2: linear: \"2\" is not valid; expected yes or no" },
    { "[panel]\nsize = 41x2",
      "f:2: size: \"41x2\" is not valid; expected COLUMNSxROWS, such as 20x4, up to 40x4" },
    { "[panel]\naddress = 3f",
      "f:2: address: \"3f\" is not valid; expected a number from 0x03 to 0x77, or auto" },
    { "[panel]\nencoding = klingon", "f:2: encoding: \"klingon\" is not valid; expected auto, raw, "
                                     "or a name that `iconv -l` lists" },
    { "[keys]\ndebounce = 99999999999", "f:2: debounce: \"99999999999\" is not valid; expected a "
                                        "whole number of milliseconds from 0 to 1000" },
    { "[server]\nduration = 2,5",
      "f:2: duration: \"2,5\" is not valid; expected a number of seconds from 0.125 to 86400" },
    { "[server]\nuser = \"a\\nb\"",
      "f:2: user: \"a?b\" is not valid; expected text without control characters" },
    { "[server]\nlisten = a:0",
      "f:2: listen: \"a:0\" is not valid; the port must be a number from 1 to 65535" },
    { "[server]\nlisten = 1 2 3 4 5 6 7 8 9",
      "f:2: listen: \"9\" is not valid; expected at most 8 addresses" },
    { "[server]\nlisten =",
      "f:2: listen: no client could connect; expected HOST:PORT, [IPV6]:PORT or unix:PATH" },
    { "[server]\nallow = 10.0.0.0/33", "f:2: allow: \"10.0.0.0/33\"" NO_NETWORK },
    { "[server]\nallow = 10.0.0.0/", "f:2: allow: \"10.0.0.0/\"" NO_NETWORK },
    { "[server]\nallow = kitchen", "f:2: allow: \"kitchen\"" NO_NETWORK },
    { "[server]\nallow = " EIGHT("000000"), "f:2: allow: \"" EIGHT("000000") "\"" NO_NETWORK },
    { "[server]\nallow = " EIGHT("::1 ::2 ::3 ::4 ") "::5",
      "f:2: allow: \"::5\" is not valid; expected at most 32 networks" },
    { "[server]\nlisten = run/socket",
      "f:2: listen: \"run/socket\" is not valid; expected HOST:PORT, [IPV6]:PORT or unix:PATH" },
    { "[keys]\npanel_keys = 6=Up", "f:2: panel_keys: \"6=Up\"" NO_PANEL_KEY },
    { "[keys]\npanel_keys = 1.12=Up", "f:2: panel_keys: \"1.12=Up\"" NO_PANEL_KEY },
    { "[keys]\nbuttons = 5=X" EIGHT("xxxxx"),
      "f:2: buttons: \"5=X" EIGHT("xxxxx") "\" is not valid; expected at most 40 bytes" },
    { "[keys]\ninput_device = \"a\\nb\\nc\\nd\\ne\"",
      "f:2: input_device: \"e\" is not valid; expected at most 4 devices" },
    { "[server]\nhello = " EIGHT(EIGHT("xxxx")),
      "f:2: hello: " SIXTY_AND_MORE " is not valid; expected at most 255 bytes" },
    { "[panel]\nwiring = mine", "f:2: wiring: \"mine\" is not valid; expected a board or cable "
                                "that wiring.md lists, such as common" },
    { "[panel]\nwiring = grove_rgb",
      "f:2: wiring: \"grove_rgb\" is not valid; did you mean grove-rgb?" },
    { "[panel]\nbus = i2c\ncontroller = st7032",
      "f:3: controller: set supply to the module's voltage, 3.3 or 5; a wrong guess could harm the "
      "glass" },
    { "[panel]\nbus = i2c\ncontroller = aip31068\n" COMMON_PINS,
      "f:4: pins: the aip31068 has no pins to set; remove this key" },
    { "[panel]\nbus = i2c\ncontroller = aip31068\nwiring = common",
      "f:3: controller: this controller is on the bus itself, but wiring names a backpack; remove "
      "one of the two" },
    { "[panel]\nbus = i2c\nwiring = grove\nread_back = yes",
      "f:4: read_back: a module with an I2C port of its own is never read, since that can hang "
      "it" },
    { "[panel]\nbus = serial\nwiring = ezio", "f:2: bus: which serial port? Expected a device such "
                                              "as /dev/ttyUSB0; lcdmuxd --detect lists them" },
    { "[panel]\nbus = serial\nwiring = pertelian\ndevice = /dev/ttyS1\nkeypad = yes",
      "f:5: keypad: wiring = pertelian has no keys" },
    { "[server]\nhello = \"1\\n2\\n3\\n4\\n5\"",
      "f:2: hello: \"5\" is not valid; expected at most 4 rows" },
    { "[keys]\nlong_press = Enter",
      "f:2: long_press: \"Enter\" is not valid; expected KEY=NAME, such as Enter=Escape" },
    { "[keys]\nbuttons = Up=5",
      "f:2: buttons: \"Up=5\" is not valid; expected LINE=NAME, such as 17=Enter" },
    { "[panel]\nbus = gpio",
      "f:2: bus: how is the panel wired? Expected pins, or wiring with one of raspberrypi, "
      "rplcd, adafruit-guide, adafruit-charlcd" },
    { "[panel]\nbus = i2c\nexpander = mcp23017",
      "f:2: bus: how is the panel wired? Expected pins, or wiring with one of piplate" },
    { "[panel]\nbus = gpio\nwiring = common",
      "f:3: wiring: common is a wiring for bus = i2c, not gpio" },
    { "[panel]\nbus = gpio\npins = rs=1 e=1 d4=2 d5=3 d6=4 d7=5",
      "f:3: pins: rs and e are both on pin 1; each needs its own" },
    { GPIO "size = 40x4", "f:4: size: a 40x4 panel has two controllers; name the second one's "
                          "enable line as e2 in pins" },
    { GPIO "keypad = yes", "f:4: keypad: this wiring has no keypad; "
                           "for buttons on GPIO lines, set buttons in [keys]" },
    { GPIO "[keys]\nbuttons = 8=Up",
      "f:5: buttons: line 8 is the panel's e; a button needs a line of its own" },
    { "", "panel.size: expected -o SECTION.KEY=VALUE", "-o panel.size" },
    { "", "-w: \"1\" is too short; expected at least 2 seconds", "-w 1" },
    { "", "-p: \"localhost:x\" is not valid; the port must be a number from 1 to 65535", "-p x" },
    { GPIO, "-d: is for an LCDd.conf; with this file, use -o panel.bus=BUS", "-d text" },
};

START_TEST(an_error_names_line_key_and_remedy)
{
    char message[512];

    snprintf(message, sizeof message, "error: %s", bad[_i][1]);
    loading_check(&(struct loading_case){ bad[_i][0], NULL, message, bad[_i][2] });
}
END_TEST

static const struct {
    const char *allow, *peer;
    bool admitted;
} peers[] = {
    { "192.0.2.0/25", "192.0.2.127", true },
    { "192.0.2.0/25", "192.0.2.128", false },
    { "192.0.2.0/24", "::ffff:192.0.2.1", true },
    { "2001:db8::/33", "2001:db8:7fff::1", true },
    { "2001:db8::/33", "2001:db8:8000::1", false },
    { "::/0", "192.0.2.1", false },
    { "0.0.0.0/0", "2001:db8::1", false },
    { "192.0.2.1", "127.0.0.9", true },
    { "192.0.2.1", "::1", true },
};

START_TEST(allow_admits_its_networks_and_loopback)
{
    struct network_list list = { .count = 1 };
    struct sockaddr_in ipv4 = { .sin_family = AF_INET };
    struct sockaddr_in6 ipv6 = { .sin6_family = AF_INET6 };
    const struct sockaddr *peer = (struct sockaddr *)&ipv4;

    if (inet_pton(AF_INET6, peers[_i].peer, &ipv6.sin6_addr) == 1)
        peer = (struct sockaddr *)&ipv6;
    else
        ck_assert_int_eq(inet_pton(AF_INET, peers[_i].peer, &ipv4.sin_addr), 1);
    ck_assert(network_parse(&list.items[0], peers[_i].allow));
    ck_assert_int_eq(network_list_admits(&list, peer), peers[_i].admitted);
    ck_assert(network_list_admits(&list, &(struct sockaddr){ .sa_family = AF_UNIX }));
    list.count = 0;
    ck_assert(network_list_admits(&list, peer));
}
END_TEST

static char *read_source(const char *name)
{
    const char *source = getenv("LCDMUX_SOURCE");
    char *text = NULL;
    char path[1024];
    size_t size = 0;

    snprintf(path, sizeof path, "%s/%s", source ? source : ".", name);

    FILE *file = fopen(path, "r");

    ck_assert_msg(file, "cannot open %s", path);
    ck_assert_int_gt(getdelim(&text, &size, '\0', file), 0);
    fclose(file);
    return text;
}

START_TEST(the_manual_lists_every_wiring)
{
    char *manual = read_source("docs/wiring.md");
    const struct wiring *wiring;

    for (size_t i = 0; (wiring = wiring_at(i)); i++) {
        char name[64];

        snprintf(name, sizeof name, "`%s`", wiring->name);
        ck_assert_msg(strstr(manual, name), "%s is not in wiring.md", name);
    }
    free(manual);
}
END_TEST

START_TEST(the_manual_describes_every_key_in_its_section)
{
    char *manual = read_source("docs/man/lcdmuxd.conf.5");
    const struct config_key *key;

    for (size_t i = 0; (key = table_at(i)); i++) {
        char heading[64];
        char entry[64];

        snprintf(heading, sizeof heading, "\n.SS [%.*s]\n", table_section_length(key), key->name);
        snprintf(entry, sizeof entry, "\n.BI \"%s = \" ", table_short_name(key));

        const char *section = strstr(manual, heading);
        const char *found = section ? strstr(section, entry) : NULL;
        const char *next = section ? strstr(section + 1, "\n.SS ") : NULL;

        ck_assert_msg(found && (!next || found < next), "%s is not in the manual", key->name);
    }
    free(manual);
}
END_TEST

START_TEST(the_sample_file_changes_nothing)
{
    char *sample = read_source("etc/lcdmuxd.conf");
    struct loading empty;
    struct loading loading;

    loading_run(&empty, "", 0, NULL);
    loading_run(&loading, sample, strlen(sample), NULL);
    ck_assert_str_eq(loading.messages, "");
    ck_assert_str_eq(loading.printed, empty.printed);
    free(sample);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_defaults_are_a_virtual_20x4_on_loopback);
    tcase_add_loop_test(tests, a_file_and_flags_give_these_values, 0, ARRAY_SIZE(good));
    tcase_add_loop_test(tests, an_error_names_line_key_and_remedy, 0, ARRAY_SIZE(bad));
    tcase_add_loop_test(tests, allow_admits_its_networks_and_loopback, 0, ARRAY_SIZE(peers));
    tcase_add_test(tests, the_manual_lists_every_wiring);
    tcase_add_test(tests, the_manual_describes_every_key_in_its_section);
    tcase_add_test(tests, the_sample_file_changes_nothing);
}
