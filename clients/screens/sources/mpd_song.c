#include "clients/screens/sources/mpd_song.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>

#include "common/clock.h"
#include "protocol/line.h"

#define COMMAND "currentsong\n"

static const char *const prefixes[] = {
    [SONG_TITLE] = "Title: ", [SONG_ARTIST] = "Artist: ", [SONG_ALBUM] = "Album: ",
    [SONG_NAME] = "Name: ",   [SONG_FILE] = "file: ",
};

static void take_line(struct song *song, const char *line)
{
    for (int part = 0; part < SONG_PART_COUNT; part++) {
        char *text = song->parts[part];
        size_t used = strlen(text);

        if (strncmp(line, prefixes[part], strlen(prefixes[part])) == 0 &&
            (!used || part == SONG_ARTIST))
            snprintf(text + used, SONG_TEXT_SIZE - used, "%s%s", used ? ", " : "",
                     line + strlen(prefixes[part]));
    }
}

/* An address loses its query too. If it has no path, its host stays whole. */
static void set_basename(struct song *song)
{
    const char *file = song->parts[SONG_FILE];
    const char *scheme_end = strstr(file, "://");
    const char *start = scheme_end ? scheme_end + strlen("://") : file;
    size_t length = scheme_end ? strcspn(start, "?#") : strlen(start);

    while (length && start[length - 1] == '/')
        length--;

    const char *slash = memrchr(start, '/', length);
    const char *name = slash ? slash + 1 : start;
    length -= (size_t)(name - start);

    const char *dot = slash || !scheme_end ? memrchr(name, '.', length) : NULL;
    if (dot && dot > name)
        length = (size_t)(dot - name);
    *(char *)mempcpy(song->basename, name, length) = '\0';
}

static const char *read_reply(struct song *song, int fd, struct line_reader *reader,
                              uint64_t deadline_ms)
{
    while (monotonic_ms() < deadline_ms &&
           poll_until(&(struct pollfd){ .fd = fd, .events = POLLIN }, 1, deadline_ms) > 0) {
        char bytes[4096];
        ssize_t length = recv(fd, bytes, sizeof bytes, MSG_DONTWAIT);

        if (length <= 0)
            return "Connection closed by the server";

        struct line_input input = { bytes, (size_t)length };
        enum line_result result;
        char *line;
        while ((result = line_next(reader, &input, &line)) != LINE_NONE) {
            if (result == LINE_NO_MEMORY)
                return "Out of memory";
            if (strcmp(line, "OK") == 0)
                return NULL;
            if (strncmp(line, "ACK ", strlen("ACK ")) == 0)
                return "It refuses to name the song";
            take_line(song, line);
        }
    }
    return "Timeout";
}

const char *song_ask(struct song *song, int fd, int timeout_ms)
{
    struct line_reader reader = { .max_length = SONG_TEXT_SIZE };

    for (int part = 0; part < SONG_PART_COUNT; part++)
        *song->parts[part] = '\0';
    /* If this fails, so does reading. */
    send(fd, COMMAND, strlen(COMMAND), MSG_DONTWAIT | MSG_NOSIGNAL);

    const char *error = read_reply(song, fd, &reader, deadline_after_ms(timeout_ms));
    line_reset(&reader);
    set_basename(song);
    return error;
}
