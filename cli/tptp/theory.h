/* A policy as a typed first-order theory, in the TFF form of TPTP. */
#ifndef CLI_TPTP_THEORY_H
#define CLI_TPTP_THEORY_H

#include "engine/syntax/program.h"

struct tptp_problem {
    LI_VECTOR(struct li_statement *) statements; /* equality-safe */
    const struct li_expr *subject, *action;      /* of the conjecture; or NULL */
    bool asks_if_forbidden;
};

void tptp_print(const struct li_program *program, const struct tptp_problem *problem);

#endif
