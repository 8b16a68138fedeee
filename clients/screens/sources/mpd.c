/* The built-in source `mpd`: what the Music Player Daemon is playing. */
#include "clients/screens/sources/source.h"

static const char *const fields[] = {
    "title", "state", "artist", "album", "name", "file", "elapsed", "duration", "volume", NULL,
};

const struct source_kind source_mpd = {
    .name = "mpd",
    .fields = fields,
    .library = "libmpdclient",
};
