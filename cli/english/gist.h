/*
 * A gist is what a phrase means, as a tree. It stands between English and the policy language, and
 * its calls are the language's own: member(?user, staff), or(...), not(...).
 */
#ifndef CLI_ENGLISH_GIST_H
#define CLI_ENGLISH_GIST_H

#include "cli/common/strings.h"

enum gist_kind {
    GIST_CALL,
    GIST_NAME,     /* as a policy writes it between quotes */
    GIST_NUMBER,   /* in digits */
    GIST_TIME,     /* as a policy writes it */
    GIST_ROLE,     /* a part of the request, such as the user or the path */
    GIST_VARIABLE, /* any other variable */
    GIST_SLOT,     /* only in a pattern: $1, $2, ... */
};

/* NULL stands for a part that is left out. */
struct gist {
    enum gist_kind kind;
    bool is_time; /* of a variable */
    const char *word;
    size_t count;
    const struct gist **parts;
};

typedef LI_VECTOR(const struct gist *) gist_list;

void gists_add(gist_list *list, const struct gist *gist);
void gists_free(gist_list *list);

#define AUTO_GISTS __attribute__((cleanup(gists_free))) gist_list

/* These copy the list of parts, but not the word. */
struct gist *gist_leaf(struct li_arena *arena, enum gist_kind kind, const char *word);
const struct gist *gist_call(struct li_arena *arena, const char *word,
                             const struct gist *const *parts, size_t count);

#define GIST(arena, word, ...)                                                                     \
    gist_call(arena, word, (const struct gist *[]){__VA_ARGS__},                                   \
              sizeof((const struct gist *[]){__VA_ARGS__}) / sizeof(const struct gist *))

/* A name of any bytes. */
const struct gist *gist_name(struct li_arena *arena, const char *name);

/* "and" or "or" of the parts: one part stands alone, and none gives NULL. */
const struct gist *gist_join(struct li_arena *arena, const char *word, const gist_list *parts);

/* Adds the parts that `word` joins, however they are grouped, or else the gist itself. */
void gist_split(const struct gist *gist, const char *word, gist_list *parts);

bool gist_is(const struct gist *gist, const char *word);
bool gist_is_role(const struct gist *gist, const char *role);
bool gists_equal(const struct gist *a, const struct gist *b);

/* How often a role or a variable occurs. */
size_t gist_uses(const struct gist *gist, enum gist_kind kind, const char *word);

/* Adds the words of all its roles, or variables, once each and in order. */
void gist_gather(const struct gist *gist, enum gist_kind kind, li_strings *words);

/* Patterns */

enum {
    MOST_SLOTS = 6
};

/* Reads a pattern of the table: calls in prefix form, $1, ?role, 'name, digits, and `none`. */
const struct gist *pattern_parse(struct li_arena *arena, const char *text);

/* Whether the gist has that shape. Sets the slots that the pattern has. */
bool pattern_match(const struct gist *pattern, const struct gist *gist,
                   const struct gist *slots[MOST_SLOTS]);

const struct gist *pattern_fill(struct li_arena *arena, const struct gist *pattern,
                                const struct gist *const slots[MOST_SLOTS]);

#endif
