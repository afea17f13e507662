#include "engine/values/decode.h"

#include <string.h>

#include "engine/base/utf8.h"

enum encoding {
    UTF8,
    UTF16_LITTLE,
    UTF16_BIG
};

static const char utf8_mark[] = "\xef\xbb\xbf";

static void add_character(struct li_text *out, uint32_t character)
{
    char bytes[LI_UTF8_MOST_BYTES];
    li_text_bytes(out, bytes, li_utf8_encode(character, bytes));
}

static bool starts_with(const char *bytes, size_t length, const char *prefix, size_t size)
{
    return length >= size && memcmp(bytes, prefix, size) == 0;
}

/* Without a mark, UTF-16 shows in the zero half of its ASCII characters, newlines included. */
static enum encoding detect(const char *bytes, size_t length)
{
    if (starts_with(bytes, length, "\xff\xfe", 2))
        return UTF16_LITTLE;
    if (starts_with(bytes, length, "\xfe\xff", 2))
        return UTF16_BIG;
    if (length % 2 || !length || !memchr(bytes, '\0', length))
        return UTF8;

    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < length; i++)
        zeros[i % 2] += !bytes[i];
    if (zeros[1] > length / 4 && zeros[0] <= zeros[1] / 8)
        return UTF16_LITTLE;
    if (zeros[0] > length / 4 && zeros[1] <= zeros[0] / 8)
        return UTF16_BIG;
    return UTF8;
}

static uint32_t unit_at(const char *bytes, enum encoding encoding)
{
    uint32_t first = (unsigned char)bytes[0];
    uint32_t second = (unsigned char)bytes[1];
    return encoding == UTF16_BIG ? first << 8 | second : second << 8 | first;
}

/*
 * `echo name >> file` leaves 8-bit lines in a UTF-16 file, where they would pass for Chinese. Real
 * UTF-16 has a NUL beside each newline, so such lines show unless they shift all that follows.
 */
static bool begins_8_bit_lines(const char *bytes, size_t length, enum encoding encoding)
{
    size_t end = 0; /* of the last whole line */
    for (size_t at = 0; at < length; at++) {
        if (bytes[at] == '\n' && at >= 2)
            end = at + 1;
        else if ((unsigned char)bytes[at] < ' ' && bytes[at] != '\t' && bytes[at] != '\r')
            break;
    }
    return end == length || (end && end % 2 == 0 && encoding == UTF16_LITTLE);
}

/* Stops at the first fault, so that what it has converted tells the line. */
static const char *convert_utf16(const char *bytes, size_t length, enum encoding encoding,
                                 struct li_text *out)
{
    static const char mixed[] = "the file is UTF-16, but this line is in another encoding or is "
                                "cut short; save the whole file as UTF-8";
    bool at_line_start = true;
    for (size_t at = 0; at < length; at += 2) {
        if (length - at < 2 ||
            (at_line_start && begins_8_bit_lines(bytes + at, length - at, encoding)))
            return mixed;
        uint32_t character = unit_at(bytes + at, encoding);
        if (character >= LI_HIGH_SURROGATE && character < LI_SURROGATES_END) {
            uint32_t low = length - at >= 4 ? unit_at(bytes + at + 2, encoding) : 0;
            if (character >= LI_LOW_SURROGATE || low < LI_LOW_SURROGATE || low >= LI_SURROGATES_END)
                return "the file is UTF-16, but this line holds half a character";
            character =
                LI_PLANE_ONE + ((character - LI_HIGH_SURROGATE) << 10) + (low - LI_LOW_SURROGATE);
            at += 2;
        }
        add_character(out, character);
        at_line_start = character == '\n';
    }
    return NULL;
}

/* Some editors break a line there and some do not, so a comment could hide what follows. */
static bool has_unicode_break(const char *bytes, size_t length)
{
    return memmem(bytes, length, "\xc2\x85", 2) || memmem(bytes, length, "\xe2\x80\xa8", 3) ||
           memmem(bytes, length, "\xe2\x80\xa9", 3);
}

/* Leaves `line` at the last line, even an empty one, or at the fault. */
static const char *copy_lines(const char *bytes, size_t length, struct li_text *out, unsigned *line)
{
    size_t at = 0;
    while (at < length) {
        /* Files that were joined have a mark where each began. */
        while (starts_with(bytes + at, length - at, utf8_mark, sizeof utf8_mark - 1))
            at += sizeof utf8_mark - 1;
        size_t end = at;
        unsigned bits = 0; /* of all its bytes together */
        while (end < length && bytes[end] && bytes[end] != '\n' && bytes[end] != '\r')
            bits |= (unsigned char)bytes[end++];
        if (end < length && !bytes[end])
            return "this line holds a NUL byte: the file is not text, or mixes UTF-16 with "
                   "another encoding";
        if (bits >= 0x80 && has_unicode_break(bytes + at, end - at))
            return "this line holds a Unicode line separator; use an ordinary line end";
        if (at == length)
            break;
        li_text_bytes(out, bytes + at, end - at);
        li_text_add(out, "\n");
        *line += end < length;

        /* A file that was converted to CRLF twice ends its lines in CR CR LF. */
        if (starts_with(bytes + end, length - end, "\r\r\n", 3))
            end += 2;
        else if (starts_with(bytes + end, length - end, "\r\n", 2))
            end++;
        at = end + 1;
    }
    return NULL;
}

const char *li_decode(const char *bytes, size_t length, struct li_text *out, unsigned *line)
{
    *line = 1;
    if (starts_with(bytes, length, "\xff\xfe\0\0", 4) ||
        starts_with(bytes, length, "\0\0\xfe\xff", 4))
        return "the file is UTF-32; save it as UTF-8";

    LI_AUTO_TEXT converted = {0};
    const char *wide_problem = NULL;
    enum encoding encoding = detect(bytes, length);
    if (encoding != UTF8) {
        wide_problem = convert_utf16(bytes, length, encoding, &converted);
        bytes = converted.items;
        length = converted.count;
    }
    const char *problem = copy_lines(bytes, length, out, line);
    if (converted.failed || out->failed)
        return "out of memory";
    return problem ? problem : wide_problem;
}
