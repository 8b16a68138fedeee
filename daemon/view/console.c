#include "daemon/view/console.h"

#include <errno.h>
#include <event2/buffer.h>
#include <event2/event.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#include "common/event.h"
#include "common/macros.h"

enum { ESC = 0x1b, RELEASE_TIMEOUT_MS = 250 };

static const struct timeval escape_delay = { .tv_usec = 50000 };

struct console {
    struct console_callbacks callbacks;
    int fd;
    struct evbuffer *queue;
    struct event *writable;

    bool has_keyboard;
    bool raw_mode;
    struct termios saved_modes;
    struct event *readable;
    char typed[32]; /* the beginning of a sequence, between reads */
    size_t typed_length;
};

/*
 * O_NONBLOCK on standard output itself would be shared with the shell, so a terminal is opened
 * anew. Pipes and sockets need no flag: once poll() agrees, they take PIPE_BUF bytes.
 */
static int open_output(void)
{
    const int flags = O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC;
    char path[PATH_MAX];
    int fd = -1;

    if (ttyname_r(STDOUT_FILENO, path, sizeof path) == 0)
        fd = open(path, flags);
    /* After su, the terminal's own node belongs to another user. */
    if (fd < 0 && tcgetsid(STDOUT_FILENO) == getsid(0))
        fd = open("/dev/tty", flags);
    return fd >= 0 ? fd : fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
}

static bool input_is_output(void)
{
    struct stat in;
    struct stat out;

    return fstat(STDIN_FILENO, &in) == 0 && fstat(STDOUT_FILENO, &out) == 0 &&
           isatty(STDIN_FILENO) && in.st_rdev == out.st_rdev;
}

static const char *getenv_or_empty(const char *name)
{
    const char *value = getenv(name);

    return value ? value : "";
}

static bool is_addressable(int fd)
{
    return isatty(fd) && strcmp(getenv_or_empty("TERM"), "dumb") != 0;
}

/* With no locale at all, as in a container, the terminal is almost surely UTF-8. */
static bool locale_is_unicode(void)
{
    static const char *const names[] = { "LC_ALL", "LC_CTYPE", "LANG" };

    for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
        const char *locale = getenv_or_empty(names[i]);

        if (*locale)
            return strcasestr(locale, "UTF-8") || strcasestr(locale, "utf8");
    }
    return true;
}

/* True once the queue is empty. What cannot be written at all is dropped. */
static bool console_write(struct console *console, int timeout_ms)
{
    struct pollfd output = { .fd = console->fd, .events = POLLOUT };

    while (evbuffer_get_length(console->queue) > 0) {
        if (poll(&output, 1, timeout_ms) <= 0)
            return false;
        if (evbuffer_write_atmost(console->queue, console->fd, PIPE_BUF) > 0)
            continue;
        if (errno == EAGAIN || errno == EINTR)
            return false;
        evbuffer_drain(console->queue, evbuffer_get_length(console->queue));
    }
    return true;
}

static void on_writable(evutil_socket_t fd, short what, void *context)
{
    struct console *console = context;

    (void)fd;
    (void)what;
    if (console_write(console, 0))
        console->callbacks.drained(console->callbacks.context);
    else
        event_add(console->writable, NULL);
}

static const char *button_of_sequence(char final)
{
    static const char *const arrows[] = { "Up", "Down", "Right", "Left" };

    return final >= 'A' && final <= 'D' ? arrows[final - 'A'] : NULL;
}

size_t keystroke_read(struct keystroke *stroke, const char *bytes, size_t length)
{
    *stroke = (struct keystroke){ 0 };
    if (length == 0)
        return 0;
    if (bytes[0] == '\r' || bytes[0] == '\n') {
        stroke->button = "Enter";
        return 1;
    }
    if (bytes[0] != ESC) {
        stroke->ch = bytes[0];
        return 1;
    }
    if (length == 1)
        return 0;
    if (bytes[1] != '[' && bytes[1] != 'O') {
        stroke->button = "Escape";
        return 1;
    }

    /* The Linux console's F1 to F5 are ESC [ [ A to E, and must not pass for arrows or letters. */
    if (length > 2 && bytes[2] == '[')
        return length > 3 ? 4 : 0;
    for (size_t i = 2; i < length; i++) {
        if (bytes[i] < ' ' || bytes[i] > '?') { /* past the parameters */
            stroke->button = button_of_sequence(bytes[i]);
            return i + 1;
        }
    }
    return 0;
}

static void console_report_keystrokes(struct console *console)
{
    struct keystroke stroke;

    for (;;) {
        size_t length = keystroke_read(&stroke, console->typed, console->typed_length);

        if (!length)
            break;
        console->typed_length -= length;
        memmove(console->typed, console->typed + length, console->typed_length);
        console->callbacks.typed(console->callbacks.context, &stroke);
    }
    if (console->typed_length == sizeof console->typed) /* no key's sequence is that long */
        console->typed_length = 0;
}

static void on_readable(evutil_socket_t fd, short what, void *context)
{
    struct console *console = context;

    if (what & EV_READ) {
        ssize_t count = read(fd, console->typed + console->typed_length,
                             sizeof console->typed - console->typed_length);

        if (count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR)) {
            console->callbacks.hung_up(console->callbacks.context);
            return;
        }
        console->typed_length += (size_t)MAX(count, 0);
        console_report_keystrokes(console);
    } else {
        if (console->typed_length == 1)
            console->callbacks.typed(console->callbacks.context,
                                     &(struct keystroke){ .button = "Escape" });
        console->typed_length = 0;
    }
    event_add(console->readable, console->typed_length > 0 ? &escape_delay : NULL);
}

struct console *console_new(struct event_base *base, const struct console_callbacks *callbacks)
{
    struct console *console = calloc(1, sizeof *console);

    if (!console)
        return NULL;
    console->callbacks = *callbacks;
    console->fd = open_output();
    console->has_keyboard = is_addressable(console->fd) && input_is_output();
    console->queue = evbuffer_new();
    console->writable = event_new(base, console->fd, EV_WRITE, on_writable, console);
    console->readable = event_new(base, console->fd, EV_READ, on_readable, console);
    if (console->fd < 0 || !console->queue || !console->writable || !console->readable) {
        console_free(console);
        return NULL;
    }
    return console;
}

void console_free(struct console *console)
{
    if (!console)
        return;
    event_free_if_set(console->readable);
    event_free_if_set(console->writable);
    if (console->queue)
        evbuffer_free(console->queue);
    if (console->fd >= 0)
        close(console->fd);
    free(console);
}

struct console_traits console_traits(const struct console *console)
{
    struct winsize size = { 0 };

    /* A serial line does not know its size. */
    if (ioctl(console->fd, TIOCGWINSZ, &size) < 0 || size.ws_col == 0 || size.ws_row == 0)
        size = (struct winsize){ .ws_col = 80, .ws_row = 24 };
    return (struct console_traits){
        .addressable = is_addressable(console->fd),
        .keyboard = console->has_keyboard,
        .colour = !*getenv_or_empty("NO_COLOR"),
        .unicode = locale_is_unicode(),
        .columns = size.ws_col,
        .rows = size.ws_row,
    };
}

static bool in_background(const struct console *console)
{
    pid_t foreground = tcgetpgrp(console->fd);

    return foreground > 0 && foreground != getpgrp();
}

bool console_take(struct console *console)
{
    if (in_background(console)) {
        event_del(console->readable);
        console->raw_mode = false;
        return false;
    }
    if (!console->has_keyboard ||
        (!console->raw_mode && tcgetattr(console->fd, &console->saved_modes) < 0))
        return true;

    struct termios modes = console->saved_modes;

    modes.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
    modes.c_iflag &= ~(tcflag_t)IXON;
    modes.c_cc[VMIN] = 1;
    modes.c_cc[VTIME] = 0;
    modes.c_cc[VQUIT] = _POSIX_VDISABLE; /* SIGQUIT would leave the modes unrestored */
    console->raw_mode = tcsetattr(console->fd, TCSANOW, &modes) == 0;
    if (console->raw_mode)
        event_add(console->readable, NULL);
    return true;
}

void console_release(struct console *console)
{
    console_write(console, RELEASE_TIMEOUT_MS);
    event_del(console->readable);
    if (console->raw_mode && !in_background(console))
        tcsetattr(console->fd, TCSANOW, &console->saved_modes);
    console->raw_mode = false;
}

struct evbuffer *console_queue(struct console *console)
{
    return console->queue;
}

void console_flush(struct console *console)
{
    if (!console_write(console, 0))
        event_add(console->writable, NULL);
}
