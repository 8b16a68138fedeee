/* Parsing and queueing the lines that the daemon sends unasked. */
#include <stdlib.h>
#include <string.h>

#include "clients/lib/handle.h"
#include "common/macros.h"

struct queued_event {
    STAILQ_ENTRY(queued_event) link;
    struct lcdmux_event event;
    char text[]; /* the line twice: whole, and cut into fields */
};

static const char *const prefixes[] = {
    [LCDMUX_EVENT_SHOWN] = "listen ",
    [LCDMUX_EVENT_HIDDEN] = "ignore ",
    [LCDMUX_EVENT_KEY] = "key ",
    [LCDMUX_EVENT_MENU] = "menuevent ",
};

static const char *split_word(char **rest)
{
    char *word = *rest;

    *rest += strcspn(word, " ");
    if (**rest) {
        **rest = '\0';
        (*rest)++;
    }
    return word;
}

/* Fields come unquoted, so only the last one of a line can hold blanks. */
static struct queued_event *parse(enum lcdmux_event_type type, const char *line)
{
    size_t size = strlen(line) + 1;
    struct queued_event *queued = malloc(sizeof *queued + 2 * size);

    if (!queued)
        return NULL;
    memcpy(queued->text, line, size);
    memcpy(queued->text + size, line, size);

    char *rest = queued->text + size + strlen(prefixes[type]);
    struct lcdmux_event *event = &queued->event;
    *event = (struct lcdmux_event){ type, rest, "", "", queued->text };
    if (type == LCDMUX_EVENT_MENU)
        event->action = split_word(&rest);
    if (type == LCDMUX_EVENT_MENU || type == LCDMUX_EVENT_KEY) {
        event->name = split_word(&rest);
        event->value = rest;
    }
    return queued;
}

static struct queued_event *dequeue(struct events *events)
{
    struct queued_event *oldest = STAILQ_FIRST(&events->waiting);

    if (oldest) {
        STAILQ_REMOVE_HEAD(&events->waiting, link);
        events->count--;
    }
    return oldest;
}

void events_init(struct events *events)
{
    *events = (struct events){ .waiting = STAILQ_HEAD_INITIALIZER(events->waiting) };
}

void events_clear(struct events *events)
{
    while (events_pop(events))
        continue;
}

int events_push(struct events *events, const char *line)
{
    for (size_t type = 0; type < ARRAY_SIZE(prefixes); type++) {
        if (strncmp(line, prefixes[type], strlen(prefixes[type])) != 0)
            continue;

        struct queued_event *queued = parse((enum lcdmux_event_type)type, line);
        if (!queued)
            return -1;
        STAILQ_INSERT_TAIL(&events->waiting, queued, link);
        events->count++;
        if (events->count > EVENTS_MAX)
            free(dequeue(events));
        return 1;
    }
    return 0;
}

const struct lcdmux_event *events_pop(struct events *events)
{
    free(events->current);
    events->current = dequeue(events);
    return events->current ? &events->current->event : NULL;
}
