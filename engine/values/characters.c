#include "engine/values/characters.h"

#include "engine/base/utf8.h"
#include "engine/base/vector.h"

/* Whatever lies beyond ASCII and is not listed counts as a letter. The first match decides. */
static const struct {
    uint32_t first, last;
    enum li_character_kind kind;
} ranges[] = {
    {0x0080, 0x009f, LI_CHARACTER_CONTROL},     {0x00a0, 0x00a0, LI_CHARACTER_ODD_SPACE},
    {0x00aa, 0x00aa, LI_CHARACTER_LETTER},      {0x00ab, 0x00ab, LI_CHARACTER_CURLY_QUOTE},
    {0x00ad, 0x00ad, LI_CHARACTER_INVISIBLE},   {0x00b5, 0x00b5, LI_CHARACTER_LETTER},
    {0x00ba, 0x00ba, LI_CHARACTER_LETTER},      {0x00bb, 0x00bb, LI_CHARACTER_CURLY_QUOTE},
    {0x00a1, 0x00bf, LI_CHARACTER_OTHER},       {0x00d7, 0x00d7, LI_CHARACTER_OTHER},
    {0x00f7, 0x00f7, LI_CHARACTER_OTHER},       {0x0300, 0x036f, LI_CHARACTER_ACCENT},
    {0x061c, 0x061c, LI_CHARACTER_INVISIBLE},   {0x115f, 0x1160, LI_CHARACTER_INVISIBLE},
    {0x1680, 0x1680, LI_CHARACTER_ODD_SPACE},   {0x180b, 0x180f, LI_CHARACTER_INVISIBLE},
    {0x2000, 0x200a, LI_CHARACTER_ODD_SPACE},   {0x200b, 0x200f, LI_CHARACTER_INVISIBLE},
    {0x2010, 0x2015, LI_CHARACTER_DASH},        {0x2018, 0x201f, LI_CHARACTER_CURLY_QUOTE},
    {0x2028, 0x202e, LI_CHARACTER_INVISIBLE},   {0x202f, 0x202f, LI_CHARACTER_ODD_SPACE},
    {0x2039, 0x203a, LI_CHARACTER_CURLY_QUOTE}, {0x205f, 0x205f, LI_CHARACTER_ODD_SPACE},
    {0x2060, 0x206f, LI_CHARACTER_INVISIBLE},   {0x2212, 0x2212, LI_CHARACTER_DASH},
    {0x2000, 0x2bff, LI_CHARACTER_OTHER},       {0x2e00, 0x2e7f, LI_CHARACTER_OTHER},
    {0x3000, 0x3000, LI_CHARACTER_ODD_SPACE},   {0x3001, 0x3004, LI_CHARACTER_OTHER},
    {0x3008, 0x3020, LI_CHARACTER_OTHER},       {0x3099, 0x309a, LI_CHARACTER_ACCENT},
    {0x3164, 0x3164, LI_CHARACTER_INVISIBLE},   {0xe000, 0xf8ff, LI_CHARACTER_OTHER},
    {0xfe00, 0xfe6f, LI_CHARACTER_OTHER},       {0xfeff, 0xfeff, LI_CHARACTER_INVISIBLE},
    {0xff00, 0xff65, LI_CHARACTER_OTHER},       {0xffa0, 0xffa0, LI_CHARACTER_INVISIBLE},
    {0xfff0, 0xffff, LI_CHARACTER_GARBLED},     {0x1f000, 0x1fbff, LI_CHARACTER_OTHER},
    {0xe0000, 0xe0fff, LI_CHARACTER_INVISIBLE}, {0xf0000, 0x10ffff, LI_CHARACTER_OTHER},
};

static enum li_character_kind ascii_kind(char byte)
{
    if (li_is_letter(byte) || byte == '_')
        return LI_CHARACTER_LETTER;
    return byte < ' ' || byte == '\x7f' ? LI_CHARACTER_CONTROL : LI_CHARACTER_OTHER;
}

/* UTF-8 that was read as Latin-1 and saved again shows each accented letter as two characters. */
static bool is_encoded_twice(uint32_t character, const char *rest, size_t length)
{
    uint32_t next = 0;
    return character >= 0xc2 && character <= 0xc5 && li_utf8_character(rest, length, &next) &&
           next >= 0x80 && next <= 0xbf;
}

struct li_character li_character_at(const char *bytes, size_t length)
{
    uint32_t character = 0;
    uint32_t size = (uint32_t)li_utf8_character(bytes, length, &character);
    if (!size)
        return (struct li_character){LI_CHARACTER_NOT_UTF8, 1};
    if (size == 1)
        return (struct li_character){ascii_kind(*bytes), 1};
    if (is_encoded_twice(character, bytes + size, length - size))
        return (struct li_character){LI_CHARACTER_GARBLED, size};
    for (size_t i = 0; i < LI_COUNT(ranges); i++)
        if (character >= ranges[i].first && character <= ranges[i].last)
            return (struct li_character){ranges[i].kind, size};
    return (struct li_character){LI_CHARACTER_LETTER, size};
}

#define OR_ESCAPE "; if a name really holds it, write its bytes as \\xNN in a policy's string"

struct li_complaint li_character_complaint(enum li_character_kind kind)
{
    static const struct li_complaint complaints[] = {
        [LI_CHARACTER_LETTER] = {"unexpected letter", NULL},
        [LI_CHARACTER_OTHER] = {"unexpected character", "put a name that holds it in quotes"},
        [LI_CHARACTER_CURLY_QUOTE] =
            {"this is a curly quote",
             "a word processor may have put it here; type a straight one" OR_ESCAPE},
        [LI_CHARACTER_DASH] = {"this is a typographic dash, not a hyphen",
                               "a word processor may have put it here; type '-'" OR_ESCAPE},
        [LI_CHARACTER_CONTROL] = {"there is a control character here", "delete it" OR_ESCAPE},
        [LI_CHARACTER_NOT_UTF8] = {"this text is not UTF-8",
                                   "the file may be in a legacy code page such as Windows-1252; "
                                   "save it as UTF-8"},
        [LI_CHARACTER_GARBLED] = {"this text was garbled by a conversion between encodings",
                                  "type it again, and save the file as UTF-8"},
        [LI_CHARACTER_ODD_SPACE] = {"there is a non-breaking space, or another special space, here",
                                    "type an ordinary space or delete it" OR_ESCAPE},
        [LI_CHARACTER_INVISIBLE] = {"there is an invisible character here", "delete it" OR_ESCAPE},
        [LI_CHARACTER_ACCENT] = {"this accent is stored apart from its letter (Unicode NFD), so "
                                 "the name does not match its usual spelling",
                                 "type the letter again" OR_ESCAPE},
    };
    return complaints[kind];
}

size_t li_word_length(const char *bytes, size_t length)
{
    size_t at = 0;
    while (at < length) {
        char byte = bytes[at];
        if ((unsigned char)byte < 0x80) {
            if (ascii_kind(byte) != LI_CHARACTER_LETTER &&
                !(at && (li_is_digit(byte) || byte == '-' || byte == '.')))
                break;
            at++;
            continue;
        }
        struct li_character character = li_character_at(bytes + at, length - at);
        if (character.kind != LI_CHARACTER_LETTER)
            break;
        at += character.size;
    }
    return at;
}
