#include "drivers/keys/source.h"

#include <errno.h>
#include <event2/event.h>
#include <fcntl.h>
#include <glob.h>
#include <libevdev/libevdev.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/event.h"
#include "common/macros.h"
#include "drivers/device.h"
#include "drivers/keys/input_code.h"
#include "drivers/keys/node_watch.h"

enum { KEY_EVENT_REPEAT = 2, MAX_STEPS = 8 };

/* Keyboards, number pads, remote controls and rotary encoders, in that order. */
static const struct key_binding default_keys[] = {
    { KEY_ESC, "Escape" },
    { KEY_ENTER, "Enter" },
    { KEY_UP, "Up" },
    { KEY_DOWN, "Down" },
    { KEY_LEFT, "Left" },
    { KEY_RIGHT, "Right" },
    { KEY_KP0, "Escape" },
    { KEY_KPENTER, "Enter" },
    { KEY_KP8, "Up" },
    { KEY_KP2, "Down" },
    { KEY_KP4, "Left" },
    { KEY_KP6, "Right" },
    { KEY_MENU, "Escape" },
    { KEY_BACK, "Escape" },
    { KEY_EXIT, "Escape" },
    { KEY_OK, "Enter" },
    { KEY_SELECT, "Enter" },
    { INPUT_CODE_OF_TURN(REL_X, false), "Up" },
    { INPUT_CODE_OF_TURN(REL_X, true), "Down" },
    { INPUT_CODE_OF_TURN(REL_DIAL, false), "Up" },
    { INPUT_CODE_OF_TURN(REL_DIAL, true), "Down" },
    { INPUT_CODE_OF_TURN(REL_WHEEL, true), "Up" },
    { INPUT_CODE_OF_TURN(REL_WHEEL, false), "Down" },
};

struct input {
    const char *device;
    struct device_broker broker;
    char pattern[PATH_MAX]; /* of the event devices' paths */
    const struct key_binding *keys;
    size_t key_count;
    struct key_source source;
    struct node_watch *watch;
    struct libevdev *evdev; /* NULL while the device is away */
    struct event *readable;
};

static const struct key_binding *key_of(const struct input *input, unsigned code)
{
    for (size_t i = 0; i < input->key_count; i++)
        if (input->keys[i].code == code)
            return &input->keys[i];
    return NULL;
}

/* NULL with errno on failure. */
static struct libevdev *open_node(const struct input *input, const char *path)
{
    struct libevdev *evdev = NULL;
    int fd = device_open(input->broker, path, O_RDONLY | O_NONBLOCK);
    int errnum = fd < 0 ? errno : -libevdev_new_from_fd(fd, &evdev);

    if (errnum && fd >= 0)
        close(fd);
    errno = errnum;
    return errnum ? NULL : evdev;
}

/* Accepts NULL. */
static void close_node(struct libevdev *evdev)
{
    if (evdev)
        close(libevdev_get_fd(evdev));
    libevdev_free(evdev);
}

static struct libevdev *open_by_path(const struct input *input, struct driver_error *error)
{
    const char *path = input->device;
    struct libevdev *evdev = open_node(input, path);

    if (evdev)
        return evdev;
    if (errno == ENOTTY || errno == EINVAL)
        error_set(error, "%s is no input device; expected one of " INPUT_FOLDER "/event*", path);
    else
        error_from_open(error, path, "its keys will work once it is plugged in");
    return NULL;
}

static bool has_any_key(const struct input *input, const struct libevdev *evdev)
{
    for (unsigned code = 0; code <= KEY_MAX; code++)
        if (libevdev_has_event_code(evdev, EV_KEY, code) && key_of(input, code))
            return true;
    return libevdev_has_event_type(evdev, EV_REL);
}

/* One piece of hardware is often several devices of the same name, so look for one with keys. */
static struct libevdev *open_by_name(const struct input *input, struct driver_error *error)
{
    struct libevdev *evdev = NULL;
    bool forbidden = false;
    glob_t nodes = { 0 };

    glob(input->pattern, 0, NULL, &nodes);
    for (size_t i = 0; i < nodes.gl_pathc && !evdev; i++) {
        evdev = open_node(input, nodes.gl_pathv[i]);
        forbidden |= !evdev && (errno == EACCES || errno == EPERM);
        if (evdev &&
            (strcmp(libevdev_get_name(evdev), input->device) != 0 || !has_any_key(input, evdev))) {
            close_node(evdev);
            evdev = NULL;
        }
    }
    globfree(&nodes);
    error_set(error, "no input device named \"%s\" has any of our keys; %s", input->device,
              forbidden ? "some cannot be read without joining the group \"input\""
                        : "/proc/bus/input/devices lists those that are plugged in");
    return evdev;
}

static void on_readable(evutil_socket_t fd, short what, void *context);

static void attach(void *context)
{
    struct input *input = context;
    const bool by_path = *input->device == '/';
    struct driver_error error;

    /* Watch first, or the device could appear between the open and the watch. */
    node_watch_await(input->watch, input->pattern);
    if (by_path)
        node_watch_await(input->watch, input->device);
    input->evdev = by_path ? open_by_path(input, &error) : open_by_name(input, &error);
    if (!input->evdev) {
        key_source_fail(&input->source, error.text);
        return;
    }
    node_watch_cancel(input->watch);
    key_source_recover(&input->source);

    /* On a mouse, REL_X is movement and not a rotary encoder. */
    if (input->keys == default_keys && libevdev_has_event_code(input->evdev, EV_REL, REL_Y))
        libevdev_disable_event_code(input->evdev, EV_REL, REL_X);
    event_assign(input->readable, event_get_base(input->readable), libevdev_get_fd(input->evdev),
                 EV_READ | EV_PERSIST, on_readable, input);
    event_add(input->readable, NULL);
}

static void take_event(struct input *input, const struct input_event *event)
{
    const struct key_binding *key;

    /* Not every device repeats keys itself, so its own repeats are ignored. */
    if (event->type == EV_KEY && event->value != KEY_EVENT_REPEAT &&
        (key = key_of(input, event->code)))
        key_source_change(&input->source, key, event->value);
    if (event->type != EV_REL ||
        !(key = key_of(input, INPUT_CODE_OF_TURN(event->code, event->value > 0))))
        return;
    for (int steps = abs(CLAMP(event->value, -MAX_STEPS, MAX_STEPS)); steps > 0; steps--) {
        key_source_change(&input->source, key, true);
        key_source_change(&input->source, key, false);
    }
}

static void on_readable(evutil_socket_t fd, short what, void *context)
{
    struct input *input = context;
    unsigned mode = LIBEVDEV_READ_FLAG_NORMAL;
    struct input_event event;
    int status;

    (void)fd, (void)what;
    /* After an overrun, libevdev makes up the events that lead to the device's present state. */
    while ((status = libevdev_next_event(input->evdev, mode, &event)) >= 0 ||
           (status == -EAGAIN && mode == LIBEVDEV_READ_FLAG_SYNC)) {
        mode = status == LIBEVDEV_READ_STATUS_SYNC ? LIBEVDEV_READ_FLAG_SYNC
                                                   : LIBEVDEV_READ_FLAG_NORMAL;
        if (status >= 0)
            take_event(input, &event);
    }
    if (status == -EAGAIN)
        return;
    event_del(input->readable);
    close_node(input->evdev);
    key_source_release_all(&input->source);
    attach(input);
}

struct input *input_new(struct event_base *base, const char *folder, const char *device,
                        const struct keypad_settings *settings, struct key_repeater *repeater)
{
    const struct keymap *map = &settings->input_keys;
    struct input *input = malloc(sizeof *input);

    if (!input)
        return NULL;
    *input = (struct input){
        .device = device,
        .broker = settings->broker,
        .keys = map->count ? map->bindings : default_keys,
        .key_count = map->count ? map->count : ARRAY_SIZE(default_keys),
        .source.repeater = repeater,
        .watch = node_watch_new(base, attach, input),
        .readable = event_new(base, -1, 0, on_readable, input),
    };
    if (!input->watch || !input->readable) {
        input_free(input);
        return NULL;
    }
    snprintf(input->pattern, sizeof input->pattern, "%s/event*", folder);
    attach(input);
    return input;
}

void input_free(struct input *input)
{
    if (!input)
        return;
    event_free_if_set(input->readable);
    node_watch_free(input->watch);
    close_node(input->evdev);
    free(input);
}
