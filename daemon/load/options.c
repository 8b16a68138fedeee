#include "daemon/load/options.h"

#include <errno.h>
#include <getopt.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SEE_HELP "see lcdmuxd --help"

enum { MAX_FILE_SIZE = 1 << 20 };
/* For the flags that have no letter. An action is added to the last. */
enum { FLAG_INSTANCE = 0x100, FLAG_YES, FLAG_ACTION };

struct options {
    enum daemon_action action;
    const char *file;   /* as it was given */
    char *path;         /* the same as an absolute path */
    bool file_required; /* it was named by a flag, or has been read before */
    char instance_file[sizeof OPTIONS_DEFAULT_FILE + ADDRESS_NAME_SIZE];
    char instance_socket[ADDRESS_NAME_SIZE]; /* as @NAME; empty without --instance */
    bool assume_yes;
    size_t override_count;
    struct config_override overrides[];
};

static const char short_flags[] = "+:a:c:d:fhi:o:p:r:s:u:w:V";

static const struct option long_flags[] = {
    { "config", required_argument, NULL, 'c' },
    { "option", required_argument, NULL, 'o' },
    { "foreground", no_argument, NULL, 'f' },
    { "instance", required_argument, NULL, FLAG_INSTANCE },
    { "setup", no_argument, NULL, FLAG_ACTION + ACTION_SETUP },
    { "yes", no_argument, NULL, FLAG_YES },
    { "check", no_argument, NULL, FLAG_ACTION + ACTION_CHECK },
    { "print-config", no_argument, NULL, FLAG_ACTION + ACTION_PRINT_CONFIG },
    { "detect", no_argument, NULL, FLAG_ACTION + ACTION_DETECT },
    { "selftest", no_argument, NULL, FLAG_ACTION + ACTION_SELFTEST },
    { "help", no_argument, NULL, 'h' },
    { "version", no_argument, NULL, 'V' },
    { 0 },
};

void options_print_help(FILE *out)
{
    fputs("Usage: lcdmuxd [-c FILE] [-o SECTION.KEY=VALUE]... [FLAG]...\n"
          "Share an HD44780 character panel among LCDproc clients.\n"
          "\n"
          "  -c, --config FILE   read FILE, which may be an LCDd.conf; the default is\n"
          "                      " OPTIONS_DEFAULT_FILE ", or else a virtual 20x4\n"
          "  -o, --option SECTION.KEY=VALUE\n"
          "                      set a key, whatever the file says: -o panel.size=16x2\n"
          "  -f, --foreground    stay in the foreground, whatever the file says\n"
          "      --instance NAME drive a further panel: read NAME.conf from the default file's\n"
          "                      folder, and listen at @NAME unless that says otherwise\n"
          "\n"
          "Instead of running:\n"
          "      --setup         find the panel, try it, and write it into FILE; -o answers\n"
          "                      a question in advance, and --yes asks none\n"
          "      --check         report the mistakes in the configuration\n"
          "      --print-config  print every value in effect, as a file that lcdmuxd reads\n"
          "      --detect        list the buses and devices that a panel could be on\n"
          "      --selftest      show test pages on the panel, and check its wiring\n"
          "  -h, --help          print this\n"
          "  -V, --version       print the version\n"
          "\n"
          "As for LCDd:\n"
          "  -a ADDRESS          listen on this address\n"
          "  -p PORT             listen on this port\n"
          "  -d DRIVER           use this driver of an LCDd.conf; may be repeated\n"
          "  -u USER             become USER if started as root\n"
          "  -w SECONDS          show each screen this long, at least 2\n"
          "  -i yes|no           include the server's own screen in the rotation\n"
          "  -s yes|no           log to syslog instead of standard error\n"
          "  -r LEVEL            log from 0 (critical only) to 5 (debugging)\n"
          "\n"
          "The keys are described in lcdmuxd.conf(5).\n",
          out);
}

static bool choose_action(struct options *options, enum daemon_action action, const char *word,
                          struct config_report *report)
{
    if (options->action != ACTION_RUN && options->action != action)
        return report_error(
            report, (struct origin){ .key = word },
            "expected only one of --setup, --check, --print-config, --detect and --selftest");
    options->action = action;
    return true;
}

static bool choose_instance(struct options *options, const char *name, struct config_report *report)
{
    struct address address;

    snprintf(options->instance_socket, sizeof options->instance_socket, "@%s", name);

    const char *problem = address_parse(&address, options->instance_socket, 0);

    if (problem)
        return report_error(report, (struct origin){ .key = "--instance" }, "%s", problem);
    snprintf(options->instance_file, sizeof options->instance_file, OPTIONS_FOLDER "/%s.conf",
             name);
    if (!options->file_required) /* else -c has named one */
        options->file = options->instance_file;
    options->file_required = true;
    return true;
}

/* `word` is the argument in which getopt_long() found `flag`. Returns false to stop parsing. */
static bool handle_flag(struct options *options, int flag, const char *word,
                        struct config_report *report)
{
    switch (flag) {
    case '?':
        return report_error(report, (struct origin){ .key = word }, "no such flag; " SEE_HELP);
    case ':':
        return report_error(report, (struct origin){ .key = word }, "needs a value; " SEE_HELP);
    case 'h':
    case 'V':
        options->action = flag == 'h' ? ACTION_HELP : ACTION_VERSION;
        return false;
    case FLAG_INSTANCE:
        return choose_instance(options, optarg, report);
    case FLAG_YES:
        options->assume_yes = true;
        return true;
    case 'c':
        options->file = optarg;
        options->file_required = true;
        return true;
    default:
        if (flag >= FLAG_ACTION)
            return choose_action(options, (enum daemon_action)(flag - FLAG_ACTION), word, report);
        options->overrides[options->override_count++] =
            (struct config_override){ (char)flag, flag == 'f' ? NULL : optarg };
        return true;
    }
}

static void read_arguments(struct options *options, int argc, char **argv,
                           struct config_report *report)
{
    optind = 0; /* resets getopt_long() */
    for (int at = 1;; at = optind) {
        const int flag = getopt_long(argc, argv, short_flags, long_flags, NULL);

        if (flag == -1)
            break;
        if (!handle_flag(options, flag, argv[at], report))
            return;
    }
    if (options->assume_yes && options->action != ACTION_SETUP)
        report_error(report, (struct origin){ .key = "--yes" }, "is for --setup");
    if (optind < argc)
        report_error(report, (struct origin){ .key = argv[optind] },
                     "is not a flag; a file is given with -c FILE");
}

/* Not realpath(): a reload must follow a symbolic link to wherever it leads by then. */
static char *absolute_path(const char *file)
{
    char *folder = *file == '/' ? NULL : getcwd(NULL, 0);
    char *path;

    if (asprintf(&path, "%s%s%s", folder ? folder : "", folder ? "/" : "", file) < 0)
        path = NULL;
    free(folder);
    return path;
}

/* An argument such as -ff holds several flags. */
static size_t max_flags(int argc, char **argv)
{
    size_t count = 0;

    for (int i = 1; i < argc; i++)
        count += 1 + strspn(argv[i], "-f");
    return count;
}

struct options *options_new(int argc, char **argv, const char *default_file,
                            const struct config_reporter *reporter)
{
    struct config_report report = { .reporter = reporter };
    struct options *options =
        calloc(1, sizeof *options + max_flags(argc, argv) * sizeof options->overrides[0]);

    if (options) {
        options->file = default_file;
        read_arguments(options, argc, argv, &report);
        options->path = absolute_path(options->file);
    }
    if (!options || !options->path)
        report_error(&report, (struct origin){ 0 }, "%s", strerror(ENOMEM));
    if (!report.failed)
        return options;
    options_free(options);
    return NULL;
}

void options_free(struct options *options)
{
    if (options)
        free(options->path);
    free(options);
}

enum daemon_action options_action(const struct options *options)
{
    return options->action;
}

bool options_assume_yes(const struct options *options)
{
    return options->assume_yes;
}

struct config_source options_source(const struct options *options)
{
    return (struct config_source){
        .name = options->file,
        .bytes = "",
        .overrides = options->overrides,
        .override_count = options->override_count,
        .default_listen = *options->instance_socket ? options->instance_socket : NULL,
        .check_libraries = options->action == ACTION_CHECK,
    };
}

char *options_read_file(const char *path, size_t *length)
{
    FILE *file = fopen(path, "rbe");

    if (!file)
        return NULL;

    char *bytes = malloc(MAX_FILE_SIZE + 1);

    *length = bytes ? fread(bytes, 1, MAX_FILE_SIZE + 1, file) : 0;

    int error = 0;

    if (!bytes)
        error = ENOMEM;
    else if (ferror(file))
        error = errno;
    else if (*length > MAX_FILE_SIZE)
        error = EFBIG;
    fclose(file);
    if (!error)
        return bytes;
    free(bytes);
    errno = error;
    return NULL;
}

bool options_load(struct options *options, struct config *config,
                  const struct config_reporter *reporter)
{
    struct config_source source = options_source(options);
    char *bytes = options_read_file(options->path, &source.length);
    const int error = bytes ? 0 : errno;
    bool loaded = false;

    if (bytes)
        source.bytes = bytes;
    if (!error || (error == ENOENT && !options->file_required))
        loaded = config_load(config, &source, reporter);
    else
        report_error(&(struct config_report){ .reporter = reporter },
                     (struct origin){ .file = source.name }, "cannot read it: %s%s",
                     strerror(error), error == EFBIG ? "; expected at most 1 MiB" : "");
    options->file_required |= loaded && !error;
    free(bytes);
    return loaded;
}
