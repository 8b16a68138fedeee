#include <errno.h>
#include <string.h>

#include "common/macros.h"
#include "tests/fake/fixture.h"
#include "tests/support/unit.h"

#define TWENTY "twenty characters..."

static const struct {
    enum expander_kind kind;
    const char *pins;
} expanders[] = {
    { EXPANDER_PCF8574, "common" },
    { EXPANDER_PCA9554, "lcdproc-pca9554" },
    { EXPANDER_MCP23008, "widehk" },
    { EXPANDER_MCP23017, "piplate" },
    { EXPANDER_MCP23017, "rs=15 rw=5 e=14 d4=6 d5=7 d6=8 d7=9" },
};

static const struct {
    uint32_t hz;
    bool hidden;
    int smbus_only, longest, combines, max_length, late_calls;
    enum usb_bridge bridge;
} adapters[] = {
    { .hz = 400000 },
    { .hz = 1000000 },
    { .hz = 400000, .hidden = true },
    { .hz = 1000000, .hidden = true },
    { .hz = 1000000, .hidden = true, .late_calls = 20 },
    { .hz = 100000, .smbus_only = 33 },
    { .hz = 100000, .smbus_only = 3 },
    { .hz = 400000, .smbus_only = 2 },
    { .hz = 400000, .longest = 61 },
    { .hz = 1000000, .longest = 3 },
    { .hz = 100000, .combines = 2 },
    { .hz = 100000, .combines = 1 },
    { .hz = 1000000, .max_length = 1 },
    { .hz = 100000, .bridge = BRIDGE_CP2112 },
    { .hz = 400000, .bridge = BRIDGE_MCP2221 },
    { .hz = 100000, .bridge = BRIDGE_MCP2221 },
};

static struct fixture common(void)
{
    return fixture_new(BOARD_I2C, EXPANDER_PCF8574, "common");
}

START_TEST(an_expander_writes_and_reads_on_every_adapter)
{
    for (size_t i = 0; i < ARRAY_SIZE(adapters); i++) {
        struct fixture f = fixture_new(BOARD_I2C, expanders[_i].kind, expanders[_i].pins);
        uint8_t bytes[20];

        board_set_clock(f.board, adapters[i].hz, !adapters[i].hidden);
        f.knobs->smbus_only = adapters[i].smbus_only;
        f.knobs->longest = adapters[i].longest;
        f.knobs->combines = adapters[i].combines;
        f.knobs->late_calls = adapters[i].late_calls;
        if (adapters[i].bridge)
            board_use_bridge(f.board, adapters[i].bridge);
        f.settings.bus.i2c_max_length = adapters[i].max_length;
        f.settings.bus.read_back = READ_BACK_YES;
        fixture_fill(&f);
        ck_assert_int_eq(fixture_print(&f, 1, 0, ""), 0);
        ck_assert_int_eq(f.bus->ops->read(f.bus, 0, BUS_DATA, bytes, sizeof bytes, SHORT_US), 0);
        ck_assert_mem_eq(bytes, f.board->emulator.chips[0].ddram, sizeof bytes);
        fixture_free(&f);
    }
}
END_TEST

static const struct {
    uint32_t hz;
    bool declared;
    int setting_hz, port_writes; /* for a byte */
} paddings[] = {
    { 100000, true, 0, 4 },       { 400000, true, 0, 6 },  { 1000000, true, 0, 11 },
    { 100000, false, 100000, 4 }, { 100000, false, 0, 6 },
};

START_TEST(an_update_is_one_transfer_padded_for_the_clock)
{
    struct fixture f = common();
    int each = paddings[_i].port_writes;

    board_set_clock(f.board, paddings[_i].hz, paddings[_i].declared);
    f.settings.bus.i2c_clock_hz = paddings[_i].setting_hz;
    fixture_open(&f);
    fixture_initialise(&f);
    f.knobs->calls = f.knobs->bytes_written = 0;
    ck_assert_int_eq(fixture_print(&f, 1, 0, TWENTY), 0);
    ck_assert_int_eq(f.knobs->calls, 1);
    /* RS moves in a write of its own only where there is no padding to carry it. */
    ck_assert_int_eq(f.knobs->bytes_written, 4 + 20 * each + (each == 4));
    fixture_free(&f);
}
END_TEST

START_TEST(the_costs_and_counters_are_the_time_on_the_wire)
{
    struct fixture f = fixture_new(BOARD_I2C, expanders[_i].kind, expanders[_i].pins);

    fixture_open(&f);
    fixture_initialise(&f);
    ck_assert_int_eq(f.knobs->bus_ns, (int64_t)f.bus->counters.bus_ns);
    f.knobs->bus_ns = 0;
    ck_assert_int_eq(fixture_print(&f, 1, 0, TWENTY), 0);
    ck_assert_int_eq(f.knobs->bus_ns, f.bus->costs.transfer_ns + 21 * f.bus->costs.byte_ns +
                                          f.bus->costs.rs_change_ns);
    fixture_free(&f);
}
END_TEST

START_TEST(a_status_read_takes_the_fewest_calls_that_the_adapter_allows)
{
    static const int calls[] = { 3, 5, 3 };
    struct fixture f = common();
    uint8_t status;

    f.knobs->combines = _i;
    fixture_fill(&f);
    for (int round = 0; round < 2; round++) {
        f.knobs->calls = 0;
        ck_assert_int_eq(f.bus->ops->read(f.bus, 0, BUS_INSTRUCTION, &status, 1, 0), 0);
    }
    ck_assert_int_eq(f.knobs->calls, calls[_i]);
    fixture_free(&f);
}
END_TEST

START_TEST(one_byte_a_transfer_can_be_asked_for)
{
    struct fixture f = common();

    f.settings.bus.i2c_max_length = 1;
    fixture_fill(&f);
    f.knobs->calls = f.knobs->bytes_written = 0;
    ck_assert_int_eq(fixture_print(&f, 1, 0, TWENTY), 0);
    ck_assert_int_eq(f.knobs->calls, f.knobs->bytes_written);
    fixture_free(&f);
}
END_TEST

START_TEST(an_expander_that_lost_power_is_noticed_and_set_up_again)
{
    struct fixture f = fixture_new(BOARD_I2C, expanders[_i].kind, expanders[_i].pins);

    fixture_fill(&f);
    ck_assert_int_eq(f.bus->ops->lost_power(f.bus), 0);
    board_power_cycle(f.board);
    ck_assert_int_eq(f.bus->ops->lost_power(f.bus), 1);
    /* The reset chip advances its register pointer, so this lands in other registers. */
    ck_assert_int_eq(fixture_print(&f, 1, 0, TWENTY), 0);
    fixture_initialise(&f);
    memset(f.board->emulator.violations, 0, sizeof f.board->emulator.violations);
    ck_assert_int_eq(fixture_print(&f, 1, 0, "back"), 0);
    fixture_expect(&f, 0, "back  ");
    ck_assert_int_eq(f.bus->ops->lost_power(f.bus), 0);
    fixture_free(&f);
}
END_TEST

START_TEST(nothing_is_sent_after_a_transfer_breaks_off)
{
    struct fixture f = common();

    f.knobs->longest = 16;
    fixture_fill(&f);
    f.knobs->bytes_written = 0;
    f.knobs->cut_after = 23;
    ck_assert_int_eq(fixture_print(&f, 1, 0, TWENTY), -1);
    ck_assert_int_eq(f.knobs->bytes_written, 23);
    fixture_fill(&f);
    fixture_free(&f);
}
END_TEST

START_TEST(errors_name_cause_and_remedy)
{
    struct fixture f = common();

    f.knobs->address = 0x3F;
    ck_assert_str_eq(fixture_refusal(&f),
                     "no answer at address 0x27 on /dev/i2c-1; check power and wiring, and find "
                     "the address with 'lcdmuxd --detect'");
    f.knobs->driver_at = 0x27;
    ck_assert_str_eq(
        fixture_refusal(&f),
        "a kernel driver holds address 0x27 on /dev/i2c-1; remove its overlay or module");
    f.settings.bus.address = 0x3F;
    fixture_fill(&f);
    f.knobs->error = ETIMEDOUT;
    ck_assert_int_eq(fixture_print(&f, 1, 0, "x"), -1);
    ck_assert_ptr_nonnull(strstr(f.bus->error.text, "check SDA and SCL"));
    f.knobs->error = EOPNOTSUPP;
    ck_assert_int_eq(fixture_print(&f, 1, 0, "x"), -1);
    ck_assert_ptr_nonnull(strstr(f.bus->error.text, "a transfer to address 0x3f"));
    f.knobs->error = 0;
    strcpy(f.settings.bus.device, "/dev/i2c-7");
    ck_assert_ptr_nonnull(strstr(fixture_refusal(&f), "'modprobe i2c-dev'"));
    strcpy(f.settings.bus.device, "/dev/null");
    ck_assert_ptr_nonnull(strstr(fixture_refusal(&f), "/dev/null is not an I2C adapter"));
    fixture_free(&f);
}
END_TEST

START_TEST(without_an_address_the_common_ones_are_tried_in_turn)
{
    struct fixture f = common();

    f.settings.bus.address = 0;
    fixture_fill(&f);
    f.knobs->address = 0x3F;
    fixture_fill(&f);
    f.knobs->driver_at = 0x27;
    fixture_fill(&f);
    f.knobs->driver_at = 0;
    f.knobs->address = 0x20;
    ck_assert_ptr_nonnull(strstr(fixture_refusal(&f), "no answer at address 0x27 or 0x3f on"));
    fixture_free(&f);
}
END_TEST

START_TEST(a_monitor_is_never_written_to)
{
    struct fixture f = common();

    f.settings.bus.address = 0x3A;
    f.knobs->monitor = true;
    ck_assert_ptr_nonnull(strstr(fixture_refusal(&f), "is a monitor's copy protection"));
    ck_assert_int_eq(f.knobs->harmful, 0);
    f.knobs->monitor = false;
    f.knobs->address = 0x3A;
    fixture_fill(&f);
    fixture_free(&f);
}
END_TEST

START_TEST(the_plate_reports_its_buttons)
{
    struct fixture f = fixture_new(BOARD_I2C, EXPANDER_MCP23017, expanders[_i].pins);
    uint64_t held;

    f.settings.bus.keypad = true;
    fixture_fill(&f);
    for (f.knobs->keys = 0; f.knobs->keys < 0x1F; f.knobs->keys++) {
        ck_assert_int_eq(f.bus->ops->scan_keys(f.bus, &held), 0);
        ck_assert_uint_eq(held, (uint64_t)f.knobs->keys);
    }
    f.knobs->keys = 0;
    board_power_cycle(f.board);
    ck_assert_int_eq(f.bus->ops->scan_keys(f.bus, &held), 0);
    ck_assert_uint_eq(held, 0);
    ck_assert_int_eq(f.bus->ops->lost_power(f.bus), 1);
    fixture_free(&f);
}
END_TEST

START_TEST(an_mcp_is_left_with_its_registers_in_their_usual_places)
{
    enum { IOCON = 5 };
    struct fixture f = fixture_new(BOARD_I2C, expanders[_i].kind, expanders[_i].pins);

    fixture_fill(&f);
    ck_assert_uint_ne(f.board->expander.registers[0][IOCON], 0);
    bus_close(f.bus);
    f.bus = NULL;
    ck_assert_uint_eq(f.board->expander.registers[0][IOCON], 0);
    ck_assert(f.board->emulator.chips[0].display_on);
    fixture_free(&f);
}
END_TEST

void add_tests(TCase *tests)
{
    int all = ARRAY_SIZE(expanders);

    tcase_add_loop_test(tests, an_expander_writes_and_reads_on_every_adapter, 0, all);
    tcase_add_loop_test(tests, an_update_is_one_transfer_padded_for_the_clock, 0,
                        ARRAY_SIZE(paddings));
    tcase_add_loop_test(tests, the_costs_and_counters_are_the_time_on_the_wire, 0, all);
    tcase_add_loop_test(tests, a_status_read_takes_the_fewest_calls_that_the_adapter_allows, 0, 3);
    tcase_add_test(tests, one_byte_a_transfer_can_be_asked_for);
    tcase_add_loop_test(tests, an_expander_that_lost_power_is_noticed_and_set_up_again, 0, all);
    tcase_add_test(tests, nothing_is_sent_after_a_transfer_breaks_off);
    tcase_add_test(tests, without_an_address_the_common_ones_are_tried_in_turn);
    tcase_add_test(tests, a_monitor_is_never_written_to);
    tcase_add_test(tests, errors_name_cause_and_remedy);
    tcase_add_loop_test(tests, the_plate_reports_its_buttons, EXPANDER_MCP23017, all);
    tcase_add_loop_test(tests, an_mcp_is_left_with_its_registers_in_their_usual_places,
                        EXPANDER_MCP23008, all);
}
