/*
 * url = ADDRESS: the body of an HTTP or HTTPS reply, fetched by libcurl on a worker.
 *
 * An address or a header may hold a key, so no message quotes them.
 */
#include <string.h>

#include "clients/screens/sources/worker.h"

static const char *check(const char *address)
{
    if (strncasecmp(address, "http://", strlen("http://")) != 0 &&
        strncasecmp(address, "https://", strlen("https://")) != 0)
        return "an address must begin with http:// or https://";
    return strpbrk(address, " \t") ? "an address cannot hold a blank; write %20" : NULL;
}

#ifdef HAVE_CURL

#include <curl/curl.h>
#include <stdlib.h>

#include "clients/common/cli.h"

enum { REDIRECTS_MAX = 5 };

/* A shorter token could be in a reply by chance. */
enum { HIDDEN_TOKEN_MIN = 8 };

struct request {
    CURL *curl; /* kept between requests, and its connection with it */
    struct curl_slist *headers;
    char token[SECRET_SIZE];
    char *body;
    size_t length;
    CURLcode result;
    char error[CURL_ERROR_SIZE];
};

static size_t append_body(char *bytes, size_t size, size_t count, void *data)
{
    struct request *request = data;

    (void)size; /* always 1 */
    if (count > SOURCE_TEXT_MAX - request->length)
        return 0;
    request->body = check_alloc(realloc(request->body, request->length + count + 1));
    memcpy(request->body + request->length, bytes, count);
    request->length += count;
    return count;
}

static void perform(void *data)
{
    struct request *request = data;

    request->result = curl_easy_perform(request->curl);
}

/* Some servers repeat the request's headers, which --check would then list. */
static void hide_token(struct request *request)
{
    size_t length = strlen(request->token);
    char *end = request->body + request->length;

    for (char *at = request->body; (at = memmem(at, (size_t)(end - at), request->token, length));)
        memset(at, '*', length);
}

static bool has_secrets(const struct source_def *def)
{
    return def->token_file || *def->headers;
}

static void finish(void *owner, void *data)
{
    struct source *source = owner;
    struct request *request = data;
    CURLcode result = request->result;
    long status = 0;

    curl_easy_getinfo(request->curl, CURLINFO_RESPONSE_CODE, &status);
    if (result == CURLE_WRITE_ERROR || result == CURLE_FILESIZE_EXCEEDED) {
        source_fail(source, "the reply is larger than 4 MiB");
    } else if (result != CURLE_OK) {
        source_fail(source, "%s", *request->error ? request->error : curl_easy_strerror(result));
    } else if (status / 100 == 3 && has_secrets(source->def)) {
        source_fail(source,
                    "the server answered with status %ld; a redirect is not followed with "
                    "\"header\" or \"token_file\", so give the final address",
                    status);
    } else if (status / 100 != 2) {
        source_fail(source, "the server answered with status %ld", status);
    } else {
        if (request->length && strlen(request->token) >= HIDDEN_TOKEN_MIN &&
            request->token[strspn(request->token, "*")])
            hide_token(request);
        source_deliver(source, request->body, request->length);
    }
    free(request->body);
    request->body = NULL;
    request->length = 0;
}

static void clean_up(void *data)
{
    struct request *request = data;

    curl_easy_cleanup(request->curl);
    curl_slist_free_all(request->headers);
    free(request->body);
}

static const struct worker_ops ops = { sizeof(struct request), perform, finish, clean_up };

/* An https address is never left for a plain one. */
static void limit_redirects(CURL *curl, const char *address)
{
    bool secure = strncasecmp(address, "https:", strlen("https:")) == 0;

#if LIBCURL_VERSION_NUM >= 0x075500
    curl_easy_setopt(curl, CURLOPT_REDIR_PROTOCOLS_STR, secure ? "https" : "http,https");
#else
    curl_easy_setopt(curl, CURLOPT_REDIR_PROTOCOLS,
                     CURLPROTO_HTTPS | (secure ? 0L : CURLPROTO_HTTP));
#endif
    curl_easy_setopt(curl, CURLOPT_MAXREDIRS, (long)REDIRECTS_MAX);
}

static void prepare(struct request *request, const struct source *source)
{
    const struct source_def *def = source->def;
    CURL *curl = request->curl = check_alloc(curl_easy_init());

    for (const char *const *header = def->headers; *header; header++)
        request->headers = check_alloc(curl_slist_append(request->headers, *header));
    curl_easy_setopt(curl, CURLOPT_URL, def->target);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, request->headers);
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "lcdmux-screens/" PACKAGE_VERSION);
    curl_easy_setopt(curl, CURLOPT_ACCEPT_ENCODING, "");
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS, (long)source_timeout_ms(source));
    curl_easy_setopt(curl, CURLOPT_MAXFILESIZE, (long)SOURCE_TEXT_MAX);
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, request->error);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, append_body);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, request);

    /* libcurl would send our headers to whatever host a redirect names. */
    curl_easy_setopt(curl, CURLOPT_FOLLOWLOCATION, (long)!has_secrets(def));
    limit_redirects(curl, def->target);
    if (def->token_file)
        curl_easy_setopt(curl, CURLOPT_HTTPAUTH, CURLAUTH_BEARER);
    if (def->ca_file)
        curl_easy_setopt(curl, CURLOPT_CAINFO, def->ca_file);
}

/* The token is read for each request, so that it can be replaced at any time. */
static void start(struct source *source)
{
    const char *token_file = source->def->token_file;
    struct request *request = worker_data(source, &ops);

    if (!request)
        return;
    if (!request->curl)
        prepare(request, source);

    const char *error = token_file ? secret_read(token_file, request->token) : NULL;
    if (error) {
        source_fail(source, "cannot read the token in %s: %s", token_file, error);
        return;
    }
    if (token_file) {
        for (char *end = strchr(request->token, '\0'); end > request->token && end[-1] == ' ';)
            *--end = '\0';
        curl_easy_setopt(request->curl, CURLOPT_XOAUTH2_BEARER, request->token);
    }
    worker_run(source);
}

#endif

const struct source_kind source_url = {
    .name = "url",
    .library = "libcurl",
    .keys = KEYS_ANY | KEYS_POLLED | KEYS_TIMEOUT | KEYS_HTTP,
    .every_ms = 5 * 60 * 1000,
    .check = check,
#ifdef HAVE_CURL
    .start = start,
    .release = worker_release,
#endif
};
