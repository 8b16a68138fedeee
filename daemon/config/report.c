#include "daemon/config/report.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <syslog.h>

enum { TEXT_SIZE = 512, MESSAGE_SIZE = 1024 };

static void ignore(void *context, int priority, const char *message)
{
    (void)context;
    (void)priority;
    (void)message;
}

const struct config_reporter config_silent_reporter = { .report = ignore };

__attribute__((format(printf, 4, 0))) static void emit(const struct config_report *report,
                                                       int priority, struct origin origin,
                                                       const char *format, va_list arguments)
{
    char line[16] = "";
    char text[TEXT_SIZE];
    char message[MESSAGE_SIZE];

    if (origin.line)
        snprintf(line, sizeof line, ":%d", origin.line);
    vsnprintf(text, sizeof text, format, arguments);
    snprintf(message, sizeof message, "%.400s%s%s%.60s%s%s", origin.file ? origin.file : "", line,
             origin.file ? ": " : "", origin.key ? origin.key : "", origin.key ? ": " : "", text);
    for (char *c = message; *c; c++)
        if (iscntrl((unsigned char)*c))
            *c = '?';
    report->reporter->report(report->reporter->context, priority, message);
}

bool report_error(struct config_report *report, struct origin origin, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    emit(report, LOG_ERR, origin, format, arguments);
    va_end(arguments);
    report->failed = true;
    return false;
}

void report_warning(struct config_report *report, struct origin origin, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    emit(report, LOG_WARNING, origin, format, arguments);
    va_end(arguments);
}
