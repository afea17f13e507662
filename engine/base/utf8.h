/* UTF-8, read strictly: no overlong form, surrogate or value past Unicode is a character. */
#ifndef LI_BASE_UTF8_H
#define LI_BASE_UTF8_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    LI_UTF8_MOST_BYTES = 4,
    LI_HIGH_SURROGATE = 0xd800,
    LI_LOW_SURROGATE = 0xdc00,
    LI_SURROGATES_END = 0xe000,
    LI_PLANE_ONE = 0x10000,
    LI_UNICODE_END = 0x110000,
    /* File names need not be UTF-8. This plus a byte that begins no character stands for it. */
    LI_STRAY_BYTE = LI_UNICODE_END,
};

static inline bool li_utf8_continues(char byte)
{
    return (byte & 0xc0) == 0x80;
}

/* The length of the character at `bytes`, or 0 where there is no valid one. */
size_t li_utf8_character(const char *bytes, size_t length, uint32_t *character);

/* The same, but a stray byte counts as a character of length 1. `length` is not 0. */
size_t li_utf8_character_or_byte(const char *bytes, size_t length, uint32_t *character);

/* Writes a character or a stray byte, without a terminator, and returns its length. */
size_t li_utf8_encode(uint32_t character, char bytes[static LI_UTF8_MOST_BYTES]);

#endif
