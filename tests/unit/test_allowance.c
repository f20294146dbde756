#include "tests/unit/support/unit.h"
#include "web/allowance.h"

static const size_t mebibyte = (size_t)1 << 20;

START_TEST(holders_share_the_room)
{
    struct allowance allowance = {0};
    size_t first = 0, second = 0;
    ck_assert(allowance_hold(&allowance, &first, 2 * mebibyte, 4 * mebibyte));
    ck_assert(allowance_hold(&allowance, &second, mebibyte, 4 * mebibyte));
    ck_assert(allowance_hold(&allowance, &second, 2 * mebibyte, 4 * mebibyte));
    ck_assert(!allowance_hold(&allowance, &second, 3 * mebibyte, 4 * mebibyte));
    ck_assert_uint_eq(second, 0);
    allowance_release(&allowance, &first);
    ck_assert_uint_eq(allowance.held, 0);
}

START_TEST(the_only_holder_and_small_ones_always_find_room)
{
    struct allowance allowance = {0};
    size_t large = 0, small = 0;
    ck_assert(allowance_hold(&allowance, &large, 9 * mebibyte, 4 * mebibyte));
    ck_assert(allowance_hold(&allowance, &small, mebibyte / 2, 4 * mebibyte));
    ck_assert(!allowance_hold(&allowance, &small, mebibyte, 4 * mebibyte));
}

void unit_add_tests(TCase *tests)
{
    tcase_add_test(tests, holders_share_the_room);
    tcase_add_test(tests, the_only_holder_and_small_ones_always_find_room);
}
