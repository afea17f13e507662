/*
 * The PAM modules that can be imported. Each takes the module's own arguments, and adds to the
 * draft every way in which the module returns anything but success.
 */
#ifndef CLI_IMPORT_MODULE_H
#define CLI_IMPORT_MODULE_H

#include <security/_pam_types.h>

#include "cli/import/input.h"
#include "cli/import/request.h"
#include "engine/base/option.h"

#define DEFAULT_ACCESS_FILE "/etc/security/access.conf"

/* Arguments that have no value. */
#define ACCESS_SWITCHES "nodefgroup debug noaudit nodns quiet_log"
#define TIME_SWITCHES "debug noaudit"

void import_access(struct draft *draft, li_strings arguments);
void import_time(struct draft *draft, li_strings arguments);
void import_listfile(struct draft *draft, li_strings arguments);
void import_succeed_if(struct draft *draft, li_strings arguments);

/* These two ask who runs the process, so they are only for a draft that `is_for_su`. */
void import_rootok(struct draft *draft, li_strings arguments);
void import_wheel(struct draft *draft, li_strings arguments);

/* Whether pam_wheel goes by the process's user, and not by whoever first logged in. */
bool wheel_judges_invoker(struct draft *draft, li_strings arguments);

/* Whether pam_succeed_if takes the word for an option, wherever it stands. */
bool succeed_if_is_option(const char *word);
bool succeed_if_is_field(const char *word);

/* Conditions that have different codes must exclude each other. */
static inline void module_returns(struct draft *draft, int code, struct cond *condition)
{
    draft_add(draft, (struct entry){ENTRY_FAILURE, .code = code, .condition = condition});
}

/* Asks the installed module, once for each trial. */
enum li_lookup module_admits(struct draft *draft, struct import_trial trial);

/* A mistake that a module lives with: a warning in a stack, but fatal on the command line. */
void module_misuse(struct draft *draft, const char *format, ...) LI_PRINTF(2, 3);

/* Whether the module's line comes from a stack, which may name a file that is not there. */
static inline bool module_is_in_stack(const struct draft *draft)
{
    return draft->site.file != NULL;
}

#endif
