/* Pseudo-terminals are the one class of device that a test can make without root. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "daemon/system/grants.h"
#include "drivers/device.h"
#include "tests/support/unit.h"

static struct grants grants;
static const char *const port = grants.items[0].name;

static void make_port(char path[DEVICE_NAME_SIZE])
{
    ck_assert_int_eq(ptsname_r(posix_openpt(O_RDWR | O_NOCTTY), path, DEVICE_NAME_SIZE), 0);
}

static void grant_a_port(void)
{
    grants = (struct grants){ .count = 1, .items[0].class = DEVICE_CLASS_SERIAL };
    make_port(grants.items[0].name);
}

static int request(const char *path, int flags)
{
    return grants_check(&grants, path, open(path, O_PATH), flags);
}

START_TEST(only_the_configured_device_of_its_class_is_granted)
{
    char other[DEVICE_NAME_SIZE];

    make_port(other);
    ck_assert_int_eq(request(port, O_RDWR | O_NONBLOCK), 0);
    ck_assert_int_eq(request(other, O_RDWR), DEVICE_NOT_GRANTED);
    ck_assert_int_eq(request("/dev/null", O_RDWR), DEVICE_NOT_GRANTED);
    ck_assert_int_eq(request("/dev/absent", O_RDWR), DEVICE_NOT_GRANTED);
}
END_TEST

START_TEST(only_the_access_of_its_class_is_granted)
{
    ck_assert_int_eq(request(port, O_PATH), EACCES);
    ck_assert_int_eq(request(port, O_RDWR | O_TRUNC), EACCES);
}
END_TEST

START_TEST(a_configured_path_that_leads_to_another_class_is_refused)
{
    grants.items[0].class = (enum device_class)_i;
    if (_i == DEVICE_CLASS_SERIAL)
        snprintf(grants.items[0].name, DEVICE_NAME_SIZE, "/dev/null");
    ck_assert_int_eq(request(port, O_RDWR), EACCES);
    ck_assert_int_eq(request(port, O_RDONLY), EACCES);
    ck_assert_int_eq(request(port, O_WRONLY), EACCES);
    ck_assert_int_eq(request(port, O_PATH), EACCES);
}
END_TEST

START_TEST(a_class_without_a_rule_is_refused)
{
    grants.items[0].class = DEVICE_CLASS_NONE;
    ck_assert_int_eq(request(port, O_RDONLY), EACCES);
    ck_assert_str_eq(grant_describe(&grants.items[0]), port);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, grant_a_port, NULL);
    tcase_add_test(tests, only_the_configured_device_of_its_class_is_granted);
    tcase_add_test(tests, only_the_access_of_its_class_is_granted);
    tcase_add_loop_test(tests, a_configured_path_that_leads_to_another_class_is_refused,
                        DEVICE_CLASS_I2C, DEVICE_CLASS_COUNT);
    tcase_add_test(tests, a_class_without_a_rule_is_refused);
}
