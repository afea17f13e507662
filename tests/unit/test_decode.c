#include <string.h>

#include "engine/base/utf8.h"
#include "engine/base/vector.h"
#include "engine/values/decode.h"
#include "tests/support/allocator.h"
#include "tests/support/unit.h"

#define BYTES(literal) literal, sizeof(literal) - 1

static void every_way_of_saving_gives_the_same_text(UNUSED void **state)
{
    static const struct {
        const char *bytes;
        size_t length;
        const char *text;
    } cases[] = {
        {BYTES(""), ""},
        {BYTES("\xef\xbb\xbf"), ""},
        {BYTES("\xff\xfe"), ""},
        {BYTES("x\ny"), "x\ny\n"},
        {BYTES("x\r\ny\r\n"), "x\ny\n"},
        {BYTES("x\ry\r"), "x\ny\n"},
        {BYTES("x\r\r\ny\r\r\n"), "x\ny\n"},
        {BYTES("x\r\n\r\ny\n"), "x\n\ny\n"},
        {BYTES("\xef\xbb\xbfx\n\xef\xbb\xbfy\n"), "x\ny\n"},
        {BYTES("# caf\xe9\n"), "# caf\xe9\n"},
        {BYTES("\xff\xfex\0\r\0\n\0\xe9\0"), "x\né\n"},
        {BYTES("\xfe\xff\0x\0\n\0\xe9"), "x\né\n"},
        {BYTES("x\0\n\0y\0"), "x\ny\n"},
        {BYTES("\0x\0\n\0y"), "x\ny\n"},
        {BYTES("\xff\xfe\x3d\xd8\x00\xde"), "\xf0\x9f\x98\x80\n"},
        {BYTES("\xff\xfex\0\n\0\xff\xfey\0"), "x\ny\n"},
        /* These hold the bytes of ASCII letters and newlines. */
        {BYTES("\xff\xfex\0\n\0Qg\nN\n\0y\0"), "x\n村上\ny\n"},
        {BYTES("\xfe\xff\0x\0\ngQN\n\0\n"), "x\n村上\n"},
        {BYTES("\xff\xfex\0\n\0008\n?\n\n\0"), "x\nਸਿ\n"},
    };
    for (size_t i = 0; i < LI_COUNT(cases); i++) {
        LI_AUTO_TEXT text = {0};
        unsigned line = 0;
        assert_null(li_decode(cases[i].bytes, cases[i].length, &text, &line));
        assert_string_equal(li_text_string(&text), cases[i].text);
    }
}

static void what_is_not_text_is_refused_with_its_line(UNUSED void **state)
{
    static const struct {
        const char *bytes;
        size_t length;
        const char *words;
        unsigned line;
    } cases[] = {
        {BYTES("x\n# note\xe2\x80\xa8y\n"), "line separator", 2},
        {BYTES("# note\xc2\x85y\xc2\x85"), "line separator", 1},
        {BYTES("one\ntwo\0\n"), "NUL", 2},
        {BYTES("alice\ncarol\nb\0o\0b\0\n\0"), "NUL", 3},
        {BYTES("\xff\xfex\0\n\0\0\0"), "NUL", 2},
        {BYTES("\xff\xfe\0\0x\0\0\0"), "UTF-32", 1},
        {BYTES("\0\0\xfe\xff\0\0\0x"), "UTF-32", 1},
        {BYTES("\xff\xfex\0\n\0y"), "cut short", 2},
        {BYTES("\xff\xfex\0\n\0\x3d\xd8y\0"), "half a character", 2},
        {BYTES("\xff\xfe\x00\xde"), "half a character", 1},
        {BYTES("\xff\xfex\0\n\0zoe\n"), "another encoding", 2},
        {BYTES("\xff\xfex\0\n\0zo\xe9\n"), "another encoding", 2},
        {BYTES("\xfe\xff\0x\0\nzoe\n"), "another encoding", 2},
        {BYTES("\xff\xfex\0\n\0mark\njane\ny\0\n\0"), "another encoding", 2},
    };
    for (size_t i = 0; i < LI_COUNT(cases); i++) {
        LI_AUTO_TEXT text = {0};
        unsigned line = 0;
        const char *problem = li_decode(cases[i].bytes, cases[i].length, &text, &line);
        assert_true(problem && strstr(problem, cases[i].words));
        assert_int_equal(line, cases[i].line);
    }
}

static void only_the_shortest_form_of_a_character_is_utf8(UNUSED void **state)
{
    static const char *const invalid[] = {
        "",
        "\x80",
        "\xc0\xaf",
        "\xc3",
        "\xc3x",
        "\xe0\x80\xaf",
        "\xed\xa0\x80",
        "\xf4\x90\x80\x80",
        "\xf8\x88\x80\x80\x80",
        "\xff",
    };
    uint32_t character = 0;
    for (size_t i = 0; i < LI_COUNT(invalid); i++)
        assert_int_equal(li_utf8_character(invalid[i], strlen(invalid[i]), &character), 0);
    assert_int_equal(li_utf8_character(BYTES("€x"), &character), 3);
    assert_int_equal(character, 0x20ac);
    assert_int_equal(li_utf8_character(BYTES("\xf4\x8f\xbf\xbf"), &character), 4);
    assert_int_equal(character, 0x10ffff);
}

static void a_failed_allocation_is_a_problem(UNUSED void **state)
{
    for (size_t n = 1;; n++) {
        LI_AUTO_TEXT text = {0};
        unsigned line = 0;
        allocator_fail_at(n);
        const char *problem = li_decode(BYTES("\xff\xfex\0"), &text, &line);
        if (!allocator_disarm())
            break;
        assert_string_equal(problem, "out of memory");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_way_of_saving_gives_the_same_text),
        cmocka_unit_test(what_is_not_text_is_refused_with_its_line),
        cmocka_unit_test(only_the_shortest_form_of_a_character_is_utf8),
        cmocka_unit_test(a_failed_allocation_is_a_problem),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
