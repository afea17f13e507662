/*
 * The limits on a policy and on a request that more than one part of the engine must know. A limit
 * that concerns one file stands there. docs/limits.md states them all for administrators.
 */
#ifndef LI_LIMITS_H
#define LI_LIMITS_H

/* The fuzzers lower this, so as to reach the limits often and quickly. */
#ifndef LI_SEARCH_STEPS
#define LI_SEARCH_STEPS 20000000
#endif

enum {
    LI_MAX_POLICY_BYTES = 64 << 20, /* all files of one policy together */
    LI_MAX_FILES = 10000,
    LI_MAX_NESTING = 200,                   /* of conditions, of terms and of includes */
    LI_MAX_TERM_DEPTH = 3 * LI_MAX_NESTING, /* of a condition and its terms, once rewritten */
    LI_MAX_FOLLOWS_DEPTH = 8,
    LI_MAX_CLOSED_DEPTH = 100,        /* closed predicates, each defined by the next */
    LI_MAX_PARTS = 10000000,          /* names, values and conditions in all files together */
    LI_MAX_BINDING_STEPS = 100000000, /* to tell that every variable gets a value */
    LI_MAX_ERRORS = 20,               /* reported in one run */
    LI_MAX_ZONES = 1000,              /* that windows name */
    LI_MAX_SORTS = 10000,
    LI_MAX_ARITY = 16,
    LI_MAX_VARIABLES = 1000,         /* in one statement */
    LI_MAX_PATTERN_BYTES = 4096,     /* in one glob */
    LI_MAX_CLAUSES_PER_RULE = 10000, /* that `or` over open conditions may expand to */
    LI_MAX_LITERALS = 4000000,       /* in all clauses together */
    LI_MAX_COMPILE_STEPS = 40000000, /* to index them */

    LI_MAX_STEPS = LI_SEARCH_STEPS,  /* to answer one request */
    LI_MAX_SEARCH_BYTES = 128 << 20, /* likewise */
    LI_MAX_SEARCH_DEPTH = 600,       /* conditions under way at once, which bounds the stack */
    LI_MAX_CLOSURE_STEPS = LI_SEARCH_STEPS,              /* to tell whether a closure is finite */
    LI_MAX_STEPS_PER_CLOSURE = LI_MAX_CLOSURE_STEPS / 8, /* so an endless one leaves some */
};

#endif
