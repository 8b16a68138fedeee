/* lcdmuxd: reads the command line, and does the one thing that it asks for. */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/config/print.h"
#include "daemon/load/options.h"
#include "daemon/server.h"
#include "daemon/setup/setup.h"
#include "daemon/system/log.h"
#include "drivers/bus/detect.h"
#include "drivers/panel/selftest.h"

static void report_to_log(void *log, int priority, const char *message)
{
    log_write(log, priority, "%s", message);
}

/* The actions that load the configuration but do not start the server. */
static int use_config(struct options *options, const struct config_reporter *reporter)
{
    struct config config;

    if (!options_load(options, &config, reporter))
        return EXIT_FAILURE;
    if (options_action(options) == ACTION_SELFTEST)
        return selftest_run(&config.panel, stdout);
    if (options_action(options) == ACTION_PRINT_CONFIG)
        config_print(&config, stdout);
    else
        puts("The configuration is valid.");
    return EXIT_SUCCESS;
}

static void print_devices(void)
{
    struct detection detection = detection_run();

    detection_print(&detection, stdout);
    detection_free(&detection);
}

static int run_action(struct options *options, const struct config_reporter *reporter,
                      struct log *log)
{
    switch (options_action(options)) {
    case ACTION_RUN:
        return server_run(options, reporter, log);
    case ACTION_SETUP:
        return setup_run(options, reporter);
    case ACTION_HELP:
        options_print_help(stdout);
        return EXIT_SUCCESS;
    case ACTION_VERSION:
        puts("lcdmuxd " PACKAGE_VERSION);
        return EXIT_SUCCESS;
    case ACTION_DETECT:
        print_devices();
        return EXIT_SUCCESS;
    default:
        return use_config(options, reporter);
    }
}

int main(int argc, char **argv)
{
    signal(SIGPIPE, SIG_IGN);

    struct log *log = log_new(STDERR_FILENO);
    if (!log) {
        perror("lcdmuxd");
        return EXIT_FAILURE;
    }

    const struct config_reporter reporter = { report_to_log, log };
    struct options *options = options_new(argc, argv, OPTIONS_DEFAULT_FILE, &reporter);
    int status = options ? run_action(options, &reporter, log) : EXIT_FAILURE;

    /* --print-config to a full disk must fail, or a cut file would pass for the converted one. */
    if (fflush(stdout) != 0 || ferror(stdout)) {
        log_write(log, LOG_ERR, "cannot write the output: %s", strerror(errno));
        status = EXIT_FAILURE;
    }
    options_free(options);
    log_free(log);
    return status;
}
