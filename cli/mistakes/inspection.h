/* One run of the warnings over a policy: what each family of them is given, and how it speaks. */
#ifndef CLI_MISTAKES_INSPECTION_H
#define CLI_MISTAKES_INSPECTION_H

#include "cli/common/guards.h"
#include "cli/common/policy.h"
#include "cli/common/progress.h"
#include "cli/mistakes/rewrite.h"
#include "cli/mistakes/survey.h"

struct name_lookup {
    enum li_lookup status;
    const char *canonical;
};

struct inspection {
    struct survey survey; /* of the policy, and then of each that it follows */
    int64_t present;
    struct progress *progress;
    struct li_arena arena;
    struct map warning_counts; /* by statement */

    /* About this machine, and asked only once. */
    bool sshd_gives_names;
    li_strings services; /* sorted */
    li_strings hosts;    /* its name, and those that expectations state */
    guard_list guards;
};

/* The families, each in the file of its name. */
void warn_of_paths(struct inspection *inspection);
void warn_of_new_files(struct inspection *inspection);
void warn_of_patterns(struct inspection *inspection);
void warn_of_logins(struct inspection *inspection);
void warn_of_unsupplied(struct inspection *inspection);
void warn_of_origins(struct inspection *inspection);
void warn_of_dates(struct inspection *inspection);
void warn_of_texts(struct inspection *inspection);
void warn_of_tautologies(struct inspection *inspection);
void warn_of_values(struct inspection *inspection);
void warn_of_state(struct inspection *inspection);
void warn_of_unknown_names(struct inspection *inspection);
void warn_of_misplaced_names(struct inspection *inspection);
void warn_of_expectations(struct inspection *inspection, const struct policy *policy);

/* Of a user, a group or, for LI_TEXT, a netgroup. */
struct name_lookup look_up_name(struct inspection *inspection, const char *name, uint16_t sort);

/* Counts a warning. False once the statement has had its fill of that kind. */
bool may_warn(struct inspection *inspection, const struct part *part, const char *code);

/* Takes a format last. The words are worked out only if they are to be said. */
#define WARN_AT(inspection, at, code, hint, ...)                                                   \
    (may_warn(inspection, at, code) ? li_report((inspection)->survey.program, LI_SEVERITY_WARNING, \
                                                code, (at)->expr->span, hint, __VA_ARGS__)         \
                                    : (void)0)

/* The strings that follow last as long as the inspection. */

#define WORDS(inspection, ...) arena_format(&(inspection)->arena, __VA_ARGS__)

const char *text_of(struct inspection *inspection, const struct li_expr *expr);
const char *in_quotes(struct inspection *inspection, const char *string);
const char *spelt(struct inspection *inspection, const char *name);

/* "?name", or "?name2" and so on if the statement has that. */
const char *new_variable(struct inspection *inspection, const struct li_statement *statement,
                         const char *name);

/* "PURPOSE, write: STATEMENT", which is to stand in place of the part's statement. */
const char *advise(struct inspection *inspection, const struct part *part, const char *purpose,
                   struct correction correction);

/* Puts `text` in place of the part. */
struct correction replacing(const struct part *part, const char *text);

/* Likewise for a constant, which it quotes as a policy or a list would. */
struct correction replacing_value(struct inspection *inspection, const struct part *constant,
                                  const char *value);

/* Puts a condition in place of a test, or its negation in place of `!=`. */
struct correction replacing_test(struct inspection *inspection, const struct part *test,
                                 const char *condition);

/* Likewise in place of one constant of an `=`, a `!=` or an `in`. */
struct correction replacing_choice(struct inspection *inspection, const struct part *constant,
                                   const char *condition);

bool is_written_unequal(const struct part *test);

/* Advises that `value` be named wherever the constant is. */
const char *advise_also(struct inspection *inspection, const struct part *constant,
                        const char *purpose, const char *value);

/*
 * Advises a variable in place of a constant in the head of a permit or a forbid, with the condition
 * `builtin(variable, argument)`. An action that changes so gets a statement of its own.
 */
const char *advise_variable(struct inspection *inspection, const struct part *constant,
                            const char *purpose, const char *builtin, const char *argument);

/* Puts `heads` in place of all the actions of a permit or a forbid. */
struct replacement replacing_heads(const struct li_statement *statement, const char *heads);

static inline bool is_in_policy_head(const struct part *part)
{
    return part->is_in_head && part->statement->kind >= LI_STATEMENT_PERMIT;
}

static inline bool is_name_used(const struct part *part, unsigned uses)
{
    return part->expr->kind == LI_EXPR_NAME && part->uses & uses;
}

#endif
