#include "drivers/bus/serial_port.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/macros.h"
#include "drivers/device.h"

enum { BITS_PER_BYTE = 10 }; /* with the start and the stop bit */

/* How long bytes may stay in the kernel beyond their time on the wire. */
enum { STALL_TIMEOUT_NS = NS_PER_S };

static const struct {
    int baud;
    speed_t speed;
} rates[] = {
    { 1200, B1200 },   { 2400, B2400 },   { 4800, B4800 },   { 9600, B9600 },
    { 19200, B19200 }, { 38400, B38400 }, { 57600, B57600 }, { 115200, B115200 },
};

static speed_t speed_of(int baud)
{
    for (size_t i = 0; i < ARRAY_SIZE(rates); i++)
        if (rates[i].baud == baud)
            return rates[i].speed;
    return B0;
}

const char *serial_port_check_baud(const struct bus_settings *settings, struct driver_error *error)
{
    if (speed_of(settings->baud) != B0)
        return NULL;
    error_set(error, "%d is not a baud rate; expected one of", settings->baud);
    for (size_t i = 0; i < ARRAY_SIZE(rates); i++)
        error_append(error, "%s %d", i ? "," : "", rates[i].baud);
    return "panel.baud";
}

static int fail(struct serial_port *port, int error)
{
    struct driver_error *out = &port->bus->error;

    port->failed = true;
    switch (error) {
    case EIO:
    case ENODEV:
    case ENXIO:
        return error_set(out, "%s is unplugged, or has no serial port behind it", port->device);
    case ENOTTY:
        return error_set(out, "%s is not a serial port; lcdmuxd --detect lists them", port->device);
    case EAGAIN:
        return error_set(out, "%s takes no more data; unplug it and plug it in again",
                         port->device);
    default:
        return error_set(out, "cannot use %s: %s", port->device, strerror(error));
    }
}

static int set_modes(struct serial_port *port, speed_t speed)
{
    struct termios modes;

    if (tcgetattr(port->fd, &modes) < 0)
        return fail(port, errno);
    cfmakeraw(&modes);
    modes.c_iflag = IGNBRK | IGNPAR;
    /* Without HUPCL, closing leaves DTR up, which powers some adapters and resets others. */
    modes.c_cflag &= ~(tcflag_t)(CSTOPB | CRTSCTS | HUPCL);
    modes.c_cflag |= CLOCAL | CREAD | (port->hang_up ? HUPCL : 0U);
    if (cfsetspeed(&modes, speed) < 0 || tcsetattr(port->fd, TCSANOW, &modes) < 0 ||
        tcflush(port->fd, TCIFLUSH) < 0)
        return fail(port, errno);
    return 0;
}

int serial_port_open(struct serial_port *port, const struct bus_settings *settings)
{
    struct driver_error *error = &port->bus->error;
    int result;

    memcpy(port->device, settings->device, sizeof port->device);
    port->byte_ns = (uint32_t)(BITS_PER_BYTE * (uint64_t)NS_PER_S / (unsigned)settings->baud);
    port->fd = device_open(port->bus->broker, port->device, O_RDWR | O_NONBLOCK);
    if (port->fd < 0)
        return error_from_open(error, port->device,
                               "plug the adapter in, or take the device from lcdmuxd --detect");
    /* The lock comes first, so that its holder keeps its baud rate. */
    if (flock(port->fd, LOCK_EX | LOCK_NB) < 0 && errno == EWOULDBLOCK)
        result = error_in_use(
            error, "%s is in use by another program, such as a second lcdmuxd; stop that one",
            port->device);
    else
        result = set_modes(port, speed_of(settings->baud));
    if (result < 0)
        close(port->fd);
    return result;
}

void serial_port_close(struct serial_port *port)
{
    if (port->failed) /* or close() would wait 30 s for bytes that cannot leave */
        tcflush(port->fd, TCOFLUSH);
    close(port->fd);
}

static void take_input(struct serial_port *port)
{
    uint8_t bytes[64];
    const ssize_t count = read(port->fd, bytes, sizeof bytes);

    port->bus->counters.calls++;
    if (count == 0 || (count < 0 && errno != EAGAIN))
        fail(port, count == 0 ? EIO : errno);
    for (ssize_t i = 0; i < count; i++)
        port->receive(port->bus, bytes[i]);
}

int serial_port_listen(struct serial_port *port, uint64_t ns)
{
    const uint64_t end_ns = monotonic_ns() + ns;

    while (!port->failed) {
        const struct timespec timeout = timespec_of_ns(ns);
        struct pollfd input = { .fd = port->fd, .events = POLLIN };

        port->bus->counters.calls++;
        if (ppoll(&input, 1, &timeout, NULL) > 0)
            take_input(port);

        const uint64_t now_ns = monotonic_ns();

        if (now_ns >= end_ns)
            break;
        ns = end_ns - now_ns;
    }
    return port->failed ? -1 : 0;
}

/* A USB adapter can be slower than its baud rate, or stop altogether. */
static int await_empty_queue(struct serial_port *port)
{
    const uint64_t end_ns = monotonic_ns() + STALL_TIMEOUT_NS;
    int left;

    while (!port->failed && ioctl(port->fd, TIOCOUTQ, &left) == 0 && left > 0) {
        if (monotonic_ns() > end_ns)
            return fail(port, EAGAIN);
        serial_port_listen(port, (uint64_t)left * port->byte_ns);
    }
    return port->failed ? -1 : 0;
}

int serial_port_flush(struct serial_port *port)
{
    const size_t count = port->queued;
    const uint64_t wire_ns = (uint64_t)count * port->byte_ns;

    port->queued = 0;
    if (port->failed)
        return -1;
    if (count == 0)
        return 0;

    /* The kernel's queue is empty, so a short write means that the port is stuck. */
    const ssize_t written = write(port->fd, port->queue, count);

    port->bus->counters.calls += 2; /* with the ioctl that follows */
    if (written != (ssize_t)count)
        return fail(port, written < 0 ? errno : EAGAIN);
    port->bus->counters.bus_ns += wire_ns;
    serial_port_listen(port, wire_ns);
    return await_empty_queue(port);
}

void serial_port_put(struct serial_port *port, const uint8_t *bytes, size_t count)
{
    if (port->queued + count > sizeof port->queue)
        serial_port_flush(port);
    memcpy(port->queue + port->queued, bytes, count);
    port->queued += count;
}

int serial_port_pause(struct serial_port *port, uint64_t ns)
{
    if (serial_port_flush(port) < 0)
        return -1;
    /* Only this also waits for the bytes in the UART's own buffer. */
    if (tcdrain(port->fd) < 0)
        return fail(port, errno);
    port->bus->counters.calls++;
    port->bus->counters.bus_ns += ns;
    return serial_port_listen(port, ns);
}
