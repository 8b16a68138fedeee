/* Tokens and passwords: reading them, and keeping them out of what is printed. */
#ifndef CLIENTS_SCREENS_SOURCES_SECRETS_H
#define CLIENTS_SCREENS_SOURCES_SECRETS_H

#include <stddef.h>

enum { SECRET_SIZE = 4096 };

/* The first line of a token or password file. Returns NULL, or why it cannot be read. */
const char *secret_read(const char *path, char secret[SECRET_SIZE]);

/* Overwrites each occurrence of `secret` with stars. */
void secret_hide(const char *secret, char *bytes, size_t length);

/* What a request sends and a server may repeat: token, headers, query and password. */
struct secrets;

/* `headers` ends with NULL. `address` and `token_file` may be NULL. */
struct secrets *secrets_new(const char *address, const char *const *headers,
                            const char *token_file);
void secrets_free(struct secrets *secrets);

/*
 * Overwrites the secrets in `text` with stars, and returns it. Call it after decoding and before
 * cutting. What is shorter than 8 bytes counts only if it was sent under a name such as "key".
 */
char *secrets_hide(const struct secrets *secrets, char *text);

/*
 * The same for the name of a field. It spares a value of the query that is not named like a secret,
 * since `current=temperature_2m` asks for the field of that name.
 */
char *secrets_hide_in_name(const struct secrets *secrets, char *name);

#endif
