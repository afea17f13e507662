/* Zones are compared with the C library's reading of the same files. */
#include "engine/base/text.h"
#include "engine/base/vector.h"
#include "engine/values/civil.h"
#include "tests/support/unit.h"
#include "tests/support/zones.h"

#include <ftw.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static const int64_t year_1890 = -2524521600, year_1971 = 31536000, year_2105 = 4260211200;

static size_t zones_compared;

static int64_t library_offset(int64_t time)
{
    struct tm fields;
    assert_non_null(localtime_r(&(time_t){time}, &fields));
    fields.tm_sec -= fields.tm_sec == 60; /* we show a leap second as the one before it */
    struct li_date date = {fields.tm_year + 1900, fields.tm_mon + 1, fields.tm_mday};
    return li_day_of_date(date) * LI_DAY + fields.tm_hour * LI_HOUR + fields.tm_min * LI_MINUTE +
           fields.tm_sec - time;
}

/* Walks each stretch of one offset, and checks its two ends and days between them. */
static void compare(struct li_zone zone, const char *tz, int64_t from)
{
    assert_true(li_zone_is_valid(zone));
    setenv("TZ", tz, 1);
    tzset();
    for (int64_t time = from, until; time < year_2105; time = until) {
        int32_t offset = li_zone_offset(zone, time, &until);
        assert_true(until > time);
        until = until < year_2105 ? until : year_2105;
        for (int64_t probe = until - 1; probe >= time; probe -= 45 * LI_DAY)
            if (library_offset(probe) != offset || library_offset(time) != offset)
                fail_msg("%s differs between %lld and %lld", tz, (long long)time, (long long)probe);
        int64_t first = li_zone_instant(zone, time + offset);
        assert_true(first <= time);
        assert_true(first + library_offset(first) >= time + offset);
        assert_true(first - 1 + library_offset(first - 1) < time + offset);
    }
}

static int compare_file(const char *path, UNUSED const struct stat *status, int type,
                        UNUSED struct FTW *place)
{
    if (type != FTW_F)
        return 0;
    struct li_zone zone = zone_from_file(path);
    if (zone.length > 4 && memcmp(zone.bytes, "TZif", 4) == 0) {
        compare(zone, path, year_1890);
        zones_compared++;
    }
    return 0;
}

static int remove_file(const char *path, UNUSED const struct stat *status, UNUSED int type,
                       UNUSED struct FTW *place)
{
    return remove(path);
}

static void compare_compiled(const char *option, const char *value, const char *region)
{
    char directory[] = "/tmp/lithium-zones-XXXXXX";
    assert_non_null(mkdtemp(directory));
    pid_t child = fork();
    if (child == 0) {
        execl("/usr/sbin/zic", "zic", option, value, "-d", directory, ZONEINFO "/tzdata.zi", NULL);
        _exit(1);
    }
    int status = -1;
    waitpid(child, &status, 0);
    assert_int_equal(status, 0);

    LI_AUTO_TEXT path = {0};
    li_text_format(&path, "%s/%s", directory, region);
    zones_compared = 0;
    nftw(li_text_string(&path), compare_file, 8, FTW_PHYS);
    nftw(directory, remove_file, 8, FTW_PHYS | FTW_DEPTH);
    assert_true(zones_compared > (*region ? 10 : 400));
}

static void every_fat_zone(UNUSED void **state)
{
    compare_compiled("-b", "fat", "");
}

static void every_slim_zone(UNUSED void **state)
{
    compare_compiled("-b", "slim", "");
}

static void zones_with_leap_seconds(UNUSED void **state)
{
    compare_compiled("-L", ZONEINFO "/leapseconds", "Australia");
}

static void version_one_has_only_the_first_block(UNUSED void **state)
{
    static const char bytes[] = "TZif\0...............\0\0\0\0\0\0\0\0\0\0\0\0"
                                "\0\0\0\1\0\0\0\2\0\0\0\1"
                                "\xff\xff\xff\xff\1"
                                "\0\0\0\x3c\0\0\xff\xff\xff\xc4\0\0";
    struct li_zone zone = {bytes, sizeof bytes};
    int64_t until;
    assert_true(li_zone_is_valid(zone));
    assert_int_equal(li_zone_offset(zone, -2, &until), 60);
    assert_int_equal(until, -1);
    assert_int_equal(li_zone_offset(zone, -1, &until), -60);
    assert_int_equal(until, INT64_MAX);
}

static struct li_zone zone_of_rule(struct li_text *bytes, const char *rule)
{
    char block[44 + 7] = "TZif4";
    block[39] = block[43] = 1; /* one type, and one byte of names */
    li_text_clear(bytes);
    li_text_bytes(bytes, block, sizeof block);
    li_text_bytes(bytes, block, sizeof block);
    li_text_format(bytes, "\n%s\n", rule);
    return (struct li_zone){bytes->items, bytes->count};
}

static void every_form_of_rule(UNUSED void **state)
{
    static const char *const rules[] = {
        "AAA-5:45:30",
        "AAA3BBB,J59,J300/0:30",
        "AAA3BBB,J60/-3,J300",
        "AAA3BBB1:30,59,300/24",
        "<+12>-12<+13>,M11.1.0,M2.5.3/147",
        "IST-1GMT0,M10.5.0,M3.5.0/1",
    };
    LI_AUTO_TEXT bytes = {0};
    for (size_t i = 0; i < LI_COUNT(rules); i++)
        compare(zone_of_rule(&bytes, rules[i]), rules[i], year_1971);
}

static void daylight_time_all_year(UNUSED void **state)
{
    LI_AUTO_TEXT bytes = {0};
    struct li_zone zone = zone_of_rule(&bytes, "EST5EDT,0/0,J365/25");
    for (int64_t time = year_1971, until; time < year_2105; time = until)
        assert_int_equal(li_zone_offset(zone, time, &until), -4 * LI_HOUR);
}

static void a_bad_rule_spoils_the_zone(UNUSED void **state)
{
    static const char *const rules[] = {
        "5",
        "AAA",
        "<A5",
        "AAA25",
        "AAA5BBB",
        "AAA5BBB,J0,J9",
        "AAA5BBB,M13.1.0,9",
        "AAA5BBB,1,2,3",
    };
    LI_AUTO_TEXT bytes = {0};
    for (size_t i = 0; i < LI_COUNT(rules); i++)
        assert_false(li_zone_is_valid(zone_of_rule(&bytes, rules[i])));
}

static void no_bytes_are_utc(UNUSED void **state)
{
    struct li_zone utc = {0};
    int64_t until;
    assert_true(li_zone_is_valid(utc));
    assert_int_equal(li_zone_offset(utc, 5, &until), 0);
    assert_int_equal(li_zone_instant(utc, 5), 5);
}

static void damage_is_refused_or_harmless(UNUSED void **state)
{
    static const int64_t times[] = {INT64_MIN, -1, 1800000000, 5000000000, INT64_MAX - 1};
    struct li_zone whole = zone_from_file(ZONEINFO "/Europe/Berlin");
    uint8_t *bytes = malloc(whole.length);
    assert_non_null(bytes);
    for (size_t at = 1; at < whole.length; at++) {
        uint8_t *tail = memcpy(bytes + whole.length - at, whole.bytes, at);
        assert_false(li_zone_is_valid((struct li_zone){tail, at}));

        struct li_zone zone = {memcpy(bytes, whole.bytes, whole.length), whole.length};
        bytes[at] ^= (uint8_t)(1U << at % 8);
        for (size_t i = 0; i < LI_COUNT(times) && li_zone_is_valid(zone); i++) {
            int64_t until;
            li_zone_offset(zone, times[i], &until);
            assert_true(until > times[i]);
            assert_true(llabs(li_zone_instant(zone, times[i]) - li_time_clamp(times[i])) <
                        2 * LI_DAY);
        }
    }
    free(bytes);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_fat_zone),
        cmocka_unit_test(every_slim_zone),
        cmocka_unit_test(zones_with_leap_seconds),
        cmocka_unit_test(version_one_has_only_the_first_block),
        cmocka_unit_test(every_form_of_rule),
        cmocka_unit_test(daylight_time_all_year),
        cmocka_unit_test(a_bad_rule_spoils_the_zone),
        cmocka_unit_test(no_bytes_are_utc),
        cmocka_unit_test(damage_is_refused_or_harmless),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
