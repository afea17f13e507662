/* The comment `# silence: CODE`, which takes one kind of warning off one statement. */
#ifndef CLI_MISTAKES_SILENCE_H
#define CLI_MISTAKES_SILENCE_H

#include "cli/common/map.h"
#include "engine/syntax/program.h"

/* The set of all that the program, and those that it follows, silence. */
struct map find_silences(const struct li_program *program);

bool is_silenced(const struct map *silences, const struct li_diagnostic *diagnostic);

#endif
