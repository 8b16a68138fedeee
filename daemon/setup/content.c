#include "daemon/setup/content.h"

#include <errno.h>
#include <glob.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "common/macros.h"
#include "daemon/load/options.h"
#include "daemon/setup/save.h"

#define SCREENS_FOLDER OPTIONS_FOLDER "/screens"
#define STARTER_FILE SCREENS_FOLDER "/starter.conf"
#define STATISTICS_UNIT "lcdmux-stats"

/* No row needs more than 16 columns, even with the longest IPv4 address. */
static const char starter_text[] =
    "# Edit this file and save it, and the panel follows. \"man 5 lcdmux-screens\" has the "
    "syntax.\n"
    "# A panel of two rows shows four rows as two pages.\n"
    "\n"
    "[screen starter]\n"
    "when = sys.temperature is not stale\n"
    "|{sys.host}|\n"
    "|{sys.ip or \"No network\"}|\n"
    "|{time:%a %d %b}{gap}{time}|\n"
    "|Temp{gap}{sys.temperature}°C|\n"
    "\n"
    "# This one shows instead on a machine that has no temperature sensor.\n"
    "[screen starter-without-sensor]\n"
    "when = sys.temperature is stale\n"
    "|{sys.host}|\n"
    "|{sys.ip or \"No network\"}|\n"
    "|{time:%a %d %b}{gap}{time}|\n"
    "|Load{gap}{sys.load}|\n";

static const struct content contents[] = {
    {
        .about = "the host name, address, time and temperature, from a file that you can edit",
        .unit = "lcdmux-screens",
        .file = STARTER_FILE,
        .text = starter_text,
        .next_step = "To change what it shows, edit this file and save it:\n\n"
                     "    sudoedit " STARTER_FILE,
    },
    {
        .about = "statistics: processor, memory, network and more, in turn",
        .unit = STATISTICS_UNIT,
        .next_step = "To choose among the statistics, see:\n\n    man lcdmux-stats",
    },
};

static bool has_screens_files(void)
{
    glob_t files = { 0 };
    const bool found = glob(SCREENS_FOLDER "/*.conf", 0, NULL, &files) == 0;

    globfree(&files);
    return found;
}

/* Whoever ran LCDd has clients of their own. */
static bool has_content(const struct units *units)
{
    return units->stopped_lcdd || has_screens_files() || units_is_active(STATISTICS_UNIT);
}

const struct content *content_ask(struct prompt *prompt, const struct units *units)
{
    const struct content *offered[ARRAY_SIZE(contents)];
    int count = 0;

    /* Those services talk to the first panel. A script that passes --yes brings its own screens. */
    if (*units->server || prompt->assume_defaults)
        return NULL;
    for (size_t i = 0; i < ARRAY_SIZE(contents); i++)
        if (units_is_installed(contents[i].unit))
            offered[count++] = &contents[i];
    if (count == 0)
        return NULL;

    const bool keep = has_content(units);

    putchar('\n');
    for (int i = 0; i < count; i++)
        printf("%3d. %s\n", i + 1, offered[i]->about);
    printf("%3d. %s\n", count + 1, keep ? "nothing more than it does now" : "nothing yet");

    const int chosen =
        prompt_choose(prompt, "What should the panel show?", count + 1, keep ? count : 0);

    return chosen >= 0 && chosen < count ? offered[chosen] : NULL;
}

static bool create_file(const struct content *content)
{
    const struct config_source absent = { .name = content->file };
    char copy[PATH_MAX];

    if (access(content->file, F_OK) == 0) {
        printf("%s exists, and stays as it is.\n", content->file);
    } else if (save_file(&absent, content->text, copy) < 0) {
        printf("Cannot write %s: %s\n", content->file, strerror(errno));
        return false;
    }
    return true;
}

bool content_start(const struct content *content)
{
    if (content->file && !create_file(content))
        return false;
    return units_enable(content->unit);
}
