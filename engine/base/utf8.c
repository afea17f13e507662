/* Decodes and encodes UTF-8. */
#include "engine/base/utf8.h"

enum {
    ASCII_END = 0x80
};

size_t li_utf8_character(const char *bytes, size_t length, uint32_t *character)
{
    static const uint32_t smallest[] = {0, 0, ASCII_END, 0x800, LI_PLANE_ONE};
    const unsigned char *units = (const unsigned char *)bytes;
    if (!length)
        return 0;
    if (units[0] < ASCII_END) {
        *character = units[0];
        return 1;
    }

    size_t size = 0;
    while (size <= 4 && units[0] & (0x80U >> size))
        size++;
    if (size < 2 || size > 4 || size > length)
        return 0;
    uint32_t value = units[0] & (0x7fU >> size);
    for (size_t i = 1; i < size; i++) {
        if (!li_utf8_continues(bytes[i]))
            return 0;
        value = value << 6 | (units[i] & 0x3fU);
    }
    if (value < smallest[size] || value >= LI_UNICODE_END ||
        (value >= LI_HIGH_SURROGATE && value < LI_SURROGATES_END))
        return 0;
    *character = value;
    return size;
}

size_t li_utf8_character_or_byte(const char *bytes, size_t length, uint32_t *character)
{
    size_t size = li_utf8_character(bytes, length, character);
    if (!size)
        *character = (uint32_t)LI_STRAY_BYTE + (unsigned char)*bytes;
    return size ? size : 1;
}

size_t li_utf8_encode(uint32_t character, char bytes[static LI_UTF8_MOST_BYTES])
{
    static const unsigned char leads[] = {0, 0, 0xc0, 0xe0, 0xf0};
    if (character >= LI_STRAY_BYTE) {
        bytes[0] = (char)(character - LI_STRAY_BYTE);
        return 1;
    }
    size_t size =
        1U + (character >= ASCII_END) + (character >= 0x800) + (character >= LI_PLANE_ONE);
    for (size_t i = size - 1; i > 0; i--, character >>= 6)
        bytes[i] = (char)(0x80 | (character & 0x3f));
    bytes[0] = (char)(leads[size] | character);
    return size;
}
