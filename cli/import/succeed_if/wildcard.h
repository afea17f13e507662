/* From the patterns of fnmatch(3) without flags, in which a slash is like any other character. */
#ifndef CLI_IMPORT_SUCCEED_IF_WILDCARD_H
#define CLI_IMPORT_SUCCEED_IF_WILDCARD_H

#include "cli/import/draft/draft.h"

/*
 * Globs that between them match what the pattern does; none if that cannot be written. `is_path`
 * tells whether the text may hold slashes.
 */
li_strings wildcard_globs(struct draft *draft, const char *pattern, bool is_path);

#endif
