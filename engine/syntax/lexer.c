#include "engine/syntax/lexer.h"

#include <string.h>

#include "engine/base/vector.h"
#include "engine/values/civil.h"

static void skip_blanks(struct li_lexer *lexer)
{
    bool in_comment = false;
    for (; lexer->at < lexer->end; lexer->at++) {
        char byte = *lexer->at;
        if (byte == '\n') {
            lexer->line++;
            in_comment = false;
        } else if (byte == '#') {
            in_comment = true;
        } else if (!in_comment && byte != ' ' && byte != '\t' && byte != '\f' && byte != '\r') {
            return;
        }
    }
}

static struct li_token token(enum li_token_kind kind, size_t length)
{
    return (struct li_token){.kind = kind, .length = (uint32_t)length};
}

static struct li_token bad(size_t length, const char *message, const char *hint)
{
    return (struct li_token){LI_TOKEN_BAD, (uint32_t)length, .complaint = {message, hint}};
}

static struct li_token scan_string(const char *text, size_t length)
{
    size_t at = 1;
    while (at < length && text[at] != '"' && text[at] != '\n')
        at += text[at] == '\\' && at + 1 < length && text[at + 1] != '\n' ? 2 : 1;
    if (at < length && text[at] == '"')
        return token(LI_TOKEN_STRING, at + 1);

    for (size_t i = 1; i < at; i++)
        if (li_character_at(text + i, at - i).kind == LI_CHARACTER_CURLY_QUOTE)
            return bad(at, "this string has no closing quote",
                       "a curly quote does not close it; type a straight one");
    return bad(at, "this string has no closing quote", "a string ends on the line where it begins");
}

static struct li_token scan_variable(const char *text, size_t length)
{
    size_t end = 1 + li_word_length(text + 1, length - 1);
    if (end == 1)
        return bad(1, "'?' must be followed by the name of a variable", "for example ?user");
    if (end == 2 && text[1] == '_')
        return bad(2, "'?_' is not a variable", "write _ for \"anything\"");

    /* `?t-6w` is a subtraction. */
    for (size_t at = 2; at < end; at++)
        if (text[at] == '-' && (at + 1 == end || li_is_digit(text[at + 1])))
            return token(LI_TOKEN_VARIABLE, at);
    return token(LI_TOKEN_VARIABLE, end);
}

static size_t count_digits(const char *text)
{
    return strspn(text, "0123456789");
}

/* The length of what is shaped like 2027-03-31T18:00+01:00, or 0. */
static size_t time_length(const char *text)
{
    size_t at = count_digits(text);
    for (int part = 0; part < 2; part++) {
        if (text[at] != '-' || !li_is_digit(text[at + 1]))
            return 0;
        at += 1 + count_digits(text + at + 1);
    }
    if (li_to_lower(text[at]) == 't')
        at += 1 + strspn(text + at + 1, "0123456789:.");
    if (li_to_lower(text[at]) == 'z')
        return at + 1;
    if (text[at] != '+' && text[at] != '-')
        return at;
    size_t offset = strspn(text + at + 1, "0123456789:");
    return offset && !li_unit_seconds(text[at + 1 + offset]) ? at + 1 + offset : at;
}

static bool continues_value(char byte)
{
    return li_is_digit(byte) || li_is_letter(byte) || (byte && strchr("_.:/@", byte));
}

static struct li_token misshapen_value(const char *text)
{
    size_t end = 0;
    while (continues_value(text[end]) || text[end] == '-')
        end++;
    size_t marks = 0;
    for (size_t at = 0; at < end; at++)
        marks += text[at] == '/' || text[at] == '.';

    if (marks == 2 && strspn(text, "0123456789/.") >= end)
        return bad(end, "this date is ambiguous: the day or the month may come first",
                   "write dates as year-month-day, for example 2027-03-31");
    if (!marks && text[count_digits(text)] == ':' && strspn(text, "0123456789:-") >= end)
        return bad(end, "a time of day cannot stand by itself",
                   "join it to its date, as in 2027-03-31T18:00, or use during(\"08:00-18:00\")");
    return bad(end, "this is not a number, a time or a duration",
               "put names and addresses that begin with a digit in quotes; durations are written "
               "90s, 30m, 12h, 7d or 6w");
}

static struct li_token scan_value(const char *text)
{
    struct li_token value = token(LI_TOKEN_TIME, time_length(text));
    if (!value.length) {
        size_t digits = count_digits(text);
        value = li_unit_seconds(text[digits]) ? token(LI_TOKEN_DURATION, digits + 1)
                                              : token(LI_TOKEN_NUMBER, digits);
    }
    return continues_value(text[value.length]) ? misshapen_value(text) : value;
}

/* What people bring from other languages. */
static const struct {
    const char *text, *message, *hint;
} slips[] = {
    {"==", "'==' is not an operator", "write '='"},
    {"<>", "'<>' is not an operator", "write '!='"},
    {"&&", "'&&' is not an operator", "write 'and'"},
    {"||", "'||' is not an operator", "write 'or'"},
    {"!", "'!' is not an operator", "write 'not'"},
    {":-", "':-' is not an operator", "write 'if'"},
    {"//", "'//' does not begin a comment", "comments begin with '#'"},
    {"/*", "'/*' does not begin a comment", "comments begin with '#', and patterns go in quotes"},
    {"/", "unexpected '/'", "put paths in quotes: \"/projects\""},
    {"'", "strings go in double quotes", NULL},
    {"*", "unexpected '*'", "write _ for \"anything\"; patterns go in quotes"},
    {"$", "unexpected '$'", "variables begin with '?'; put a name that holds '$' in quotes"},
};

static struct li_token scan_punctuation(const char *text, size_t length)
{
    if (length > 1 && text[1] == '=' && (*text == '!' || *text == '<' || *text == '>'))
        return token(LI_TOKEN_PUNCTUATION, 2);
    if (*text == '(' || *text == ')' || *text == ',' || *text == ';')
        return token(LI_TOKEN_PUNCTUATION, 1);
    for (size_t i = 0; i < LI_COUNT(slips); i++) {
        size_t size = strlen(slips[i].text);
        if (size <= length && memcmp(text, slips[i].text, size) == 0)
            return bad(size, slips[i].message, slips[i].hint);
    }
    if (*text && strchr("[]:=<>+-", *text))
        return token(LI_TOKEN_PUNCTUATION, 1);

    struct li_character character = li_character_at(text, length);
    struct li_complaint complaint = li_character_complaint(character.kind);
    return bad(character.size, complaint.message, complaint.hint);
}

static struct li_token cursor(const char *text, size_t length)
{
    if (!length)
        return token(LI_TOKEN_END, 0);
    if (*text == '"')
        return scan_string(text, length);
    if (*text == '?')
        return scan_variable(text, length);
    if (li_is_digit(*text))
        return scan_value(text);
    size_t word = li_word_length(text, length);
    if (word)
        return token(word == 1 && *text == '_' ? LI_TOKEN_VARIABLE : LI_TOKEN_WORD, word);
    return scan_punctuation(text, length);
}

struct li_token li_next_token(struct li_lexer *lexer)
{
    skip_blanks(lexer);
    struct li_token next = cursor(lexer->at, (size_t)(lexer->end - lexer->at));
    next.start = lexer->at;
    next.line = lexer->line;
    lexer->at += next.length;
    return next;
}
