/* The engine's diagnostics, printed on standard error as a compiler would. */
#ifndef CLI_COMMON_DIAGNOSTICS_H
#define CLI_COMMON_DIAGNOSTICS_H

#include "engine/lithium.h"

void print_diagnostic(const struct li_diagnostic *diagnostic);

/* A reporter that prints everything. */
extern const struct li_reporter print_all;

/* One that leaves out warnings and their notes, for commands whose job is not to find them. */
extern const struct li_reporter print_errors;

extern const struct li_reporter print_nothing;

#endif
