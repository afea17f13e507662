#include <string.h>

#include "engine/limits.h"
#include "engine/syntax/print.h"
#include "tests/support/reading.h"
#include "tests/support/unit.h"

static const char declarations[] = "pred A, B, C, P(Subject), At(Time), N(Number); action go;";

static void assert_reads_as(const char *policy, const char *statements)
{
    LI_AUTO_TEXT text = {0};
    li_text_format(&text, "%s\n%s", declarations, policy);
    assert_statements(reading_parse(li_text_string(&text)), statements);
}

static void or_is_loosest_and_not_is_tightest(UNUSED void **state)
{
    assert_reads_as("A if not A and B or C;", "A if not A and B or C;");
    assert_reads_as("A if ((not A) and B) or (C);", "A if not A and B or C;");
    assert_reads_as("A if not (A and (B or C));", "A if not (A and (B or C));");
    assert_reads_as("A if A or B unless C or A;", "A if (A or B) and not (C or A);");
    assert_reads_as("A if A and B unless C;", "A if A and B and not C;");
    assert_reads_as("A unless not B;", "A if not not B;");
}

static void shorthands_are_spelt_out(UNUSED void **state)
{
    assert_reads_as("permit _ browse(\"/a\"), go;",
                    "permitted(_, read(\"/a\")), permitted(_, list(\"/a\")), permitted(_, go);");
    assert_reads_as("forbid a modify(_);", "permitted(a, write(_)), permitted(a, create(_)), "
                                           "permitted(a, delete(_)), permitted(a, setattr(_)), "
                                           "permitted(a, append(_));");
    struct li_program *program = reading_parse("permit _ access(_);");
    assert_int_equal(program->statements.items[0]->head_count, 7);
    assert_int_equal(program->statements.items[0]->variable_count, 2);
    li_program_free(program);
}

static void constants_are_words_or_strings(UNUSED void **state)
{
    assert_reads_as("P(www-data); P(\"john.doe\"); P(_apt); P(josé); P(山田);",
                    "P(www-data);P(john.doe);P(_apt);P(josé);P(山田);");
    assert_reads_as("P(\"a \\\"b\\\" \\\\ \\x41\\xFF # c\"); P(\"_\"); P(\"\");",
                    "P(\"a \\\"b\\\" \\\\ A\\xff # c\");P(\"_\");P(\"\");");
    assert_reads_as("P(\"a\\xc2\\xa0b\"); # caf\xe9 \"", "P(\"a\\xc2\\xa0b\");");
    assert_reads_as("P(\"o\\xe2\\x80\\x99b\"); permit _ read(\"/Bob’s\");",
                    "P(\"o\\xe2\\x80\\x99b\");permitted(_, read(\"/Bob’s\"));");
    assert_reads_as("permit _ read(\"//a//b/\");", "permitted(_, read(\"/a/b\"));");
}

static void times_take_durations(UNUSED void **state)
{
    assert_reads_as("At(2027-03-31); At(2027-03-31T18:00:05+02:00); At(2027-03-31T8:00Z);",
                    "At(2027-03-31);At(2027-03-31T16:00:05);At(2027-03-31T08:00);");
    assert_reads_as("At(2027-03-31-7d); At(2027-03-31T18:00+1h); At(2027-03-31T18:00-01:00 + 90s);",
                    "At(2027-03-24);At(2027-03-31T19:00);At(2027-03-31T19:01:30);");
    assert_reads_as("A if At(?t) and ?t-6w < now+1d -12h;", "A if At(?t) and ?t - 6w < now + 12h;");
    assert_reads_as("N(-5); N(007); N(9223372036854775807);", "N(-5);N(7);N(9223372036854775807);");
}

static void keywords_are_contextual(UNUSED void **state)
{
    assert_statements(reading_parse("pred permit(Subject), sort, include, and(Subject); "
                                    "permit(forbid); sort; include if sort and and(or);"),
                      "permit(\"forbid\");sort;include if sort and and(\"or\");");
    assert_statements(reading_parse("const action, const: Subject; action = const;"),
                      "\"action\" = \"const\";");
    assert_reads_as("permit now go if member(owner, list);",
                    "permitted(\"now\", go) if member(owner, list);");
    assert_statements(reading_parse("# first\nlithium 1; action go, if; permit a \"if\";"),
                      "permitted(a, \"if\");");
}

static void a_statement_keeps_its_kind_place_and_reason(UNUSED void **state)
{
    struct li_program *program =
        reading_parse("pred P(Subject); const a: Subject;\nnot P(a); a != b;\n\n"
                      "always forbid ?u login(_) # why\n    if member(?u,  \"x  # y\") because "
                      "\"Don’t\xc2\xa0go\";");
    struct li_statement **statements = program->statements.items;
    assert_true(statements[0]->kind == LI_STATEMENT_RULE && statements[0]->is_negated);
    assert_int_equal(statements[1]->kind, LI_STATEMENT_DISTINCT);
    assert_int_equal(statements[2]->kind, LI_STATEMENT_ALWAYS_FORBID);
    assert_int_equal(statements[2]->line, 4);
    assert_int_equal(li_span_line(program, statements[2]->condition->span), 5);
    assert_string_equal(statements[2]->because, "Don’t\xc2\xa0go");

    LI_AUTO_TEXT text = {0};
    li_print_statement(&text, program, statements[2]);
    assert_string_equal(li_text_string(&text),
                        "always forbid ?u login(_) if member(?u, \"x  # y\") "
                        "because \"Don’t\xc2\xa0go\";");
    li_program_free(program);
}

static void expectations_keep_their_circumstances_as_text(UNUSED void **state)
{
    struct li_program *program = reading_parse(
        "permit _ login(_);\nexpect error a read(\"/x/\");\n"
        "expect refused b login(su) with groups \"x,y\", at 2027-01-04T08:00, tty 7;");
    const struct li_expectation *first = &program->expectations.items[0];
    const struct li_expectation *second = &program->expectations.items[1];
    assert_int_equal(first->verdicts, 1 << LI_ERROR);
    assert_string_equal(first->action->arguments[0]->name, "/x");
    assert_int_equal(second->verdicts, 1 << LI_FORBIDDEN | 1 << LI_UNREGULATED | 1 << LI_CONFLICT);
    assert_int_equal(second->line, 3);
    assert_int_equal(second->setting_count, 3);
    assert_string_equal(second->settings[0].value, "x,y");
    assert_string_equal(second->settings[1].name, "at");
    assert_string_equal(second->settings[1].value, "2027-01-04T08:00");
    li_program_free(program);
}

static void bad_tokens_are_explained(UNUSED void **state)
{
    static const struct refusal refusals[] = {
        {"P(`\"a);\nA;", "no closing quote (a string ends on the line"},
        {"P(`\"a”);", "a curly quote does not close it"},
        {"P(`“a”);", "curly quote"},
        {"P(\"o`’brien\");", "curly quote"},
        {"P(\"www`–data\");", "typographic dash"},
        {"P(`'a');", "double quotes"},
        {"P(\"CORP`\\tom\");", "write a backslash twice"},
        {"P(\"`\\x4\");", "\\xNN"},
        {"P(\"a`\\x00\");", "NUL"},
        {"P(\"a`\x1b\");", "control character"},
        {"P(\"jos`\xe9\");", "legacy code page"},
        {"P(jos`\xe9);", "legacy code page"},
        {"P(jos`Ã©);", "garbled"},
        {"P(jose`\xcc\x81);", "NFD"},
        {"P(\"domain`\xc2\xa0users\");", "non-breaking space"},
        {"permit`\xc2\xa0_ go;", "non-breaking space"},
        {"P(bo`\xe2\x80\x8bt);", "invisible"},
        {"P(www`–data);", "typographic dash"},
        {"P(é`@x);", "put a name that holds it in quotes"},
        {"forbid _ go because \"caf`\xe9\";", "not UTF-8"},
        {"P(`? x);", "name of a variable"},
        {"P(`?_);", "write _"},
        {"P(`*);", "write _"},
        {"P(`$x);", "variables begin with '?'"},
        {"A if B `&& C;", "write 'and'"},
        {"A if B `|| C;", "write 'or'"},
        {"A if `!B;", "write 'not'"},
        {"A `:- B;", "write 'if'"},
        {"P(?x) if ?x `== a;", "write '='"},
        {"P(?x) if ?x `<> a;", "write '!='"},
        {"`// note", "comments begin with '#'"},
        {"`/* note */", "comments begin with '#'"},
        {"permit _ read(`/a);", "put paths in quotes"},
        {"A if from(`10.0.0.0/8);", "in quotes"},
        {"At(`03/04/2027);", "the day or the month"},
        {"At(`3.4.2027);", "the day or the month"},
        {"At(`2027-02-30);", "no such day"},
        {"At(2027-03-31 `18:00);", "join it to its date"},
        {"At(2027-03-31 `18);", "joined by T"},
        {"At(now - `6weeks);", "90s, 30m"},
        {"At(now - `6);", "expected a duration"},
        {"At(`6w);", "cannot stand by itself"},
        {"At(now + `99999999999999w);", "limit of 1000 years"},
        {"At(now + 50000w + `50000w);", "limit of 1000 years"},
        {"N(`9223372036854775808);", "too large"},
    };
    assert_refusals(declarations, refusals, LI_COUNT(refusals));
}

static void comparisons_chain(UNUSED void **state)
{
    assert_reads_as("A if N(?n) and not 1 < ?n <= 5 < 9;",
                    "A if N(?n) and not (1 < ?n and ?n <= 5 and 5 < 9);");
    assert_reads_as("A if 2027-01-01 >= today + 1d > now;",
                    "A if 2027-01-01 >= today + 1d and today + 1d > now;");
}

static void bad_grammar_is_explained(UNUSED void **state)
{
    static const struct refusal refusals[] = {
        {"permit _ go`\npermit a go;", "expected ';' at the end"},
        {"permit _ go`", "expected ';' at the end"},
        {"permit _ go if`", "expected a condition, but the text ends here"},
        {"permit _ go if `;", "expected a condition"},
        {"permit _ go `fi A;", "did you mean 'if'?"},
        {"permit _ go if A `AND B;", "did you mean 'and'?"},
        {"permit _ go if A`, B;", "expected 'and', 'or' or ';'"},
        {"permit _ go if (A`;", "or ')'"},
        {"permit _ go unless A `if B;", "expected 'and'"},
        {"permit ?x `if P(?x);", "expected an action"},
        {"permit a`, b go;", "one subject"},
        {"permit ?x go if ?x`;", "expected a comparison"},
        {"permit ?x go if ?x `not in [a];", "put 'not' in front"},
        {"permit ?x go if ?x in `(a);", "expected '['"},
        {"permit ?x go if ?x in [`];", "expected a name"},
        {"permit ?x go if ?x in [a, `?x];", "only constants"},
        {"permit ?x go if ?x in [a `b];", "holds a space"},
        {"permit ?x go if member(?x, domain `users);", "holds a space"},
        {"A if 1 < 2 `> 0;", "must go one way"},
        {"A if 1 = 1 `= 1;", "must go one way"},
        {"A if 1 < 2 < `;", "expected a name"},
        {"permit _ login(`);", "nothing between"},
        {"forbid _ go because `no;", "the reason in quotes"},
        {"always `permit _ go;", "only with 'forbid'"},
        {"always `deny _ go;", "expected 'forbid'"},
        {"`premit _ go;", "did you mean 'permit'?"},
        {"`Forbid _ go;", "did you mean 'forbid'?"},
        {"`deny _ go;", "did you mean 'forbid'?"},
        {"`let x;", "statements begin with"},
        {"A;`;", "expected a statement"},
        {"`\"A\";", "begins with a keyword"},
        {"a = b `if A;", "takes no conditions"},
        {"`lithium 1;", "must come first"},
        {"`lithium 2; ] nonsense", "only version 1"},
        {"lithium `one;", "the version"},
        {"include `other;", "in quotes"},
        {"closed `Q(Subject);", "expected 'pred'"},
        {"pred `\"Q\";", "a name to declare"},
        {"pred `Q + 1d;", "a name to declare"},
        {"func f(Subject)`;", "':' and a sort"},
        {"const a: `3;", "expected a sort"},
        {"pred Q(Subject) `from \"q\";", "only a closed predicate"},
        {"closed pred Q(Subject), R(Subject) `from \"q\";", "rows of one predicate"},
        {"closed pred Q `from \"q\";", "no rows"},
        {"expect `allowed a go;", "permitted, refused"},
        {"expect permitted a go with `3 x;", "a circumstance"},
        {"expect permitted a go with groups`;", "a word, a string"},
        {"expect permitted `?x go;", "cannot hold a variable"},
    };
    assert_refusals(declarations, refusals, LI_COUNT(refusals));
}

static void one_run_finds_errors_of_every_pass(UNUSED void **state)
{
    assert_null(reading_parse("permit _ login(;\n"
                              "permit _ login(_) if (local\n"
                              "permit ?u login(_) if membr(?u, a) and during(\"Someday\");\n"
                              "permit ?u login(_) if member(?v, a);\n"));
    assert_int_equal(reading_log.errors, 5);
    static const char *const places[] = {"p:1:16:", "p:3:1:", "p:3:23:", "p:3:47:", "p:4:30:"};
    for (size_t i = 0; i < LI_COUNT(places); i++)
        assert_reported(places[i]);
}

static void a_broken_declaration_does_not_make_its_uses_errors(UNUSED void **state)
{
    assert_only_error(reading_parse("pred P(Subject;\nP(a); P(b);"), "p:1:15");
    assert_only_error(reading_parse("pred P(Subjct);\nP(a); P(b);"), "did you mean 'Subject'?");
    assert_only_error(reading_parse("prde P(Subject);\nP(a);"), "did you mean 'pred'?");
}

static void errors_are_capped(UNUSED void **state)
{
    LI_AUTO_TEXT policy = {0};
    for (int i = 0; i < 1000; i++)
        li_text_add(&policy, "Unknown;\n");
    assert_null(reading_parse(li_text_string(&policy)));
    assert_int_equal(reading_log.errors, LI_MAX_ERRORS);
    assert_reported("there are more errors");
}

static void check_position(void *calls, const struct li_diagnostic *diagnostic)
{
    assert_int_equal(diagnostic->line, 3001);
    assert_int_equal(diagnostic->column, 14);
    assert_int_equal(diagnostic->width, 4);
    assert_string_equal(diagnostic->source_line, "\tpermit josé café;");
    ++*(int *)calls;
}

static void positions_count_characters(UNUSED void **state)
{
    LI_AUTO_TEXT policy = {0};
    for (int i = 0; i < 3000; i++)
        li_text_add(&policy, "# é\r\n");
    li_text_add(&policy, "\tpermit josé café;\r\n# more");
    int calls = 0;
    assert_null(li_program_parse("p", policy.items, policy.count,
                                 (struct li_reporter){check_position, &calls}));
    assert_int_equal(calls, 1);
}

static void a_policy_needs_a_statement(UNUSED void **state)
{
    assert_only_error(reading_parse(""), "p has no statements");
    assert_only_error(reading_parse("# note\naction go; expect refused a go;"), "no statements");
}

static void any_name_prints_so_that_it_reads_back(UNUSED void **state)
{
    struct li_program *program = reading_parse("permit _ login(_);");
    for (unsigned code = 1; code < 1 << 16; code++) {
        char name[] = {(char)(code & 0xff), (char)(code >> 8), 0};
        LI_AUTO_TEXT text = {0};
        li_print_name(&text, name);
        struct li_arena arena = {0};
        struct li_expr *term = li_parse_term(program, &arena, "name", text.items, LI_SUBJECT);
        assert_string_equal(term ? term->name : reading_log.text, name);
        li_arena_free(&arena);
    }
    li_program_free(program);
}

static void durations_print_in_their_largest_unit(UNUSED void **state)
{
    LI_AUTO_TEXT text = {0};
    static const int64_t seconds[] = {0, 90, 120, 7200, 86400 * 8, 86400 * 14};
    for (size_t i = 0; i < LI_COUNT(seconds); i++)
        li_print_duration(&text, seconds[i]);
    assert_string_equal(li_text_string(&text), "0s90s2m2h8d2w");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(or_is_loosest_and_not_is_tightest),
        cmocka_unit_test(shorthands_are_spelt_out),
        cmocka_unit_test(constants_are_words_or_strings),
        cmocka_unit_test(times_take_durations),
        cmocka_unit_test(keywords_are_contextual),
        cmocka_unit_test(a_statement_keeps_its_kind_place_and_reason),
        cmocka_unit_test(expectations_keep_their_circumstances_as_text),
        cmocka_unit_test(bad_tokens_are_explained),
        cmocka_unit_test(comparisons_chain),
        cmocka_unit_test(bad_grammar_is_explained),
        cmocka_unit_test(one_run_finds_errors_of_every_pass),
        cmocka_unit_test(a_broken_declaration_does_not_make_its_uses_errors),
        cmocka_unit_test(errors_are_capped),
        cmocka_unit_test(positions_count_characters),
        cmocka_unit_test(a_policy_needs_a_statement),
        cmocka_unit_test(any_name_prints_so_that_it_reads_back),
        cmocka_unit_test(durations_print_in_their_largest_unit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
