/* From paths to a policy: all of its sources as they stood at one moment, or an error. */
#ifndef LI_LOAD_H
#define LI_LOAD_H

#include "engine/syntax/program.h"

/* Like li_program_read, but starts again, a few times, if the files change under it. */
struct li_program *li_program_read_whole(const struct li_load_options *options);

#endif
