/* Puts requests to a policy under one set of circumstances, through the real evaluator. */
#ifndef CLI_COMMON_INQUIRY_H
#define CLI_COMMON_INQUIRY_H

#include "cli/common/policy.h"

/* Zeroed, it is closed. While it is open it must not move. */
struct inquiry {
    struct li_program *program;
    LI_VECTOR(struct li_statement *) with_facts;
    struct li_statement *const *statements; /* the program's, then the stated facts */
    size_t statement_count;
    struct li_policy *compiled; /* from those */
    struct whatif whatif;
    struct li_decider *decider;
    struct li_request request;
    struct li_arena subject_terms, action_terms;
    const char *problem; /* why the subject cannot be judged, or NULL */
};

/* The policy and the circumstances must outlive it. False after reporting; close it either way. */
bool inquiry_open(struct inquiry *inquiry, const struct policy *policy,
                  const struct circumstances *circumstances);

/* Opens the policy and the circumstances that the command line gives. */
bool inquiry_open_given(struct inquiry *inquiry, struct policy *policy,
                        const struct arguments *arguments);

void inquiry_close(struct inquiry *inquiry);

#define AUTO_INQUIRY __attribute__((cleanup(inquiry_close))) struct inquiry

/* Each sets a part of the request, which stays until it is set again. False after reporting. */
bool inquiry_parse_subject(struct inquiry *inquiry, const char *text);
bool inquiry_parse_action(struct inquiry *inquiry, const char *text);

/* The same without parsing. What they are given must outlive the request. */
void inquiry_set_name(struct inquiry *inquiry, const char *name);
void inquiry_set_subject(struct inquiry *inquiry, const struct li_expr *subject);
void inquiry_set_action(struct inquiry *inquiry, const struct li_expr *action);
void inquiry_set_builtin_action(struct inquiry *inquiry, enum li_action action, const char *object);
void inquiry_set_grant(struct inquiry *inquiry, const char *user, const char *role, int64_t end);

enum li_verdict inquiry_decide(struct inquiry *inquiry, struct li_decision *decision);

/* Adds a command that can be pasted: "lithium COMMAND -p POLICY SUBJECT ACTION --FLAG VALUE". */
void add_request_command(struct li_text *out, const char *command, const struct policy *policy,
                         const char *subject, const char *action,
                         const struct circumstances *circumstances);

#endif
