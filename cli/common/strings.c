#include "cli/common/strings.h"

#include <string.h>

#include "cli/common/output.h"

void strings_add(li_strings *list, const char *string)
{
    MUST(LI_PUSH(list, string));
}

void strings_add_in(struct li_arena *arena, li_strings *list, const char *string)
{
    if (list->count >= list->capacity) {
        list->capacity = list->count * 2 + 1;
        const char **items = need(LI_NEW(arena, const char *, list->capacity));
        for (size_t i = 0; i < list->count; i++)
            items[i] = list->items[i];
        list->items = items;
    }
    list->items[list->count++] = string;
}

li_strings strings_split(struct li_arena *arena, const char *string, const char *separators)
{
    li_strings pieces = {0};
    while (*(string += strspn(string, separators))) {
        size_t length = strcspn(string, separators);
        strings_add_in(arena, &pieces, need(li_arena_string(arena, string, length)));
        string += length;
    }
    return pieces;
}

bool strings_have(const li_strings *list, const char *string)
{
    for (size_t i = 0; i < list->count; i++)
        if (!strcmp(list->items[i], string))
            return true;
    return false;
}

static int compare(const void *left, const void *right)
{
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

void strings_sort(li_strings *list)
{
    if (!list->count)
        return;
    qsort(list->items, list->count, sizeof *list->items, compare);
    size_t kept = 1;
    for (size_t i = 1; i < list->count; i++)
        if (strcmp(list->items[i], list->items[kept - 1]))
            list->items[kept++] = list->items[i];
    list->count = kept;
}

bool sorted_strings_have(const li_strings *list, const char *string)
{
    return list->count && bsearch(&string, list->items, list->count, sizeof string, compare);
}

void strings_free(li_strings *list)
{
    LI_VECTOR_FREE(list);
}

char *arena_format(struct li_arena *arena, const char *format, ...)
{
    LI_AUTO_TEXT text = {0};
    va_list arguments;
    va_start(arguments, format);
    li_text_vformat(&text, format, arguments);
    va_end(arguments);
    return need(li_arena_string(arena, need_string(&text), text.count));
}

int position_among(const char *words, const char *word)
{
    for (int position = 0; *words; position++) {
        size_t length = strcspn(words, " ");
        if (strncmp(words, word, length) == 0 && !word[length])
            return position;
        words += length + (words[length] == ' ');
    }
    return -1;
}
