#include <ftw.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "common/macros.h"
#include "daemon/config/lcdd/gpio_numbers.h"
#include "drivers/bus/pins.h"
#include "tests/support/loading.h"
#include "tests/support/unit.h"

/* Text appended to these four macros begins on line 3, 5, 14 and 12. */
#define SERVER "[server]\nDriver=text\n"
#define PANEL(type) "[server]\nDriver=hd44780\n[hd44780]\nConnectionType=" type "\n"
#define BACKPACK(backlight)                                                               \
    PANEL("i2c")                                                                          \
    "Port=0x27\ni2c_line_RS=1\ni2c_line_RW=2\ni2c_line_EN=4\ni2c_line_BL=" backlight "\n" \
    "i2c_line_D4=0x10\ni2c_line_D5=0x20\ni2c_line_D6=0100\ni2c_line_D7=128\n"
#define GPIOD_PINS "pin_RS=1\npin_EN=2\npin_D4=3\npin_D5=4\npin_D6=5\npin_D7=6\n"
#define GPIOD PANEL("gpiod") "gpiochip=2\n" GPIOD_PINS

#define MTXORB "[server]\nDriver=MtxOrb\n[MtxOrb]\n"

#define BYTE_WIDE " d0=2 d1=3 d2=4 d3=5 d4=6 d5=7 d6=8 d7=9"
#define HIGH_NIBBLE " d4=4 d5=5 d6=6 d7=7"

static const struct loading_case meanings[] = {
    { SERVER,
      .lines = "listen = 127.0.0.1:13666\nserver_screen = no\nuser = nobody\nforeground = "
               "no\nlog_level = warning\nbus = virtual\nsize = 20x4\nmenu_key =\nscroll_rest = 0" },
    { SERVER "Bind=0.0.0.0\nPort=0x10\nWaitTime=2.5\nAutoRotate=N\nServerScreen=2\nHeartbeat="
             "false\nBacklight=2\nTitleSpeed=99\nFrameInterval=62500\nReportLevel="
             "4\nReportToSyslog=on\nForeground=1\n[menu]\nMenuKey=F1\nPermissiveGoto=yes",
      .lines = "listen = 0.0.0.0:16\nduration = 2.5\nauto_rotate = no\nserver_screen = "
               "blank\nheartbeat = off\nbacklight = open\ntitle_speed = 10\ntick = 62.5\nlog_level "
               "= info\nsyslog = yes\nforeground = yes\nmenu_key = F1\npermissive_goto = yes" },
    { SERVER
      "WaitTime=0\nHello=a\" \\x41\\n\"b\nGoodBye=\"\"\n[text]\nSize=16x2\n[CFontz]\nSize=99x9",
      .lines = "duration = 4\nhello = a x41 b\ngoodbye = \"\"\nsize = 16x2" },
    { "[server]\nDriver=curses\n[curses]\nForeground=blue\nSize=8x2",
      .lines = "foreground = yes\nsize = 8x2" },
    { GPIOD "[server]\nDriver=text", .lines = "bus = gpio\nview = yes" },
    { GPIOD, "bus = virtual\nlisten = 127.0.0.1:9", .flags = "-d text|-p 9" },
    { "", "bus = virtual", .flags = "-d curses" },
    { SERVER "Driver=linux_input", .lines = "input_device = /dev/input/event0" },
#ifdef HAVE_EVDEV
    { SERVER "Driver=linux_input\n[linux_input]\nDevice=\"My Pad\"\nkey=1,Menu\nkey=0x1c,Go",
      .lines = "input_device = My Pad\ninput_keys = KEY_ESC=Menu KEY_ENTER=Go" },
#endif

    { BACKPACK("8"), .lines = "device = /dev/i2c-0\naddress = 0x27\nexpander = pcf8574\nbacklight "
                              "= on\npins = rs=0 rw=1 e=2 backlight=3" HIGH_NIBBLE },
    { BACKPACK("8") "Backlight=yes",
      .lines = "backlight = open\npins = rs=0 rw=1 e=2 backlight=!3" HIGH_NIBBLE },
    { BACKPACK("8") "Backlight=external\nBacklightInvert=yes",
      .lines = "backlight = open\npins = rs=0 rw=1 e=2 backlight=3" HIGH_NIBBLE },
    { BACKPACK("8") "Backlight=internal\nModel=winstar_oled\nFontBank=3",
      .lines = "backlight = open\ncontroller = ws0010\nfont_bank = 3\npins = rs=0 rw=1 "
               "e=2" HIGH_NIBBLE },
    { BACKPACK("0") "Model=weh00xxyya",
      .lines = "backlight = on\npins = rs=0 rw=1 e=2" HIGH_NIBBLE },
    { PANEL("ezio") "Device=/dev/ttyS1\nSize=16x2\nKeypad=yes\nKeyMatrix_4_1=Enter",
      .lines = "bus = serial\nwiring = ezio\ndevice = /dev/ttyS1\nbaud = 2400\nkeypad = "
               "yes\nbacklight = on" },
    { PANEL("Pertelian") "Speed=19200\nBacklight=yes",
      .lines = "wiring = pertelian\ndevice = /dev/lcd\nbaud = 19200\nbacklight = open" },
    { PANEL("picanlcd"), .lines = "wiring = picanlcd\nbaud = 9600" },
    { PANEL("vdr-wakeup") "Keypad=yes", "wiring = vdr-wakeup\nkeypad = no",
      .messages = "warning: f:5: Keypad: has no effect; this connection type has no keys" },
    { PANEL("vdr-lcd") "Speed=9601", NULL,
      .messages = "error: f:5: Speed: 9601 is not a baud rate; expected one of 1200, 2400, 4800, "
                  "9600, 19200, 38400, 57600, 115200" },
    { PANEL("lcdserializer") "Size=40x4\nvspan=2,2", NULL,
      .messages = "error: f:6: vspan: ConnectionType=lcdserializer has no enable line for a second "
                  "controller" },
    { MTXORB, .lines = "bus = serial\nwiring = matrix-orbital\ndevice = /dev/lcd\nbaud = "
                       "19200\ncontrast = 48\nbrightness = 100\noff_brightness = 0\nkeypad = no" },
    { MTXORB
      "Contrast=300\nBrightness=500\nOffBrightness=100\nSpeed=2400\nKeyMap_A=Up\nKeyMap_Y=Go",
      .lines = "baud = 2400\ncontrast = 30\nbrightness = 50\noff_brightness = 10\nkeypad = "
               "yes\npanel_keys = 1.1=Up 5.5=Go" },
    { MTXORB "hasAdjustableBacklight=no\nBrightness=500\nSpeed=38400",
      "wiring = matrix-orbital-old\nbrightness = 100\nbaud = 19200",
      .messages =
          "warning: f:6: Speed: is not 1200, 2400, 9600 or 19200; using 19200, as LCDd does\n"
          "warning: f:5: Brightness: has no effect unless hasAdjustableBacklight=yes" },
    { MTXORB "Brightness=4\nOffBrightness=1", .lines = "brightness = 1\noff_brightness = 1" },
    { PANEL("los-panel"), .lines = "backlight_commands = no\nbacklight = on" },
    { PANEL("los-panel") "Backlight=yes", .lines = "backlight_commands = yes" },
    { MTXORB "Type=vkd", .lines = "wiring = matrix-orbital-vfd" },
    { MTXORB "Size=40x4", .lines = "size = 40x4" },
    { MTXORB "Size=40x3", NULL,
      .messages =
          "error: f:4: Size: a 40x3 panel has two controllers, and this wiring reaches only one" },
    { MTXORB "[server]\nDriver=hd44780", "bus = serial",
      .messages = "warning: f:5: Driver: has no effect; a daemon drives one panel, so run a second "
                  "for hd44780" },
    { PANEL("piplate") "Port=0x20\nKeypad=yes\nKeyDirect_2=Up",
      .lines = "device = /dev/i2c-1\nexpander = mcp23017\nbacklight = on\nkeypad = yes\npanel_keys "
               "= 1=A 2=Up 3=C 4=D 5=E" },
    { PANEL("raspberrypi"),
      .lines = "bus = gpio\ndevice =\npins = rs=7 e=8 d4=25 d5=24 d6=23 d7=18" },
    { PANEL("raspberrypi") "Size=40x4\nvspan=2,2\nBacklight=yes\npin_RS=4",
      .lines = "pins = rs=4 e=8 e2=22 backlight=17 d4=25 d5=24 d6=23 d7=18" },
    { PANEL("raspberrypi") "Size=16x2\nvspan=2,2",
      .lines = "size = 16x2\npins = rs=7 e=8 d4=25 d5=24 d6=23 d7=18" },
    { GPIOD "pin_RW=7\nBacklight=yes\npin_BL=0",
      .lines = "device = /dev/gpiochip2\npins = rs=1 rw=7 e=2 backlight=0 d4=3 d5=4 d6=5 d7=6" },
    { PANEL("raspberrypi") "Backlight=yes\nBacklightInvert=yes",
      .lines = "pins = rs=7 e=8 backlight=!17 d4=25 d5=24 d6=23 d7=18" },
    { PANEL("4bit") "Backlight=yes\nSize=40x4\nvspan=2,2",
      .lines =
          "bus = parport\ndevice = 0x378\npins = rs=6 e=8 e2=9 backlight=!7 d4=2 d5=3 d6=4 d7=5" },
    { PANEL("8bit") "Port=0x278", .lines = "device = 0x278\npins = rs=1 rw=14 e=16" BYTE_WIDE },
    { PANEL("winamp") "Backlight=yes\nKeypad=yes\nKeyMatrix_1_1=Up\nKeyMatrix_5_11=Z",
      .lines = "pins = rs=16 rw=14 e=1 backlight=!17" BYTE_WIDE "\n"
               "panel_keys = 1=A 2=B 3=C 4=D 5=E 1.1=Up 2.1=2 3.1=3 4.1=A 5.1=E 1.2=4 2.2=5 3.2=6\n"
               "panel_keys = \"4.2=B 5.2=F 1.3=7 2.3=8 3.3=9 4.3=C 5.3=G 1.4=* 2.4=0 3.4=# 4.4=D "
               "5.4=H\"\n"
               "panel_keys = 5.11=Z" },
    { GPIOD "ExtendedMode=yes\nCharMap=ea_ks0073\nDelayMult=4\nDelayBus=no\nRefreshDisplay=5",
      .lines = "controller = ks0073\nrom = KS0073\ndelay_multiplier = 4" },
    { GPIOD "CharMap=hd44780_cp1251", .lines = "rom = A02\nencoding = CP1251" },
    { PANEL("gpiod") GPIOD_PINS "gpiochip=pinctrl-rp1", .lines = "device = pinctrl-rp1" },
    { GPIOD "CharMap=none", .lines = "encoding = raw" },
};

START_TEST(a_file_means_what_it_means_to_lcdd)
{
    loading_check(&meanings[_i]);
}
END_TEST

/* The file, a line of the result, and the warning. */
static const char *const warnings[][3] = {
    { SERVER "WaitTim=9", "duration = 4",
      "f:3: WaitTim: has no effect in [server]; did you mean WaitTime?" },
    { SERVER "WaitTime=1", "duration = 2",
      "f:3: WaitTime: is less than 2 seconds; using 2, as LCDd does" },
    { SERVER "Port=1\nPort=2", "listen = 127.0.0.1:1",
      "f:4: Port: has no effect; the first one wins, on line 3" },
    { SERVER "Port=09", "listen = 127.0.0.1:13666",
      "f:3: Port: has no effect: \"09\" is not valid; expected a number: decimal, hexadecimal "
      "after 0x, or octal after 0" },
    { SERVER "Heartbeat=of", "heartbeat = open",
      "f:3: Heartbeat: has no effect: \"of\" is not valid; expected one of open, on, off" },
    { SERVER "[meun]\nMenuKey=A",
      "menu_key =", "f:4: MenuKey: [meun] has no effect; did you mean [menu]?" },
    { SERVER "[web]\nlisten=1", "listen =",
      "f:4: listen: [web] has no effect in an LCDd.conf; convert the file with --print-config, or "
      "use -o" },
    { SERVER "Driver=linux_input\n[linux_input]\nkey=Enter",
      "input_keys =", "f:5: key: has no effect: expected CODE,NAME, such as 28,Enter" },
    { "[hd44780]\nSize=16x2", "bus = virtual",
      "f: Driver: is not set, so the panel is virtual; a real one needs Driver=hd44780" },
    { "[server]\nDriver=hd44780", "bus = parport",
      "f: ConnectionType: is not set; LCDd's default is 4bit, on the parallel port" },
    { PANEL("raspberrypi") "D4=9", "bus = gpio",
      "f:5: D4: has no effect in [hd44780]; did you mean pin_D4?" },
    { BACKPACK("8") "pin_RS=4", "bus = i2c",
      "f:14: pin_RS: has no effect; it belongs to another connection type, not i2c, whose pins are "
      "the i2c_line_ keys" },
    { GPIOD "i2c_line_D7=0x80", "bus = gpio",
      "f:12: i2c_line_D7: has no effect; it belongs to another connection type, not gpiod, whose "
      "pins are "
      "the pin_ keys" },
    { PANEL("winamp") "pin_BL=4", "bus = parport",
      "f:5: pin_BL: has no effect; it belongs to another connection type, not winamp, whose pins "
      "are fixed" },
    { PANEL("raspberrypi") "gpiochip=0", "device =",
      "f:5: gpiochip: has no effect; it belongs to another connection type, not raspberrypi" },
    { GPIOD "BacklightInvert=yes", "bus = gpio",
      "f:12: BacklightInvert: has no effect unless Backlight=yes, on ConnectionType=i2c or GPIO" },
    { GPIOD "[server]\nDriver=lirc", "bus = gpio",
      "f:13: Driver: lcdmuxd has no driver \"lirc\", so its keys will not work; linux_input reads "
      "most "
      "remote controls and game pads" },
    { "[server]\nDriver=xosd\n" GPIOD, "bus = gpio",
      "f:2: Driver: lcdmuxd has no driver \"xosd\", so that display stays unused" },
    { GPIOD "[server]\nDriver=linux-input", "bus = gpio",
      "f:13: Driver: lcdmuxd has no driver \"linux-input\"; did you mean linux_input?" },
    { BACKPACK("8") "Address=0x3f", "address = 0x27",
      "f:14: Address: has no effect in [hd44780]; LCDd's key is Port, set on line 5" },
    { BACKPACK("8") "Keypad=yes", "keypad = no",
      "f:14: Keypad: has no effect; this connection type has no keys" },
    { BACKPACK("8") "Backlight=no\nBacklight=yes", "backlight = on",
      "f:15: Backlight: has no effect; the first one wins" },
    { BACKPACK("8") "Device=/dev/ttyS0", "device = /dev/ttyS0",
      "f:14: Device: /dev/ttyS0 is a serial port, but the bus is i2c; lcdmuxd --detect lists the "
      "devices" },
    { GPIOD "Port=0x378", "bus = gpio",
      "f:12: Port: has no effect; this connection type has no address" },
    { GPIOD "LineAddress=0x10", "bus = gpio",
      "f:12: LineAddress: has no effect; a KS0073's rows are taken to be 0x20 apart" },
    { GPIOD "FontBank=1", "bus = gpio", "f:12: FontBank: has no effect unless Model=winstar_oled" },
    { GPIOD "Lastline=no", "bus = gpio",
      "f:12: Lastline: has no effect; glyphs use all eight rows" },
    { GPIOD "OutputPort=yes", "bus = gpio",
      "f:12: OutputPort: has no effect; the extra output latch is not driven" },
    { GPIOD "ExtendedMode=maybe", "controller = hd44780",
      "f:12: ExtendedMode: has no effect: \"maybe\" is not valid; expected yes or no" },
    { GPIOD "Backlight=dim", "bus = gpio",
      "f:12: Backlight: has no effect: \"dim\" is not valid; expected yes, no or internal" },
    { GPIOD "Backlight=internal", "bus = gpio",
      "f:12: Backlight: has no effect; only Model=winstar_oled is switched by a controller "
      "instruction" },
    { GPIOD "CharMap=weh001602a_1", "rom = A00",
      "f:12: CharMap: this font is taken for A00, so only ASCII will be right; an OLED shows "
      "accents with FontBank=3 and CharMap=sed1278f_0b" },
    { PANEL("gpiod") GPIOD_PINS,
      "device =", "f: gpiochip: is not set; taking the Raspberry Pi's header" },
    { PANEL("piplate") "Port=0x20\nKeypad=yes\nKeyDirect_2=\"Page Up\"",
      "panel_keys = 1=A 2=B 3=C 4=D 5=E",
      "f:7: KeyDirect_2: has no effect: \"Page Up\" is not valid; expected a key's name, without "
      "blanks or commas" },
    { GPIOD "pin_BL=9", "bus = gpio", "f:12: pin_BL: has no effect unless Backlight=yes, on GPIO" },
    { GPIOD "Backlight=yes", "bus = gpio", "f:12: Backlight: has no effect without pin_BL" },
    { BACKPACK("0x80") "Backlight=yes\nBacklightInvert=yes",
      "pins = rs=0 rw=1 e=2 backlight=3" HIGH_NIBBLE,
      "f:9: i2c_line_BL: backlight is on pin 7, and so is i2c_line_D7; taking 0x08, the only pin "
      "that is free" },
    { PANEL("raspberrypi") "Backlight=yes\npin_RS=17", "pins = rs=17 e=8 d4=25 d5=24 d6=23 d7=18",
      "f: pin_BL: backlight is on pin 17, and so is pin_RS; leaving it out" },
    { PANEL("winamp") "Backlight=yes\nSize=40x4\nvspan=2,2",
      "pins = rs=16 rw=14 e=1 e2=17" BYTE_WIDE,
      "f:5: Backlight: backlight is on pin 17, and so is e2; leaving it out" },
    { PANEL("ugpio") "pin_RS=60001\npin_EN=60002\npin_D4=60004\npin_D5=60005\npin_D6=60006\npin_D7="
                     "60007",
      "bus = gpio\ndevice =",
      "f:4: ConnectionType: no chip in /sys/class/gpio has these pin numbers; taking them for the "
      "Raspberry Pi's header. For another chip, use gpiod and line offsets" },
    { PANEL("i2c") "Port=0xA0\nBacklight=yes",
      "expander = pca9554\naddress = 0x20\npins = rs=4 rw=5 e=6 backlight=!7 d4=0 d5=1 d6=2 d7=3",
      "f:4: ConnectionType: relies on LCDd's default wiring for i2c_line_RS i2c_line_EN "
      "i2c_line_D4 i2c_line_D5 i2c_line_D6 i2c_line_D7, which few backpacks have; the common one "
      "needs RS=0x01 RW=0x02 EN=0x04 BL=0x08 D4=0x10 D5=0x20 D6=0x40 D7=0x80 and "
      "BacklightInvert=yes" },
};

START_TEST(what_lcdd_silently_ignores_gets_a_warning)
{
    char message[512];

    snprintf(message, sizeof message, "warning: %s", warnings[_i][2]);
    loading_check(&(struct loading_case){ warnings[_i][0], warnings[_i][1], .messages = message });
}
END_TEST

/* The file, the message, and any flags. */
static const char *const refused[][3] = {
    { "[server]\nDriver=imon",
      "f:2: Driver: lcdmuxd has no driver \"imon\"; this panel still needs LCDd" },
    { SERVER "Driver=CFontz",
      "f:3: Driver: lcdmuxd has no driver \"CFontz\"; this panel still needs LCDd" },
    { "[server]\nDriver=hd4470",
      "f:2: Driver: lcdmuxd has no driver \"hd4470\"; did you mean hd44780?" },
    { "[server]\nDriver=linux_input",
      "f:2: Driver: no driver shows anything; expected hd44780, text or curses as well" },
    { "", "-d: hd44780 needs its settings; expected -c /etc/LCDd.conf as well", "-d hd44780" },
    { PANEL("ftdi"),
      "f:4: ConnectionType: there is no connection type \"ftdi\" here; expected one of i2c, "
      "piplate, raspberrypi, gpio, ugpio, gpiod, 4bit, 8bit, winamp, lcd2usb, ezio, lcdserializer, "
      "los-panel, pertelian, picanlcd, vdr-lcd, vdr-wakeup. A panel on any other still "
      "needs LCDd" },
    { PANEL("piplate"),
      "f: Port: expected the I2C address, such as 0x27; lcdmuxd --detect lists them" },
    { BACKPACK("3"), "f:9: i2c_line_BL: 3 is not the mask of one pin; expected 0x01, 0x02, 0x04 "
                     "and so on to 0x80" },
    { BACKPACK("8") "Size=20x4\nvspan=2,2",
      "f:15: vspan: ConnectionType=i2c has no enable line for a second controller" },
    { PANEL("raspberrypi") "pin_EN=25",
      "f:5: pin_EN: d4 and e are both on pin 25; each needs its own" },
    { GPIOD "Size=40x4",
      "f:12: Size: a 40x4 panel has two controllers; expected vspan=2,2 as well" },
    { GPIOD "Size=40x4\nvspan=2,2",
      "f: pin_EN2: expected the number of its GPIO line in [hd44780]" },
    { GPIOD "vspan=1,3",
      "f:12: vspan: \"1,3\" is not valid; expected 2,2 with four rows, or no vspan" },
    { GPIOD "CharMap=x", "f:12: CharMap: \"x\" is not valid; expected one of hd44780_default, "
                         "hd44780_euro, hd44780_koi8_r, hd44780_cp1251, hd44780_8859_5, "
                         "sed1278f_0b, ea_ks0073, upd16314, weh001602a_1, none" },
    { GPIOD "Model=x", "f:12: Model: \"x\" is not valid; expected one of standard, default, "
                       "pt6314_vfd, extended, ks0073, hd66710, winstar_oled, weh00xxyya" },
};

START_TEST(what_cannot_work_is_refused_by_name)
{
    char message[512];

    snprintf(message, sizeof message, "error: %s", refused[_i][1]);
    loading_check(&(struct loading_case){ refused[_i][0], NULL, message, refused[_i][2] });
}
END_TEST

static void add_chip(const char *folder, int base, const char *label)
{
    static const char *const names[] = { "base", "ngpio", "label" };
    char path[256];

    snprintf(path, sizeof path, "%s/gpiochip%d", folder, base);
    ck_assert_int_eq(mkdir(path, 0700), 0);
    for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
        snprintf(path, sizeof path, "%s/gpiochip%d/%s", folder, base, names[i]);

        FILE *file = fopen(path, "w");

        if (i == 2)
            fprintf(file, "%s\n", label);
        else
            fprintf(file, "%d\n", i ? 32 : base);
        fclose(file);
    }
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static const struct {
    const char *numbers;
    enum gpio_numbers result;
    const char *offsets, *label;
} numberings[] = {
    { "rs=544 e=575", GPIO_NUMBERS_FOUND, "rs=0 e=31", "second" },
    { "rs=543 e=544", GPIO_NUMBERS_SCATTERED, "rs=543 e=544", "" },
    { "rs=7 e=8", GPIO_NUMBERS_UNKNOWN, "rs=7 e=8", "" },
};

START_TEST(global_gpio_numbers_become_offsets_on_one_chip)
{
    char folder[] = "/tmp/lcdmux-gpio-XXXXXX";
    char label[DEVICE_NAME_SIZE] = "";
    char offsets[PIN_MAP_TEXT_SIZE];
    struct pin_map map;

    ck_assert_ptr_nonnull(mkdtemp(folder));
    add_chip(folder, 512, "first");
    add_chip(folder, 544, "second");
    pin_map_parse(&map, numberings[_i].numbers, &(struct driver_error){ 0 });
    ck_assert_int_eq(gpio_numbers_to_offsets(folder, &map, label), numberings[_i].result);
    pin_map_format(&map, offsets);
    ck_assert_str_eq(offsets, numberings[_i].offsets);
    ck_assert_str_eq(label, numberings[_i].label);
    nftw(folder, remove_entry, 4, FTW_DEPTH);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_file_means_what_it_means_to_lcdd, 0, ARRAY_SIZE(meanings));
    tcase_add_loop_test(tests, what_lcdd_silently_ignores_gets_a_warning, 0, ARRAY_SIZE(warnings));
    tcase_add_loop_test(tests, what_cannot_work_is_refused_by_name, 0, ARRAY_SIZE(refused));
    tcase_add_loop_test(tests, global_gpio_numbers_become_offsets_on_one_chip, 0,
                        ARRAY_SIZE(numberings));
}
