/*
 * The dimmers on a fake /sys/class. The test is linked with write() wrapped, so that its files
 * refuse what the kernel's PWM files refuse, and `export` makes a channel's folder.
 */
#include <errno.h>
#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/macros.h"
#include "drivers/dimmer.h"
#include "tests/support/unit.h"

#define CHIP "pwm/pwmchip2/"

/* NOLINTBEGIN: the linker chooses the names, and gives its wrappers no context. */
static struct {
    char root[sizeof "/tmp/lcdmux-XXXXXX"];
    const char *channel; /* the folder that `export` makes */
    int export_error, write_error;
    char log[512]; /* "FILE=VALUE " for each write that was taken */
} sys;

__typeof__(write) __real_write, __wrap_write;
/* NOLINTEND */

static void put(const char *path, const char *value)
{
    char folder[PATH_MAX];

    for (const char *slash = path; (slash = strchr(slash + 1, '/'));) {
        snprintf(folder, sizeof folder, "%.*s", (int)(slash - path), path);
        mkdir(folder, 0700);
    }

    FILE *file = fopen(path, "w");
    if (!file || fprintf(file, "%s\n", value) < 0 || fclose(file) != 0)
        abort();
}

static const char *in_channel(const char *file, char path[PATH_MAX])
{
    snprintf(path, PATH_MAX, CHIP "%s/%s", sys.channel, file);
    return path;
}

static long channel_value(const char *name)
{
    char text[PATH_MAX];
    FILE *file = fopen(in_channel(name, text), "r");

    if (!file || !fgets(text, sizeof text, file) || fclose(file) != 0)
        abort();
    return strtol(text, NULL, 10);
}

static void put_channel(const char *period, const char *duty_cycle, const char *polarity)
{
    char path[PATH_MAX];

    put(in_channel("period", path), period);
    put(in_channel("duty_cycle", path), duty_cycle);
    put(in_channel("polarity", path), polarity);
    put(in_channel("enable", path), "0");
}

/* The errno with which the kernel refuses the value, or 0. */
static int kernel_error(const char *file, long value)
{
    if (strcmp(file, "export") == 0) {
        if (!sys.export_error)
            put_channel("0", "0", "normal");
        return sys.export_error;
    }
    if (strcmp(file, "period") == 0 && (!value || value < channel_value("duty_cycle")))
        return EINVAL;
    if (strcmp(file, "duty_cycle") == 0 || strcmp(file, "enable") == 0)
        if (!channel_value("period") || value > channel_value("period"))
            return EINVAL;
    return sys.write_error;
}

ssize_t __wrap_write(int fd, const void *bytes, size_t count) /* NOLINT */
{
    char link[32], path[PATH_MAX], value[64];

    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    if (!*sys.root || !realpath(link, path) || !strstr(path, sys.root))
        return __real_write(fd, bytes, count);

    const char *file = strrchr(path, '/') + 1;
    snprintf(value, sizeof value, "%.*s", (int)count - 1, (const char *)bytes);
    errno = kernel_error(file, strtol(value, NULL, 10));
    if (errno)
        return -1;
    put(path, value);
    snprintf(sys.log + strlen(sys.log), sizeof sys.log - strlen(sys.log), "%.20s=%s ", file, value);
    return (ssize_t)count;
}

static void set_up(void)
{
    memset(&sys, 0, sizeof sys);
    memcpy(sys.root, "/tmp/lcdmux-XXXXXX", sizeof sys.root);
    sys.channel = "pwm1";
    ck_assert(mkdtemp(sys.root) && chdir(sys.root) == 0);
    put("devices/1f0009c000.pwm/uevent", "");
    put("devices/0000:00:1a.0/uevent", "");
    put("pwm/pwmchip0/npwm", "4");
    put(CHIP "npwm", "2");
    put(CHIP "export", "");
    ck_assert_int_eq(symlink("../../devices/1f0009c000.pwm", "pwm/pwmchip0/device"), 0);
    ck_assert_int_eq(symlink("../../devices/0000:00:1a.0", CHIP "device"), 0);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status, (void)type, (void)walk;
    return remove(path);
}

static void tear_down(void)
{
    ck_assert_int_eq(chdir("/"), 0);
    ck_assert_int_eq(nftw(sys.root, remove_entry, 8, FTW_DEPTH | FTW_PHYS), 0);
}

static void put_device(const char *folder, const char *max_brightness)
{
    static const char *const files[] = { "max_brightness", "brightness", "bl_power" };
    char path[PATH_MAX];

    for (size_t i = 0; i < ARRAY_SIZE(files); i++) {
        snprintf(path, sizeof path, "%s/%s", folder, files[i]);
        put(path, max_brightness);
    }
}

static void expect_writes(const char *expected)
{
    ck_assert_str_eq(sys.log, expected);
    *sys.log = '\0';
}

static struct backlight_driver open_dimmer(struct dimmer *dimmer, const char *setting)
{
    ck_assert_int_eq(dimmer_init(dimmer, setting, "."), 0);
    return dimmer_open(dimmer, SECONDS(100));
}

static void set_output(struct backlight_driver driver, bool on, int level, int color,
                       unsigned changed)
{
    struct backlight_output output = { on, level, color, 0 };

    ck_assert_int_eq(driver.set(driver.context, &output, changed), 0);
}

START_TEST(an_led_loses_its_trigger_and_is_lit_at_any_level)
{
    struct dimmer dimmer;

    put_device("leds/pca:white:lcd", "255");
    put_device("leds/gpio", "1");

    struct backlight_driver driver = open_dimmer(&dimmer, "led:pca:white:lcd");
    ck_assert_uint_eq(driver.features, BACKLIGHT_SWITCH | BACKLIGHT_DIM);
    set_output(driver, true, 100, 0, BACKLIGHT_DIM);
    set_output(driver, true, 40, 0, BACKLIGHT_DIM);
    set_output(driver, false, 40, 0, BACKLIGHT_SWITCH);
    expect_writes("brightness=0 brightness=255 brightness=102 brightness=0 ");

    driver = open_dimmer(&dimmer, "led:gpio");
    ck_assert_uint_eq(driver.features, BACKLIGHT_SWITCH);
    set_output(driver, true, 1, 0, BACKLIGHT_SWITCH);
    expect_writes("brightness=0 brightness=1 ");
}
END_TEST

START_TEST(a_multicolour_led_gets_its_colours_in_its_own_order)
{
    struct dimmer dimmer;

    put_device("leds/rgb", "1020");
    put("leds/rgb/multi_index", "green blue white red");
    put("leds/rgb/multi_intensity", "0 0 0 0");

    struct backlight_driver driver = open_dimmer(&dimmer, "led:rgb");
    ck_assert(driver.features & BACKLIGHT_COLOR);
    set_output(driver, true, 50, 0xFF8001, BACKLIGHT_COLOR);
    expect_writes("brightness=0 multi_intensity=512 4 0 1020 brightness=510 ");
}
END_TEST

START_TEST(a_backlight_device_is_powered_down_for_dark)
{
    struct dimmer dimmer;

    put_device("backlight/lcd", "7");

    struct backlight_driver driver = open_dimmer(&dimmer, "backlight:lcd");
    set_output(driver, true, 1, 0, BACKLIGHT_SWITCH);
    set_output(driver, true, 100, 0, BACKLIGHT_DIM);
    set_output(driver, false, 100, 0, BACKLIGHT_SWITCH);
    expect_writes("brightness=1 bl_power=0 brightness=7 brightness=0 bl_power=4 ");
}
END_TEST

START_TEST(a_pwm_channel_is_exported_and_stays_enabled_while_dark)
{
    struct dimmer dimmer;

    sys.channel = _i ? "pwm-2:1" : "pwm1";

    struct backlight_driver driver = open_dimmer(&dimmer, "pwm:0000:00:1a.0:1");
    set_output(driver, true, 30, 0, BACKLIGHT_SET_UP);
    set_output(driver, false, 30, 0, BACKLIGHT_SWITCH);
    expect_writes("export=1 period=1000000 duty_cycle=300000 enable=1 duty_cycle=0 ");
    ck_assert(dimmer.retry_at_us == NEVER && !*dimmer.error.text);
}
END_TEST

START_TEST(a_pwm_channel_in_another_state_is_taken_over)
{
    struct dimmer dimmer;

    put_channel("20000000", "15000000", "inversed");
    set_output(open_dimmer(&dimmer, "pwm:0000:00:1a.0:1"), true, 30, 0, BACKLIGHT_SET_UP);
    expect_writes("duty_cycle=0 period=1000000 duty_cycle=700000 enable=1 ");

    put_channel("1000000", "0", "normal");
    set_output(open_dimmer(&dimmer, "pwm:0000:00:1a.0:!1"), false, 30, 0, BACKLIGHT_SET_UP);
    expect_writes("period=1000000 duty_cycle=1000000 enable=1 ");
}
END_TEST

START_TEST(a_new_channel_may_refuse_writes_for_a_second_before_that_is_an_error)
{
    struct dimmer dimmer;

    sys.write_error = EACCES;
    ck_assert_uint_eq(open_dimmer(&dimmer, "pwm:0000:00:1a.0:1").features, 0);
    while (!*dimmer.error.text) {
        ck_assert_uint_le(dimmer.retry_at_us, SECONDS(101));
        dimmer_open(&dimmer, dimmer.retry_at_us);
    }
    ck_assert_uint_eq(dimmer.retry_at_us, SECONDS(102));
    ck_assert_ptr_nonnull(strstr(dimmer.error.text, "pwm1/period: Permission denied"));

    sys.write_error = 0;
    ck_assert_uint_ne(dimmer_open(&dimmer, dimmer.retry_at_us).features, 0);
    ck_assert_str_eq(dimmer.error.text, "");
}
END_TEST

static const char *const missing[][2] = {
    { "led:lcd", "no dimmer \"lcd\" in ./leds; load its driver or device-tree overlay" },
    { "pwm:fe20c000.pwm:0", "no dimmer \"fe20c000.pwm\" in ./pwm; it has " },
    { "pwm:0000:00:1a.0:2", "0000:00:1a.0 has no channel 2; it has 2, counted from 0" },
    { "pwm:0000:00:1a.0:1", "a kernel driver is using channel 1 of 0000:00:1a.0; name its led: or "
                            "backlight: device instead" },
};

START_TEST(a_dimmer_that_cannot_be_opened_says_why_and_is_retried)
{
    struct dimmer dimmer;

    sys.export_error = EBUSY;
    ck_assert_uint_eq(open_dimmer(&dimmer, missing[_i][0]).features, 0);
    ck_assert_msg(strstr(dimmer.error.text, missing[_i][1]), "%s", dimmer.error.text);
    ck_assert(_i != 1 || strstr(dimmer.error.text, " 1f0009c000.pwm"));
    ck_assert_uint_eq(dimmer.retry_at_us, SECONDS(101));
}
END_TEST

static const char *const malformed[][2] = {
    { "lcd", "expected led:NAME," },
    { "led:", "name of a device in /sys/class/leds" },
    { "led:../../x", "name of a device" },
    { "pwm:soc", "expected pwm:CHIP:CHANNEL" },
    { "pwm:soc:-1", "CHANNEL" },
    { "pwm:soc:!", "CHANNEL" },
    { "pwm:pwmchip0:1", "number changes" },
    { "pwm:0:1", "number changes" },
};

START_TEST(a_malformed_setting_is_refused)
{
    struct dimmer dimmer;

    ck_assert_int_eq(dimmer_init(&dimmer, malformed[_i][0], "."), -1);
    ck_assert_msg(strstr(dimmer.error.text, malformed[_i][1]), "%s", dimmer.error.text);
}
END_TEST

START_TEST(the_list_for_the_broker_has_only_the_files_of_the_named_device)
{
    char paths[DIMMER_MAX_FILES][DIMMER_PATH_SIZE];

    ck_assert_uint_eq(dimmer_list_files("led:..", ".", paths), 0);
    ck_assert_uint_eq(dimmer_list_files("pwm:0000:00:1a.0:1", ".", paths), 4);
    ck_assert_str_eq(paths[0], "./" CHIP "export");
    ck_assert_str_eq(paths[3], "./" CHIP "pwm1/enable");
    expect_writes("");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, an_led_loses_its_trigger_and_is_lit_at_any_level);
    tcase_add_test(tests, a_multicolour_led_gets_its_colours_in_its_own_order);
    tcase_add_test(tests, a_backlight_device_is_powered_down_for_dark);
    tcase_add_loop_test(tests, a_pwm_channel_is_exported_and_stays_enabled_while_dark, 0, 2);
    tcase_add_test(tests, a_pwm_channel_in_another_state_is_taken_over);
    tcase_add_test(tests, a_new_channel_may_refuse_writes_for_a_second_before_that_is_an_error);
    tcase_add_loop_test(tests, a_dimmer_that_cannot_be_opened_says_why_and_is_retried, 0,
                        ARRAY_SIZE(missing));
    tcase_add_loop_test(tests, a_malformed_setting_is_refused, 0, ARRAY_SIZE(malformed));
    tcase_add_test(tests, the_list_for_the_broker_has_only_the_files_of_the_named_device);
}
