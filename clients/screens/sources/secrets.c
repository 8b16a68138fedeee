#include "clients/screens/sources/secrets.h"

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>
#include <unistd.h>

#include "clients/common/cli.h"
#include "common/macros.h"
#include "common/text_file.h"

#ifdef HAVE_CURL
#include <curl/curl.h>
#endif

#define BASIC "Basic "
#define BASE64 "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/="

/* Anything shorter would be in many a reply by chance. */
enum { LENGTH_MIN = 8, NAMED_LENGTH_MIN = 3 };

struct secret {
    STAILQ_ENTRY(secret) link;
    bool may_name_field;
    char text[];
};

struct secrets {
    STAILQ_HEAD(, secret) list;
    bool has_user; /* which libcurl sends with the password, in Base64 */
};

const char *secret_read(const char *path, char secret[SECRET_SIZE])
{
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    ssize_t length = fd < 0 ? -1 : read(fd, secret, SECRET_SIZE);
    const char *error = length < 0 ? strerror(errno) : NULL;

    if (fd >= 0)
        close(fd);
    if (error)
        return error;
    if (length == SECRET_SIZE)
        return "it is longer than 4095 bytes";

    struct text_file_error ignored;
    char *text = text_file_decode(secret, (size_t)length, &ignored);
    if (!text)
        return "it is not text";
    snprintf(secret, SECRET_SIZE, "%.*s", (int)strcspn(text, "\n"), text);
    free(text);
    return *secret ? NULL : "its first line is empty";
}

void secret_hide(const char *secret, char *bytes, size_t length)
{
    size_t secret_length = strlen(secret);
    const char *end = bytes + length;
    char *at = bytes;

    while (secret_length && (at = memmem(at, (size_t)(end - at), secret, secret_length))) {
        memset(at, '*', secret_length);
        at += secret_length;
    }
}

static bool is_secret_name(const char *name)
{
    static const char *const parts[] = { "key", "token", "secret", "pass", "pwd", "auth", "appid" };

    for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
        if (strcasestr(name, parts[i]))
            return true;
    return false;
}

static void add(struct secrets *secrets, const char *text, bool is_named, bool may_name_field)
{
    text += strspn(text, " \t");

    size_t length = strlen(text);
    while (length && text[length - 1] == ' ')
        length--;
    if (length < (is_named ? NAMED_LENGTH_MIN : LENGTH_MIN))
        return;

    struct secret *secret = check_alloc(calloc(1, sizeof *secret + length + 1));
    secret->may_name_field = may_name_field;
    snprintf(secret->text, length + 1, "%s", text);
    STAILQ_INSERT_TAIL(&secrets->list, secret, link);
}

/* Without libcurl there is no address, so there is nothing to decode. */
static void add_decoded(struct secrets *secrets, const char *text, bool is_named)
{
#ifdef HAVE_CURL
    char *decoded = check_alloc(curl_easy_unescape(NULL, text, 0, NULL));

    add(secrets, decoded, is_named, !is_named);
    curl_free(decoded);
#else
    (void)secrets;
    (void)text;
    (void)is_named;
#endif
}

/* As it is written in the address, and as a server decodes it, which may take + for a blank. */
static void add_encoded(struct secrets *secrets, const char *text, bool is_named)
{
    char *with_blanks = check_alloc(strdup(text));

    for (char *plus = strchr(with_blanks, '+'); plus; plus = strchr(plus, '+'))
        *plus = ' ';
    add(secrets, text, is_named, !is_named);
    add_decoded(secrets, text, is_named);
    add_decoded(secrets, with_blanks, is_named);
    free(with_blanks);
}

static void add_query(struct secrets *secrets, char *query)
{
    add(secrets, query, false, false);
    for (char *value; (value = strsep(&query, "&"));) {
        const char *name = strsep(&value, "=");

        add_encoded(secrets, value ? value : name, value && is_secret_name(name));
    }
}

static void add_address(struct secrets *secrets, const char *address)
{
    char *copy = check_alloc(strndup(address, strcspn(address, "#")));
    char *query = copy;
    char *host = strsep(&query, "?");

    if (query)
        add_query(secrets, query);
    host += strcspn(host, "/");
    host += strspn(host, "/");
    host[strcspn(host, "/")] = '\0';

    char *user_end = strrchr(host, '@');
    if (user_end) {
        *user_end = '\0';

        const char *colon = strchr(host, ':');
        add_encoded(secrets, colon ? colon + 1 : host, true);
        secrets->has_user = true;
    }
    free(copy);
}

/* The whole value, and its words: "Bearer TOKEN", or "session=ID; theme=dark". */
static void add_header(struct secrets *secrets, const char *header)
{
    char *copy = check_alloc(strdup(header));
    char *value = copy;
    bool is_named = is_secret_name(strsep(&value, ":"));

    if (value)
        add(secrets, value, is_named, false);
    for (const char *word; (word = strsep(&value, " \t=;,\""));)
        add(secrets, word, false, false);
    free(copy);
}

struct secrets *secrets_new(const char *address, const char *const *headers, const char *token_file)
{
    struct secrets *secrets = check_alloc(calloc(1, sizeof *secrets));
    char token[SECRET_SIZE];

    STAILQ_INIT(&secrets->list);
    if (token_file && !secret_read(token_file, token))
        add(secrets, token, true, false);
    if (address)
        add_address(secrets, address);
    for (; *headers; headers++)
        add_header(secrets, *headers);
    return secrets;
}

void secrets_free(struct secrets *secrets)
{
    for (struct secret *secret = STAILQ_FIRST(&secrets->list), *next; secret; secret = next) {
        next = STAILQ_NEXT(secret, link);
        free(secret);
    }
    free(secrets);
}

/* The length of `secret` at the start of `text`, where JSON may have escaped its slashes; or 0. */
static size_t match_length(const char *text, const char *secret)
{
    const char *at = text;

    for (; *secret; secret++, at++) {
        at += *secret == '/' && *at == '\\';
        if (*at != *secret)
            return 0;
    }
    return (size_t)(at - text);
}

/* A byte is overwritten only after the search from it, since secrets may overlap. */
static char *hide(const struct secrets *secrets, char *text, bool is_name)
{
    const char *hidden_end = text;

    for (char *at = text; *at; at++) {
        const struct secret *secret;

        STAILQ_FOREACH (secret, &secrets->list, link) {
            size_t length = is_name && secret->may_name_field ? 0 : match_length(at, secret->text);

            hidden_end = MAX(hidden_end, at + length);
        }
        if (at < hidden_end)
            *at = '*';
    }
    for (char *at = text; secrets->has_user && (at = strstr(at, BASIC));) {
        at += strlen(BASIC);
        memset(at, '*', strspn(at, BASE64));
    }
    return text;
}

char *secrets_hide(const struct secrets *secrets, char *text)
{
    return hide(secrets, text, false);
}

char *secrets_hide_in_name(const struct secrets *secrets, char *name)
{
    return hide(secrets, name, true);
}
