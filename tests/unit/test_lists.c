#include "engine/syntax/print.h"
#include "tests/support/folder.h"
#include "tests/support/reading.h"
#include "tests/support/unit.h"

struct list {
    const char *sorts, *rows, *outcome;
};

static struct li_program *load(struct list list)
{
    LI_AUTO_TEXT policy = {0};
    li_text_format(&policy, "action go; closed pred L(%s) from \"l\";", list.sorts);
    folder_write("p.li", li_text_string(&policy));
    folder_write("l", list.rows);
    return reading_load("p.li", NULL);
}

static void rows_become_facts(UNUSED void **state)
{
    static const struct list lists[] = {
        {"Subject", "# caf\xe9, \"\n\n  ann \t\n\t\n\"bo\"\ncy # left\ndi #left\ned,,\n,,\nfay;",
         "L(ann);L(bo);L(cy);L(di);L(ed);L(fay);"},
        {"Subject", "ann\nuser\njohn smith\nCORP\\tom\no'brien\n\"a,\"\"b\"\"#\"# note\n1000\n_\n",
         "L(ann);L(user);L(\"john smith\");L(\"CORP\\\\tom\");L(\"o'brien\");L(\"a,\\\"b\\\"#\");"
         "L(\"1000\");L(\"_\");"},
        {"Group", "domain users\n\" r (d) \"\n", "L(\"domain users\");L(\"r (d)\");"},
        {"Path", "/a//b/ # note\n/Bob’s (old) – list\n", "L(\"/a/b\");L(\"/Bob’s (old) – list\");"},
        {"Subject", "l\n", "L(l);"},
        {"Action", "go\n", "L(go);"},
        {"Subject, Group", "a,b\n c , d ,\n\"e\" ,\t\"f;g\"\n", "L(a, b);L(c, d);L(e, \"f;g\");"},
        {"Subject, Group", ";;\na;b\nSmith, J;d\n", "L(a, b);L(\"Smith, J\", d);"},
        {"Subject, Group", "Smith, J\tb\nc \t d\t\n", "L(\"Smith, J\", b);L(c, d);"},
        {"Subject, Group", "sep=;\na,b;c\n", "L(\"a,b\", c);"},
        {"Time, Number", "2027-03-31,-5\n2027-03-31 8:00,007\n2027-03-31T18:00+01:00,1\n",
         "L(2027-03-31, -5);L(2027-03-31T08:00, 7);L(2027-03-31T17:00, 1);"},
    };
    for (size_t i = 0; i < LI_COUNT(lists); i++)
        assert_statements(load(lists[i]), lists[i].outcome);
}

static void a_doubtful_row_is_refused_with_its_cause(UNUSED void **state)
{
    static const struct list lists[] = {
        {"Subject", "a\nb,c\n", "l:2:1: this row has 2 values, but 'L' takes 1"},
        {"Subject", "a\tb\n", "l:1:1: this row has 2 values"},
        {"Subject", "a\n; note\n", "l:2:1: this row has 2 values"},
        {"Subject", "a#b\n", "l:1:2: this '#' may begin a comment"},
        {"Path", "/take #1\n", "l:1:7: this '#' may begin a comment"},
        {"Subject", "a\n\"b\nc\n", "l:2:1: this value has no closing quote"},
        {"Subject", "\"a\" b\n", "l:1:5: there is more after the closing quote"},
        {"Subject", "=\"007\"\n", "l:1:2: there is a quote inside"},
        {"Subject", "'a'\n", "l:1:1: this value begins with a single quote"},
        {"Subject", "“a”\n", "l:1:1: this is a curly quote"},
        {"Subject", "o’brien\n", "l:1:2: this is a curly quote"},
        {"Subject", "www–data\n", "l:1:4: this is a typographic dash"},
        {"Subject", "a\nb\xc2\xa0\n", "l:2:2: there is a non-breaking space"},
        {"Subject", "a\xe2\x80\x8b\n", "l:1:2: there is an invisible character"},
        {"Subject", "a\njos\xe9\n", "l:2:4: this text is not UTF-8"},
        {"Subject", "josÃ©\n", "l:1:4: this text was garbled"},
        {"Subject", "jos\xef\xbf\xbd\n", "l:1:4: this text was garbled"},
        {"Subject", "jose\xcc\x81\n", "l:1:5: this accent is stored apart"},
        {"Subject", "a\n\x1a", "l:2:1: there is a control character"},
        {"Subject", "CORP\\\\tom\n", "l:1:1: this doubled backslash"},
        {"Subject", "- a\n", "l:1:1: this value begins with a bullet"},
        {"Subject", "a (left)\n", "l:1:1: this looks like a name and a remark"},
        {"Subject", "a - left\n", "l:1:1: this looks like a name and a remark"},
        {"Subject", "# note\n\"Username\"\na\n", "l:2:1: this row looks like a header"},
        {"Subject", "Blocked users:\n\na\n", "l:1:1: this row looks like a header or a title"},
        {"Subject", "L\na\n", "l:1:1: this row looks like a header"},
        {"Subject", "Fired:\na\n", "l:1:1: this row looks like a header"},
        {"Group", "Groups\na\n", "l:1:1: this row looks like a header"},
        {"Subject, Group", "who;group\na;b\n", "l:1:1: this row looks like a header"},
        {"Subject, Group", "Spring 2027\na,b\n", "if this is a title"},
        {"Subject, Time", "who,until\na,2027-01-01\n", "l:1:1: this row looks like a header"},
        {"Subject, Number", "who,level1\na,1\n", "if this row is a header"},
        {"Subject, Group", "a,b\nc;d\n", "l:2:1: this row has 1 value, but 'L' takes 2"},
        {"Subject, Group", "a,b\nc,d;\n", "l:2:3: this row mixes commas and semicolons"},
        {"Subject, Group", "a,b\nc,d\te\n", "l:2:4: there is a tab inside"},
        {"Subject, Group", "a,b;c\n",
         "l:1:1: this row may be separated by commas or by semicolons"},
        {"Subject, Group", "a;b;Smith, J\n", "l:1:1: this row may be separated"},
        {"Subject, Group", "a,b\nc;d;Smith, J\n", "l:2:1: this row may be separated"},
        {"Subject, Group, Group", "a,b;c\n", "l:1:1: this row mixes separators"},
        {"Subject, Group", "a,b\n,d\n", "l:2:1: a value is missing"},
        {"Subject, Group", "a,b,c,d,e,f,g,h,i,j,k,l,m,n,o,p,q,r\n", "this row has 18 values"},
        {"Time", "03/04/2027\n", "l:1:1: '03/04/2027' is not a time: the order of day and month"},
        {"Number", "1\n1.000\n", "l:2:1: '1.000' is not a number"},
        {"Number", "-\n", "l:1:1: '-' is not a number"},
        {"Path", "/a\nb\n", "l:2:1: a path must be absolute"},
        {"Service", "SSHD\n", "l:1:1: the service name 'SSHD' has capitals"},
        {"Action", "stop\n", "l:1:1: unknown action 'stop'"},
    };
    for (size_t i = 0; i < LI_COUNT(lists); i++)
        assert_only_error(load(lists[i]), lists[i].outcome);
}

static void a_row_is_a_statement_of_its_own_file(UNUSED void **state)
{
    struct li_program *program =
        load((struct list){"Subject, Number", "\n# note\na b;7 # why", ""});
    const struct li_statement *row = program->statements.items[0];
    assert_int_equal(row->line, 3);
    assert_string_equal(program->files.items[row->span.file].path, "l");
    LI_AUTO_TEXT text = {0};
    li_print_statement(&text, program, row);
    assert_string_equal(li_text_string(&text), "L(\"a b\", 7);");
    li_program_free(program);
}

static void a_predicate_reads_each_of_its_files_once(UNUSED void **state)
{
    folder_make("d");
    folder_write("d/one", "a\n");
    folder_write("d/two", "b\n");
    folder_write("d/none", "");
    folder_write("d/p.li",
                 "closed pred L(Subject) from \"one\"; closed pred L(Subject) from \"./one\";"
                 "closed pred L(Subject) from \"two\"; closed pred L(Subject) from \"none\";"
                 "closed pred M(Group) from \"one\";");
    assert_statements(reading_load("d/p.li", NULL), "L(a);L(b);M(a);");
}

static void a_list_that_cannot_be_read_is_an_error(UNUSED void **state)
{
    folder_write("p.li", "permit _ login(_);\nclosed pred L(Subject) from \"l\";");
    assert_only_error(reading_load("p.li", NULL), "p.li:2:29: cannot read l: No such file");
    folder_write_bytes("l", "a\nb\nc\0\n", 7);
    assert_only_error(reading_load("p.li", NULL), "l:3:1: this line holds a NUL byte");
    folder_make("d");
    folder_write("p.li", "permit _ login(_); closed pred L(Subject) from \"d\";");
    assert_only_error(reading_load("p.li", NULL), "d is a directory");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FOLDER_TEST(rows_become_facts),
        FOLDER_TEST(a_doubtful_row_is_refused_with_its_cause),
        FOLDER_TEST(a_row_is_a_statement_of_its_own_file),
        FOLDER_TEST(a_predicate_reads_each_of_its_files_once),
        FOLDER_TEST(a_list_that_cannot_be_read_is_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
