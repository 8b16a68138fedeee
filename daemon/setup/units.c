#include "daemon/setup/units.h"

#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/macros.h"
#include "daemon/config/options.h"

#define FIRST_UNIT "lcdmuxd"
#define RUN(...) run((const char *const[]){ __VA_ARGS__, NULL }, false)
#define RUN_QUIETLY(...) run((const char *const[]){ __VA_ARGS__, NULL }, true)

/* The names of LCDd's service. Debian's comes last, since elsewhere it is a client's. */
static const char *const lcdd_units[] = { "LCDd", "lcdd", "lcdproc" };

/* The child inherits our blocked signals, so Ctrl-C cannot leave its work half done. */
static bool run(const char *const arguments[], bool quiet)
{
    posix_spawn_file_actions_t actions;
    pid_t child;
    int status;

    fflush(stdout);
    if (posix_spawn_file_actions_init(&actions) != 0)
        return false;
    for (int fd = STDOUT_FILENO; quiet && fd <= STDERR_FILENO; fd++)
        posix_spawn_file_actions_addopen(&actions, fd, "/dev/null", O_WRONLY, 0);

    const int error =
        posix_spawnp(&child, arguments[0], &actions, NULL, (char *const *)arguments, environ);

    posix_spawn_file_actions_destroy(&actions);
    return !error && waitpid(child, &status, 0) == child && status == 0;
}

/* As "NAME.socket". */
static const char *socket_of(const char *unit, char socket[UNIT_NAME_SIZE + 8])
{
    snprintf(socket, UNIT_NAME_SIZE + 8, "%s.socket", unit);
    return socket;
}

void units_init(struct units *units, const char *path)
{
    char resolved[PATH_MAX];
    char name[NAME_MAX + 1];
    int length = 0;

    *units = (struct units){ 0 };
    if (strstr(path, OPTIONS_FOLDER "/") != path && realpath(path, resolved))
        path = resolved;
    if (strstr(path, OPTIONS_FOLDER "/") != path)
        return;
    path += strlen(OPTIONS_FOLDER "/");
    if (sscanf(path, "%255[^./].conf%n", name, &length) != 1 || !length || path[length])
        return;
    if (strcmp(name, FIRST_UNIT) != 0)
        snprintf(units->server, sizeof units->server, "@%s", name);
    snprintf(units->own, sizeof units->own, FIRST_UNIT "%.*s", NAME_MAX + 1, units->server);

    /* It may not be installed. Outside systemd, this fails too. */
    if (!RUN_QUIETLY("systemctl", "is-active", "system.slice") ||
        !RUN_QUIETLY("systemctl", "cat", units->own))
        *units->own = '\0';
}

static bool is_active(const char *unit)
{
    return RUN_QUIETLY("systemctl", "is-active", unit);
}

bool units_stop_lcdd(struct units *units, struct prompt *prompt)
{
    /* Only the first panel's service needs LCDd's port. */
    for (size_t i = 0; i < ARRAY_SIZE(lcdd_units) && *units->own && !*units->server; i++) {
        if (!is_active(lcdd_units[i]))
            continue;
        printf("LCDd is running as the service %s, on the port that lcdmux needs.\n",
               lcdd_units[i]);
        if (!prompt_confirm(prompt, "Stop it?") || !RUN("systemctl", "stop", lcdd_units[i]))
            return false;
        units->stopped_lcdd = lcdd_units[i];
        break;
    }
    return true;
}

bool units_stop_lcdmux(struct units *units, struct prompt *prompt)
{
    const char *unit = *units->own ? units->own : FIRST_UNIT;
    char socket[UNIT_NAME_SIZE + 8];

    if (units->stopped_lcdmux || !is_active(unit))
        return false;
    prompt_print("The service %s is running.", unit);
    /* The socket too, or a client's next attempt would start the service again. */
    if (!prompt_confirm(prompt, "Stop it for now?") ||
        !RUN("systemctl", "stop", socket_of(unit, socket), unit))
        return false;
    units->stopped_lcdmux = unit;
    return true;
}

bool units_start_own(const struct units *units, const char *note)
{
    const char *lcdmuxctl = BINDIR "/lcdmuxctl";

    if (units->stopped_lcdd) /* or the two would compete at the next boot */
        RUN_QUIETLY("systemctl", "disable", units->stopped_lcdd);
    RUN_QUIETLY("systemctl", "enable", units->own);
    if (!RUN("systemctl", "restart", units->own)) {
        prompt_print("The service did not start; journalctl -u %s says why.", units->own);
        return false;
    }
    if (*units->server)
        RUN_QUIETLY(lcdmuxctl, "-s", units->server, "say", "--for", "60", note);
    else
        RUN_QUIETLY(lcdmuxctl, "say", "--for", "60", note);
    return true;
}

void units_restore(const struct units *units)
{
    if (units->stopped_lcdmux)
        RUN("systemctl", "start", units->stopped_lcdmux);
    if (units->stopped_lcdd)
        RUN("systemctl", "start", units->stopped_lcdd);
}
