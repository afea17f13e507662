/* The files that a policy is made of: its own, its includes and lists, and those it follows. */
#ifndef CLI_APPLY_PARTS_H
#define CLI_APPLY_PARTS_H

#include "cli/common/strings.h"
#include "engine/syntax/program.h"

struct part {
    const char *path;  /* as it was opened */
    const char *place; /* the same as a normal path, by its spelling alone */
    const char *text;
    bool is_followed;
};

/* Zeroed, it has none. It holds copies, so it outlives the program. */
struct parts {
    struct li_arena arena;
    LI_VECTOR(struct part) list;
    li_strings places; /* sorted */
};

void parts_take(struct parts *parts, const struct li_program *program);
void parts_add(struct parts *parts, const char *path, const char *text, bool is_followed);

/* Those of the policy at `path`, if it loads. */
bool parts_load(struct parts *parts, const char *path, bool require_trust,
                struct li_reporter reporter);

/* Whether the same texts play the same roles, wherever they lie. */
bool parts_say_the_same(struct parts *left, struct parts *right);

/* Whether they also have the same names, those below each one's top being taken from there. */
bool parts_are_the_same(struct parts *left, const char *left_top, struct parts *right,
                        const char *right_top);

/* The sorted paths at or below `top` that they need: files, links and folders. Free the list. */
li_strings parts_entries(const struct parts *parts, const char *top, struct li_arena *arena);

void parts_free(struct parts *parts);

#define AUTO_PARTS __attribute__((cleanup(parts_free))) struct parts

/* Makes a path absolute and drops each "." and "..". */
const char *place_of(struct li_arena *arena, const char *path);

#endif
