/* Writes the bytes of a text that are not safe to show as escapes. */
#include "engine/base/escape.h"

#include <stdio.h>

#include "engine/base/utf8.h"

size_t li_safe_to_show(const char *bytes, size_t length)
{
    uint32_t c = 0;
    size_t size = li_utf8_character(bytes, length, &c);
    bool is_control = c < 0x20 || (c >= 0x7f && c < 0xa0);
    bool breaks_or_reorders = c == 0x61c || c == 0x200e || c == 0x200f ||
                              (c >= 0x2028 && c <= 0x202e) || (c >= 0x2066 && c <= 0x2069);
    return is_control || breaks_or_reorders ? 0 : size;
}

size_t li_safe_in_field(const char *bytes, size_t length)
{
    return length && *bytes >= ' ' && *bytes <= '~' && *bytes != '"' && *bytes != '\\';
}

void li_escape_byte(char byte, char escape[static LI_ESCAPE_WIDTH + 1])
{
    snprintf(escape, LI_ESCAPE_WIDTH + 1, "\\x%02x", (unsigned char)byte);
}

size_t li_safe_prefix(const char *bytes, size_t length, li_escape_rule *rule)
{
    size_t at = 0;
    for (size_t size; at < length && (size = rule(bytes + at, length - at));)
        at += size;
    return at;
}

void li_text_escape(struct li_text *out, const char *bytes, size_t length, li_escape_rule *rule)
{
    for (size_t at = 0; at < length;) {
        size_t safe = li_safe_prefix(bytes + at, length - at, rule);
        li_text_bytes(out, bytes + at, safe);
        at += safe;
        if (at < length) {
            char escape[LI_ESCAPE_WIDTH + 1];
            li_escape_byte(bytes[at++], escape);
            li_text_add(out, escape);
        }
    }
}
