/*
 * Where a daemon listens: HOST:PORT, [IPV6]:PORT, unix:PATH, or @NAME for the socket of the daemon
 * that runs as the instance NAME.
 */
#ifndef PROTOCOL_ADDRESS_H
#define PROTOCOL_ADDRESS_H

#include <stdbool.h>

#define ADDRESS_SOCKET_FOLDER "/run/lcdmux"
#define ADDRESS_DEFAULT_SOCKET ADDRESS_SOCKET_FOLDER "/lcdmuxd.sock"

enum { ADDRESS_DEFAULT_PORT = 13666 };
enum { ADDRESS_NAME_SIZE = 256, ADDRESS_TEXT_SIZE = ADDRESS_NAME_SIZE + 16 };

struct address {
    bool is_unix;
    char name[ADDRESS_NAME_SIZE]; /* the path, or the host without brackets */
    int port;
};

/*
 * Reads `text`. A host alone gets `default_port`, a port alone means localhost, and a path with a
 * leading slash needs no "unix:". Returns NULL, or a constant phrase that says what is wrong.
 */
const char *address_parse(struct address *address, const char *text, int default_port);

/* Writes the form that address_parse() reads, without a port of 0, and returns `text`. */
char *address_format(const struct address *address, char text[ADDRESS_TEXT_SIZE]);

#endif
