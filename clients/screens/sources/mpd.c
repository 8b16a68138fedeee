/*
 * The built-in source `mpd`: what the Music Player Daemon is playing.
 *
 * libmpdclient's calls block, so each exchange runs on a worker: connect if need be, ask for the
 * status and the song, and enter MPD's idle mode. The event loop then waits for MPD to report a
 * change. MPD is silent during a song, so the elapsed time is counted here.
 */
#include "clients/screens/sources/source.h"

static const char *const field_names[] = {
    "title",  "state",    "artist",   "album",  "name",   "file",   "elapsed", "duration",
    "volume", "basename", "position", "length", "random", "repeat", "bitrate", NULL,
};

#ifdef HAVE_MPDCLIENT

#include <mpd/client.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/common/worker.h"
#include "clients/screens/sources/mpd_song.h"
#include "clients/screens/sources/secrets.h"
#include "common/event.h"

/* MPD is asked this often even if it reports nothing, so that a frozen one is noticed in 20 s. */
enum { ASK_EVERY_S = 15, ANSWER_TIMEOUT_MS = 4000 };

/* The worker's data. */
struct exchange {
    struct address server;
    unsigned timeout_ms;
    char password[SECRET_SIZE];
    struct mpd_connection *connection;
    struct mpd_status *status;
    struct song song;
    const char *song_error;
    uint64_t asked_at_ms;
};

struct player {
    struct worker *worker;
    struct event *changed; /* NULL until connected */
    struct event *tick;
};

static void free_status(struct exchange *exchange)
{
    if (exchange->status)
        mpd_status_free(exchange->status);
}

/* After an error each of the library's calls does nothing, so finish_exchange() checks once. */
static void ask(void *data)
{
    struct exchange *exchange = data;
    const struct address *server = &exchange->server;

    if (exchange->connection) {
        mpd_run_noidle(exchange->connection);
    } else {
        exchange->connection = check_alloc(mpd_connection_new(
            *server->name ? server->name : NULL, (unsigned)server->port, exchange->timeout_ms));
        if (*exchange->password)
            mpd_run_password(exchange->connection, exchange->password);
        if (mpd_connection_get_error(exchange->connection) == MPD_ERROR_SUCCESS)
            mpd_connection_set_timeout(exchange->connection, ANSWER_TIMEOUT_MS);
    }
    free_status(exchange);
    exchange->status = mpd_run_status(exchange->connection);
    exchange->asked_at_ms = monotonic_ms();
    if (exchange->status)
        exchange->song_error = song_ask(
            &exchange->song, mpd_connection_get_fd(exchange->connection), ANSWER_TIMEOUT_MS);
    mpd_send_idle_mask(exchange->connection,
                       MPD_IDLE_PLAYER | MPD_IDLE_MIXER | MPD_IDLE_QUEUE | MPD_IDLE_OPTIONS);
}

static void clean_up_exchange(void *data)
{
    struct exchange *exchange = data;

    free_status(exchange);
    if (exchange->connection)
        mpd_connection_free(exchange->connection);
}

static uint64_t elapsed_ms(const struct exchange *exchange)
{
    uint64_t elapsed = mpd_status_get_elapsed_ms(exchange->status);

    if (mpd_status_get_state(exchange->status) == MPD_STATE_PLAY)
        elapsed += monotonic_ms() - exchange->asked_at_ms;
    return elapsed;
}

/* A negative number is none. */
static void add_number(struct fields *fields, const char *name, long number)
{
    if (number < 0)
        fields_add(fields, name, value_missing(ABSENCE_EXPECTED, ""));
    else
        fields_add_number(fields, name, (double)number, &unit_none);
}

static const char *state_name(enum mpd_state state)
{
    if (state == MPD_STATE_PLAY)
        return "play";
    return state == MPD_STATE_PAUSE ? "pause" : "stop";
}

/* A tag that the song lacks is empty. A stream has no duration, and some outputs have no volume. */
static void add_fields(struct fields *fields, const struct exchange *exchange, long elapsed_s)
{
    const struct mpd_status *status = exchange->status;
    const struct song *song = &exchange->song;
    long duration_s = (long)mpd_status_get_total_time(status);
    long bitrate = (long)mpd_status_get_kbit_rate(status);
    long position0 = mpd_status_get_song_pos(status);

    fields_add_text(fields, "state", state_name(mpd_status_get_state(status)));
    fields_add_text(fields, "title", song->parts[SONG_TITLE]);
    fields_add_text(fields, "artist", song->parts[SONG_ARTIST]);
    fields_add_text(fields, "album", song->parts[SONG_ALBUM]);
    fields_add_text(fields, "name", song->parts[SONG_NAME]);
    fields_add_text(fields, "file", song->parts[SONG_FILE]);
    fields_add_text(fields, "basename", song->basename);
    add_number(fields, "elapsed", duration_s ? MIN(elapsed_s, duration_s) : elapsed_s);
    add_number(fields, "duration", duration_s ? duration_s : -1);
    add_number(fields, "volume", mpd_status_get_volume(status));
    add_number(fields, "position", position0 < 0 ? -1 : position0 + 1);
    add_number(fields, "length", (long)mpd_status_get_queue_length(status));
    add_number(fields, "bitrate", bitrate ? bitrate : -1);
    fields_add_text(fields, "random", mpd_status_get_random(status) ? "on" : "off");
    fields_add_text(fields, "repeat", mpd_status_get_repeat(status) ? "on" : "off");
}

static void deliver(struct source *source)
{
    struct player *player = source->state;
    const struct exchange *exchange = player ? worker_idle_data(player->worker) : NULL;
    struct fields fields = { 0 };

    if (!exchange) /* this is called again when the worker is done */
        return;

    uint64_t elapsed = elapsed_ms(exchange);
    add_fields(&fields, exchange, (long)(elapsed / 1000));
    source_deliver_fields(source, &fields);

    struct timeval until_next_second = timeval_of_us(MILLISECONDS(1000 - elapsed % 1000));
    if (mpd_status_get_state(exchange->status) == MPD_STATE_PLAY && source_wants(source, "elapsed"))
        evtimer_add(player->tick, &until_next_second);
}

static void on_tick(evutil_socket_t fd, short what, void *source)
{
    (void)fd;
    (void)what;
    deliver(source);
}

static void stop(struct source *source)
{
    struct player *player = source->state;

    event_free_if_set(player->changed);
    event_free(player->tick);
    worker_free(player->worker);
    free(player);
    source->state = NULL;
}

static void begin_exchange(struct source *source)
{
    struct player *player = source->state;
    int error = worker_start(player->worker);

    if (error) {
        source_fail(source, "cannot start a thread: %s", strerror(error));
        stop(source);
    }
}

static void on_changed(evutil_socket_t fd, short what, void *source)
{
    (void)fd;
    (void)what;
    begin_exchange(source);
}

static void finish_exchange(void *owner, void *data)
{
    struct source *source = owner;
    struct player *player = source->state;
    const struct exchange *exchange = data;
    struct mpd_connection *connection = exchange->connection;
    const char *error = mpd_connection_get_error(connection) == MPD_ERROR_SUCCESS
                            ? exchange->song_error
                            : mpd_connection_get_error_message(connection);

    if (error) {
        const struct address *server = &exchange->server;
        char text[ADDRESS_TEXT_SIZE];

        source_fail(source, "%s: %s",
                    *server->name ? address_format(server, text) : "the local MPD", error);
        stop(source);
        return;
    }
    if (!player->changed)
        player->changed = check_alloc(event_new(
            source->all->base, mpd_connection_get_fd(connection), EV_READ, on_changed, source));
    event_add(player->changed, &(struct timeval){ .tv_sec = ASK_EVERY_S });
    deliver(source);
}

static void start(struct source *source)
{
    static const struct worker_ops ops = { sizeof(struct exchange), ask, finish_exchange,
                                           clean_up_exchange };
    const struct mpd_def *def = &source->all->program->mpd;
    struct player *player = source->state = check_alloc(calloc(1, sizeof *player));

    player->worker = worker_new(source->all->base, &ops, source);
    player->tick = check_alloc(evtimer_new(source->all->base, on_tick, source));

    struct exchange *exchange = worker_idle_data(player->worker);
    const char *error =
        def->password_file ? secret_read(def->password_file, exchange->password) : NULL;
    exchange->server = def->server;
    exchange->timeout_ms = (unsigned)source_timeout_ms(source);
    if (error) {
        source_fail(source, "cannot read the password in %s: %s", def->password_file, error);
        stop(source);
    } else {
        begin_exchange(source);
    }
}

#endif

const struct source_kind source_mpd = {
    .type.name = "mpd",
    .type.fields = field_names,
    .type.server = SERVER_MPD,
#ifdef HAVE_MPDCLIENT
    .start = start,
    .stop = stop,
    .refresh = deliver,
#else
    .type.missing_library = "libmpdclient",
#endif
};
