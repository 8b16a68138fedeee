#include "drivers/bus/gpio_buttons.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/macros.h"
#include "drivers/bus/gpio_chip.h"

enum { TIMER = GPIO_MAX_LINES }; /* among the indexes of the edge descriptors */

enum { MIN_POLL_MS = 20 };

struct gpio_buttons {
    struct gpio_chip chip;
    struct gpio_lines *lines;
    int epoll_fd, timer_fd;
    bool polled;
    unsigned debounce_ms;
    uint32_t levels;
};

static int watch(const struct gpio_buttons *buttons, int fd, uint32_t index)
{
    struct epoll_event event = { .events = EPOLLIN, .data.u32 = index };

    return epoll_ctl(buttons->epoll_fd, EPOLL_CTL_ADD, fd, &event);
}

/* This also discards an expiry that has not been read. */
static int set_timer(const struct gpio_buttons *buttons, bool running)
{
    /* Samples that lie further apart than a bounce lasts need no other debouncing. */
    uint64_t ms = buttons->polled ? MAX(buttons->debounce_ms, MIN_POLL_MS) : buttons->debounce_ms;
    const struct itimerspec delay = { .it_value =
                                          timespec_of_ns(running ? MAX(ms * NS_PER_MS, 1) : 0) };

    return timerfd_settime(buttons->timer_fd, 0, &delay, NULL);
}

static int watch_all(struct gpio_buttons *buttons)
{
    buttons->epoll_fd = epoll_create1(EPOLL_CLOEXEC);
    buttons->timer_fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC);
    if (buttons->epoll_fd < 0 || buttons->timer_fd < 0)
        return -1;
    for (uint32_t index = 0; !buttons->polled; index++) {
        const int fd = gpio_lines_edge_fd(buttons->lines, index);

        if (fd < 0)
            break;
        if (watch(buttons, fd, index) < 0)
            return -1;
    }
    return watch(buttons, buttons->timer_fd, TIMER);
}

static int start(struct gpio_buttons *buttons, const char *chip, struct gpio_request *request,
                 struct driver_error *error)
{
    if (gpio_chip_find(&buttons->chip, chip, error) < 0)
        return -1;
    buttons->lines = gpio_chip_claim(&buttons->chip, request, error);
    if (!buttons->lines) {
        /* Drivers refuse a line without an interrupt with ENODEV, ENXIO, EINVAL or EBUSY. */
        request->edges = false;
        buttons->polled = true;
        buttons->lines = gpio_chip_claim(&buttons->chip, request, error);
    }
    if (!buttons->lines)
        return -1;
    if (watch_all(buttons) < 0 || set_timer(buttons, buttons->polled) < 0 ||
        gpio_lines_get(buttons->lines, &buttons->levels) < 0)
        return gpio_chip_error(&buttons->chip, error);
    return 0;
}

struct gpio_buttons *gpio_buttons_open(struct device_broker broker, const char *chip,
                                       const unsigned *offsets, size_t count, enum gpio_bias bias,
                                       unsigned debounce_ms, struct driver_error *error)
{
    struct gpio_request request = {
        .count = MIN(count, GPIO_MAX_LINES), .inputs = true, .edges = true, .bias = bias
    };
    struct gpio_buttons *buttons = calloc(1, sizeof *buttons);

    if (!buttons) {
        error_set(error, "out of memory");
        return NULL;
    }
    memcpy(request.offsets, offsets, request.count * sizeof *offsets);
    buttons->epoll_fd = buttons->timer_fd = -1;
    buttons->chip.broker = broker;
    buttons->debounce_ms = debounce_ms;
    if (start(buttons, chip, &request, error) < 0) {
        gpio_buttons_close(buttons);
        return NULL;
    }
    return buttons;
}

void gpio_buttons_close(struct gpio_buttons *buttons)
{
    if (!buttons)
        return;
    if (buttons->epoll_fd >= 0)
        close(buttons->epoll_fd);
    if (buttons->timer_fd >= 0)
        close(buttons->timer_fd);
    gpio_lines_close(buttons->lines);
    free(buttons);
}

int gpio_buttons_fd(const struct gpio_buttons *buttons)
{
    return buttons->epoll_fd;
}

static int update(struct gpio_buttons *buttons)
{
    struct epoll_event ready[GPIO_MAX_LINES + 1];
    int count = epoll_wait(buttons->epoll_fd, ready, ARRAY_SIZE(ready), 0);
    bool moved = false;

    if (count <= 0)
        return count == 0 || errno == EINTR ? 0 : -1;
    for (int i = 0; i < count; i++) {
        if (ready[i].data.u32 == TIMER)
            continue;
        if (gpio_lines_drop_edges(buttons->lines, ready[i].data.u32) < 0)
            return -1;
        moved = true;
    }
    if (set_timer(buttons, moved || buttons->polled) < 0)
        return -1;
    return moved ? 0 : gpio_lines_get(buttons->lines, &buttons->levels);
}

int gpio_buttons_read(struct gpio_buttons *buttons, uint32_t *levels, struct driver_error *error)
{
    if (update(buttons) < 0)
        return gpio_chip_error(&buttons->chip, error);
    *levels = buttons->levels;
    return 0;
}
