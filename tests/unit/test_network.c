#include "engine/base/vector.h"
#include "engine/values/network.h"
#include "tests/support/unit.h"

#include <string.h>

static void what_networks_contain(UNUSED void **state)
{
    static const struct {
        const char *network, *address;
        bool contains;
    } cases[] = {
        {"10.0.0.0/8", "10.255.255.255", true},
        {"10.0.0.0/8", "11.0.0.0", false},
        {"10.0.0.0/8", "::ffff:10.1.2.3", true},
        {"10.0.0.0/8", "::10.1.2.3", false},
        {"172.16.0.0/12", "172.31.0.1", true},
        {"172.16.0.0/255.240.0.0", "172.31.0.1", true},
        {"172.16.0.0/255.240.0.0", "172.32.0.0", false},
        {"10.1.2.3", "10.1.2.3", true},
        {"10.1.2.3", "10.1.2.2", false},
        {"0.0.0.0/0", "8.8.8.8", true},
        {"0.0.0.0/0", "::1", false},
        {"::/0", "::1", true},
        {"::/0", "8.8.8.8", false},
        {"::ffff:10.0.0.0/104", "10.9.9.9", true},
        {"2001:DB8::/33", "2001:db8:7fff::1", true},
        {"2001:db8::/33", "2001:db8:8000::1", false},
        {"fe80::/10", "fe80::1%eth0", true},
        {"fe80::%eth0/64", "fe80::1%eth0", true},
        {"fe80::%eth0/64", "fe80::1%eth1", false},
        {"fe80::1%eth0", "fe80::1", false},
    };
    for (size_t i = 0; i < LI_COUNT(cases); i++) {
        struct li_origin_pattern network;
        struct li_address address;
        assert_null(li_origin_pattern_parse(cases[i].network, &network));
        assert_int_equal(network.kind, LI_ORIGIN_NETWORK);
        assert_true(li_address_parse(cases[i].address, &address));
        if (li_network_contains(&network, &address) != cases[i].contains)
            fail_msg("%s and %s", cases[i].network, cases[i].address);
    }
}

static void what_is_no_address(UNUSED void **state)
{
    static const char *const texts[] = {
        "",         "10.1",       "010.0.0.1",  "0x7f.0.0.1", "10.0.0.1%eth0",
        "fe80::1%", "10.0.0.0/8", "10.0.0.1.a", "localhost",  "fe80::1%0123456789abcdef",
    };
    for (size_t i = 0; i < LI_COUNT(texts); i++)
        assert_false(li_address_parse(texts[i], &(struct li_address){0}));
}

static void a_mistyped_origin_is_refused(UNUSED void **state)
{
    static const char *const cases[][2] = {
        {"10.0.0.256", "IPv4"},     {"10.0.0.*", "IPv4"},
        {"10.0.", "IPv4"},          {"10.0.0.1-20", "IPv4"},
        {"192.168.x.x", "IPv4"},    {"10.O.0.1", "IPv4"},
        {"10/8", "IPv4"},           {"10.0.0.0\\8", "IPv4"},
        {"10.0.0.0/33", "0 to 32"}, {"10.0.0.0/", "0 to 32"},
        {"::/129", "0 to 128"},     {"2001:db8:::1", "IPv6"},
        {"10.1.2.3/8", "bits set"}, {"10.0.0.0/255.0.255.0", "gap"},
        {"a, b", "no space"},       {"10.0.0.1 ", "no space"},
        {"@", "netgroup"},          {"", "local"},
        {".example.com", "*."},     {"web[1.example.com", "never closed"},
        {"ann@host", "host name"},  {"\u00a0host", "ASCII"},
    };
    for (size_t i = 0; i < LI_COUNT(cases); i++) {
        const char *problem = li_origin_pattern_parse(cases[i][0], &(struct li_origin_pattern){0});
        if (!problem || !strstr(problem, cases[i][1]))
            fail_msg("%s: %s", cases[i][0], problem ? problem : "accepted");
    }
}

static void names_and_netgroups(UNUSED void **state)
{
    static const char *const names[] = {"*", "x1", "*-1", "1.example.com", "10.0.0.1.example.com"};
    struct li_origin_pattern pattern;
    for (size_t i = 0; i < LI_COUNT(names); i++) {
        assert_null(li_origin_pattern_parse(names[i], &pattern));
        assert_int_equal(pattern.kind, LI_ORIGIN_NAME);
        assert_string_equal(pattern.name, names[i]);
    }
    assert_null(li_origin_pattern_parse("@lab", &pattern));
    assert_int_equal(pattern.kind, LI_ORIGIN_NETGROUP);
    assert_string_equal(pattern.name, "lab");
}

static void hosts_match_in_any_case_and_with_a_final_dot(UNUSED void **state)
{
    assert_true(li_host_matches("*.Example.com", "a.b.example.COM."));
    assert_true(li_host_matches("web[A-C].", "webb"));
    assert_true(li_host_matches("web\\.", "WEB"));
    assert_false(li_host_matches("web[!a-c]", "webB"));
    assert_false(li_host_matches("*.example.com", "example.com"));
    assert_false(li_host_matches("*.example.com", "a.example.com.example.net"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_networks_contain),
        cmocka_unit_test(what_is_no_address),
        cmocka_unit_test(a_mistyped_origin_is_refused),
        cmocka_unit_test(names_and_netgroups),
        cmocka_unit_test(hosts_match_in_any_case_and_with_a_final_dot),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
