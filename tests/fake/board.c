#include "tests/fake/board.h"

#include <arpa/inet.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/fake/device.h"

#define NODE_FILE "/sys/bus/i2c/devices/i2c-1/of_node/name"
#define CLOCK_FILE "/sys/bus/i2c/devices/i2c-1/of_node/clock-frequency"

void board_lock(struct board *board)
{
    /* Tests kill daemons at any moment. */
    if (pthread_mutex_lock(&board->lock) == EOWNERDEAD)
        pthread_mutex_consistent(&board->lock);
}

void board_unlock(struct board *board)
{
    pthread_mutex_unlock(&board->lock);
}

static unsigned with_shorts(const struct board *board, unsigned signals)
{
    return (signals & ~(unsigned)board->knobs.stuck_low) | (unsigned)board->knobs.stuck_high;
}

static unsigned signals_at_panel(const struct board *board)
{
    unsigned signals = with_shorts(board, port_signals(&board->ports[board->bus], &board->map));

    return board->knobs.rw_grounded ? signals & ~(unsigned)SIGNALS_RW : signals;
}

void board_drive(struct board *board, enum board_bus bus, uint64_t now_ns)
{
    uint64_t data_pins = 0;

    if (bus != board->bus)
        return;
    for (unsigned signal = SIGNAL_D0; signal <= SIGNAL_D7; signal++)
        data_pins |= port_bit(&board->map.pins[signal]);
    emulator_drive(&board->emulator, signals_at_panel(board), board->ports[bus].driven & data_pins,
                   now_ns);
}

uint64_t board_sense(struct board *board, enum board_bus bus, uint64_t now_ns)
{
    const struct port *port = &board->ports[bus];

    if (bus != board->bus)
        return port_sense(port, &(struct pin_map){ 0 }, 0);
    return port_sense(port, &board->map,
                      with_shorts(board, emulator_sense(&board->emulator, now_ns)));
}

void board_power_cycle(struct board *board)
{
    board_lock(board);
    expander_model_reset(board);
    module_model_reset(board);
    board->emulator.signals = signals_at_panel(board);
    emulator_inject_fault(&board->emulator, FAULT_RESET);
    if (board->bus == BOARD_LCD2USB)
        lcd2usb_reset(board);
    board_unlock(board);
}

/* Makes the folders on the way, open to all since a daemon may drop root. */
static void make_path(const struct board *board, const char *path, char whole[PATH_MAX])
{
    snprintf(whole, PATH_MAX, "%s%s", board->folder, path);
    for (char *slash = whole + strlen(board->folder); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(whole, 0755);
        chmod(whole, 0755);
        *slash = '/';
    }
}

void board_put_file(const struct board *board, const char *path, const void *bytes, size_t count)
{
    char whole[PATH_MAX];

    make_path(board, path, whole);

    int fd = open(whole, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);

    if (fd < 0 || fchmod(fd, 0666) < 0 || write(fd, bytes, count) != (ssize_t)count)
        err(EXIT_FAILURE, "%s", whole);
    close(fd);
}

void board_set_clock(struct board *board, uint32_t hz, bool declared)
{
    uint32_t big_endian = htonl(hz);

    board->knobs.clock_hz = hz;
    board_put_file(board, CLOCK_FILE, &big_endian, declared ? sizeof big_endian : 0);
}

void board_use_bridge(struct board *board, enum usb_bridge bridge)
{
    board->knobs.bridge = bridge;
    board->knobs.combines = 2;
    board_put_file(board, CLOCK_FILE, "", 0);
    board_put_file(board, NODE_FILE, "", 0);
}

static void create_files(const struct board *board)
{
    static const char *const files[][2] = {
        { "/dev/i2c-1", "" },
        { "/dev/gpiochip0", "pinctrl-bcm2835" },
        { "/dev/parport0", "" },
        { "/proc/sys/dev/parport/parport0/base-addr", "888\t0\n" },
        { "/sys/bus/i2c/devices/i2c-1/name", "fake adapter\n" },
        { NODE_FILE, "i2c" },
        /* libgpiod checks a chip's device number, which here is that of /dev/null. */
        { "/sys/bus/gpio/devices/gpiochip0/dev", "1:3\n" },
    };
    char path[PATH_MAX];

    for (size_t i = 0; i < sizeof files / sizeof *files; i++)
        board_put_file(board, files[i][0], files[i][1], strlen(files[i][1]));
    make_path(board, "/sys/dev/char/1:3/subsystem", path);
    if (symlink("../../../bus/gpio", path) < 0)
        err(EXIT_FAILURE, "%s", path);
    make_path(board, "/edges/", path);
    chmod(path, 0777);
}

static struct board *map_state(const char *folder, int flags)
{
    char path[PATH_MAX];

    snprintf(path, sizeof path, "%s/state", folder);

    int fd = open(path, O_RDWR | O_CLOEXEC | flags, 0666);

    if (fd < 0 || (flags && (fchmod(fd, 0666) < 0 || ftruncate(fd, sizeof(struct board)) < 0)))
        err(EXIT_FAILURE, "%s", path);

    void *board = mmap(NULL, sizeof(struct board), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);

    if (board == MAP_FAILED)
        err(EXIT_FAILURE, "%s", path);
    close(fd);
    return board;
}

struct board *board_attach(const char *folder)
{
    return map_state(folder, 0);
}

struct board *board_new(const char *folder, enum board_bus bus, const char *pins,
                        const struct emulator_module *module)
{
    struct board *board = map_state(folder, O_CREAT | O_EXCL);
    struct driver_error error;
    pthread_mutexattr_t kind;

    pthread_mutexattr_init(&kind);
    pthread_mutexattr_setpshared(&kind, PTHREAD_PROCESS_SHARED);
    pthread_mutexattr_setrobust(&kind, PTHREAD_MUTEX_ROBUST);
    pthread_mutex_init(&board->lock, &kind);
    if (pin_map_parse(&board->map, pins, &error) < 0)
        errx(EXIT_FAILURE, "%s", error.text);
    snprintf(board->folder, sizeof board->folder, "%s", folder);
    board->bus = bus;
    board->knobs.address = 0x27;
    create_files(board);
    board_set_clock(board, 100000, true);
    ppdev_reset(board);
    emulator_init(&board->emulator, module, 0, 0);
    board_power_cycle(board);
    return board;
}
