/* What every unit test program shares: main(), a scratch folder and seeded random numbers. */
#pragma once

#include "base/error.h"

#include <check.h>
#include <stdint.h>

/* Each test program defines this, and adds its tests with tcase_add_test(). */
void unit_add_tests(TCase *tests);

/* An empty folder that belongs to the running test and is removed after it. */
const char *unit_folder(void);

/* Returns a number below `bound` and advances `seed`. */
uint32_t unit_random(uint64_t *seed, uint32_t bound);

/* Fails the test, showing the reason, unless `status` is STATUS_OK. */
#define assert_ok(status, err) ck_assert_msg((status) == STATUS_OK, "%s", (err)->message)
