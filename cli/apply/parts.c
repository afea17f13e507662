#include "cli/apply/parts.h"

#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "cli/common/mentions.h"
#include "cli/common/output.h"
#include "engine/values/path.h"

const char *place_of(struct li_arena *arena, const char *path)
{
    char *here = *path == '/' ? NULL : getcwd(NULL, 0);
    char *whole = arena_format(arena, "%s/%s", here ? here : "", path);
    free(here);

    char *place = need(LI_NEW(arena, char, strlen(whole) + 2)), *end = place;
    for (const char *name = NULL; (name = strsep(&whole, "/"));) {
        if (!strcmp(name, "..")) {
            while (end > place && *--end != '/')
                continue;
        } else if (*name && strcmp(name, ".")) {
            *end++ = '/';
            end = stpcpy(end, name);
        }
    }
    *end = '\0';
    return *place ? place : "/";
}

void parts_add(struct parts *parts, const char *path, const char *text, bool is_followed)
{
    struct part part = {
        .path = arena_format(&parts->arena, "%s", path),
        .place = place_of(&parts->arena, path),
        .text = need(li_arena_string(&parts->arena, text, strlen(text))),
        .is_followed = is_followed,
    };
    MUST(LI_PUSH(&parts->list, part));
}

void parts_take(struct parts *parts, const struct li_program *program)
{
    for (size_t i = 0; i <= followed_count(program); i++) {
        const struct li_program *one = i ? followed_program(program, i - 1) : program;
        for (size_t file = 0; file < one->files.count; file++)
            parts_add(parts, one->files.items[file].path, one->files.items[file].text, i > 0);
    }
    for (size_t i = 0; i < parts->list.count; i++)
        strings_add(&parts->places, parts->list.items[i].place);
    strings_sort(&parts->places);
}

bool parts_load(struct parts *parts, const char *path, bool require_trust,
                struct li_reporter reporter)
{
    struct li_program *program = li_program_read(
        &(struct li_load_options){&path, 1, .require_trust = require_trust, .reporter = reporter});
    if (!program)
        return false;
    parts_take(parts, program);
    li_program_free(program);
    return true;
}

static int compare_contents(const void *left, const void *right)
{
    const struct part *a = left, *b = right;
    if (a->is_followed != b->is_followed)
        return a->is_followed - b->is_followed;
    return strcmp(a->text, b->text);
}

static const char *name_from(const char *top, const struct part *part)
{
    return top && li_path_is_under(part->place, top) ? part->place + strlen(top) : part->place;
}

/* Parts with one text, such as empty lists, must fall in the same order under any top. */
static int compare_parts(const void *left, const void *right, void *top)
{
    int order = compare_contents(left, right);
    if (order)
        return order;
    return strcmp(name_from(*(const char **)top, left), name_from(*(const char **)top, right));
}

/* Without tops, names do not count. */
bool parts_are_the_same(struct parts *left, const char *left_top, struct parts *right,
                        const char *right_top)
{
    if (left->list.count != right->list.count)
        return false;
    qsort_r(left->list.items, left->list.count, sizeof(struct part), compare_parts,
            (void *)&left_top);
    qsort_r(right->list.items, right->list.count, sizeof(struct part), compare_parts,
            (void *)&right_top);
    for (size_t i = 0; i < left->list.count; i++) {
        const struct part *one = &left->list.items[i], *other = &right->list.items[i];
        if (compare_contents(one, other) ||
            (left_top && strcmp(name_from(left_top, one), name_from(right_top, other))))
            return false;
    }
    return true;
}

bool parts_say_the_same(struct parts *left, struct parts *right)
{
    return parts_are_the_same(left, NULL, right, NULL);
}

static void add_with_folders(li_strings *entries, const char *place, const char *top,
                             struct li_arena *arena)
{
    for (const char *path = arena_format(arena, "%s", place); li_path_is_under(path, top);
         path = arena_format(arena, "%.*s", (int)li_path_parent(path), path))
        strings_add(entries, path);
}

li_strings parts_entries(const struct parts *parts, const char *top, struct li_arena *arena)
{
    li_strings entries = {0};
    for (size_t i = 0; i < parts->places.count; i++) {
        char real[PATH_MAX];
        add_with_folders(&entries, parts->places.items[i], top, arena);
        if (realpath(parts->places.items[i], real))
            add_with_folders(&entries, real, top, arena);
    }
    strings_sort(&entries);
    return entries;
}

void parts_free(struct parts *parts)
{
    li_arena_free(&parts->arena);
    LI_VECTOR_FREE(&parts->list);
    strings_free(&parts->places);
}
