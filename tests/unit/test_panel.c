/* The panel thread and its mailbox. */
#include <poll.h>

#include "drivers/bus/bus.h"
#include "drivers/bus/pins.h"
#include "drivers/panel/mailbox.h"
#include "drivers/panel/panel.h"
#include "tests/support/panels.h"
#include "tests/support/unit.h"

enum { TIMEOUT_MS = 60000 };

static bool readable(int fd, int wait_ms)
{
    return poll(&(struct pollfd){ .fd = fd, .events = POLLIN }, 1, wait_ms) == 1;
}

/* Returns the kinds of event that came meanwhile, as a mask. */
static unsigned settle(struct panel *panel)
{
    struct panel_event event;
    unsigned kinds = 0;
    bool settled;

    panel_watch(panel, true);
    do {
        settled = panel_settled(panel);
        ck_assert(settled || readable(panel_event_fd(panel), TIMEOUT_MS));
        while (panel_take_event(panel, &event))
            kinds |= 1U << event.kind;
    } while (!settled);
    return kinds;
}

static void show(struct panel *panel, const struct panel_settings *settings, const char *text)
{
    const struct frame frame = panels_frame(settings, text);

    panel_show(panel, &frame);
}

static void expect_glass(struct panel *panel, const char *expected)
{
    char text[GLASS_TEXT_SIZE];
    struct glass glass;

    settle(panel);
    panel_glass(panel, &glass);
    ck_assert_str_eq(panels_text(&glass, text), expected);
}

static struct panel_status status_of(struct panel *panel)
{
    struct panel_status status;

    panel_status(panel, &status);
    return status;
}

static struct panel_settings missing_device(void)
{
    struct panel_settings settings = panels_shape(0);

    settings.bus = (struct bus_settings){ &bus_type_i2c, "/nonexistent/i2c-1", .address = 0x27 };
    settings.bus.map = wiring_map(wiring_find("common"));
    return settings;
}

START_TEST(the_newest_frame_wins_and_all_are_counted)
{
    const struct panel_settings settings = panels_shape(0);
    struct panel *panel = panel_new(&settings);

    for (int i = 0; i < 99; i++)
        show(panel, &settings, i % 2 ? "odd" : "even");
    show(panel, &settings, "the last\nwörd");
    expect_glass(panel, "the last\nwörd");

    const struct panel_status status = status_of(panel);

    ck_assert_int_eq(status.health, PANEL_OK);
    ck_assert(status.read_back);
    ck_assert_uint_eq(status.counters.frames + status.counters.skipped, 100);
    panel_free(panel);
}
END_TEST

START_TEST(a_missing_device_is_reported_once_and_frames_are_kept)
{
    const struct panel_settings missing = missing_device();
    const struct panel_settings present = panels_shape(0);
    struct panel *panel = panel_new(&missing);

    ck_assert(settle(panel) & 1U << PANEL_EVENT_HEALTH);
    ck_assert_int_eq(status_of(panel).health, PANEL_FAILED);
    ck_assert_ptr_nonnull(strstr(status_of(panel).error, "/nonexistent/i2c-1"));
    show(panel, &missing, "kept");
    ck_assert_uint_eq(settle(panel), 1U << PANEL_EVENT_GLASS);
    expect_glass(panel, "kept");

    panel_configure(panel, &present);
    ck_assert(settle(panel) & 1U << PANEL_EVENT_HEALTH);
    ck_assert_int_eq(status_of(panel).health, PANEL_OK);
    ck_assert_str_eq(status_of(panel).error, "");
    expect_glass(panel, "kept");
    panel_free(panel);
}
END_TEST

START_TEST(only_other_settings_reopen_the_device)
{
    struct panel_settings settings = panels_shape(0);

    settings.repair_interval_s = 0;

    struct panel *panel = panel_new(&settings);

    show(panel, &settings, "twenty columns wide.");
    settle(panel);

    const uint64_t writes = status_of(panel).counters.writes;

    panel_configure(panel, &settings);
    ck_assert_uint_eq(settle(panel), 0);
    ck_assert_uint_eq(status_of(panel).counters.writes, writes);
    settings.columns = 16;
    panel_configure(panel, &settings);
    expect_glass(panel, "twenty columns w");
    ck_assert_uint_gt(status_of(panel).counters.writes, writes + 144);
    panel_free(panel);
}
END_TEST

START_TEST(key_events_keep_their_order_and_the_last_is_never_dropped)
{
    struct mailbox *mailbox = mailbox_new();
    struct panel_event event;

    pthread_mutex_lock(&mailbox->lock);
    for (uint64_t held = 1; held <= 100; held++)
        mailbox_put_event(mailbox, (struct panel_event){ PANEL_EVENT_KEYS, held });
    for (uint64_t held = 1; held <= KEY_QUEUE_SIZE; held++) {
        ck_assert(readable(mailbox->event_fd, 0) && mailbox_take_event(mailbox, &event));
        ck_assert_uint_eq(event.keys_held, held < KEY_QUEUE_SIZE ? held : 100);
    }
    ck_assert(!readable(mailbox->event_fd, 0) && !mailbox_take_event(mailbox, &event));
    mailbox->references = 1;
    mailbox_unref(mailbox);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_newest_frame_wins_and_all_are_counted);
    tcase_add_test(tests, a_missing_device_is_reported_once_and_frames_are_kept);
    tcase_add_test(tests, only_other_settings_reopen_the_device);
    tcase_add_test(tests, key_events_keep_their_order_and_the_last_is_never_dropped);
}
