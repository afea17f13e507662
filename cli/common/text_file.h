/* Configuration files of other programs, read as they are. */
#ifndef CLI_COMMON_TEXT_FILE_H
#define CLI_COMMON_TEXT_FILE_H

#include "cli/common/strings.h"

/*
 * Gives the lines of a regular file, without their newlines, as a list in `arena`. False with
 * errno, which is EILSEQ for a file with a NUL.
 */
bool read_lines(struct li_arena *arena, const char *path, string_list *lines);

#endif
