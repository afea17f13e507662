#include "engine/syntax/dictionary.h"

#include <string.h>

#include "engine/values/characters.h"

enum {
    BROWSE = 1 << LI_READ | 1 << LI_LIST,
    MODIFY = 1 << LI_WRITE | 1 << LI_CREATE | 1 << LI_DELETE | 1 << LI_SETATTR,
    ACCESS = BROWSE | MODIFY | 1 << LI_EXECUTE,
};

static uint64_t hash_name(uint32_t space, const char *text)
{
    return li_hash_mix(li_hash(text, strlen(text), 0), space);
}

struct li_name *li_name_find(const struct li_dictionary *dictionary, uint32_t space,
                             const char *text)
{
    struct li_probe probe = li_table_probe(&dictionary->table, hash_name(space, text));
    for (uint32_t i = li_probe_next(&probe); i != LI_NONE; i = li_probe_next(&probe)) {
        struct li_name *name = &dictionary->entries.items[i];
        if (name->space == space && strcmp(name->text, text) == 0)
            return name;
    }
    return NULL;
}

bool li_name_add(struct li_dictionary *dictionary, struct li_name name)
{
    uint32_t index = (uint32_t)dictionary->entries.count;
    return LI_PUSH(&dictionary->entries, name) &&
           li_table_add(&dictionary->table, hash_name(name.space, name.text), index);
}

static bool add_callable(struct li_dictionary *dictionary, const char *text,
                         enum li_meaning meaning, uint32_t value)
{
    return li_name_add(dictionary, (struct li_name){text, LI_CALLABLE_NAMES, meaning, value});
}

static bool add_sorts(struct li_program *program)
{
    static const char *const sorts[LI_BUILTIN_SORTS] = {
        "Subject", "Action", "Time", "Number", "Group", "Service", "Path", "Text",
    };
    for (uint32_t i = 0; i < LI_BUILTIN_SORTS; i++)
        if (!LI_PUSH(&program->sorts, sorts[i]) ||
            !li_name_add(program->dictionary,
                         (struct li_name){sorts[i], LI_SORT_NAMES, LI_MEANS_SORT, i}))
            return false;
    return true;
}

static struct li_symbol builtin_symbol(uint32_t index)
{
    static const uint16_t service[] = {LI_SERVICE};
    static const uint16_t path[] = {LI_PATH};
    static const uint16_t request[] = {LI_SUBJECT, LI_ACTION};
    static const uint16_t grant[] = {LI_SUBJECT, LI_TEXT, LI_TIME};
    if (index == LI_SYMBOL_GRANT)
        return (struct li_symbol){"grant", LI_FUNCTION, 3, LI_ACTION, .sorts = grant};
    if (index == LI_SYMBOL_PERMITTED)
        return (struct li_symbol){"permitted", LI_OPEN_PREDICATE, 2, LI_TRUTH, .sorts = request};
    return (struct li_symbol){li_action_name((enum li_action)index), LI_FUNCTION, 1, LI_ACTION,
                              .sorts = index == LI_LOGIN ? service : path};
}

bool li_dictionary_start(struct li_program *program)
{
    struct li_dictionary *dictionary = program->dictionary =
        LI_NEW(&program->arena, struct li_dictionary, 1);
    if (!dictionary || !add_sorts(program))
        return false;
    for (uint32_t i = 0; i < LI_BUILTIN_SYMBOLS; i++) {
        struct li_symbol symbol = builtin_symbol(i);
        if (!LI_PUSH(&program->symbols, symbol) ||
            !add_callable(dictionary, symbol.name, LI_MEANS_SYMBOL, i))
            return false;
    }
    for (uint32_t i = 0; i < LI_BUILTIN_COUNT; i++)
        if (!(li_builtins[i].flags & LI_INFIX) &&
            !add_callable(dictionary, li_builtins[i].name, LI_MEANS_BUILTIN, i))
            return false;
    return add_callable(dictionary, "browse", LI_MEANS_SHORTHAND, BROWSE) &&
           add_callable(dictionary, "modify", LI_MEANS_SHORTHAND, MODIFY) &&
           add_callable(dictionary, "access", LI_MEANS_SHORTHAND, ACCESS);
}

void li_dictionary_free(struct li_dictionary *dictionary)
{
    LI_VECTOR_FREE(&dictionary->entries);
    LI_VECTOR_FREE(&dictionary->files);
    li_table_free(&dictionary->table);
}

uint16_t li_name_result(const struct li_program *program, const struct li_name *name)
{
    if (name->meaning == LI_MEANS_SYMBOL)
        return program->symbols.items[name->value].result;
    return name->meaning == LI_MEANS_BUILTIN ? li_builtins[name->value].result : LI_ACTION;
}

enum li_builtin li_clock_named(const struct li_program *program, const char *word)
{
    const struct li_name *name = li_name_find(program->dictionary, LI_CALLABLE_NAMES, word);
    bool is_clock = name && name->meaning == LI_MEANS_BUILTIN && li_is_clock(name->value) &&
                    !li_name_find(program->dictionary, LI_CONSTANTS_OF_SORT + LI_TIME, word);
    return is_clock ? (enum li_builtin)name->value : LI_BUILTIN_COUNT;
}
