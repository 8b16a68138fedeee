#include "daemon/net/admission.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/macros.h"
#include "daemon/net/connection.h"
#include "daemon/net/listener.h"
#include "daemon/system/privilege.h"

struct admission {
    const struct core *core;
    struct log *log;
    struct listener *listener;
    struct connection_list *connections;
    size_t max_connections;
};

static const struct server_config *config_of(const struct admission *admission)
{
    return &admission->core->model.config->server;
}

static void refuse(const struct admission *admission, int fd, const struct socket_address *peer,
                   const char *reason)
{
    char text[SOCKET_ADDRESS_TEXT_SIZE];
    char line[128];
    int length = snprintf(line, sizeof line, "huh? %s\n", reason);

    log_limited(admission->log, LOG_WARNING, "refused %s: %s", socket_address_format(peer, text),
                reason);
    send(fd, line, (size_t)length, MSG_NOSIGNAL);
    close(fd);
}

static void on_accept(void *context, int fd, const struct socket_address *peer)
{
    struct admission *admission = context;
    char reason[64];

    if (!network_list_admits(&config_of(admission)->allow, &peer->as.any)) {
        refuse(admission, fd, peer, "this address is not among those that [server] allow lists");
    } else if (connection_list_count(admission->connections) >= admission->max_connections) {
        snprintf(reason, sizeof reason, "over the limit of %zu connections",
                 admission->max_connections);
        refuse(admission, fd, peer, reason);
    } else if (connection_list_add(admission->connections, fd, peer) < 0) {
        refuse(admission, fd, peer, "the server is out of memory");
    }
}

/* The configured maximum, or as many as the limit on open files allows once it is raised. */
static size_t connection_limit(const struct admission *admission)
{
    size_t wanted = (size_t)config_of(admission)->max_connections;
    size_t limit = privilege_raise_descriptor_limit(wanted + RESERVED_DESCRIPTORS);
    size_t room = limit - MIN(limit / 2, RESERVED_DESCRIPTORS);

    if (room < wanted)
        log_write(admission->log, LOG_WARNING,
                  "the limit of %zu open files leaves room for %zu connections, not %zu", limit,
                  room, wanted);
    return MIN(room, wanted);
}

struct admission *admission_new(struct event_base *base, struct core *core, struct log *log)
{
    struct admission *admission = malloc(sizeof *admission);

    if (!admission)
        return NULL;
    *admission = (struct admission){
        .core = core,
        .log = log,
        .listener = listener_new(base, log, LISTEN_PROTOCOL, on_accept, admission),
        .connections = connection_list_new(base, core),
    };
    if (!admission->listener || !admission->connections) {
        admission_free(admission);
        return NULL;
    }
    return admission;
}

void admission_free(struct admission *admission)
{
    if (!admission)
        return;
    listener_free(admission->listener);
    connection_list_free(admission->connections);
    free(admission);
}

int admission_configure(struct admission *admission, const struct listen_sockets *sockets)
{
    admission->max_connections = connection_limit(admission);
    connection_list_close_unwanted(admission->connections, &config_of(admission)->allow);
    return listener_start(admission->listener, sockets);
}
