#include "daemon/setup/units.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/macros.h"
#include "daemon/load/options.h"
#include "daemon/setup/child.h"

#define FIRST_UNIT "lcdmuxd"

/* The names of LCDd's service. Debian's comes last, since elsewhere it is a client's. */
static const char *const lcdd_units[] = { "LCDd", "lcdd", "lcdproc" };

bool units_is_installed(const char *unit)
{
    return RUN_QUIETLY("systemctl", "cat", unit);
}

bool units_is_active(const char *unit)
{
    return RUN_QUIETLY("systemctl", "is-active", unit);
}

/* The NAME of a file NAME.conf in the system's folder; false for any other path. */
static bool name_in_folder(const char *path, char name[NAME_MAX + 1])
{
    int end = 0;

    if (strncmp(path, OPTIONS_FOLDER "/", strlen(OPTIONS_FOLDER "/")) != 0)
        return false;

    const char *file = path + strlen(OPTIONS_FOLDER "/");

    return sscanf(file, "%255[^./].conf%n", name, &end) == 1 && end > 0 && file[end] == '\0';
}

void units_init(struct units *units, const char *path)
{
    char resolved[PATH_MAX];
    char name[NAME_MAX + 1];

    *units = (struct units){ 0 };
    if (!name_in_folder(path, name) &&
        !(realpath(path, resolved) && name_in_folder(resolved, name)))
        return;
    if (strcmp(name, FIRST_UNIT) != 0)
        snprintf(units->server, sizeof units->server, "@%s", name);
    snprintf(units->own, sizeof units->own, FIRST_UNIT "%.*s", NAME_MAX + 1, units->server);

    const bool systemd_runs = units_is_active("system.slice");

    if (!systemd_runs || !units_is_installed(units->own))
        *units->own = '\0';
}

bool units_stop_lcdd(struct units *units, struct prompt *prompt)
{
    if (!*units->own || *units->server) /* only the first panel's service needs LCDd's port */
        return true;
    for (size_t i = 0; i < ARRAY_SIZE(lcdd_units); i++) {
        if (!units_is_active(lcdd_units[i]))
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
    char socket[UNIT_NAME_SIZE + sizeof ".socket"];

    if (units->stopped_lcdmux || !units_is_active(unit))
        return false;
    prompt_print("The service %s is running.", unit);
    /* The socket too, or a client's next attempt would start the service again. */
    snprintf(socket, sizeof socket, "%s.socket", unit);
    if (!prompt_confirm(prompt, "Stop it for now?") || !RUN("systemctl", "stop", socket, unit))
        return false;
    units->stopped_lcdmux = unit;
    return true;
}

bool units_enable(const char *unit)
{
    RUN_QUIETLY("systemctl", "enable", unit);
    if (RUN("systemctl", "restart", unit))
        return true;
    prompt_print("The service did not start; journalctl -u %s says why.", unit);
    return false;
}

bool units_start_own(const struct units *units)
{
    if (units->stopped_lcdd) /* or the two would compete at the next boot */
        RUN_QUIETLY("systemctl", "disable", units->stopped_lcdd);
    return units_enable(units->own);
}

void units_show_note(const struct units *units, const char *note)
{
    const char *lcdmuxctl = BINDIR "/lcdmuxctl";

    if (*units->server)
        RUN_QUIETLY(lcdmuxctl, "-s", units->server, "say", "--for", "60", note);
    else
        RUN_QUIETLY(lcdmuxctl, "say", "--for", "60", note);
}

void units_restore(const struct units *units)
{
    if (units->stopped_lcdmux)
        RUN("systemctl", "start", units->stopped_lcdmux);
    if (units->stopped_lcdd)
        RUN("systemctl", "start", units->stopped_lcdd);
}
