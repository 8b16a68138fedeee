#include "protocol/address.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/un.h>

#define UNIX_PREFIX "unix:"

static bool all_digits(const char *text)
{
    return *text && !text[strspn(text, "0123456789")];
}

static const char *parse_path(struct address *address, const char *path)
{
    size_t length = strlen(path);

    if (!length)
        return "a path must follow unix:";
    if (length >= sizeof((struct sockaddr_un){ 0 }.sun_path))
        return "the path of a socket may be at most 107 bytes long";
    address->is_unix = true;
    memcpy(address->name, path, length);
    return NULL;
}

/* The characters are those that systemd allows in the name of an instance without escaping. */
static const char *parse_instance(struct address *address, const char *name)
{
    static const char allowed[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-.";
    char path[ADDRESS_NAME_SIZE];

    if (!*name || name[strspn(name, allowed)])
        return "the name of an instance may hold only letters, digits, _, - and .";
    snprintf(path, sizeof path, ADDRESS_SOCKET_FOLDER "/%s.sock", name);
    return parse_path(address, path);
}

/* `port` is NULL to keep the default. */
static const char *parse_host(struct address *address, const char *host, size_t length,
                              const char *port)
{
    if (!length)
        return "the host is missing; expected HOST:PORT, [IPV6]:PORT or unix:PATH";
    if (length >= sizeof address->name)
        return "the host name is too long";
    memcpy(address->name, host, length);
    if (!port)
        return NULL;

    long number = all_digits(port) ? strtol(port, NULL, 10) : 0;
    if (number < 1 || number > 65535)
        return "the port must be a number from 1 to 65535";
    address->port = (int)number;
    return NULL;
}

static const char *parse_bracketed(struct address *address, const char *host)
{
    const char *end = strchr(host, ']');

    if (!end || (end[1] && end[1] != ':'))
        return "expected [IPV6]:PORT";
    return parse_host(address, host, (size_t)(end - host), end[1] ? end + 2 : NULL);
}

const char *address_parse(struct address *address, const char *text, int default_port)
{
    const char *colon = strchr(text, ':');

    *address = (struct address){ .port = default_port };
    if (strncmp(text, UNIX_PREFIX, strlen(UNIX_PREFIX)) == 0)
        return parse_path(address, text + strlen(UNIX_PREFIX));
    if (*text == '/')
        return parse_path(address, text);
    if (*text == '@')
        return parse_instance(address, text + 1);
    if (*text == '[')
        return parse_bracketed(address, text + 1);
    if (all_digits(text))
        return parse_host(address, "localhost", strlen("localhost"), text);
    if (!colon)
        return parse_host(address, text, strlen(text), NULL);
    if (strchr(colon + 1, ':'))
        return "an IPv6 address needs brackets, as in [::1]:13666";
    return parse_host(address, text, (size_t)(colon - text), colon + 1);
}

char *address_format(const struct address *address, char text[ADDRESS_TEXT_SIZE])
{
    char port[sizeof ":-2147483648"] = "";

    if (address->port)
        snprintf(port, sizeof port, ":%d", address->port);
    if (address->is_unix)
        snprintf(text, ADDRESS_TEXT_SIZE, UNIX_PREFIX "%s", address->name);
    else if (strchr(address->name, ':'))
        snprintf(text, ADDRESS_TEXT_SIZE, "[%s]%s", address->name, port);
    else
        snprintf(text, ADDRESS_TEXT_SIZE, "%s%s", address->name, port);
    return text;
}
