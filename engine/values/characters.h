/* Which characters make words, and which ones look like something that they are not. */
#ifndef LI_VALUES_CHARACTERS_H
#define LI_VALUES_CHARACTERS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "engine/base/ascii.h"

enum li_character_kind {
    LI_CHARACTER_LETTER, /* and `_` */
    LI_CHARACTER_OTHER,

    /* A name with one of these looks like another name, which it does not match. */
    LI_CHARACTER_CURLY_QUOTE,
    LI_CHARACTER_DASH,
    LI_CHARACTER_CONTROL,
    LI_CHARACTER_NOT_UTF8,
    LI_CHARACTER_GARBLED,
    LI_CHARACTER_ODD_SPACE,
    LI_CHARACTER_INVISIBLE,
    LI_CHARACTER_ACCENT,
};

struct li_character {
    enum li_character_kind kind;
    uint32_t size; /* in bytes, at least 1 */
};

/* `length` is not 0. */
struct li_character li_character_at(const char *bytes, size_t length);

static inline bool li_character_misleads(struct li_character character)
{
    return character.kind >= LI_CHARACTER_CONTROL;
}

/* Curly quotes and dashes mislead too, except in a path: the names of real files have them. */
static inline bool li_character_misleads_in(struct li_character character, const char *value)
{
    return *value == '/' ? li_character_misleads(character)
                         : character.kind >= LI_CHARACTER_CURLY_QUOTE;
}

struct li_complaint {
    const char *message, *hint;
};

/* What to tell someone who used a character of this kind where it does not belong. */
struct li_complaint li_character_complaint(enum li_character_kind kind);

/* The length of the word that begins at `bytes`; 0 if none does. */
size_t li_word_length(const char *bytes, size_t length);

#endif
