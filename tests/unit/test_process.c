/* Running a line for sh. The sources' system tests cover output, floods and stopping. */
#include <event2/event.h>
#include <stdio.h>
#include <stdlib.h>

#include "clients/screens/process.h"
#include "tests/support/unit.h"

enum { REPORT_SIZE = 512 };

static void on_end(void *report, const struct process_end *end)
{
    snprintf(report, REPORT_SIZE, "%s|%s", end->last_error, end->description);
}

START_TEST(a_line_gets_its_folder_and_variables_and_tells_its_last_error)
{
    struct event_base *base = event_base_new();
    struct process_list *list = process_list_new(base);
    char report[REPORT_SIZE] = "";
    const struct process_options options = {
        .line = "head -c 200000 /dev/zero; echo first >&2; echo \"$VALUE in $(pwd)\" >&2; exit 3",
        .folder = "/",
        .environment = (const char *const[]){ "VALUE=$(a); b", NULL },
        .on_end = on_end,
        .owner = report,
    };

    setenv("VALUE", "inherited", 1);
    ck_assert_ptr_nonnull(process_start(list, &options));
    while (!*report)
        event_base_loop(base, EVLOOP_ONCE);
    ck_assert_str_eq(report, "$(a); b in /|ended with status 3: $(a); b in /");
    process_list_free(list);
    event_base_free(base);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_line_gets_its_folder_and_variables_and_tells_its_last_error);
}
