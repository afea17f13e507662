/* The patterns of `matches`, `terminal` and `host`. They know no locale. */
#ifndef LI_SYSTEM_GLOB_H
#define LI_SYSTEM_GLOB_H

#include <stdbool.h>
#include <stddef.h>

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

/* The length of the longest directory, other than the root, that holds every match; else 0. */
size_t li_glob_directory(const char *glob);

#endif
