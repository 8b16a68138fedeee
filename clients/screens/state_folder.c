#include "clients/screens/state_folder.h"

#include <limits.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define VARIABLE "STATE_DIRECTORY"

/* NULL unless the variable holds one. */
static const char *absolute_path_in(const char *variable)
{
    const char *path = getenv(variable);

    return path && *path == '/' ? path : NULL;
}

static const char *home_folder(void)
{
    const char *home = absolute_path_in("HOME");

    if (home)
        return home;

    const struct passwd *user = getpwuid(getuid());
    return user ? user->pw_dir : "";
}

void state_folder_choose(void)
{
    const char *xdg_folder = absolute_path_in("XDG_STATE_HOME");
    char path[PATH_MAX];

    if (absolute_path_in(VARIABLE))
        return;
    if (xdg_folder)
        snprintf(path, sizeof path, "%s/lcdmux-screens", xdg_folder);
    else
        snprintf(path, sizeof path, "%s/.local/state/lcdmux-screens", home_folder());
    setenv(VARIABLE, path, 1);
}

void state_folder_make(void)
{
    const char *folder = absolute_path_in(VARIABLE);
    char path[PATH_MAX];

    if (!folder || access(folder, F_OK) == 0)
        return;
    snprintf(path, sizeof path, "%s/", folder);
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, S_IRWXU);
        *slash = '/';
    }
}
