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

struct input {
    const char *device;
    const struct keypad_settings *settings;
    char pattern[PATH_MAX]; /* of the event devices' paths */
    struct key_source source;
    struct node_watch *watch;
    struct libevdev *evdev; /* NULL while the device is away */
    struct event *readable;
};

static const struct key_binding *key_of(const struct input *input, unsigned code)
{
    for (size_t i = 0; input_key_at(input->settings, i); i++) {
        const struct key_binding *key = input_key_at(input->settings, i);

        if (key->code == code)
            return key;
    }
    return NULL;
}

/* NULL with errno on failure. */
static struct libevdev *open_node(const struct input *input, const char *path)
{
    struct libevdev *evdev = NULL;
    int fd = device_open(input->settings->broker, path, O_RDONLY | O_NONBLOCK);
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
    if (!input->settings->input_keys.count && libevdev_has_event_code(input->evdev, EV_REL, REL_Y))
        libevdev_disable_event_code(input->evdev, EV_REL, REL_X);
    event_assign(input->readable, event_get_base(input->readable), libevdev_get_fd(input->evdev),
                 EV_READ | EV_PERSIST, on_readable, input);
    event_add(input->readable, NULL);
}

/* Each step of a rotary encoder is a press. */
static void take_turn(struct input *input, const struct input_event *event)
{
    const struct key_binding *key =
        key_of(input, INPUT_CODE_OF_TURN(event->code, event->value > 0));
    const int steps = abs(CLAMP(event->value, -MAX_STEPS, MAX_STEPS));

    for (int i = 0; key && i < steps; i++) {
        key_source_change(&input->source, key, true);
        key_source_change(&input->source, key, false);
    }
}

/* Not every device repeats keys itself, so its own repeats are ignored. */
static void take_key(struct input *input, const struct input_event *event)
{
    const struct key_binding *key = key_of(input, event->code);

    if (key && event->value != KEY_EVENT_REPEAT)
        key_source_change(&input->source, key, event->value != 0);
}

/* Takes events until there are none left, and returns the negative errno that ended them. */
static int take_events(struct input *input)
{
    bool syncing = false;

    for (;;) {
        const unsigned mode = syncing ? LIBEVDEV_READ_FLAG_SYNC : LIBEVDEV_READ_FLAG_NORMAL;
        struct input_event event;
        const int status = libevdev_next_event(input->evdev, mode, &event);
        const bool sync_is_done = syncing && status == -EAGAIN;

        if (status < 0 && !sync_is_done)
            return status;
        /* After an overrun, libevdev makes up the events that lead to the device's present state.
         */
        syncing = status == LIBEVDEV_READ_STATUS_SYNC;
        if (status >= 0 && event.type == EV_KEY)
            take_key(input, &event);
        if (status >= 0 && event.type == EV_REL)
            take_turn(input, &event);
    }
}

static void on_readable(evutil_socket_t fd, short what, void *context)
{
    struct input *input = context;

    (void)fd;
    (void)what;
    if (take_events(input) == -EAGAIN)
        return;
    event_del(input->readable);
    close_node(input->evdev);
    key_source_forget_keys(&input->source);
    attach(input);
}

struct input *input_new(struct event_base *base, const char *folder, const char *device,
                        const struct keypad_settings *settings, struct key_tracker *tracker)
{
    struct input *input = malloc(sizeof *input);

    if (!input)
        return NULL;
    *input = (struct input){
        .device = device,
        .settings = settings,
        .source.tracker = tracker,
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
