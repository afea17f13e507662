#include "engine/base/vector.h"
#include "engine/values/calendar.h"
#include "engine/values/civil.h"
#include "tests/support/unit.h"
#include "tests/support/zones.h"

#include <string.h>
#include <time.h>

struct refusal {
    const char *text, *reason;
};

static void assert_refused(struct refusal refusal, const char *problem)
{
    if (!problem || !strstr(problem, refusal.reason))
        fail_msg("%s: %s", refusal.text, problem ? problem : "accepted");
}

static struct li_zone berlin(void)
{
    return zone_from_file(ZONEINFO "/Europe/Berlin");
}

static int64_t time_of(struct li_zone zone, const char *text)
{
    int64_t time = 0;
    const char *problem = li_time_parse(text, strlen(text), zone, &time);
    if (problem)
        fail_msg("%s: %s", text, problem);
    return time;
}

static struct li_window window_of(const char *text)
{
    struct li_window window = {0};
    const char *problem = li_window_parse(text, &window);
    if (problem)
        fail_msg("%s: %s", text, problem);
    return window;
}

static void dates_agree_with_the_c_library(UNUSED void **state)
{
    for (int64_t day = -800000; day<3000000; day += day> 0 && day < 60000 ? 1 : 37) {
        struct tm fields;
        gmtime_r(&(time_t){day * LI_DAY}, &fields);
        struct li_date date = li_date_of_day(day);
        assert_int_equal(date.year, fields.tm_year + 1900);
        assert_int_equal(date.month, fields.tm_mon + 1);
        assert_int_equal(date.day, fields.tm_mday);
        assert_int_equal(li_weekday(day), (fields.tm_wday + 6) % 7);
        assert_int_equal(li_day_of_date(date), day);
    }
}

static void times_are_read_in_the_zone(UNUSED void **state)
{
    static const char *const same[][2] = {
        {"2027-01-04", "2027-01-03T23:00Z"},
        {"2027-1-4 8:00", "2027-01-04T07:00Z"},
        {"2027-07-04T18:00:30", "2027-07-04T16:00:30Z"},
        {"2027-12-31T24:00", "2028-01-01"},
        {"2028-02-29T00:00-05:30", "2028-02-29T05:30Z"},
        {"2027-01-04+0100", "2027-01-04"},
        {"2027-03-28T02:30", "2027-03-28T01:00Z"}, /* skipped */
        {"2027-10-31T02:30", "2027-10-31T00:30Z"}, /* shown twice */
    };
    struct li_zone zone = berlin();
    assert_int_equal(time_of(zone, "2027-01-15T08:00Z"), 1800000000);
    for (size_t i = 0; i < LI_COUNT(same); i++)
        assert_int_equal(time_of(zone, same[i][0]), time_of(zone, same[i][1]));
}

static void bad_times_get_a_reason(UNUSED void **state)
{
    static const struct refusal refusals[] = {
        {"", "year-month-day"},
        {"03/04/2027", "ambiguous"},
        {"3.4.2027", "ambiguous"},
        {"03-04-27", "ambiguous"},
        {"2027/03/04", "year-month-day"},
        {"2027-31-03", "no such month"},
        {"2027-02-29", "no such day"},
        {"2100-02-29", "no such day"},
        {"2027-04-00", "no such day"},
        {"2027-03-311", "a time is written"},
        {"2027-03-31T18", "24-hour"},
        {"2027-03-31T24:01", "no such time"},
        {"2027-03-31T12:60", "no such time"},
        {"2027-03-31T06:00pm", "a time is written"},
        {"2027-03-31T06:00+1", "offset"},
        {"2027-03-31T06:00+24:00", "offset"},
        {"2027-03-31T06:00Z+01:00", "nothing may follow"},
    };
    for (size_t i = 0; i < LI_COUNT(refusals); i++) {
        const char *text = refusals[i].text;
        int64_t time;
        assert_refused(refusals[i], li_time_parse(text, strlen(text), (struct li_zone){0}, &time));
    }
}

static void printed_times_read_back(UNUSED void **state)
{
    static const char *const texts[] = {
        "2027-03-31",       "2027-03-31T18:00",       "1969-12-31T00:00:01",
        "2027-10-31T02:30", "2027-10-31T02:30+01:00",
    };
    struct li_zone zone = berlin();
    LI_AUTO_TEXT out = {0};
    for (size_t i = 0; i < LI_COUNT(texts); i++) {
        li_text_clear(&out);
        li_time_print(&out, zone, time_of(zone, texts[i]));
        assert_string_equal(li_text_string(&out), texts[i]);
    }
    zone = zone_from_file(ZONEINFO "/Europe/Dublin");
    for (int64_t change = -3000000000; change < 3000000000;) {
        li_zone_offset(zone, change, &change);
        for (int64_t time = change - 2 * LI_HOUR; time < change + 2 * LI_HOUR; time += 600) {
            li_text_clear(&out);
            li_time_print(&out, zone, time);
            assert_int_equal(time_of(zone, li_text_string(&out)), time);
        }
    }
}

static void windows_as_people_write_them(UNUSED void **state)
{
    static const struct {
        const char *text;
        struct li_window window;
    } cases[] = {
        {"Mon-Fri 08:00-18:00", {0x1f, 480, 1080, ""}},
        {" MONDAY - fri  8:00 - 18:00 ", {0x1f, 480, 1080, ""}},
        {"Sat,Sun", {0x60, 0, 1440, ""}},
        {"Tues, Weds, Thurs, 9:30-24:00", {0x0e, 570, 1440, ""}},
        {"Fri-Mon", {0x71, 0, 1440, ""}},
        {"mo-we,Sundays", {0x47, 0, 1440, ""}},
        {"22:00-06:00", {0x7f, 1320, 360, ""}},
        {"Mon-Fri 08:00-18:00 Europe/Paris ", {0x1f, 480, 1080, "Europe/Paris"}},
        {"Sat, Sun\tAmerica/Port-au-Prince", {0x60, 0, 1440, "America/Port-au-Prince"}},
        {"22:00-06:00 UTC", {0x7f, 1320, 360, "UTC"}},
    };
    for (size_t i = 0; i < LI_COUNT(cases); i++) {
        struct li_window window = window_of(cases[i].text);
        assert_int_equal(window.days, cases[i].window.days);
        assert_int_equal(window.start, cases[i].window.start);
        assert_int_equal(window.end, cases[i].window.end);
        assert_string_equal(window.zone, cases[i].window.zone);
    }
}

static void bad_windows_get_a_reason(UNUSED void **state)
{
    static const struct refusal refusals[] = {
        {" ", "needs days"},
        {"Mon-", "missing"},
        {"Mon,", "missing"},
        {"Monk", "no such day"},
        {"Mondayss", "no such day"},
        {"T", "two days"},
        {"Mon Tue", "days, then"},
        {"Mon\u2013Fri", "long dash"},
        {"9-17", "24-hour"},
        {"08:00", "range"},
        {"8:00am-5:00pm", "24-hour"},
        {"8:00-5:00pm", "days, then"},
        {"08:00-25:00", "no such time"},
        {"24:00-06:00", "cannot start"},
        {"08:00:30-09:00", "whole minute"},
        {"08:00-12:00,13:00-17:00", "one range"},
        {"08:00-12:00 CET", "Europe/Paris"},
        {"UTC", "no such day"},
        {"Mon, UTC", "missing"},
        {"Mon Europe/../../etc/shadow", "a time zone is written"},
        {"Mon Europe/Llanfairpwllgwyngyllgogerychwyrndrobwllllantysilio", "a time zone is written"},
    };
    for (size_t i = 0; i < LI_COUNT(refusals); i++)
        assert_refused(refusals[i], li_window_parse(refusals[i].text, &(struct li_window){0}));
}

/* Also checks that the answer lasts as long as was promised. */
static int minutes_within(struct li_zone zone, const char *text, const char *from, const char *to)
{
    struct li_window window = window_of(text);
    int minutes = 0;
    bool promised = false;
    int64_t promise = INT64_MIN;
    for (int64_t time = time_of(zone, from); time < time_of(zone, to); time += LI_MINUTE) {
        int64_t until;
        bool inside = li_window_has_time(window, zone, time, &until);
        assert_true(until > time);
        assert_true(time >= promise || inside == promised);
        if (until > promise) {
            promise = until;
            promised = inside;
        }
        minutes += inside;
    }
    return minutes;
}

static void overnight_windows_belong_to_their_first_day(UNUSED void **state)
{
    struct li_zone zone = berlin(); /* 2027-01-04 is a Monday */
    assert_int_equal(minutes_within(zone, "Fri 22:00-06:00", "2027-01-04", "2027-01-09"), 120);
    assert_int_equal(minutes_within(zone, "Fri 22:00-06:00", "2027-01-09", "2027-01-11"), 360);
    assert_int_equal(minutes_within(zone, "Sun 23:00-01:00", "2027-01-04", "2027-01-05"), 60);
    assert_int_equal(minutes_within(zone, "Mon 22:00-00:00", "2027-01-04", "2027-01-11"), 120);
    assert_int_equal(minutes_within(zone, "Mon 08:00-08:00", "2027-01-04", "2027-01-11"), 1440);
    assert_int_equal(minutes_within(zone, "Tue", "2027-01-04", "2027-01-11"), 1440);
}

static void windows_follow_the_clocks_when_they_change(UNUSED void **state)
{
    struct li_zone zone = berlin();
    assert_int_equal(minutes_within(zone, "Sun", "2027-03-27", "2027-03-30"), 23 * 60);
    assert_int_equal(minutes_within(zone, "Sun", "2027-10-30", "2027-11-02"), 25 * 60);
    assert_int_equal(minutes_within(zone, "Sun 02:10-02:40", "2027-03-27", "2027-03-30"), 0);
    assert_int_equal(minutes_within(zone, "Sun 02:10-02:40", "2027-10-30", "2027-11-02"), 60);
    assert_int_equal(minutes_within(zone, "Sat 22:00-06:00", "2027-03-27", "2027-03-30"), 7 * 60);
}

static void a_day_starts_when_the_clocks_first_show_its_date(UNUSED void **state)
{
    /* In Havana the clocks skip midnight in spring, and show it twice in autumn. */
    static const char *const zones[] = {ZONEINFO "/Europe/Berlin", ZONEINFO "/America/Havana"};
    for (size_t i = 0; i < LI_COUNT(zones); i++) {
        struct li_zone zone = zone_from_file(zones[i]);
        int64_t first = time_of(zone, "2021-01-01"), start = first, date = 0, promise = first;
        for (int64_t time = first; time < time_of(zone, "2022-01-01"); time += 30 * LI_MINUTE) {
            int64_t until = 0, shown = (time + li_zone_offset(zone, time, &until)) / LI_DAY;
            if (shown != date) {
                assert_true(promise <= time);
                start = time;
                date = shown;
            }
            assert_int_equal(li_start_of_day(zone, time, &until), start);
            assert_true(until > time);
            promise = until > promise ? until : promise;
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dates_agree_with_the_c_library),
        cmocka_unit_test(times_are_read_in_the_zone),
        cmocka_unit_test(bad_times_get_a_reason),
        cmocka_unit_test(printed_times_read_back),
        cmocka_unit_test(windows_as_people_write_them),
        cmocka_unit_test(bad_windows_get_a_reason),
        cmocka_unit_test(overnight_windows_belong_to_their_first_day),
        cmocka_unit_test(windows_follow_the_clocks_when_they_change),
        cmocka_unit_test(a_day_starts_when_the_clocks_first_show_its_date),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
