/*
 * The built-in source `mpd`: what the Music Player Daemon is playing.
 *
 * libmpdclient's calls block, so each exchange runs on a worker: connect if need be, ask for the
 * status and the song, and enter MPD's idle mode. The event loop then waits for MPD to report a
 * change. MPD is silent during a song, so the elapsed time is counted here.
 */
#include "clients/screens/sources/worker.h"

static const char *const fields[] = {
    "title", "state", "artist", "album", "name", "file", "elapsed", "duration", "volume", NULL,
};

#ifdef HAVE_MPDCLIENT

#include <mpd/client.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "common/clock.h"
#include "common/event.h"

/* MPD is asked this often even if it reports nothing, to notice a machine that has gone. */
enum { ASK_EVERY_S = 30 };

/* The worker's data. */
struct exchange {
    struct address server;
    unsigned timeout_ms;
    char password[SECRET_SIZE];
    struct mpd_connection *connection;
    struct mpd_status *status;
    struct mpd_song *song; /* NULL if none is chosen */
    uint64_t asked_at_ms;
};

struct player {
    struct worker *worker;
    struct event *changed; /* NULL until connected */
    struct event *tick;
};

static void free_answers(struct exchange *exchange)
{
    if (exchange->status)
        mpd_status_free(exchange->status);
    if (exchange->song)
        mpd_song_free(exchange->song);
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
    }
    free_answers(exchange);
    exchange->status = mpd_run_status(exchange->connection);
    exchange->asked_at_ms = monotonic_ms();
    exchange->song = mpd_run_current_song(exchange->connection);
    mpd_send_idle_mask(exchange->connection, MPD_IDLE_PLAYER | MPD_IDLE_MIXER | MPD_IDLE_QUEUE);
}

static void clean_up_exchange(void *data)
{
    struct exchange *exchange = data;

    free_answers(exchange);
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

/* A tag that the song lacks is empty. A stream has no duration, and some outputs have no volume. */
static void print_fields(FILE *out, const struct exchange *exchange, uint64_t elapsed_s)
{
    static const struct {
        const char *field;
        enum mpd_tag_type type;
    } tags[] = { { "title", MPD_TAG_TITLE },
                 { "artist", MPD_TAG_ARTIST },
                 { "album", MPD_TAG_ALBUM },
                 { "name", MPD_TAG_NAME } };
    const struct mpd_song *song = exchange->song;
    enum mpd_state state = mpd_status_get_state(exchange->status);
    unsigned duration_s = mpd_status_get_total_time(exchange->status);
    int volume = mpd_status_get_volume(exchange->status);

    fprintf(out, "state: %s\n",
            state == MPD_STATE_PLAY    ? "play"
            : state == MPD_STATE_PAUSE ? "pause"
                                       : "stop");
    for (size_t i = 0; i < ARRAY_SIZE(tags); i++) {
        const char *value = song ? mpd_song_get_tag(song, tags[i].type, 0) : NULL;

        fprintf(out, "%s: %s\n", tags[i].field, value ? value : "");
    }
    fprintf(out, "file: %s\n", song ? mpd_song_get_uri(song) : "");
    fprintf(out, "elapsed: %u\n", (unsigned)(duration_s ? MIN(elapsed_s, duration_s) : elapsed_s));
    if (duration_s)
        fprintf(out, "duration: %u\n", duration_s);
    if (volume >= 0)
        fprintf(out, "volume: %d\n", volume);
}

static void deliver(struct source *source)
{
    struct player *player = source->state;
    const struct exchange *exchange = player ? worker_idle_data(player->worker) : NULL;
    char *text;
    size_t length;

    if (!exchange) /* this is called again when the worker is done */
        return;

    uint64_t elapsed = elapsed_ms(exchange);
    FILE *out = check_alloc(open_memstream(&text, &length));
    print_fields(out, exchange, elapsed / 1000);
    fclose(out);
    source_deliver(source, check_alloc(text), length);
    free(text);

    struct timeval until_next_second = timeval_of_us(MILLISECONDS(1000 - elapsed % 1000));
    if (mpd_status_get_state(exchange->status) == MPD_STATE_PLAY && source_wants(source, "elapsed"))
        evtimer_add(player->tick, &until_next_second);
}

static void on_tick(evutil_socket_t fd, short what, void *source)
{
    (void)fd, (void)what;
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
    (void)fd, (void)what;
    begin_exchange(source);
}

static void finish_exchange(void *owner, void *data)
{
    struct source *source = owner;
    struct player *player = source->state;
    const struct exchange *exchange = data;
    struct mpd_connection *connection = exchange->connection;

    if (mpd_connection_get_error(connection) != MPD_ERROR_SUCCESS) {
        const struct address *server = &exchange->server;
        char text[ADDRESS_TEXT_SIZE];

        source_fail(source, "%s: %s",
                    *server->name ? address_format(server, text) : "the local MPD",
                    mpd_connection_get_error_message(connection));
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
    const struct mpd_def *def = &source->all->definitions->mpd;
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
    .name = "mpd",
    .fields = fields,
    .library = "libmpdclient",
#ifdef HAVE_MPDCLIENT
    .start = start,
    .stop = stop,
    .refresh = deliver,
#endif
};
