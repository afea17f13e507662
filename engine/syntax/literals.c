/* Constants that have a grammar of their own. One that could never match is refused at load. */
#include <string.h>

#include "engine/syntax/checker.h"
#include "engine/values/calendar.h"
#include "engine/values/characters.h"
#include "engine/values/glob.h"
#include "engine/values/network.h"
#include "engine/values/path.h"

static bool accept(struct li_reader *reader, const struct li_expr *constant, const char *problem)
{
    return !problem || li_fail(reader, constant->span, NULL, "%s", problem);
}

static bool normalise(struct li_reader *reader, struct li_expr *constant)
{
    if (li_path_is_normal(constant->name))
        return true;
    char *path = li_reader_copy(reader, constant->name, strlen(constant->name) + 1, 1);
    if (!path)
        return false;
    constant->name = path;
    return accept(reader, constant, li_path_normalise(path));
}

bool li_check_service(struct li_reader *reader, const struct li_expr *constant)
{
    for (const char *at = constant->name; *at; at++)
        if (li_is_capital(*at))
            return li_fail(reader, constant->span,
                           "PAM lowercases service names, so this one could never match",
                           "the service name '%s' has capitals", constant->name);
    return true;
}

bool li_make_constant(struct li_reader *reader, struct li_expr *name, uint16_t sort)
{
    name->kind = LI_EXPR_NAME;
    name->sort = sort;
    name->text_uses = 0;
    if (sort == LI_PATH)
        return normalise(reader, name);
    return sort != LI_SERVICE || li_check_service(reader, name);
}

static bool fit_pattern(struct li_reader *reader, struct li_expr *pattern, uint16_t sort)
{
    if (sort == LI_SERVICE)
        return strchr(pattern->name, '[') || li_check_service(reader, pattern);
    if (sort != LI_PATH || li_glob_fits_paths(pattern->name))
        return true;
    if (*pattern->name == '/')
        return normalise(reader, pattern);
    if (strncmp(pattern->name, "**", 2) == 0) {
        /* It is normalised as what lies below the root. */
        size_t size = strlen(pattern->name) + 1;
        char *path = LI_NEW(reader->arena, char, size + 1);
        if (!path)
            return li_out_of_memory(reader);
        pattern->name = memcpy(mempcpy(path, "/", 1), pattern->name, size);
        return accept(reader, pattern, li_path_normalise(path));
    }
    return li_fail(reader, pattern->span,
                   li_hint(reader, "to match it in any directory, write \"/**/%s\"", pattern->name),
                   "a pattern for a path must begin with '/'");
}

static bool check_pattern(struct li_reader *reader, struct li_expr *builtin,
                          struct li_expr *pattern)
{
    if (builtin->builtin == LI_BUILTIN_TERMINAL)
        pattern->name = li_terminal_name(pattern->name);
    if (builtin->builtin == LI_BUILTIN_MATCHES &&
        !fit_pattern(reader, pattern, builtin->arguments[0]->sort))
        return false;
    return accept(reader, pattern, li_glob_problem(pattern->name));
}

static bool note_followed(struct li_reader *reader, struct li_expr *builtin)
{
    if (builtin->arguments[0]->kind != LI_EXPR_NAME)
        return accept(reader, builtin->arguments[0], "'follows' needs a file's name in quotes");
    return LI_PUSH(&reader->follows, builtin) || li_out_of_memory(reader);
}

bool li_check_literals(struct li_reader *reader, struct li_expr *builtin)
{
    if (builtin->builtin == LI_BUILTIN_FOLLOWS)
        return note_followed(reader, builtin);
    if (!builtin->count)
        return true;
    struct li_expr *last = builtin->arguments[builtin->count - 1];
    if (builtin->builtin == LI_BUILTIN_SEGMENT && last->kind == LI_EXPR_NUMBER && last->value < 1)
        return accept(reader, last, "the segments of a path are counted from 1");
    if (last->kind != LI_EXPR_NAME)
        return true;
    if (builtin->builtin == LI_BUILTIN_DURING)
        return accept(reader, last, li_window_parse(last->name, &(struct li_window){0}));
    if (builtin->builtin == LI_BUILTIN_FROM)
        return accept(reader, last,
                      li_origin_pattern_parse(last->name, &(struct li_origin_pattern){0}));
    return !(li_builtins[builtin->builtin].flags & LI_TAKES_GLOB) ||
           check_pattern(reader, builtin, last);
}
