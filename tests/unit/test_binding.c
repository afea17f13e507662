#include "tests/support/reading.h"
#include "tests/support/unit.h"

static const char declarations[] =
    "pred Open(Subject), Knows(Subject, Subject); action go, see(Subject), renew(Time);"
    "func boss(Subject): Subject;"
    "closed pred Listed(Subject), Pair(Subject, Subject), Admin(Subject), Anyone(Subject),"
    "  In(Subject, Group), Same(Subject, Subject), R(Subject), S(Subject), T(Time), Next(Time, "
    "Time);"
    "Admin(?u) if member(?u, admins); Anyone(_); In(?u, ?g) if member(?u, ?g);"
    "Same(?a, ?b) if ?a = ?b; Next(?t, ?later) if ?later = ?t + 1d;";

static void these_give_values(UNUSED void **state)
{
    static const char *const policies[] = {
        "permit _ go if member(?v, a) and Open(?v);",
        "permit _ go if member(?v, a) and Listed(?v);",
        "permit _ go if member(?v, a) and invoker(?v);",
        "permit _ go if member(?v, a) and ?v in [x, y];",
        "permit _ go if member(?v, a) and permitted(?v, see(x));",
        "permit _ go if member(?v, a) unless not Open(?v);",
        "permit _ go if member(?v, a) unless ?v != x or local;",
        "permit _ go if member(?v, a) and (Listed(?v) or ?v = x);",
        "permit ?u go if is_group(?g) and member(?u, ?g);",
        "permit ?u go if is_user(?c) and ?c = ?b and ?a = ?b and ?u = boss(?a);",
        "permit ?u go if (?n > 5 and Listed(?v)) and uid(?v) = ?n and Admin(?u);",
        "permit ?u go if Admin(?u) or Admin(?v) and Pair(?u, ?v);",
        "permit ?u go if not member(?u, _) and not Pair(?u, _);",
        "permit ?u go if not Listed(_) and not In(?u, _);",
        "permit ?u go if not Knows(?u, ?v) and not Open(?v);",
        "permit ?u go if is_group(?g) and In(?u, ?g);",
        "permit ?u go if Same(?u, ?a) and Same(?b, ?u) and Admin(?a) and Admin(?b);",
        "permit _ renew(?t + 1d) if T(?t);",
        "Open(?u) if member(?u, a);",
        "R(?u) if Listed(?u) or R(?v) and Pair(?v, ?u); permit _ go if R(?w) and Admin(?w);",
    };
    assert_policies_load(declarations, policies, LI_COUNT(policies));
}

static void these_do_not(UNUSED void **state)
{
    static const struct refusal refusals[] = {
        {"permit ?user go if member(`?usr, admins);", "did you mean ?user?"},
        {"permit ?user go if Admin(`?usr);", "nothing gives ?usr a value"},
        {"permit _ go if Admin(`_);", "can test a value here, but cannot list them all"},
        {"permit _ go if Anyone(`?v);", "cannot list them all"},
        {"permit _ go if In(`?v, staff);", "cannot list them all"},
        {"permit _ go if Same(`?a, ?b);", "nothing gives ?a"},
        {"permit _ go if member(`_, admins);", "nothing gives _ a value"},
        {"permit _ go if not member(`_, admins);", "nothing gives _"},
        {"permit _ go unless Admin(`_);", "nothing gives _"},
        {"permit ?u go unless Pair(?u, `?v);", "write _ to mean \"for none\""},
        {"permit ?u go unless member(?u, `?g);", "for none"},
        {"permit ?u go if ?u != `?v;", "nothing gives ?v"},
        {"permit _ go unless `?v in [a];", "nothing gives ?v"},
        {"permit _ go if `?a = ?b;", "nothing gives ?a"},
        {"permit _ go if `?n > 5;", "gets its value from the request"},
        {"permit _ go if uid(`?v) = 0;", "nothing gives ?v"},
        {"permit _ go if Open(owner(`?p));", "nothing gives ?p"},
        {"permit _ go if is_user(`?v) and not Open(?v);", "nothing gives ?v"},
        {"permit _ go if is_user(`?v) and (Listed(?v) or local);", "nothing gives ?v"},
        {"permit _ go if Listed(?v) or is_user(`?v);", "nothing gives ?v"},
        {"permit _ go if is_user(`?v) unless not Open(?v) and local;", "nothing gives ?v"},
        {"permit _ see(?v), go if is_user(`?v);", "only some of the actions"},
        {"permit _ renew(`?t + 1d);", "nothing gives ?t"},
        {"R(?u) if Listed(?u) and is_user(`?v);", "nothing gives ?v"},
        {"R(?u) if S(?u); S(?u) if R(?u) or Admin(?u); permit _ go if R(`?w);", "cannot list"},
        {"R(?u) if S(?u) or Admin(?u); S(?u) if R(?u); permit _ go if S(`?w);", "cannot list"},
    };
    assert_refusals(declarations, refusals, LI_COUNT(refusals));
}

static void recursion_must_have_a_meaning_and_an_end(UNUSED void **state)
{
    static const struct refusal refusals[] = {
        {"R(?u) unless `R(?u);", "'R' depends on itself through 'not'"},
        {"R(?u) if S(?u); S(?u) if Listed(?u) and not (local or `R(?u));", "through 'not'"},
        {"R(`boss(?u)) if R(?u);", "builds new values"},
        {"R(?u) if R(`boss(?u));", "builds new values"},
        {"R(?u) if S(?v) and ?u = `boss(?v); S(?u) if R(?u);", "builds new values"},
        {"T(`?t + 1d) if T(?t);", "builds new values"},
        {"closed pred Up(Subject, Subject); Up(?u, `boss(?u)); R(?v) if R(?u) and Up(?u, ?v);",
         "'R' is defined in terms of itself"},
        {"closed pred D(Action); action ask(Action); D(`ask(?a)) if D(?a);", "builds new values"},
    };
    assert_refusals(declarations, refusals, LI_COUNT(refusals));
    assert_only_error(reading_parse("closed pred T(Time), N(Time, Time);\n"
                                    "N(?a, ?b) if ?b = ?a + 1d; T(?b) if T(?a) and N(?a, ?b);"),
                      "p:2:19:");

    static const char *const policies[] = {
        "R(?u) unless not R(?u);",
        "R(?u) if not S(?u); S(?u) if S(?v) and Pair(?v, ?u);",
        "R(boss(?u)) if S(?u); R(boss(x)) if R(x);",
        "T(?t) if T(?t) and ?t + 1d < now;",
        "closed pred D(Path); D(?p) if D(parent(?p));",
        "closed pred D(Action); D(read(?p)) if D(write(?p));",
    };
    assert_policies_load(declarations, policies, LI_COUNT(policies));
}

static void components_are_the_predicates_that_define_each_other(UNUSED void **state)
{
    struct li_program *program =
        reading_parse("closed pred A, B, C, D, E, F; pred O;"
                      "A if B; B if C and D; C if A; D if E; E if E or F; O if A;");
    const struct li_symbol *symbols = program->symbols.items + LI_BUILTIN_SYMBOLS;
    static const uint32_t components[] = {4, 4, 4, 3, 2, 1, 0};
    for (size_t i = 0; i < LI_COUNT(components); i++)
        assert_int_equal(symbols[i].component, components[i]);
    li_program_free(program);
}

static void files_have_no_origin(UNUSED void **state)
{
    static const struct refusal refusals[] = {
        {"permit _ read(_) if `from(\"10.0.0.0/8\");", "cannot use 'from'"},
        {"forbid _ login(_), modify(_) unless `local;", "cannot use 'local'"},
        {"always forbid _ list(_) if `terminal(\"tty*\");", "cannot use 'terminal'"},
        {"R(?u) if invoker(?u); S(?u) if R(?u); permit ?u read(_) if `S(?u);",
         "cannot use 'invoker' ('S' depends on it at p:2)"},
        {"R(?u) if S(?u); S(?u) if R(?u) or local; permit ?u read(_) if `R(?u);", "'local'"},
    };
    assert_refusals(declarations, refusals, LI_COUNT(refusals));
    static const char *const policies[] = {"permit _ login(_), go if local;",
                                           "permit _ _ if local;"};
    assert_policies_load(declarations, policies, LI_COUNT(policies));
}

static void a_variable_that_is_used_once_gets_a_warning(UNUSED void **state)
{
    li_program_free(reading_parse("pred P(Subject);\npermit ?user access(?p) if P(?usr);"));
    assert_int_equal(reading_log.warnings, 3);
    assert_reported("p:2:21: ?p is used only once (if it is meant to stand for anything, write _)");
    assert_reported("p:2:30: ?usr is used only once (did you mean ?user?) [single-variable]");

    li_program_free(reading_parse("permit _ read(?p), write(?p);"));
    assert_string_equal(reading_log.text, "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(these_give_values),
        cmocka_unit_test(these_do_not),
        cmocka_unit_test(recursion_must_have_a_meaning_and_an_end),
        cmocka_unit_test(components_are_the_predicates_that_define_each_other),
        cmocka_unit_test(files_have_no_origin),
        cmocka_unit_test(a_variable_that_is_used_once_gets_a_warning),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
