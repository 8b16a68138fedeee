#include "clients/lib/handle.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { DEFAULT_TIMEOUT_MS = 5000 };

struct lcdmux *lcdmux_new(void)
{
    struct lcdmux *lcd = calloc(1, sizeof *lcd);

    if (!lcd)
        return NULL;
    lcd->fd = -1;
    lcd->timeout_ms = DEFAULT_TIMEOUT_MS;
    lcd->reader.max_length = HANDLE_REPLIES_MAX;
    events_init(&lcd->events);
    return lcd;
}

void lcdmux_free(struct lcdmux *lcd)
{
    if (!lcd)
        return;
    lcd_close(lcd);
    events_clear(&lcd->events);
    free(lcd->replies);
    free(lcd);
}

void lcd_close(struct lcdmux *lcd)
{
    if (lcd->fd >= 0)
        close(lcd->fd);
    lcd->fd = -1;
    lcd->queued = 0;
    lcd->noops_queued = 0;
    lcd->noops_due = 0;
    lcd->failure = 0;
    line_reset(&lcd->reader);
}

int lcd_fail(struct lcdmux *lcd, int code, const char *format, ...)
{
    va_list arguments;

    if (lcd->failure)
        return -1;
    lcd->failure = code;
    va_start(arguments, format);
    vsnprintf(lcd->error, sizeof lcd->error, format, arguments);
    va_end(arguments);

    /* The message may quote the peer, and will be printed to a terminal or a log. */
    for (char *c = lcd->error; *c; c++)
        if ((unsigned char)*c < ' ' || *c == '\x7f')
            *c = '?';
    return -1;
}

int lcd_disconnect(struct lcdmux *lcd, int code)
{
    lcd_close(lcd);
    if (code == ETIMEDOUT)
        return lcd_fail(lcd, code, "%s did not answer in time", lcd->peer);
    if (code == ECONNRESET)
        return lcd_fail(lcd, code, "%s closed the connection", lcd->peer);
    return lcd_fail(lcd, code, "lost the connection to %s: %s", lcd->peer, strerror(code));
}

int lcd_take_failure(struct lcdmux *lcd)
{
    if (!lcd->failure)
        return 0;
    errno = lcd->failure;
    lcd->failure = 0;
    return -1;
}

void lcdmux_set_timeout(struct lcdmux *lcd, int timeout_ms)
{
    lcd->timeout_ms = timeout_ms;
}

const char *lcdmux_error(const struct lcdmux *lcd)
{
    return lcd->error;
}

int lcdmux_fd(const struct lcdmux *lcd)
{
    return lcd->fd;
}

int lcdmux_columns(const struct lcdmux *lcd)
{
    return lcd->columns;
}

int lcdmux_rows(const struct lcdmux *lcd)
{
    return lcd->rows;
}

int lcdmux_cell_width(const struct lcdmux *lcd)
{
    return lcd->cell_width;
}

int lcdmux_cell_height(const struct lcdmux *lcd)
{
    return lcd->cell_height;
}
