/* From the patterns of fnmatch(3) without flags, in which a slash is like any other character. */
#ifndef CLI_IMPORT_SUCCEED_IF_WILDCARD_H
#define CLI_IMPORT_SUCCEED_IF_WILDCARD_H

#include "cli/import/draft/draft.h"

/* Which wildcards may have to match a slash. */
enum slashes {
    NO_SLASH,
    SLASH_IN_STAR, /* as in a user's name, where winbind may put one after the domain */
    ANY_SLASH
};

/* Globs that between them match what the pattern does; none if that cannot be written. */
li_strings wildcard_globs(struct draft *draft, const char *pattern, enum slashes slashes);

#endif
