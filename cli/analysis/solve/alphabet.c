/* Gathers the characters that constraints mention, and orders them by how plain they look. */
#include "cli/analysis/solve/alphabet.h"

#include <string.h>

#include "engine/base/utf8.h"

enum {
    FIRST_SURROGATE = 0xd800,
    LAST_SURROGATE = 0xdfff
};

#define PLAIN_CHARACTERS "xyzabcdefghijklmnopqrstuvw0123456789-_."

static void add_character(struct ids *alphabet, uint32_t character)
{
    bool is_stray = character >= LI_STRAY_BYTE + 0x80 && character <= LI_STRAY_BYTE + 0xff;
    bool is_surrogate = character >= FIRST_SURROGATE && character <= LAST_SURROGATE;
    if (character && !is_surrogate && (character < LI_STRAY_BYTE || is_stray))
        ADD(alphabet, character);
}

void alphabet_add(struct ids *alphabet, const char *text, bool is_pattern)
{
    bool has_ranges = is_pattern && strchr(text, '[');
    for (const char *end = text + strlen(text); text < end;) {
        uint32_t character = 0;
        size_t size = li_utf8_character(text, (size_t)(end - text), &character);
        if (!size)
            character = LI_STRAY_BYTE + (unsigned char)*text;
        text += size ? size : 1;
        add_character(alphabet, character);
        /* Whatever lies between two ends of ranges is like the neighbour of one of them. */
        if (has_ranges) {
            add_character(alphabet, character - 1);
            add_character(alphabet, character + 1);
        }
    }
    /* The next character after a gap. */
    for (const char *c = "0[\x7f"; has_ranges && *c; c++)
        add_character(alphabet, (uint32_t)*c);
}

static uint32_t plainness(uint32_t character)
{
    const char *plain = character < 0x80 ? strchr(PLAIN_CHARACTERS "/", (int)character) : NULL;
    if (plain)
        return (uint32_t)(sizeof PLAIN_CHARACTERS - strlen(plain));
    return character + (character <= ' ' ? 2 * LI_STRAY_BYTE : (uint32_t)sizeof PLAIN_CHARACTERS);
}

static int compare_plainness(const void *left, const void *right)
{
    uint32_t a = plainness(*(const uint32_t *)left), b = plainness(*(const uint32_t *)right);
    return (a > b) - (a < b);
}

static bool is_capital(uint32_t character)
{
    return character >= 'A' && character <= 'Z';
}

void alphabet_finish(struct ids *alphabet, enum domain domain)
{
    if (domain == DOMAIN_HOST) {
        alphabet->count = 0;
        alphabet_add(alphabet, PLAIN_CHARACTERS, false);
        return;
    }
    alphabet_add(alphabet, "x./", false);
    ids_sort(alphabet);
    const char *plain = PLAIN_CHARACTERS;
    while (*plain && ids_have(alphabet, (uint32_t)*plain))
        plain++;
    uint32_t fresh = *plain ? (uint32_t)*plain : 0xe0;
    while (ids_have(alphabet, fresh))
        fresh++;
    add_character(alphabet, fresh);

    size_t kept = 0;
    for (size_t i = 0; i < alphabet->count; i++)
        if (domain != DOMAIN_SERVICE || !is_capital(alphabet->items[i]))
            alphabet->items[kept++] = alphabet->items[i];
    alphabet->count = kept;
    qsort(alphabet->items, kept, sizeof *alphabet->items, compare_plainness);
}

void encode_character(uint32_t character, char bytes[static 5])
{
    bytes[li_utf8_encode(character, bytes)] = '\0';
}
