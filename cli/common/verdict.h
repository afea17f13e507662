/* How a decision is told. */
#ifndef CLI_COMMON_VERDICT_H
#define CLI_COMMON_VERDICT_H

#include "cli/command.h"
#include "engine/lithium.h"

/* The verdict as the first word, then what decided it, and a newline. */
void show_decision(const struct li_decision *decision);

enum status verdict_status(enum li_verdict verdict);

#endif
