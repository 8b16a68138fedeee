/* From arguments to command lines. All quoting happens in format_line(). */
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

#include "clients/lib/handle.h"

/* Cuts the line at `size`. False if the format or an argument is unusable. */
static bool format_line(char *line, size_t size, const char *format, va_list arguments)
{
    size_t length = 0;

    for (; *format && length + 1 < size; format++) {
        if (*format != '%') {
            line[length++] = *format;
            continue;
        }
        format++;
        if (*format == '%') {
            line[length++] = '%';
        } else if (*format == 'd') {
            length += (size_t)snprintf(line + length, size - length, "%d", va_arg(arguments, int));
        } else {
            const char *text = *format == 's' ? va_arg(arguments, const char *) : NULL;
            if (!text)
                return false;
            length += token_quote(line + length, size - length, text);
        }
    }
    line[length < size ? length : size - 1] = '\0';
    return true;
}

void lcd_command(struct lcdmux *lcd, const char *format, va_list arguments)
{
    char line[PROTOCOL_LINE_MAX + 2]; /* a line that had to be cut is still too long to pass */

    if (format_line(line, sizeof line, format, arguments))
        lcdmux_raw_command(lcd, line);
    else
        lcd_fail(lcd, EINVAL, "a NULL string, or a conversion other than %%s and %%d, in \"%s\"",
                 format);
}

void lcdmux_command(struct lcdmux *lcd, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    lcd_command(lcd, format, arguments);
    va_end(arguments);
}

void lcdmux_screen_add(struct lcdmux *lcd, const char *screen)
{
    lcdmux_command(lcd, "screen_add %s", screen);
}

void lcdmux_screen_del(struct lcdmux *lcd, const char *screen)
{
    lcdmux_command(lcd, "screen_del %s", screen);
}

void lcdmux_screen_set(struct lcdmux *lcd, const char *screen, const char *option,
                       const char *value)
{
    lcdmux_command(lcd, "screen_set %s %s %s", screen, option, value);
}

void lcdmux_widget_add(struct lcdmux *lcd, const char *screen, const char *widget, const char *type)
{
    lcdmux_command(lcd, "widget_add %s %s %s", screen, widget, type);
}

void lcdmux_widget_del(struct lcdmux *lcd, const char *screen, const char *widget)
{
    lcdmux_command(lcd, "widget_del %s %s", screen, widget);
}

void lcdmux_set_string(struct lcdmux *lcd, const char *screen, const char *widget, int x, int y,
                       const char *text)
{
    lcdmux_command(lcd, "widget_set %s %s %d %d %s", screen, widget, x, y, text);
}

void lcdmux_set_title(struct lcdmux *lcd, const char *screen, const char *widget, const char *text)
{
    lcdmux_command(lcd, "widget_set %s %s %s", screen, widget, text);
}

void lcdmux_set_icon(struct lcdmux *lcd, const char *screen, const char *widget, int x, int y,
                     const char *icon)
{
    lcdmux_set_string(lcd, screen, widget, x, y, icon);
}

void lcdmux_set_bar(struct lcdmux *lcd, const char *screen, const char *widget, int x, int y,
                    int pixels)
{
    lcdmux_command(lcd, "widget_set %s %s %d %d %d", screen, widget, x, y, pixels);
}

void lcdmux_set_num(struct lcdmux *lcd, const char *screen, const char *widget, int x, int digit)
{
    lcdmux_command(lcd, "widget_set %s %s %d %d", screen, widget, x, digit);
}

void lcdmux_set_scroller(struct lcdmux *lcd, const char *screen, const char *widget, int left,
                         int top, int right, int bottom, char mode, int speed, const char *text)
{
    const char direction[] = { mode, '\0' };

    lcdmux_command(lcd, "widget_set %s %s %d %d %d %d %s %d %s", screen, widget, left, top, right,
                   bottom, direction, speed, text);
}
