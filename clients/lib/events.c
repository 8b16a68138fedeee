#include "clients/lib/events.h"

#include <stdlib.h>
#include <string.h>

#include "common/macros.h"

struct kept_event {
    STAILQ_ENTRY(kept_event) link;
    struct lcdmux_event event;
    char text[]; /* the line twice: whole, and cut into fields */
};

static const char *const prefixes[] = {
    [LCDMUX_EVENT_SHOWN] = "listen ",
    [LCDMUX_EVENT_HIDDEN] = "ignore ",
    [LCDMUX_EVENT_KEY] = "key ",
    [LCDMUX_EVENT_MENU] = "menuevent ",
};

static const char *cut_word(char **rest)
{
    char *word = *rest;

    *rest += strcspn(word, " ");
    if (**rest)
        *(*rest)++ = '\0';
    return word;
}

/* Fields come unquoted, so only the last one of a line can hold blanks. */
static struct kept_event *parse(enum lcdmux_event_type type, const char *line)
{
    size_t size = strlen(line) + 1;
    struct kept_event *kept = malloc(sizeof *kept + 2 * size);

    if (!kept)
        return NULL;
    memcpy(kept->text, line, size);
    memcpy(kept->text + size, line, size);

    char *rest = kept->text + size + strlen(prefixes[type]);
    struct lcdmux_event *event = &kept->event;
    *event = (struct lcdmux_event){ type, rest, "", "", kept->text };
    if (type == LCDMUX_EVENT_MENU)
        event->action = cut_word(&rest);
    if (type == LCDMUX_EVENT_MENU || type == LCDMUX_EVENT_KEY) {
        event->name = cut_word(&rest);
        event->value = rest;
    }
    return kept;
}

static struct kept_event *pop(struct events *events)
{
    struct kept_event *oldest = STAILQ_FIRST(&events->waiting);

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
    while (events_take(events))
        continue;
}

int events_offer(struct events *events, const char *line)
{
    for (size_t type = 0; type < ARRAY_SIZE(prefixes); type++) {
        if (strncmp(line, prefixes[type], strlen(prefixes[type])) != 0)
            continue;

        struct kept_event *kept = parse((enum lcdmux_event_type)type, line);
        if (!kept)
            return -1;
        STAILQ_INSERT_TAIL(&events->waiting, kept, link);
        if (++events->count > EVENTS_MAX)
            free(pop(events));
        return 1;
    }
    return 0;
}

const struct lcdmux_event *events_take(struct events *events)
{
    free(events->lent);
    events->lent = pop(events);
    return events->lent ? &events->lent->event : NULL;
}
