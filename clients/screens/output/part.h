/*
 * What a program does is in parts: screens, their `run` lines, keys, the menu, the light, glyphs.
 * Each follows the program and the store, and none knows of another. output.c calls them in turn.
 */
#ifndef CLIENTS_SCREENS_OUTPUT_PART_H
#define CLIENTS_SCREENS_OUTPUT_PART_H

#include "clients/common/async_session.h"
#include "clients/screens/evaluation/store.h"
#include "clients/screens/output/actions.h"

/* What the parts share. */
struct output_context {
    const struct program *program;
    struct store *store;
    const struct sources *sources;
    struct actions *actions;
    const struct session *session;
    bool is_connected;
    bool is_menu_open; /* at one of our entries; the menu's part sets it */
    bool has_sent;     /* a part sets it if it has drawn, so that a flood of values is paced */
    uint64_t now_ms;
};

/* `state` is `size` bytes that start as 0. Each function is optional. */
struct part {
    size_t size;

    /* There is a new program. The `old` one, which is NULL at the start, still exists. */
    void (*load)(void *state, struct output_context *context, const struct program *old);

    /*
     * test() evaluates conditions, and tells the store which fields it wants. send() queues what
     * the daemon lacks, and is called only once the daemon has answered all earlier commands. Both
     * return when they are next due if no value changes, or NEVER.
     */
    uint64_t (*test)(void *state, struct output_context *context);
    uint64_t (*send)(void *state, struct output_context *context);

    void (*event)(void *state, struct output_context *context, const struct lcdmux_event *event);

    /* The daemon no longer has anything of ours. It is also called at the end, to free memory. */
    void (*forget)(void *state, struct output_context *context);
};

extern const struct part part_glyphs, part_screens, part_triggers, part_keys, part_menu, part_light;

#endif
