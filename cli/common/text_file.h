/* Configuration files of other programs, read as they are. */
#ifndef CLI_COMMON_TEXT_FILE_H
#define CLI_COMMON_TEXT_FILE_H

#include "cli/common/strings.h"

/* The whole of a regular file. NULL with errno, which is EILSEQ for a file with a NUL. */
char *read_text(struct li_arena *arena, const char *path);

/* The same as a list in `arena` of its lines, without their newlines. False with errno. */
bool read_lines(struct li_arena *arena, const char *path, li_strings *lines);

/* Where a folder cannot be listed it adds the glob itself, so that reading that fails aloud. */
void add_matching_paths(struct li_arena *arena, const char *pattern, li_strings *paths);

#endif
