/*
 * A serial port, 8N1 without flow control, that is written no faster than its wire runs. Once a
 * flush returns, the kernel holds nothing, so the next frame to be sent can be the newest. Input is
 * passed on during every wait, and so never waits for a long update.
 *
 * The first failure sets the bus's error, and all later calls do nothing but return -1.
 */
#ifndef DRIVERS_BUS_SERIAL_PORT_H
#define DRIVERS_BUS_SERIAL_PORT_H

#include "drivers/bus/bus.h"

/* A Matrix Orbital buffers 80 bytes. */
enum { SERIAL_QUEUE_SIZE = 64 };

struct serial_port {
    struct bus *bus; /* for its counters and its error */
    void (*receive)(struct bus *bus, uint8_t byte);
    bool hang_up; /* drop DTR on closing */
    char device[DEVICE_NAME_SIZE];
    int fd;
    bool failed;
    uint32_t byte_ns; /* on the wire */
    size_t queued;
    uint8_t queue[SERIAL_QUEUE_SIZE];
};

/* Finds a rate that a port cannot be set to. */
bus_settings_check serial_port_check_baud;

/* Opens the device and locks it. Set the first three fields before. On failure, nothing is to
 * close. */
int serial_port_open(struct serial_port *port, const struct bus_settings *settings);

void serial_port_close(struct serial_port *port);

/* Queues one command. It is written in one piece, since an adapter waits for the rest for ever. */
void serial_port_put(struct serial_port *port, const uint8_t *bytes, size_t count);

#define SERIAL_PUT(port, ...)                               \
    serial_port_put(port, (const uint8_t[]){ __VA_ARGS__ }, \
                    sizeof((const uint8_t[]){ __VA_ARGS__ }))

/* Sends the queue, and returns when it has left the port. */
int serial_port_flush(struct serial_port *port);

/* Flushes, and then leaves the wire idle for this long. */
int serial_port_pause(struct serial_port *port, uint64_t ns);

/* Takes input for this long; with 0, only what has arrived. Notices that the port has gone. */
int serial_port_listen(struct serial_port *port, uint64_t ns);

#endif
