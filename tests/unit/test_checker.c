#include "tests/support/reading.h"
#include "tests/support/unit.h"

static const char declarations[] =
    "sort Book; pred Open(Subject), Holiday, At(Time); closed pred Shut(Subject), Word(Text);"
    "func boss(Subject): Subject, nick(Subject): Text; action go, edit(Book);";

static struct li_program *parse(const char *policy)
{
    LI_AUTO_TEXT text = {0};
    li_text_format(&text, "%s\n%s", policy, declarations);
    struct li_program *program = reading_parse(li_text_string(&text));
    if (!program)
        fail_msg("%s", reading_log.text);
    return program;
}

static void names_are_checked(UNUSED void **state)
{
    static const struct refusal refusals[] = {
        {"forbid ?u go if `Opne(?u);", "unknown predicate 'Opne' (did you mean 'Open'?)"},
        {"forbid ?u go if `open(?u);", "did you mean 'Open'?"},
        {"forbid ?u go if `Nothing(?u);", "declare it with 'closed pred'"},
        {"forbid _ `logni(_);", "unknown action 'logni' (did you mean 'login'?)"},
        {"forbid _ `\"sshd\";", "a login is written login(sshd)"},
        {"Open(`bos(a));", "unknown function 'bos' (did you mean 'boss'?)"},
        {"Open(`zzz(a));", "declare it with 'func'"},
        {"`Open(a, b);", "takes 1 argument, but has 2 here (it is written Open(Subject))"},
        {"forbid _ `login;", "it is written login(Service)"},
        {"forbid _ `access;", "it is written access(Path)"},
        {"forbid ?u go if `member(?u);", "member(Subject, Group)"},
        {"`go;", "'go' is an action, but a predicate is needed"},
        {"forbid ?u go if `uid(?u);", "'uid' is a function, but a predicate"},
        {"forbid _ `Holiday;", "is a predicate, but an action"},
        {"Open(`Open(a));", "but a value is needed"},
        {"permit ?u go if permitted(?u, `access(_));", "stands for several actions"},
        {"pred Q(`Boko);", "unknown sort 'Boko' (did you mean 'Book'?)"},
        {"pred Q(`User);", "did you mean 'Subject'?"},
        {"pred Q(`Widget);", "sort Widget;"},
        {"pred Q(`?x);", "the name of a sort"},
        {"closed pred `Open(Subject);", "the other declaration is at p:1"},
        {"pred `Open(Book);", "already declared"},
        {"pred `go;", "already declared"},
        {"pred `permitted(Subject);", "part of the language"},
        {"action read(Book); permit _ `browse(_);", "which a declaration hides"},
    };
    assert_refusals(declarations, refusals, LI_COUNT(refusals));
}

static void sorts_are_checked(UNUSED void **state)
{
    static const struct refusal refusals[] = {
        {"permit ?u go if member(admins, `?u);", "of sort Subject elsewhere"},
        {"permit ?u edit(?b) if ?u = `?b;", "of sort Book elsewhere"},
        {"permit ?u edit(`boss(?u));", "of sort Subject, but Book is needed"},
        {"permit ?u go if member(?u, `1000);", "put it in quotes"},
        {"permit ?u go if uid(?u) < `2027-01-01;", "of sort Time, but Number"},
        {"permit ?u go if uid(?u) = `nick(?u);", "of sort Text, but Number"},
        {"permit _ go if Word(?w) and At(`?w);", "of sort Text elsewhere"},
        {"permit ?u go if Word(?w) and uid(?u) = `?w;", "of sort Text elsewhere"},
        {"permit _ ?a if Word(`?a);", "of sort Action elsewhere"},
        {"permit ?u go if Word(`boss(?u));", "but Text is needed"},
        {"permit ?u go if `?u < b;", "compares numbers or times"},
        {"permit ?u go if matches(`uid(?u), \"1*\");", "tests names and paths"},
        {"permit ?u go if `?u + 1d < now;", "but Time is needed"},
        {"permit _ go if At(?t) and ?t > `now-6w;", "now - 6w"},
        {"At(`tomorrow);", "const tomorrow: Time;"},
        {"At(`\"2027-01-01\");", "without quotes"},
        {"At(`\"now\");", "is not a Time"},
        {"permit ?u go if uid(?u) > `\"5\";", "is not a Number"},
        {"`a = b;", "nothing tells the sort"},
        {"const a: Subject; const a: Book; `a = b;", "nothing tells the sort"},
        {"permit _ go if `user = root;", "is a '?' missing?"},
    };
    assert_refusals(declarations, refusals, LI_COUNT(refusals));
}

static void values_that_could_never_match_are_refused(UNUSED void **state)
{
    static const struct refusal refusals[] = {
        {"forbid _ login(`SSHD);", "PAM lowercases"},
        {"forbid _ login(?s) if ?s in [su, `Cron];", "PAM lowercases"},
        {"forbid _ login(?s) if matches(?s, `\"SSH*\");", "PAM lowercases"},
        {"forbid _ read(`secret);", "must be absolute"},
        {"forbid _ read(?p) if ?p = `\"/a/../b\";", "cannot have . or .."},
        {"forbid _ read(?p) if matches(?p, `\"*.key\");", "write \"/**/*.key\""},
        {"forbid _ read(?p) if matches(?p, `\"/a/[x\");", "never closed"},
        {"forbid _ read(?p) if segment(?p, `0) = a;", "counted from 1"},
        {"forbid _ go if during(`\"Mon-Fry\");", "no such day"},
        {"forbid _ go if from(`\"10.1.2.3/8\");", "bits set past"},
        {"forbid _ go if host(`\"[\");", "never closed"},
        {"forbid ?u go if Word(?f) and follows(`?f, ?u, go);", "a file's name in quotes"},
        {"forbid ?u go if follows(`\"x.li\", ?u, go);", "held in memory"},
    };
    assert_refusals(declarations, refusals, LI_COUNT(refusals));
    assert_statements(
        parse("forbid _ read(?p) if matches(?p, \"/a//*/\"); Holiday if terminal(\"/dev/tty*\");"),
        "permitted(_, read(?p)) if matches(?p, \"/a/*\");Holiday if terminal(\"tty*\");");
}

static void each_statement_holds_only_what_it_may(UNUSED void **state)
{
    static const struct refusal refusals[] = {
        {"`member(a, b);", "is built in"},
        {"`permitted(a, go);", "can only be a condition"},
        {"not `Shut(a);", "cannot be stated with 'not'"},
        {"Shut(?u) if local or not `Open(?u);", "a closed predicate needs conditions"},
        {"always forbid ?u go if Shut(?u) unless `Open(?u);", "'always' needs conditions"},
        {"always forbid ?u go if `permitted(?u, edit(b));", "'permitted' is open"},
        {"Open(?u) if Holiday and `permitted(?u, go);", "only 'permit' and 'forbid'"},
        {"permit `owner(?p) read(?p);", "'owner' is for conditions"},
        {"permit _ browse(`parent(\"/a/b\"));", "'parent' is for conditions"},
        {"Word(`shell(a));", "'shell' is for conditions"},
        {"boss(`?x) = a;", "cannot hold a variable"},
        {"a = `owner(\"/\");", "is for conditions"},
        {"const t: Time; t = `now;", "is for conditions"},
    };
    assert_refusals(declarations, refusals, LI_COUNT(refusals));
}

static void text_fits_other_sorts(UNUSED void **state)
{
    struct li_program *program = parse("permit ?u read(?p) if ?a = ?b and Word(?a) and ?b = ?u"
                                       " and member(?u, segment(?p, 2)) and nick(?u) = x;");
    const struct li_statement *rule = program->statements.items[0];
    const struct li_variable *variables = rule->variables;
    struct li_expr *const *parts = rule->condition->arguments;
    assert_true(variables[0].sort == LI_SUBJECT && !variables[0].is_also_text);
    assert_true(variables[2].sort == LI_SUBJECT && variables[2].is_also_text);
    assert_true(variables[3].sort == LI_SUBJECT && !variables[3].is_also_text);
    assert_int_equal(parts[0]->arguments[0]->sort, LI_SUBJECT);
    assert_int_equal(parts[1]->arguments[0]->sort, LI_TEXT);
    assert_int_equal(parts[3]->arguments[1]->sort, LI_GROUP);
    assert_int_equal(parts[4]->arguments[1]->sort, LI_TEXT);
    assert_false(rule->condition->is_open);
    li_program_free(program);
}

static void assert_right_side(const char *policy, enum li_expr_kind kind, uint16_t sort)
{
    struct li_program *program = parse(policy);
    const struct li_statement *statement = program->statements.items[0];
    const struct li_expr *test = statement->condition ? statement->condition : statement->heads[0];
    assert_int_equal(test->arguments[1]->kind, kind);
    assert_int_equal(test->arguments[1]->sort, sort);
    assert_int_equal(test->arguments[0]->sort, sort);
    li_program_free(program);
}

static void a_declaration_gives_a_sort_only_where_no_position_does(UNUSED void **state)
{
    assert_right_side("a = b; const a: Group;", LI_EXPR_NAME, LI_GROUP);
    assert_right_side("a = b; func b: Group;", LI_EXPR_NAME, LI_GROUP);
    assert_right_side("boss(x) = a; const a: Group;", LI_EXPR_NAME, LI_SUBJECT);
    assert_right_side("Holiday if ?x = a; const y: Time, z, a: Group;", LI_EXPR_NAME, LI_GROUP);
    assert_right_side("Holiday if ?x in [a, b];", LI_EXPR_NAME, LI_TEXT);
    assert_right_side("permit ?u read(?p) if uid(?u) = segment(?p, 2);", LI_EXPR_CALL, LI_NUMBER);
    assert_right_side("Holiday if ?x = now;", LI_EXPR_CALL, LI_TIME);
    assert_right_side("Holiday if now < end; const end: Time;", LI_EXPR_NAME, LI_TIME);
    assert_right_side("end = 2027-01-01 + 1d; const end: Time;", LI_EXPR_TIME, LI_TIME);
    assert_right_side("usual = go; const usual: Action;", LI_EXPR_APPLY, LI_ACTION);
    assert_right_side("permit _ ?a if ?a = \"go\";", LI_EXPR_APPLY, LI_ACTION);
}

static void a_declaration_may_be_repeated_or_hide_a_builtin(UNUSED void **state)
{
    li_program_free(parse("sort Book, Path; pred Open(Subject); action login(Service); Open(a);"));
    assert_int_equal(reading_log.warnings, 0);

    struct li_program *program =
        parse("permit _ go if member(x); pred member(Book), member(Book);");
    assert_int_equal(program->statements.items[0]->condition->kind, LI_EXPR_ATOM);
    assert_true(program->statements.items[0]->condition->is_open);
    assert_int_equal(reading_log.warnings, 1);
    assert_reported("p:1:32: this declaration hides the built-in 'member'");
    assert_reported("[hidden-builtin]");
    li_program_free(program);

    assert_right_side("Holiday if ?x = now; const now: Time;", LI_EXPR_NAME, LI_TIME);
    assert_reported("hides the built-in 'now'");
}

static void a_request_is_read_in_the_words_of_its_policy(UNUSED void **state)
{
    struct li_program *program = parse("Holiday;");
    struct li_arena arena = {0};
    struct li_expr *action = li_parse_term(program, &arena, "a", "read(\"/caf\xe9//\")", LI_ACTION);
    assert_int_equal(action->symbol, LI_READ);
    assert_string_equal(action->arguments[0]->name, "/caf\xe9");

    static const struct refusal refusals[] = {
        {"og", "a:1:1: unknown action"},    {"edit(_)", "a:1:6: a request cannot hold a variable"},
        {"go go", "expected nothing more"}, {"", "the text ends here"},
        {"browse(\"/\")", "several"},       {"read(parent(\"/a\"))", "is for conditions"},
    };
    for (size_t i = 0; i < LI_COUNT(refusals); i++) {
        program->reporter = reading_reporter();
        assert_null(li_parse_term(program, &arena, "a", refusals[i].policy, LI_ACTION));
        assert_reported(refusals[i].words);
    }
    assert_int_equal(program->files.count, 1);
    li_arena_free(&arena);
    li_program_free(program);
}

static void a_credential_is_a_ground_literal_or_an_equality(UNUSED void **state)
{
    struct li_program *program = parse("Holiday;");
    const struct li_statement *fact = li_parse_fact(program, "--fact", "not Open(boss(a))");
    assert_true(fact->is_negated);
    assert_string_equal(program->files.items[fact->span.file].path, "--fact");
    assert_int_equal(li_parse_fact(program, "f", "a = boss(b);")->kind, LI_STATEMENT_EQUAL);
    assert_int_equal(program->statements.count, 1);

    static const struct refusal refusals[] = {
        {"Open(_)", "cannot hold a variable"}, {"Open(a) if Holiday", "cannot have conditions"},
        {"permit a go", "expected a fact"},    {"Open(a); Open(b)", "nothing more"},
        {"Open(a)\nOpen(b)", "expected ';'"},  {"not Shut(a)", "is closed"},
    };
    for (size_t i = 0; i < LI_COUNT(refusals); i++) {
        program->reporter = reading_reporter();
        assert_null(li_parse_fact(program, "f", refusals[i].policy));
        assert_reported(refusals[i].words);
    }
    li_program_free(program);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_are_checked),
        cmocka_unit_test(sorts_are_checked),
        cmocka_unit_test(values_that_could_never_match_are_refused),
        cmocka_unit_test(each_statement_holds_only_what_it_may),
        cmocka_unit_test(text_fits_other_sorts),
        cmocka_unit_test(a_declaration_gives_a_sort_only_where_no_position_does),
        cmocka_unit_test(a_declaration_may_be_repeated_or_hide_a_builtin),
        cmocka_unit_test(a_request_is_read_in_the_words_of_its_policy),
        cmocka_unit_test(a_credential_is_a_ground_literal_or_an_equality),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
