/* Lists of strings that belong to something else, usually an arena. */
#ifndef CLI_COMMON_STRINGS_H
#define CLI_COMMON_STRINGS_H

#include "engine/base/arena.h"
#include "engine/base/text.h"
#include "engine/base/vector.h"

typedef LI_VECTOR(const char *) string_list;

void strings_add(string_list *list, const char *string);

/* Into byte order, without repeats. */
void strings_sort(string_list *list);
bool sorted_strings_have(const string_list *list, const char *string);

void strings_free(string_list *list);

#define AUTO_STRINGS __attribute__((cleanup(strings_free))) string_list
#define AUTO_ARENA __attribute__((cleanup(li_arena_free))) struct li_arena

/* Never NULL. */
char *arena_format(struct li_arena *arena, const char *format, ...) LI_PRINTF(2, 3);

#endif
