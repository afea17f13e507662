/* The patterns of `matches`, `terminal` and `host`. They know no locale. */
#ifndef LI_VALUES_GLOB_H
#define LI_VALUES_GLOB_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* Returns NULL, or what is wrong with the pattern. The others take only a valid one. */
const char *li_glob_problem(const char *glob);

/*
 * Takes time within the product of the two lengths, and allocates nothing. The root does not lie
 * below itself, so of the globs that begin with a slash only "/" matches it.
 */
bool li_glob_matches(const char *glob, const char *text);

/* Likewise for the first bytes of each, ignoring ASCII case. */
bool li_glob_matches_any_case(const char *glob, size_t glob_length, const char *text,
                              size_t text_length);

/* Whether the slashes of a glob are those of a normal path, as they must be to match one. */
bool li_glob_fits_paths(const char *glob);

/* The length of the longest directory, other than the root, that holds every match; else 0. */
size_t li_glob_directory(const char *glob);

/*
 * Moves `*start` to the next run of bytes before `end` that every match holds as they stand, and
 * returns its length; 0 if there is none. `*start` must not be within brackets or an escape.
 */
size_t li_glob_next_literal(const char **start, const char *end);

/* The length of a host name, or of a glob for one, without the final dot that it may have. */
static inline size_t li_host_length(const char *name)
{
    size_t length = strlen(name);
    return length - (length > 0 && name[length - 1] == '.');
}

/* A glob as an automaton, for callers that search for a match. The root's exception is theirs. */
struct li_glob {
    const char *text;
    size_t length;
    bool any_case;
};

/* The size of a set of its states. */
static inline size_t li_glob_words(struct li_glob glob)
{
    return glob.length / 64 + 1;
}

void li_glob_start(struct li_glob glob, uint64_t *states);

/* Reads a code point, or 0x110000 plus a byte that is not UTF-8. False if no state is left. */
bool li_glob_step(struct li_glob glob, const uint64_t *states, int character, uint64_t *next);
bool li_glob_accepts(struct li_glob glob, const uint64_t *states);

#endif
