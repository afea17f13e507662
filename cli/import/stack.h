/* A PAM stack of one type, with its includes in place. */
#ifndef CLI_IMPORT_STACK_H
#define CLI_IMPORT_STACK_H

#include "cli/import/module.h"

enum {
    STACK_TYPES = 3,
    MOST_STEPS = 80 /* each jump may rest on the one before, and the engine bounds such chains */
};

extern const char *const stack_types[STACK_TYPES];

/* A positive action is the number of lines to skip. */
enum control_action {
    CONTROL_IGNORE = 0,
    CONTROL_OK = -1,
    CONTROL_DONE = -2,
    CONTROL_BAD = -3,
    CONTROL_DIE = -4,
    CONTROL_RESET = -5
};

struct control {
    int actions[_PAM_RETURN_VALUES]; /* for each code that the module may return */
};

struct step {
    struct site site;
    struct words comments; /* those just above it */
    unsigned level;        /* of substacks */
    const char *module;    /* such as "pam_access.so"; NULL for the head of a substack */
    struct control control;
    struct words arguments;
    bool is_of_session;
};

struct stack {
    struct step *items;
    size_t count, capacity;
};

/* Reads a word such as "required", or the text between the brackets. False if it is neither. */
bool control_parse(struct draft *draft, const char *text, struct control *control);

/* Words between spaces, of which one in [brackets] may hold spaces. */
struct words stack_split(struct li_arena *arena, const char *line);

/* Fills a stack for each of `stack_types`. After any trouble the draft has failed. */
void stack_read(struct draft *draft, const char *path, struct stack stacks[STACK_TYPES]);

/* The file of the module that a kind of source stands for. */
const char *stack_module(enum import_kind kind);

/* Whether the step's module is one of those. */
bool stack_can_import(const struct step *step);

/* Adds a forbid for each way in which the stack refuses the draft's service. */
void stack_import(struct draft *draft, const struct stack *stack);

#endif
