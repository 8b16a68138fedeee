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
#include "clients/screens/sources/secrets.h"
#include "common/converter.h"
#include "common/macros.h"
#include "common/utf8.h"

enum { REDIRECTS_MAX = 5, RETRY_AFTER_MAX_S = 24 * 60 * 60, CHARSET_SIZE = 64 };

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

/* From a value such as: text/plain; charset="ISO-8859-2". Empty if there is none. */
static void find_charset(const char *content_type, char charset[CHARSET_SIZE])
{
    const char *name = content_type ? strcasestr(content_type, "charset=") : NULL;

    name = name ? name + strlen("charset=") : "";
    name += strspn(name, " \"'");
    snprintf(charset, CHARSET_SIZE, "%.*s", (int)strcspn(name, " \"';,/"), name);
}

/* Servers say these of whatever they send. Browsers take them to mean CP1252. */
static bool is_default_charset(const char *charset)
{
    return strcasecmp(charset, "iso-8859-1") == 0 || strcasecmp(charset, "us-ascii") == 0;
}

/* A body in no charset, or in one that this machine does not know, is left as it is. */
static void convert_to_utf8(struct request *request)
{
    const char *content_type = NULL;
    char charset[CHARSET_SIZE];
    struct converter converter;

    curl_easy_getinfo(request->curl, CURLINFO_CONTENT_TYPE, &content_type);
    find_charset(content_type, charset);
    if (!*charset || strcasecmp(charset, "utf-8") == 0 ||
        (is_default_charset(charset) && utf8_is_valid(request->body, request->length)) ||
        !converter_open(&converter, is_default_charset(charset) ? "CP1252" : charset,
                        CONVERT_TO_UTF8 | CONVERT_REPLACING))
        return;

    /* What has to be cut here is still too long to be taken. */
    size_t size = MIN(UTF8_MAX_LENGTH * request->length, SOURCE_TEXT_MAX + 4 * UTF8_MAX_LENGTH);
    char *converted = check_alloc(malloc(size));
    converter_run(&converter, request->body, request->length, converted, &size);
    converter_close(&converter);
    free(request->body);
    request->body = converted;
    request->length = size;
}

static void perform(void *data)
{
    struct request *request = data;

    request->result = curl_easy_perform(request->curl);
    if (request->result != CURLE_OK || !request->length)
        return;
    convert_to_utf8(request);

    /* Some servers repeat the request's headers, and a row could then show the token. */
    if (strlen(request->token) >= HIDDEN_TOKEN_MIN)
        secret_hide(request->token, request->body, request->length);
}

/* A redirect would take these to whatever host it names, or turn a POST into a GET. */
static bool follows_redirects(const struct source_def *def)
{
    return !def->token_file && !*def->headers && !def->body;
}

/* Asking again soon would not mend a 4xx, and Home Assistant bans an address for a few 401s. */
static void fail_with_status(struct source *source, CURL *curl, long status)
{
    bool is_redirect = status / 100 == 3 && !follows_redirects(source->def);
    curl_off_t wait_s = 0;

    curl_easy_getinfo(curl, CURLINFO_RETRY_AFTER, &wait_s);
    source_fail(source, "the server answered with status %ld%s", status,
                is_redirect ? "; a redirect is not followed with \"header\", \"token_file\" or "
                              "\"body\", so give the final address"
                            : "");
    if (status / 100 == 4 || wait_s > 0)
        source_postpone_retry(source, (uint64_t)CLAMP(wait_s, 0, RETRY_AFTER_MAX_S) * 1000);
}

static void finish(void *owner, void *data)
{
    struct source *source = owner;
    struct request *request = data;
    CURLcode result = request->result;
    long status = 0;

    curl_easy_getinfo(request->curl, CURLINFO_RESPONSE_CODE, &status);
    if (status >= 400 || (result == CURLE_OK && status / 100 != 2))
        fail_with_status(source, request->curl, status);
    else if (result == CURLE_WRITE_ERROR || result == CURLE_FILESIZE_EXCEEDED)
        source_fail(source, "the reply is larger than 4 MiB");
    else if (result != CURLE_OK)
        source_fail(source, "%s", *request->error ? request->error : curl_easy_strerror(result));
    else
        source_deliver(source,
                       &(struct delivery){ .bytes = request->body, .length = request->length });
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

static void add_header(struct request *request, const char *header)
{
    request->headers = check_alloc(curl_slist_append(request->headers, header));
}

/* A body is sent as a form, unless it looks like JSON or a header gives its type. */
static void set_headers(struct request *request, const struct source_def *def)
{
    bool lacks_json_type = def->body && (*def->body == '{' || *def->body == '[');

    for (const char *const *header = def->headers; *header; header++) {
        add_header(request, *header);
        lacks_json_type &= strncasecmp(*header, "Content-Type:", strlen("Content-Type:")) != 0;
    }
    if (lacks_json_type)
        add_header(request, "Content-Type: application/json");
    curl_easy_setopt(request->curl, CURLOPT_HTTPHEADER, request->headers);
}

static void prepare(struct request *request, const struct source *source)
{
    const struct source_def *def = source->def;
    CURL *curl = request->curl = check_alloc(curl_easy_init());

    set_headers(request, def);
    curl_easy_setopt(curl, CURLOPT_URL, def->target);
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "lcdmux-screens/" PACKAGE_VERSION);
    curl_easy_setopt(curl, CURLOPT_ACCEPT_ENCODING, "");
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS, (long)source_timeout_ms(source));
    curl_easy_setopt(curl, CURLOPT_MAXFILESIZE, (long)SOURCE_TEXT_MAX);
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, request->error);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, append_body);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, request);
    curl_easy_setopt(curl, CURLOPT_FOLLOWLOCATION, (long)follows_redirects(def));
    limit_redirects(curl, def->target);
    if (def->token_file)
        curl_easy_setopt(curl, CURLOPT_HTTPAUTH, CURLAUTH_BEARER);
    if (def->body)
        curl_easy_setopt(curl, CURLOPT_COPYPOSTFIELDS, def->body);
    if (def->ca_file) {
        curl_easy_setopt(curl, CURLOPT_CAINFO, def->ca_file);
        curl_easy_setopt(curl, CURLOPT_CAPATH, NULL); /* the system's would be trusted as well */
    }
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
    .type.name = "url",
    .type.keys = KEYS_VALUES | KEYS_TEXT | KEYS_POLLED | KEYS_TIMEOUT | KEYS_HTTP,
    .type.check = check,
    .every_ms = 5 * 60 * 1000,
#ifdef HAVE_CURL
    .start = start,
    .release = worker_release,
#else
    .type.missing_library = "libcurl",
#endif
};
