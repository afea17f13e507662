/* What stands between the policy and its being enforced on this machine. It changes nothing. */
#ifndef CLI_DOCTOR_EXAMINATION_H
#define CLI_DOCTOR_EXAMINATION_H

#include "cli/common/output.h"
#include "cli/common/policy.h"
#include "cli/stacks/survey.h"

/* The code of a finding that something could not be examined. */
#define CODE_CANNOT_TELL "cannot-tell"

struct doctor_finding {
    const char *code;
    struct site site;
    const char *message, *cure; /* the cure may be NULL */
    li_strings services;        /* that it bears on, if it is about stacks */
};

/* Zeroed, it is of this machine's PAM files. All its strings belong to them. */
struct examination {
    struct pam_files files;
    struct survey survey;
    LI_VECTOR(struct doctor_finding) findings;
};

void examination_free(struct examination *examination);

#define AUTO_EXAMINATION __attribute__((cleanup(examination_free))) struct examination

/* Takes the survey, then runs the three parts below. False after reporting. */
bool examine(struct examination *examination);

void examine_stacks(struct examination *examination);
void examine_policies(struct examination *examination);
void examine_machine(struct examination *examination);

/* Adds it, or adds `service` to the same finding. `service` may be NULL. */
void add_doctor_finding(struct examination *examination, const char *service,
                        struct doctor_finding finding);

/* On standard error they are the warnings of another command. */
void show_doctor_findings(const struct examination *examination, FILE *stream);

/* Whether libpam would find a module of that name or path. */
bool is_module_installed(const char *module_path);

/* The program of `service` also asks as `name`, unless that is NULL. Reports if it is gated less.
 */
void examine_twin(struct examination *examination, const char *service, enum gating_status status,
                  const char *name);

#endif
