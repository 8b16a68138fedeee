/*
 * Readiness, status, the watchdog and socket activation for systemd. Every call is harmless when no
 * service manager listens, and in a build without libsystemd.
 */
#ifndef DAEMON_SYSTEM_SERVICE_H
#define DAEMON_SYSTEM_SERVICE_H

#include <stdint.h>

/* Call once the sockets listen, and at the end of a reload, whether or not it succeeded. */
void service_ready(void);

void service_reloading(void);

void service_stopping(void);

/* The line that `systemctl status` shows. Control characters are escaped, as in the log. */
void service_status(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* How often service_ping() is due, with time to spare; 0 if no watchdog is set. */
uint64_t service_ping_interval_us(void);

/* Tells the watchdog that all is well. Withhold it while the panel thread is stuck. */
void service_ping(void);

enum { SERVICE_FIRST_SOCKET = 3 };

/*
 * How many descriptors were inherited through socket activation; they count up from
 * SERVICE_FIRST_SOCKET and are the caller's. A socket file among them is systemd's to remove. Call
 * this once, before background_enter().
 */
int service_take_sockets(void);

#endif
