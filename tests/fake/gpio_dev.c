/* /dev/gpiochipN and its line requests, in both versions of the kernel's interface. In a set of
 * values, bit i is the request's i-th line. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "drivers/bus/deadline.h"
#include "tests/fake/device.h"

static void assign(uint64_t *bits, unsigned line, bool value)
{
    *bits = (*bits & ~(1ULL << line)) | (uint64_t)value << line;
}

static uint64_t line_levels(struct board *board, uint64_t now_ns)
{
    return (board_sense(board, BOARD_GPIO, now_ns) & ~board->inputs.forced) |
           (board->inputs.high & board->inputs.forced);
}

static uint64_t get_values(struct file *file)
{
    uint64_t levels = line_levels(file->board, file->now_ns);
    uint64_t values = 0;

    file->board->posted_ns = 0;
    for (unsigned i = 0; i < file->line_count; i++)
        assign(&values, i, levels >> file->lines[i] & 1);
    return values;
}

/* One line after another, as a Raspberry Pi does it, though no time passes between them. */
static long set_values(struct file *file, uint64_t mask, uint64_t values)
{
    struct board *board = file->board;
    struct port *port = &board->ports[BOARD_GPIO];

    board->posted_ns =
        board->knobs.posted_writes && board->posted_ns ? board->posted_ns + 50 : file->now_ns;
    for (unsigned i = 0; i < file->line_count; i++) {
        if (!(mask >> i & 1))
            continue;
        if (!(port->driven >> file->lines[i] & 1))
            return -EPERM;
        assign(&port->levels, file->lines[i], values >> i & 1);
        board_drive(board, BOARD_GPIO, board->posted_ns);
    }
    return 0;
}

/* A line without a bias is taken to have a pull-up on the board. */
static void configure_line(struct file *file, unsigned i, bool output, bool pull_down, bool value)
{
    struct port *port = &file->board->ports[BOARD_GPIO];

    assign(&port->driven, file->lines[i], output);
    assign(&port->pulled_up, file->lines[i], !pull_down && !file->board->knobs.ignores_bias);
    assign(&port->levels, file->lines[i], value);
}

static long configure_v1(struct file *file, uint32_t flags, const uint8_t *values)
{
    for (unsigned i = 0; i < file->line_count; i++)
        configure_line(file, i, flags & GPIOHANDLE_REQUEST_OUTPUT,
                       flags & GPIOHANDLE_REQUEST_BIAS_PULL_DOWN, values && values[i]);
    board_drive(file->board, BOARD_GPIO, file->now_ns);
    return 0;
}

/* The first attribute of this kind that covers the line; NULL if none does. */
static const struct gpio_v2_line_attribute *attribute(const struct gpio_v2_line_config *config,
                                                      uint32_t id, unsigned i)
{
    for (unsigned a = 0; a < config->num_attrs; a++)
        if (config->attrs[a].attr.id == id && config->attrs[a].mask >> i & 1)
            return &config->attrs[a].attr;
    return NULL;
}

static uint64_t flags_v2(const struct gpio_v2_line_config *config, unsigned i)
{
    const struct gpio_v2_line_attribute *own = attribute(config, GPIO_V2_LINE_ATTR_ID_FLAGS, i);

    return own ? own->flags : config->flags;
}

static long configure_v2(struct file *file, const struct gpio_v2_line_config *config)
{
    for (unsigned i = 0; i < file->line_count; i++) {
        const struct gpio_v2_line_attribute *initial =
            attribute(config, GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES, i);

        configure_line(file, i, flags_v2(config, i) & GPIO_V2_LINE_FLAG_OUTPUT,
                       flags_v2(config, i) & GPIO_V2_LINE_FLAG_BIAS_PULL_DOWN,
                       initial && initial->values >> i & 1);
    }
    board_drive(file->board, BOARD_GPIO, file->now_ns);
    return 0;
}

static long request_ioctl(struct file *file, uint32_t request, void *argument)
{
    struct gpiohandle_data *data = argument;
    const struct gpiohandle_config *config = argument;
    struct gpio_v2_line_values *values = argument;
    uint64_t bits = 0;

    switch (request) {
    case GPIOHANDLE_GET_LINE_VALUES_IOCTL:
        bits = get_values(file);
        for (unsigned i = 0; i < file->line_count; i++)
            data->values[i] = bits >> i & 1;
        return 0;
    case GPIOHANDLE_SET_LINE_VALUES_IOCTL:
        for (unsigned i = 0; i < file->line_count; i++)
            assign(&bits, i, data->values[i]);
        return set_values(file, UINT64_MAX, bits);
    case GPIOHANDLE_SET_CONFIG_IOCTL:
        return configure_v1(file, config->flags, config->default_values);
    case GPIO_V2_LINE_GET_VALUES_IOCTL:
        values->bits = get_values(file) & values->mask;
        return 0;
    case GPIO_V2_LINE_SET_VALUES_IOCTL:
        return set_values(file, values->mask, values->bits);
    case GPIO_V2_LINE_SET_CONFIG_IOCTL:
        return configure_v2(file, argument);
    default:
        return -EINVAL;
    }
}

static int open_pipe(const struct board *board, unsigned first_line, int flags)
{
    char path[PATH_MAX];

    snprintf(path, sizeof path, "%s/edges/%u", board->folder, first_line);
    mkfifo(path, 0666);
    return open(path, flags | O_CLOEXEC);
}

/* The new descriptor is a named pipe, so that it can be waited on and fed from outside. */
static struct file *request_lines(const struct file *chip, const uint32_t *lines, unsigned count,
                                  int32_t *fd_or_error)
{
    static const struct file_ops request_ops = { request_ioctl, NULL, ENODEV };
    struct board *board = chip->board;
    uint64_t taken = files_lines_in_use() | (uint64_t)board->knobs.held_lines;

    for (unsigned i = 0; i < count; i++) {
        bool exists = lines[i] < BOARD_GPIO_LINES && chip->number == board->knobs.gpio_chip;

        if (!exists || taken >> lines[i] & 1) {
            *fd_or_error = exists ? -EBUSY : -EINVAL;
            return NULL;
        }
    }
    *fd_or_error = open_pipe(board, lines[0], O_RDWR);

    struct file *file = file_adopt(*fd_or_error, &request_ops);

    file->now_ns = chip->now_ns;
    for (; file->line_count < count; file->line_count++) {
        file->lines[file->line_count] = (uint8_t)lines[file->line_count];
        assign(&board->inputs.watched, lines[file->line_count], false);
    }
    return file;
}

static void watch(const struct file *file, size_t event_size)
{
    struct line_inputs *inputs = &file->board->inputs;

    for (unsigned i = 0; i < file->line_count; i++) {
        assign(&inputs->watched, file->lines[i], true);
        inputs->pipe_of[file->lines[i]] = file->lines[0];
        inputs->event_size[file->lines[i]] = (uint8_t)event_size;
    }
}

static long request_handle(const struct file *chip, struct gpiohandle_request *request)
{
    struct file *file = request_lines(chip, request->lineoffsets, request->lines, &request->fd);

    return file ? configure_v1(file, request->flags, request->default_values) : request->fd;
}

static bool have_interrupts(const struct board *board, const uint32_t *lines, unsigned count)
{
    for (unsigned i = 0; i < count; i++)
        if (lines[i] < BOARD_GPIO_LINES && board->knobs.no_irq_lines >> lines[i] & 1)
            return false;
    return true;
}

static long request_events(const struct file *chip, struct gpioevent_request *request)
{
    if (!have_interrupts(chip->board, &request->lineoffset, 1))
        return -ENODEV;

    struct file *file = request_lines(chip, &request->lineoffset, 1, &request->fd);

    if (!file)
        return request->fd;
    watch(file, sizeof(struct gpioevent_data));
    return configure_v1(file, request->handleflags, NULL);
}

static long request_v2(const struct file *chip, struct gpio_v2_line_request *request)
{
    const bool edges = flags_v2(&request->config, 0) & GPIO_V2_LINE_FLAG_EDGE_FALLING;

    if (edges && !have_interrupts(chip->board, request->offsets, request->num_lines))
        return -ENXIO;

    struct file *file = request_lines(chip, request->offsets, request->num_lines, &request->fd);

    if (!file)
        return request->fd;
    if (edges)
        watch(file, sizeof(struct gpio_v2_line_event));
    return configure_v2(file, &request->config);
}

/* Whether the line is in use, and by whom. */
static bool name_holder(const struct board *board, uint32_t line, char holder[GPIO_MAX_NAME_SIZE])
{
    bool by_spi = line < BOARD_GPIO_LINES && board->knobs.held_lines >> line & 1;
    bool by_us = line < BOARD_GPIO_LINES && files_lines_in_use() >> line & 1;

    snprintf(holder, GPIO_MAX_NAME_SIZE, "%s%s", by_spi ? "spi0 CS0" : "", by_us ? "lcdmux" : "");
    return by_spi || by_us;
}

static long chip_ioctl(struct file *file, uint32_t request, void *argument)
{
    struct gpiochip_info *chip = argument;
    struct gpioline_info *v1 = argument;
    struct gpio_v2_line_info *v2 = argument;

    switch (request) {
    case GPIO_GET_CHIPINFO_IOCTL:
        snprintf(chip->name, sizeof chip->name, "gpiochip%u", file->number);
        snprintf(chip->label, sizeof chip->label, "%s", file->label);
        chip->lines = BOARD_GPIO_LINES;
        return 0;
    case GPIO_GET_LINEINFO_IOCTL:
        v1->flags =
            name_holder(file->board, v1->line_offset, v1->consumer) ? GPIOLINE_FLAG_KERNEL : 0;
        return 0;
    case GPIO_V2_GET_LINEINFO_IOCTL:
        v2->flags = name_holder(file->board, v2->offset, v2->consumer) ? GPIO_V2_LINE_FLAG_USED : 0;
        return 0;
    case GPIO_GET_LINEHANDLE_IOCTL:
        return request_handle(file, argument);
    case GPIO_GET_LINEEVENT_IOCTL:
        return request_events(file, argument);
    case GPIO_V2_GET_LINE_IOCTL:
        return request_v2(file, argument);
    default:
        return -EINVAL;
    }
}

const struct file_ops gpio_chip_ops = { chip_ioctl, NULL, ENODEV };

/* Both layouts begin with a time and an id. Without a reader the pipe does not open. */
static void send_edge(const struct board *board, unsigned line, bool rising)
{
    struct gpio_v2_line_event event = {
        .timestamp_ns = deadline_now_ns(),
        .id = rising ? GPIO_V2_LINE_EVENT_RISING_EDGE : GPIO_V2_LINE_EVENT_FALLING_EDGE,
        .offset = line,
    };

    if (!(board->inputs.watched >> line & 1))
        return;

    int fd = open_pipe(board, board->inputs.pipe_of[line], O_WRONLY | O_NONBLOCK);

    if (fd < 0)
        return;
    if (write(fd, &event, board->inputs.event_size[line]) < 0)
        perror("edge");
    close(fd);
}

void board_force_line(struct board *board, unsigned line, int level)
{
    board_lock(board);

    uint64_t before = line_levels(board, deadline_now_ns());

    assign(&board->inputs.forced, line, level >= 0);
    assign(&board->inputs.high, line, level > 0);

    uint64_t after = line_levels(board, deadline_now_ns());

    if ((before ^ after) >> line & 1)
        send_edge(board, line, after >> line & 1);
    board_unlock(board);
}

void board_unplug(struct board *board)
{
    board_lock(board);
    board->knobs.unplugged = true;
    for (unsigned line = 0; line < BOARD_GPIO_LINES; line++)
        send_edge(board, line, false);
    board_unlock(board);
}
