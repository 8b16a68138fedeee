/*
 * From a client's bytes to characters, one for each cell; common/cells.h says what fills a cell.
 * Clients do not announce their encoding, so under `auto` each string is read as
 * common/lenient.h says.
 */
#ifndef DAEMON_TEXT_DECODER_H
#define DAEMON_TEXT_DECODER_H

#include <stddef.h>
#include <stdint.h>

struct decoder;

/* `encoding` is auto, raw or an iconv name. NULL with errno (EINVAL: unknown) on failure. */
struct decoder *decoder_new(const char *encoding);

/* Accepts NULL. */
void decoder_free(struct decoder *decoder);

/*
 * Stores the characters of `bytes` in `chars`, cut to `room`, and returns how many it stored. Any
 * input is accepted. None of them is a control character; under `raw` they are CHAR_RAW codes, but
 * for the space. Takes time linear in `length`.
 */
size_t decoder_run(struct decoder *decoder, const char *bytes, size_t length, uint32_t *chars,
                   size_t room);

/* As decoder_run() under the encoding `raw`. */
size_t decoder_run_raw(const char *bytes, size_t length, uint32_t *chars, size_t room);

#endif
