/*
 * The song that MPD is on. libmpdclient gives up the connection at a line of over 4096 bytes, as
 * from a file with lyrics in its comment, so this one reply is read here.
 */
#ifndef CLIENTS_SCREENS_SOURCES_MPD_SONG_H
#define CLIENTS_SCREENS_SOURCES_MPD_SONG_H

enum song_part { SONG_TITLE, SONG_ARTIST, SONG_ALBUM, SONG_NAME, SONG_FILE, SONG_PART_COUNT };

/* A longer value is cut. */
enum { SONG_TEXT_SIZE = 4096 };

/* What the song lacks is empty. Several artists are joined by commas. */
struct song {
    char parts[SONG_PART_COUNT][SONG_TEXT_SIZE];
    char basename[SONG_TEXT_SIZE]; /* the file without folders and suffix */
};

/* Blocks. No other command may be under way on `fd`. Returns NULL, or a constant cause. */
const char *song_ask(struct song *song, int fd, int timeout_ms);

#endif
