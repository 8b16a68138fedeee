#include "daemon/server.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "common/clock.h"
#include "common/event.h"
#include "common/macros.h"
#include "daemon/core/core.h"
#include "daemon/hardware.h"
#include "daemon/net/admission.h"
#include "daemon/system/background.h"
#include "daemon/system/privilege.h"
#include "daemon/system/service.h"
#include "daemon/views.h"

static const int signal_numbers[] = { SIGTERM, SIGINT, SIGHUP };

struct server {
    struct options *options;
    const struct config_reporter *reporter;
    struct log *log;
    struct config *config; /* one of the next two; a reload tries the other */
    struct config configs[2];
    struct background background;
    struct broker *broker; /* NULL unless root has been given up */
    struct listen_sockets sockets;

    struct event_base *base;
    struct event *signals[ARRAY_SIZE(signal_numbers)];
    struct event *core_timer; /* ends the loop's sleep when the core has something due */
    uint64_t core_timer_at_us;
    bool stopping;

    struct hardware *hardware;
    struct core *core;
    struct admission *admission;
    struct views *views;
};

/* Logs errno's reason, and returns -1. */
static int fail(const struct server *server, const char *action)
{
    log_write(server->log, LOG_ERR, "cannot %s: %s", action, strerror(errno));
    return -1;
}

static void log_sockets(const struct server *server, const struct listen_sockets *sockets)
{
    for (size_t i = 0; i < sockets->count; i++) {
        const struct socket_address *address = &sockets->items[i].address;
        const char *what =
            sockets->items[i].role == LISTEN_WEB ? "serving the web view" : "listening";
        char text[SOCKET_ADDRESS_TEXT_SIZE];

        socket_address_format(address, text);
        if (socket_address_is_loopback_or_unix(address) || server->config->server.allow.count)
            log_write(server->log, LOG_INFO, "%s on %s", what, text);
        else
            log_write(server->log, LOG_WARNING,
                      "%s on %s, open to anybody who can reach it; list the networks that may "
                      "connect in [server] allow",
                      what, text);
    }
}

/* Applies a configuration and its sockets to every part. A failure leaves some parts changed. */
static int configure_parts(struct server *server, struct config *config,
                           const struct listen_sockets *sockets)
{
    server->config = config;
    log_configure(server->log, config->server.log_level, config->server.syslog);
    log_sockets(server, sockets);
    if (core_configure(server->core, config) < 0 ||
        hardware_configure(server->hardware, config) < 0 ||
        admission_configure(server->admission, sockets) < 0 ||
        views_configure(server->views, sockets) < 0)
        return fail(server, "apply the configuration");
    return 0;
}

static void warn_of_restart(const struct server *server, const struct config *old)
{
    const struct config *config = server->config;

    if (strcmp(config->server.user, old->server.user) != 0)
        log_write(server->log, LOG_WARNING, "changing [server] user takes a restart");
    broker_check(server->broker, config);
}

static bool try_reload(struct server *server)
{
    struct config *old = server->config;
    struct config *fresh = old == &server->configs[0] ? &server->configs[1] : &server->configs[0];
    struct listen_sockets sockets;

    if (!options_load(server->options, fresh, server->reporter) ||
        listen_sockets_open(&sockets, &server->sockets, fresh, server->log) < 0)
        return false;
    if (configure_parts(server, fresh, &sockets) < 0) {
        configure_parts(server, old, &server->sockets);
        listen_sockets_close(&sockets, &server->sockets);
        return false;
    }
    listen_sockets_close(&server->sockets, &sockets);
    server->sockets = sockets;
    warn_of_restart(server, old);
    return true;
}

static void on_signal(evutil_socket_t number, short what, void *context)
{
    struct server *server = context;

    (void)what;
    if (number != SIGHUP) {
        server->stopping = true;
        return;
    }
    service_reloading();
    core_set_time(server->core, monotonic_us());
    if (try_reload(server))
        log_write(server->log, LOG_NOTICE, "reloaded the configuration");
    else
        log_write(server->log, LOG_ERR, "the reload failed; keeping the running configuration");
    service_ready();
}

/*
 * A signal that came before the event loop has its handlers, or after they are gone, would end the
 * process at once. While it is blocked, it waits instead.
 */
static void mask_signals(int how)
{
    sigset_t set;

    sigemptyset(&set);
    for (size_t i = 0; i < ARRAY_SIZE(signal_numbers); i++)
        sigaddset(&set, signal_numbers[i]);
    pthread_sigmask(how, &set, NULL);
}

/* The others stay free while the file is read, which may be a terminal or a pipe. */
static void block_reload_signal(void)
{
    sigset_t set;

    sigemptyset(&set);
    sigaddset(&set, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &set, NULL);
}

static void on_core_timer(evutil_socket_t fd, short what, void *context)
{
    struct server *server = context;

    (void)fd;
    (void)what;
    server->core_timer_at_us = NEVER;
}

static void on_press(void *context, const char *key)
{
    struct server *server = context;

    core_set_time(server->core, monotonic_us());
    core_press_key(server->core, key);
}

static void on_panel_changed(void *context)
{
    struct server *server = context;

    views_changed(server->views);
}

/* The default clock is only as fine as the kernel's tick, which would add that much to a frame. */
static struct event_base *precise_event_base(void)
{
    struct event_config *settings = event_config_new();

    if (!settings)
        return NULL;
    event_config_set_flag(settings, EVENT_BASE_FLAG_PRECISE_TIMER | EVENT_BASE_FLAG_NOLOCK);

    struct event_base *base = event_base_new_with_config(settings);
    event_config_free(settings);
    return base;
}

static int create_loop(struct server *server)
{
    server->base = precise_event_base();
    if (!server->base)
        return -1;
    for (size_t i = 0; i < ARRAY_SIZE(signal_numbers); i++) {
        server->signals[i] = evsignal_new(server->base, signal_numbers[i], on_signal, server);
        if (!server->signals[i] || event_add(server->signals[i], NULL) < 0)
            return -1;
    }
    server->core_timer = evtimer_new(server->base, on_core_timer, server);
    server->core_timer_at_us = NEVER;
    return server->core_timer ? 0 : -1;
}

static int create_parts(struct server *server)
{
    const struct hardware_callbacks callbacks = { server, on_press, on_panel_changed };

    server->hardware = hardware_new(server->base, server->config,
                                    broker_for_drivers(server->broker), &callbacks, server->log);
    if (!server->hardware)
        return -1;

    const struct core_panel panel = hardware_core_panel(server->hardware);
    server->core = core_new(server->config, &panel, monotonic_us());
    if (!server->core)
        return -1;
    server->admission = admission_new(server->base, server->core, server->log);
    server->views =
        views_new(server->base, server->core, hardware_panel(server->hardware), server->log);
    return server->admission && server->views ? 0 : -1;
}

/* Forking must come before the threads, and binding before root is given up. */
static int start(struct server *server)
{
    const struct config *config = server->config;
    struct listen_sockets inherited = { 0 };

    for (int i = 0, count = service_take_sockets(); i < count; i++)
        if (listen_sockets_inherit(&inherited, SERVICE_FIRST_SOCKET + i) < 0)
            return fail(server, "listen on a socket from the service manager");
    if (!config->server.foreground && background_enter(&server->background) < 0)
        return fail(server, "go to the background");
    mask_signals(SIG_BLOCK);
    if (listen_sockets_open(&server->sockets, &inherited, config, server->log) < 0 ||
        privilege_drop(config, &server->broker, server->log) < 0)
        return -1;
    if (create_loop(server) < 0 || broker_watch(server->broker, server->base) < 0 ||
        create_parts(server) < 0)
        return fail(server, "start");
    return configure_parts(server, server->config, &server->sockets);
}

static void set_core_timer(struct server *server, uint64_t at_us)
{
    if (at_us == server->core_timer_at_us)
        return;
    server->core_timer_at_us = at_us;
    if (at_us == NEVER) {
        event_del(server->core_timer);
        return;
    }

    /* Clients can ask for a wait that overflows a 32-bit time_t. Waking early does no harm. */
    uint64_t delay_us = at_us - MIN(monotonic_us(), at_us);
    struct timeval delay = timeval_of_us(MIN(delay_us, SECONDS(24 * 60 * 60)));
    evtimer_add(server->core_timer, &delay);
}

/* All the input that is ready is handled first, and only then is anything drawn. */
static int serve(struct server *server)
{
    while (!server->stopping) {
        core_set_time(server->core, monotonic_us());
        set_core_timer(server, core_update(server->core));
        views_update(server->views);
        if (event_base_loop(server->base, EVLOOP_ONCE) < 0)
            return fail(server, "wait for events");
    }
    return 0;
}

/* The terminal view leaves the glass behind as its last picture, so the goodbye must be on it. */
static void show_goodbye(struct server *server)
{
    const struct timespec millisecond = { .tv_nsec = 1000000 };

    service_stopping();
    core_show_goodbye(server->core);
    for (int ms = 0; ms < 200 && !panel_settled(hardware_panel(server->hardware)); ms++)
        nanosleep(&millisecond, NULL);
}

static void clean_up(struct server *server)
{
    views_free(server->views);
    admission_free(server->admission);
    core_free(server->core);
    hardware_free(server->hardware);
    broker_free(server->broker);
    mask_signals(SIG_BLOCK);
    event_free_if_set(server->core_timer);
    for (size_t i = 0; i < ARRAY_SIZE(server->signals); i++)
        event_free_if_set(server->signals[i]);
    if (server->base)
        event_base_free(server->base);
    listen_sockets_close(&server->sockets, NULL);
}

int server_run(struct options *options, const struct config_reporter *reporter, struct log *log)
{
    struct server *server = calloc(1, sizeof *server);
    int result = -1;

    if (!server) {
        log_write(log, LOG_ERR, "cannot start: %s", strerror(errno));
        return EXIT_FAILURE;
    }
    server->options = options;
    server->reporter = reporter;
    server->log = log;
    server->config = server->configs;
    block_reload_signal();
    if (options_load(options, server->config, reporter) && start(server) == 0) {
        mask_signals(SIG_UNBLOCK);
        service_ready();
        background_ready(&server->background, log);
        result = serve(server);
        show_goodbye(server);
    }
    clean_up(server);
    free(server);
    return result < 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}
