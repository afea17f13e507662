/* Turns a PAM stack into rules. */
#ifndef CLI_IMPORT_STACK_H
#define CLI_IMPORT_STACK_H

#include "cli/import/module.h"
#include "cli/stacks/stack.h"

enum {
    MOST_STEPS = 80 /* each jump may rest on the one before, and the engine bounds such chains */
};

/* The file of the module that a kind of source stands for. */
const char *stack_module(enum import_kind kind);

/* Whether the step's module is one of those. */
bool stack_can_import(const struct step *step);

/* Adds a forbid for each way in which the stack refuses the draft's service. */
void stack_import(struct draft *draft, const struct stack *stack);

#endif
