/*
 * Whether the conditions of a statement can be taken in some order in which each finds the values
 * that it needs. A closed predicate can be asked in a *mode*, a set of given arguments, if each of
 * its rules can then find the rest.
 */
#ifndef LI_SYNTAX_MODES_H
#define LI_SYNTAX_MODES_H

#include "engine/syntax/definitions.h"

/* Where a statement gets stuck. */
struct li_unbound {
    const struct li_expr *variable; /* NULL: nowhere */
    const struct li_expr *test;     /* that needs it; NULL for the head */
    bool is_positive;
};

struct li_mode {
    uint32_t symbol;
    uint16_t given, unwanted; /* a bit for each argument; `_` is unwanted */
    bool is_possible, is_queued;
    uint32_t last_user; /* in `users` */
};

/* A mode whose rules were judged on the assumption that another is possible. */
struct li_mode_user {
    uint32_t mode, previous;
};

/* Zeroed but for its first two fields, it knows no mode yet. */
struct li_modes {
    struct li_reader *reader;
    const struct li_definition *const *definitions;
    LI_VECTOR(struct li_mode) known;
    struct li_table table;
    LI_VECTOR(struct li_mode_user) users;
    LI_VECTOR(uint32_t) queue;
};

/* Takes the head's variables as given. Means nothing if the reader has stopped. */
struct li_unbound li_find_unbound(struct li_modes *modes, const struct li_statement *statement);
void li_modes_free(struct li_modes *modes);

#endif
