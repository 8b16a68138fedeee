/*
 * The real libevdev on made-up devices. A device is a FIFO, down which the test writes events, and
 * the ioctl() defined here answers for it in the kernel's place.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/macros.h"
#include "drivers/keys/source.h"
#include "tests/support/key_log.h"
#include "tests/support/unit.h"

#include <linux/input.h>

enum { PATH_SIZE = 96 };

static struct device {
    const char *name;          /* NULL while unplugged */
    unsigned long types, axes; /* as bits */
    char path[PATH_SIZE];
    ino_t inode;
    int writer;
} devices[3];

static char folder[] = "/tmp/lcdmux-input-XXXXXX";
static struct key_log keys;
static struct key_tracker *tracker;
static struct input *input;

static void describe(const struct device *device, unsigned number, void *answer, size_t size)
{
    if (number == _IOC_NR(EVIOCGNAME(0)))
        snprintf(answer, size, "%s", device->name);
    else if (number == _IOC_NR(EVIOCGBIT(0, 0)))
        memcpy(answer, &device->types, sizeof device->types);
    else if (number == _IOC_NR(EVIOCGBIT(EV_REL, 0)))
        memcpy(answer, &device->axes, sizeof device->axes);
    else if (number == _IOC_NR(EVIOCGBIT(EV_KEY, 0)))
        memset(answer, 0xFF, size);
}

/* Whatever describe() leaves out is zero: among it, that no key is down. */
int ioctl(int fd, unsigned long request, ...)
{
    struct stat status;
    va_list arguments;

    va_start(arguments, request);
    void *answer = va_arg(arguments, void *);
    va_end(arguments);

    for (size_t i = 0; i < ARRAY_SIZE(devices) && fstat(fd, &status) == 0; i++) {
        if (devices[i].name && devices[i].inode == status.st_ino) {
            memset(answer, 0, _IOC_SIZE(request));
            describe(&devices[i], _IOC_NR(request), answer, _IOC_SIZE(request));
            return (int)_IOC_SIZE(request);
        }
    }
    errno = ENOTTY;
    return -1;
}

static struct device *plug(size_t number, const char *name, unsigned type, unsigned long axes)
{
    struct device *device = &devices[number];
    struct stat status;

    *device = (struct device){ name, 1U << EV_SYN | 1U << type, .axes = axes };
    snprintf(device->path, sizeof device->path, "%s/event%zu", folder, number);
    ck_assert_int_eq(mkfifo(device->path, 0600), 0);
    device->writer = open(device->path, O_RDWR);
    ck_assert_int_eq(fstat(device->writer, &status), 0);
    device->inode = status.st_ino;
    return device;
}

/* A FIFO cannot give ENODEV, but the fragment of an event makes the read fail just as well. */
static void unplug(struct device *device)
{
    ck_assert_int_eq(unlink(device->path), 0);
    ck_assert_int_eq(write(device->writer, "", 1), 1);
    close(device->writer);
    device->name = NULL;
}

static void emit(const struct device *device, uint16_t type, uint16_t code, int value)
{
    const struct input_event events[] = { { .type = type, .code = code, .value = value },
                                          { .type = EV_SYN, .code = SYN_REPORT } };

    ck_assert_int_eq(write(device->writer, events, sizeof events), sizeof events);
}

static void tap(const struct device *device, uint16_t code)
{
    emit(device, EV_KEY, code, 1);
    emit(device, EV_KEY, code, 2);
    emit(device, EV_KEY, code, 0);
}

static void start(const char *device, const struct keymap *map)
{
    static struct keypad_settings settings;

    settings.input_keys = map ? *map : (struct keymap){ 0 };
    input = input_new(keys.base, folder, device, &settings, tracker);
    ck_assert_ptr_nonnull(input);
}

static void expect_missing(const char *path)
{
    char message[256];

    snprintf(message, sizeof message,
             "(%s does not exist; its keys will work once it is plugged in) ", path);
    key_log_expect(&keys, message);
}

static void set_up(void)
{
    static const struct keypad_settings settings = { .repeat_delay_ms = 10000,
                                                     .long_presses = { 1, { { "Power", "Off" } } },
                                                     .long_press_ms = 50 };

    strcpy(strrchr(folder, '-'), "-XXXXXX");
    ck_assert_ptr_nonnull(mkdtemp(folder));
    key_log_init(&keys);
    tracker = key_tracker_new(keys.base, &settings, &keys.callbacks);
}

static void tear_down(void)
{
    key_log_expect_idle(&keys);
    input_free(input);
    key_tracker_free(tracker);
    key_log_release(&keys);
    for (size_t i = 0; i < ARRAY_SIZE(devices); i++)
        if (devices[i].name)
            unplug(&devices[i]);
    ck_assert_int_eq(rmdir(folder), 0);
}

START_TEST(the_usual_keys_have_the_usual_names)
{
    const struct device *pad = plug(0, "pad", EV_KEY, 0);

    start(pad->path, NULL);
    tap(pad, KEY_ESC);
    tap(pad, KEY_Q);
    tap(pad, KEY_KP8);
    tap(pad, KEY_OK);
    key_log_expect(&keys, "Escape Up Enter ");
}
END_TEST

START_TEST(a_key_map_replaces_the_usual_one)
{
    static const struct keymap map = { 1, { { KEY_Q, "Quit" } } };
    const struct device *pad = plug(0, "pad", EV_KEY, 0);

    start(pad->path, &map);
    tap(pad, KEY_ESC);
    tap(pad, KEY_Q);
    key_log_expect(&keys, "Quit ");
}
END_TEST

START_TEST(a_long_press_needs_a_key_that_stays_down_and_a_device_that_stays)
{
    static const struct keymap map = { 1, { { KEY_Q, "Power" } } };
    struct device *pad = plug(0, "pad", EV_KEY, 0);

    start(pad->path, &map);
    tap(pad, KEY_Q);
    emit(pad, EV_KEY, KEY_Q, 1);
    key_log_expect(&keys, "Power Off ");
    emit(pad, EV_KEY, KEY_Q, 0);
    emit(pad, EV_KEY, KEY_Q, 1);
    unplug(pad);
    expect_missing(pad->path);
}
END_TEST

START_TEST(each_step_of_a_rotary_encoder_is_a_press)
{
    const struct device *knob = plug(0, "knob", EV_REL, 1 << REL_X);

    start("knob", NULL);
    emit(knob, EV_REL, REL_X, 2);
    emit(knob, EV_REL, REL_X, -1);
    key_log_expect(&keys, "Down Down Up ");
    emit(knob, EV_REL, REL_X, INT32_MIN);
    key_log_expect(&keys, "Up Up Up Up Up Up Up Up ");
}
END_TEST

START_TEST(of_a_mouse_only_the_wheel_counts)
{
    const struct device *mouse = plug(0, "mouse", EV_REL, 1 << REL_X | 1 << REL_Y | 1 << REL_WHEEL);

    start("mouse", NULL);
    emit(mouse, EV_REL, REL_X, 5);
    emit(mouse, EV_REL, REL_WHEEL, 1);
    key_log_expect(&keys, "Up ");
}
END_TEST

START_TEST(a_name_finds_the_device_that_has_keys)
{
    start("pad", NULL);
    key_log_expect(&keys, "(no input device named \"pad\" has any of our keys; "
                          "/proc/bus/input/devices lists those that are plugged in) ");
    plug(0, "other", EV_KEY, 0);
    plug(1, "pad", EV_LED, 0);
    key_log_expect_idle(&keys);
    tap(plug(2, "pad", EV_KEY, 0), KEY_LEFT);
    key_log_expect(&keys, "Left ");
}
END_TEST

START_TEST(unplugging_lets_go_of_a_held_key_and_is_survived)
{
    struct device *pad = plug(0, "pad", EV_KEY, 0);

    start(pad->path, NULL);
    for (int round = 0; round < 2; round++) {
        emit(pad, EV_KEY, KEY_UP, 1);
        key_log_expect(&keys, "Up ");
        unplug(pad);
        expect_missing(pad->path);
        key_log_expect_idle(&keys);
        plug(0, "pad", EV_KEY, 0);
    }
}
END_TEST

START_TEST(a_link_is_awaited_in_a_folder_that_is_yet_to_come)
{
    const struct device *pad = plug(0, "pad", EV_KEY, 0);
    char by_id[PATH_SIZE];
    char link[PATH_SIZE];

    snprintf(by_id, sizeof by_id, "%s/by-id", folder);
    snprintf(link, sizeof link, "%s/by-id/pad", folder);
    start(link, NULL);
    expect_missing(link);
    ck_assert_int_eq(mkdir(by_id, 0700), 0);
    key_log_expect_idle(&keys);
    ck_assert_int_eq(symlink(pad->path, link), 0);
    tap(pad, KEY_DOWN);
    key_log_expect(&keys, "Down ");
    unlink(link);
    rmdir(by_id);
}
END_TEST

START_TEST(a_release_lost_in_an_overrun_is_made_up_for)
{
    const struct device *pad = plug(0, "pad", EV_KEY, 0);

    start(pad->path, NULL);
    emit(pad, EV_KEY, KEY_UP, 1);
    key_log_expect(&keys, "Up ");
    emit(pad, EV_SYN, SYN_DROPPED, 0);
    key_log_expect_idle(&keys);
}
END_TEST

START_TEST(another_kind_of_file_is_refused)
{
    start("/dev/null", NULL);
    key_log_expect(&keys, "(/dev/null is no input device; expected one of /dev/input/event*) ");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, the_usual_keys_have_the_usual_names);
    tcase_add_test(tests, a_key_map_replaces_the_usual_one);
    tcase_add_test(tests, a_long_press_needs_a_key_that_stays_down_and_a_device_that_stays);
    tcase_add_test(tests, each_step_of_a_rotary_encoder_is_a_press);
    tcase_add_test(tests, of_a_mouse_only_the_wheel_counts);
    tcase_add_test(tests, a_name_finds_the_device_that_has_keys);
    tcase_add_test(tests, unplugging_lets_go_of_a_held_key_and_is_survived);
    tcase_add_test(tests, a_link_is_awaited_in_a_folder_that_is_yet_to_come);
    tcase_add_test(tests, a_release_lost_in_an_overrun_is_made_up_for);
    tcase_add_test(tests, another_kind_of_file_is_refused);
}
