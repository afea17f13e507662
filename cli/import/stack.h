/* Turns the PAM stacks of some services into rules. */
#ifndef CLI_IMPORT_STACK_H
#define CLI_IMPORT_STACK_H

#include "cli/import/module.h"
#include "cli/stacks/stack.h"

enum {
    MOST_STEPS = 80 /* each jump may rest on the one before, and the engine bounds such chains */
};

#define WHEEL_MODULE "pam_wheel.so"

/* What one service runs. */
struct served {
    const char *service; /* NULL: every service that is not listed beside it */
    const struct stack *stack;
    size_t
        imported; /* its first steps; any others are taken to stay. With none, it gets no rule. */
};

/* The file of the module that a kind of source stands for. */
const char *stack_module(enum import_kind kind);

/* Whether the step's module is one of those. */
bool stack_can_import(const struct step *step);

/* Whether it is a line of pam_wheel that can be imported for that service. */
bool stack_can_import_wheel(struct draft *draft, const struct step *step, const char *service);

/* Adds a forbid for each way in which a stack refuses. A line that several have is written once. */
void stacks_import(struct draft *draft, const struct served *all, size_t count);

#endif
