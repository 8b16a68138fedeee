/*
 * The device broker: a child process that stays root after the daemon has given that up, and opens
 * devices for it, at the start or when one has come back. It serves only the devices that were
 * configured when it started (grants.h). drivers/device.h sends the requests.
 */
#ifndef DAEMON_SYSTEM_BROKER_H
#define DAEMON_SYSTEM_BROKER_H

#include "daemon/config/config.h"
#include "daemon/system/log.h"

struct broker;
struct event_base;

/*
 * Call it as root, before any thread starts. No process is forked if `config` names no device.
 * Borrows `log`. NULL with errno on failure.
 */
struct broker *broker_new(const struct config *config, struct log *log);

/* What the drivers need to send it requests; valid until broker_free(). Accepts NULL. */
struct device_broker broker_for_drivers(const struct broker *broker);

/* Logs an error if the process ever ends. Accepts NULL. -1 on failure. */
int broker_watch(struct broker *broker, struct event_base *base);

/* Warns of each device in `config` that the broker does not serve. Accepts NULL. */
void broker_check(const struct broker *broker, const struct config *config);

/* The process ends, as it also does with the daemon. No other thread may be left. Accepts NULL. */
void broker_free(struct broker *broker);

#endif
