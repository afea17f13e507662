/* Lists of strings that belong to something else, usually an arena. */
#ifndef CLI_COMMON_STRINGS_H
#define CLI_COMMON_STRINGS_H

#include "engine/base/arena.h"
#include "engine/base/text.h"
#include "engine/base/vector.h"

void strings_add(li_strings *list, const char *string);

/* For a list that lives in `arena`, as its strings may. Never give it to strings_add or free it. */
void strings_add_in(struct li_arena *arena, li_strings *list, const char *string);

/* The pieces between any of `separators`, without the empty ones, as such a list. */
li_strings strings_split(struct li_arena *arena, const char *string, const char *separators);

bool strings_have(const li_strings *list, const char *string);

/* Into byte order, without repeats. */
void strings_sort(li_strings *list);
bool sorted_strings_have(const li_strings *list, const char *string);

void strings_free(li_strings *list);

#define AUTO_STRINGS __attribute__((cleanup(strings_free))) li_strings
#define AUTO_ARENA __attribute__((cleanup(li_arena_free))) struct li_arena

/* Never NULL. */
char *arena_format(struct li_arena *arena, const char *format, ...) LI_PRINTF(2, 3);

/* Where the word is, from 0, among `words`, which single spaces separate; or -1. */
int position_among(const char *words, const char *word);

static inline bool is_one_of(const char *word, const char *words)
{
    return position_among(words, word) >= 0;
}

#endif
