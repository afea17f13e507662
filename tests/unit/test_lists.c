#include <string.h>

#include "engine/syntax/print.h"
#include "tests/support/folder.h"
#include "tests/support/reading.h"
#include "tests/support/unit.h"

struct list {
    const char *sorts, *rows, *outcome;
};

static struct li_program *load(struct list list)
{
    /* What follows a '|' in the sorts goes after the file's name. */
    int length = (int)strcspn(list.sorts, "|");
    LI_AUTO_TEXT policy = {0};
    li_text_format(&policy, "action go; closed pred L(%.*s) from \"l\" %s;", length, list.sorts,
                   list.sorts + length + (list.sorts[length] == '|'));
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
        {"Subject, Group", "sep=,\na;b,c\n", "L(\"a;b\", c);"},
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
        {"Subject, Time", "Wer,Bis\na,2027-01-01\n", "l:1:1: this row looks like a header"},
        {"Subject, Time", "user,until\nuser,until\n", "l:2:6: 'until' is not a time"},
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

static void what_cannot_be_data_is_skipped_and_named(UNUSED void **state)
{
    static const struct {
        struct list list;
        unsigned warnings;
        const char *last;
    } cases[] = {
        {{"Subject, Time", "who,until\na,2027-01-01\n", "L(a, 2027-01-01);"},
         1,
         "l:1:1: skipped this header: who,until"},
        {{"Subject, Time", "UserName;Ablauf\nb,c;March 1, 2027\n", "L(\"b,c\", 2027-03-01);"},
         1,
         "header"},
        {{"Subject, Time", "Pilot\tEnd date\na\t2027-01-01\n", "L(a, 2027-01-01);"}, 1, "header"},
        {{"Time, Subject", "valid_to,login\n2027-01-01,a\n", "L(2027-01-01, a);"}, 1, "header"},
        {{"Subject, Number", "name,strikes\nuser,1\n", "L(user, 1);"}, 1, "header"},
        {{"Subject, Service", "User,Service\na,sshd\n", "L(a, sshd);"}, 1, "header"},
        {{"Path", "Secret list\nPath\n/a\n", "L(\"/a\");"}, 2, "l:2:1: skipped this header"},
        {{"Time", "Date\n2027-01-01\n", "L(2027-01-01);"}, 1, "header"},
        {{"Subject, Time", "Spring 2027,\n,\nPrinted:,2027-01-04\nLogin,End\na,2027-01-01\n",
          "L(a, 2027-01-01);"},
         3,
         "l:3:1: skipped this title"},
        {{"Subject, Group", "Blocked users\n\na,b\n", "L(a, b);"}, 1, "l:1:1: skipped this title"},
        {{"Subject, Group", ",a,,b,\n,c,,d # note\n", "L(a, b);L(c, d);"},
         1,
         "l:1:1: skipped the empty columns 1, 3"},
        {{"Subject, Group", "\ta\t\tb\n\tc\t\td\n", "L(a, b);L(c, d);"}, 1, "columns 1, 3"},
        {{"Subject", ",a\n,b\n", "L(a);L(b);"}, 1, "skipped the empty column 1"},
        {{"Subject, Number", ";user;;uid\n;a;;1\n", "L(a, 1);"}, 2, "l:2:1: skipped the empty"},
        {{"Subject|columns (\"Login\")", "HR export\nLogin\na\n", "L(a);"}, 1, "title: HR export"},
        {{"Subject|columns (\"Login\")", "Spring\nName,Login\nA,a\n", "L(a);"}, 1, "title: Spring"},
    };
    for (size_t i = 0; i < LI_COUNT(cases); i++) {
        assert_statements(load(cases[i].list), cases[i].list.outcome);
        assert_reported(cases[i].last);
        assert_int_equal(reading_log.warnings, cases[i].warnings);
    }
}

static void what_could_be_data_is_never_skipped(UNUSED void **state)
{
    static const struct list lists[] = {
        {"Subject", "login\na\n", "put columns (\"login\") after the file's name"},
        {"Subject, Group", "User,Group\na,b\n", "put columns (\"User\", \"Group\") after"},
        {"Subject, Time", "mallory,never\na,2027-01-01\n", "l:1:1: this row looks like a header"},
        {"Subject, Time", "Mallory,Easter\na,2027-01-01\n", "l:1:1: this row looks like a header"},
        {"Subject, Time", "mallory,last day\n", "l:1:1: this row looks like a header"},
        {"Subject, Time", "user,no end date\n", "l:1:1: this row looks like a header"},
        {"Subject, Time", "mallory,2027-13-01\n", "l:1:9: '2027-13-01' is not a time"},
        {"Subject, Time", "mallory,31 Mrach 2027\n", "l:1:9: '31 Mrach 2027' is not a time"},
        {"Subject, Time", "staff,Mrach 31 2027\n", "l:1:7: 'Mrach 31 2027' is not a time"},
        {"Subject, Time", "mallory\na,2027-01-01\n", "l:1:1: this row has 1 value"},
        {"Subject, Time", "John Smith,\na,2027-01-01\n", "l:1:1: this row has 1 value"},
        {"Subject, Time", "list 2027-01-01\n", "l:1:1: this row looks like a header"},
        {"Group, Time", "Domain Users\n", "l:1:1: this row has 1 value"},
        {"Subject, Time", "a,2027-01-01\nuser,until\n", "l:2:6: 'until' is not a time"},
        {"Subject, Group, Time", "Group,User,Until\n", "l:1:1: this row looks like a header"},
        {"Subject", "Login,Name\na,A\nb,B\n", "if this row is a header, choose from it"},
        {"Subject, Number", "mallory,three\n", "l:1:1: this row looks like a header"},
        {"Subject, Service", "mallory,SSHD\n", "l:1:9: the service name 'SSHD' has capitals"},
        {"Path", "secrets\n/a\n", "l:1:1: a path must be absolute"},
        {"Path", "Reports/old list\n/a\n", "l:1:1: a path must be absolute"},
        {"Path, Subject", "secrets,ann\n", "l:1:1: a path must be absolute"},
        {"Subject", ";mallory\n", "l:1:1: this row has 2 values"},
        {"Subject, Group", "a,,b\nc,d,e\n", "l:2:3: this column is empty in the first row"},
        {"Subject, Group", "a,,b\nc,d\n", "l:2:3: this column is empty in the first row"},
        {"Subject, Group", "a,,b\nc,,d,e\n", "l:2:6: this column is empty in the first row"},
        {"Subject, Group", "a,b\nc,,d\n", "l:2:1: this row has 3 values"},
    };
    for (size_t i = 0; i < LI_COUNT(lists); i++) {
        assert_only_error(load(lists[i]), lists[i].outcome);
        assert_null(strstr(reading_log.text, "skipped-row"));
    }
}

#define LOGIN "Subject|columns (\"Login\")"
#define LOGIN_AND_TEAM "Subject, Group|columns (\"Login\", \"Team\")"
#define LOGIN_AND_ANY_END "Subject, Time|columns (\"Login\", \"End\" optional)"

static void columns_are_picked_by_heading(UNUSED void **state)
{
    static const struct list lists[] = {
        {LOGIN, "LOGIN\nlogin\na # left\n#b\n", "L(login);L(a);"},
        {LOGIN, "Login,Note\na\nb,\n#c,d\n,\n", "L(a);L(b);"},
        {LOGIN, "#,Login\n1,a\n# left out\n#note\n#\n####\n", "L(a);"},
        {LOGIN, "#TYPE Selected.ADUser\r\n\"Name\",\"Login\"\r\n,\"a\"\r\n", "L(a);"},
        {LOGIN, "Login,Role\na,Login\n# b,\"x\nc,y\"\n", "L(a);L(c);"},
        {LOGIN_AND_ANY_END, "Login\tEnd\na\t# none\nb\t2027-03-04\n", "L(b, 2027-03-04);"},
        {LOGIN, "# Login\n\nLogin\na\n", "L(a);"},
        {LOGIN, "a,b,c,d,e,f,g,h,i,j,k,l,m,n,o,p,q,Login\n,,,,,,,,,,,,,,,,,z\n", "L(z);"},
        {LOGIN_AND_TEAM, "team;Name, first;\" login \"\nb;Smith, J;a\n", "L(a, b);"},
        {LOGIN_AND_TEAM, "Room,Login,Team\n5\" #4 \xe9 (old),a,b\n\"x,\"\"y\",c,d\n",
         "L(a, b);L(c, d);"},
        {LOGIN_AND_TEAM, "Note\tLogin\tTeam\n\ta\tb\nx, y\tc\td\n", "L(a, b);L(c, d);"},
        {LOGIN_AND_TEAM, "sep=;\nLogin;Team;;\na;b\nc;d;;\n", "L(a, b);L(c, d);"},
        {"Subject, Group|columns (\"a\", \"A\")", "a\nb\n", "L(b, b);"},
        {"Text, Text, Text|columns (\"Échéance\", \"логин\", \"a \\\"ł\\\"\")",
         "ЛОГИН,éCHÉANCE,\"A \"\"Ł\"\"\"\n1,2,3\n", "L(\"2\", \"1\", \"3\");"},
        {LOGIN_AND_ANY_END, "Login,End\na,\nb,2027-03-04\nc,\"\"\n", "L(b, 2027-03-04);"},
        {"Time|dates month-first columns (\"End\")", "End\n03/04/2027\n", "L(2027-03-04);"},
    };
    for (size_t i = 0; i < LI_COUNT(lists); i++) {
        assert_statements(load(lists[i]), lists[i].outcome);
        assert_int_equal(reading_log.warnings, 0);
    }
}

static void a_row_that_may_be_out_of_line_with_its_header_is_refused(UNUSED void **state)
{
    static const struct list lists[] = {
        {LOGIN, "# nothing\n", "p.li:1:40: l is empty"},
        {LOGIN, "\nmallory\n", "l:2:1: no column is headed \"Login\""},
        {LOGIN_AND_TEAM, "Staff\nLogin,Teams\n", "l:2:1: no column is headed \"Team\""},
        {LOGIN, "Login,login\na,b\n", "l:1:1: more than one column is headed \"Login\""},
        {LOGIN, "Mallory\nLogin\n", "l:1:1: this row stands above the header on line 2"},
        {LOGIN, ",Mallory\nName,Login\n", "l:1:1: this row stands above the header"},
        {LOGIN, "Staff,mallory,\nTeam,Login,Note\n", "l:1:1: this row stands above the header"},
        {LOGIN_AND_TEAM, "mallory\nLogin,Team\n", "l:1:1: this row stands above the header"},
        {LOGIN, "Name,Login,Note\nSmith, J,mallory,\n", "l:2:1: this row has 4 columns, but"},
        {LOGIN, "Name,Login,Team\nmallory,sales\n", "l:2:1: this row has 2 columns, but"},
        {LOGIN, "Login,Team\nmallory;sales\n", "l:2:1: this row has 1 column, but"},
        {LOGIN, "Login,Team\n\"mallory,sales\"\n", "l:2:1: this row has 1 column, but"},
        {LOGIN, "Login\na;b\n", "l:2:1: this row has 2 columns, but"},
        {LOGIN, "Name,Login\nMallory,\n", "l:2:9: a value is missing"},
        {LOGIN_AND_ANY_END, "Login,End\n,2027-03-04\n", "l:2:1: a value is missing"},
        {LOGIN_AND_ANY_END, "Login,End\nmallory 2027-03-04\n", "l:2:1: this row has 1 column"},
        {LOGIN_AND_ANY_END, "Login,End\nmallory,,2027-03-04\n", "l:2:1: this row has 3 columns"},
        {LOGIN, "Ticket,Login\n#12,mallory\n", "l:2:1: this '#' may begin a comment"},
        {LOGIN, "Login,Name\n#N/A,Mallory\n", "l:2:1: this '#' may begin a comment"},
        {LOGIN, "Login\na\n#NV\n", "l:3:1: this '#' may begin a comment"},
        {LOGIN_AND_ANY_END, "End,Login\n#VALUE!,mallory\n", "l:2:1: this '#' may begin a comment"},
        {LOGIN_AND_ANY_END, "End,Login\n####,mallory\n", "l:2:1: this '#' may begin a comment"},
        {LOGIN_AND_ANY_END, "Login\tEnd\nmallory\t#N/A\n", "l:2:9: this '#' may begin a comment"},
        {LOGIN, "Login,Boss\na,b\nBoss,LOGIN\nc,mallory\n", "l:3:1: this row looks like a second"},
        {LOGIN_AND_TEAM, "Login,Team\nTeam,Login\n", "l:2:1: this row looks like a second"},
        {LOGIN, "Login,\"Home\naddress\"\na,b\n", "a header is one line"},
        {LOGIN, " login | name\n-------+-----\n", "separated by commas, semicolons or tabs"},
        {LOGIN, "Note\tRoom\tLogin\n\t# 4\tmallory\n", "l:2:2: this '#' may begin a comment"},
        {LOGIN, "Login,Note\na,\"5 inch\nmallory,\n", "l:2:3: this value has no closing quote"},
        {LOGIN, "Login,Note\njos\xe9,\n", "l:2:4: this text is not UTF-8"},
        {"Subject|columns (\"a\", \"b\")", "", "this names 2 columns, but 'L' takes 1"},
        {"Subject|columns (a)", "", "expected a column's heading in quotes"},
        {"Subject|columns (\"\")", "", "expected a column's heading in quotes"},
        {"Subject|columns \"a\"", "", "expected '('"},
        {"Time|dates british", "", "expected 'day-first' or 'month-first'"},
        {"Time|dates day-first dates month-first", "", "expected ';'"},
    };
    for (size_t i = 0; i < LI_COUNT(lists); i++)
        assert_only_error(load(lists[i]), lists[i].outcome);
}

static void a_column_that_is_not_chosen_may_hold_line_breaks(UNUSED void **state)
{
    static const struct list lists[] = {
        {LOGIN, "Name,Login,Home\r\nA,a,\"1 High St\nLeeds, UK\"\r\nB,b,\r\n", "L(a);L(b);"},
        {LOGIN, "Note;Login\n\"\n\n# \"\"x\"\"\n\";a\n;b\n", "L(a);L(b);"},
        {LOGIN, "Home\tNote\tLogin\n\"x\ny\"\t\"x\ny\"\ta\n", "L(a);"},
        {LOGIN_AND_TEAM, "Login,Name,Home,Team\na,\"Smith, J\",\"x\ny\",b\n", "L(a, b);"},
    };
    for (size_t i = 0; i < LI_COUNT(lists); i++) {
        assert_statements(load(lists[i]), lists[i].outcome);
        assert_int_equal(reading_log.warnings, 0);
    }
    struct li_program *program = load((struct list){LOGIN, "Note,Login\n\"x\ny\",a\n,b\n", ""});
    assert_int_equal(program->statements.items[0]->line, 2);
    assert_int_equal(program->statements.items[1]->line, 4);
    li_program_free(program);
}

static void stray_quotes_swallow_no_row(UNUSED void **state)
{
    static const struct list lists[] = {
        {LOGIN, "Login,Note\na,\"5\nmallory,\nb,6\"\n", "l:3:1: quotes join lines 2 to 4 into one"},
        {LOGIN, "Login,Note\na,\"\nmallory,\"\n", "l:3:1: quotes join lines 2 to 3"},
        {LOGIN, "Note,Login\n\"5,mallory\n6\",b\n", "l:2:1: quotes join lines 2 to 3"},
        {LOGIN_AND_TEAM, "Login,Note,Team\na,\"5,b\nc,6\",d\n", "l:2:1: quotes join lines 2 to 3"},
        {LOGIN_AND_ANY_END, "Login,End,Note\na,,\"\nmallory,2027-01-01,\"\n", "l:3:1: quotes join"},
        {LOGIN, "Login,Note\n\"a\",\"x\n\"mallory\",\"y\"\n", "l:2:5: this value has no closing"},
        {LOGIN, "Note,Login\n,a\n\"x\n\"#1\",mallory\n", "l:4:1: quotes join lines 3 to 4"},
        {LOGIN, "Login,Note\n\"a\nb,\"\"\n", "only a column that 'columns' leaves out"},
        {"Subject, Group", "a,,b\nc,\"\nd,,e\n", "l:2:3: this value has no closing quote"},
    };
    for (size_t i = 0; i < LI_COUNT(lists); i++)
        assert_only_error(load(lists[i]), lists[i].outcome);
}

static void a_line_that_could_be_a_row_is_warned_of(UNUSED void **state)
{
    static const struct list lists[] = {
        {LOGIN, "#,Login\n1,a\n# 2,b\n", "l:3:1: this line was taken for a comment"},
        {LOGIN, "Login,Name,Note\na,A,\"5\nmallory\nb,6\"\n",
         "l:3:1: this line was taken for part"},
    };
    for (size_t i = 0; i < LI_COUNT(lists); i++) {
        assert_statements(load(lists[i]), "L(a);");
        assert_reported(lists[i].outcome);
        assert_int_equal(reading_log.warnings, 1);
    }
}

static void a_column_is_optional_only_where_it_is_said_to_be(UNUSED void **state)
{
    folder_write("l", "Name,Login\nMallory,\n");
    folder_write("p.li", "closed pred L(Subject) from \"l\" columns (\"Login\" optional);"
                         "closed pred L(Subject) from \"l\" columns (\"Login\");");
    assert_only_error(reading_load("p.li", NULL), "l:2:9: a value is missing");
}

#define DAY_FIRST "Time|dates day-first"
#define MONTH_FIRST "Time|dates month-first"

static void a_date_with_one_meaning_is_read(UNUSED void **state)
{
    static const char *const spellings[] = {
        "2027/03/31",          "2027.3.31",
        "31 Mar 2027",         "31-MAR-2027",
        "31. march 2027",      "31Mar2027",
        "2027-Mar-31",         "\"March 31, 2027\"",
        "Mar. 31st 2027",      "\"Wednesday, 31 March 2027\"",
        "2027/03/31 12:00 AM",
    };
    static const char *const declarations[] = {"Time", DAY_FIRST, MONTH_FIRST};
    for (size_t i = 0; i < LI_COUNT(spellings) * LI_COUNT(declarations); i++) {
        struct list list = {declarations[i % 3], spellings[i / 3], "L(2027-03-31);"};
        assert_statements(load(list), list.outcome);
        assert_int_equal(reading_log.warnings, 0);
    }
    static const struct list lists[] = {
        {DAY_FIRST, "03/04/2027\n3.4.27\n03-04-2027 8:00\n3-Apr-27\n",
         "L(2027-04-03);L(2027-04-03);L(2027-04-03T08:00);L(2027-04-03);"},
        {MONTH_FIRST, "3/4/2027 6:30:15 pm\n3/4/27 12:00PM\n1 Sept 2027\n",
         "L(2027-03-04T18:30:15);L(2027-03-04T12:00);L(2027-09-01);"},
        {"Time", "2027-03-31T18:00:00.000Z\n2027-03-31 18:00 +0100\n1 May 2027 at 9:00 UTC\n",
         "L(2027-03-31T18:00);L(2027-03-31T17:00);L(2027-05-01T09:00);"},
        {"Time", "2027-03-31 18:00:00+00\n2027-03-31 18:00:00.123456-05\n2027-03-31 18:00:00 UTC\n",
         "L(2027-03-31T18:00);L(2027-03-31T23:00);L(2027-03-31T18:00);"},
    };
    for (size_t i = 0; i < LI_COUNT(lists); i++)
        assert_statements(load(lists[i]), lists[i].outcome);
}

static void an_order_that_only_the_numbers_tell_is_warned_of_once(UNUSED void **state)
{
    assert_statements(load((struct list){"Time", "03/31/2027\n31.3.2027\n4/4/2027\n", NULL}),
                      "L(2027-03-31);L(2027-03-31);L(2027-04-04);");
    assert_int_equal(reading_log.warnings, 1);
    assert_reported("'dates month-first' after the file's name) [date-order]");
}

static void no_date_is_guessed(UNUSED void **state)
{
    static const struct list lists[] = {
        {"Time", "31/03/2027\n03/04/2027\n", "ambiguous (put 'dates day-first' or 'dates month-f"},
        {"Time", "31-Mar-27\n", "a year of two digits is ambiguous"},
        {MONTH_FIRST, "12/31/99\n", "a year of two digits is ambiguous"},
        {MONTH_FIRST, "31/03/2027\n", "there is no such month"},
        {DAY_FIRST, "03/31/2027\n", "there is no such month"},
        {DAY_FIRST, "2027/31/03\n", "there is no such month"},
        {DAY_FIRST, "29 Feb 2027\n", "that month has no such day"},
        {DAY_FIRST, "0/3/2027\n", "that month has no such day"},
        {DAY_FIRST, "31 Mar\n", "a date is written as in"},
        {DAY_FIRST, "March 2027\n", "a date is written as in"},
        {DAY_FIRST, "Mar 31 10:00\n", "a time of day is written"},
        {DAY_FIRST, "1 Ju 2027\n", "a date is written as in"},
        {DAY_FIRST, "May Jun 2027\n", "a date is written as in"},
        {DAY_FIRST, "1 2 2027\n", "a date is written as in"},
        {DAY_FIRST, "1/2-2027\n", "a date is written as in"},
        {DAY_FIRST, "1/2/20270\n", "a date is written as in"},
        {DAY_FIRST, "46477\n", "a date is written as in"},
        {DAY_FIRST, "Mon 31 Mar 2027\n", "another day of the week"},
        {DAY_FIRST, "31 Mar 2027 13:00 PM\n", "a time of day is written"},
        {DAY_FIRST, "31 Mar 2027 25:00\n", "there is no such time of day"},
        {DAY_FIRST, "31 Mar 2027 9:00-17\n", "an offset from UTC is written as in"},
        {DAY_FIRST, "31 Mar 2027 18:00 CET\n", "only UTC or an offset"},
        {DAY_FIRST, "31 Mar 2027 18:00 +01:00 or so\n", "nothing may follow"},
    };
    for (size_t i = 0; i < LI_COUNT(lists); i++)
        assert_only_error(load(lists[i]), lists[i].outcome);
}

static void one_file_gives_each_choice_of_columns_once(UNUSED void **state)
{
    folder_write("l", "columns,dates\na,b\n");
    folder_write("p.li", "closed pred columns(Subject) from \"l\" columns (\"columns\");"
                         "closed pred columns(Subject) from \"l\" columns (\"dates\");"
                         "closed pred columns(Subject) from \"./l\" columns (\"dates\");"
                         "closed pred dates(Subject); dates(day-first) if columns(dates);");
    assert_statements(reading_load("p.li", NULL),
                      "dates(day-first) if columns(dates);columns(a);columns(b);");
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
        FOLDER_TEST(what_cannot_be_data_is_skipped_and_named),
        FOLDER_TEST(what_could_be_data_is_never_skipped),
        FOLDER_TEST(columns_are_picked_by_heading),
        FOLDER_TEST(a_row_that_may_be_out_of_line_with_its_header_is_refused),
        FOLDER_TEST(a_column_that_is_not_chosen_may_hold_line_breaks),
        FOLDER_TEST(stray_quotes_swallow_no_row),
        FOLDER_TEST(a_line_that_could_be_a_row_is_warned_of),
        FOLDER_TEST(a_column_is_optional_only_where_it_is_said_to_be),
        FOLDER_TEST(a_date_with_one_meaning_is_read),
        FOLDER_TEST(an_order_that_only_the_numbers_tell_is_warned_of_once),
        FOLDER_TEST(no_date_is_guessed),
        FOLDER_TEST(one_file_gives_each_choice_of_columns_once),
        FOLDER_TEST(a_row_is_a_statement_of_its_own_file),
        FOLDER_TEST(a_predicate_reads_each_of_its_files_once),
        FOLDER_TEST(a_list_that_cannot_be_read_is_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
