/* The parts of the real machine that have files of their own. See `struct import_machine`. */
#ifndef CLI_IMPORT_MACHINE_MACHINE_H
#define CLI_IMPORT_MACHINE_MACHINE_H

#include "cli/import/import.h"

const char *machine_read_list(void *context, const char *path, const char *sort,
                              struct li_arena *arena, li_strings *values);
enum li_lookup machine_admits(void *context, struct import_trial trial);

#endif
