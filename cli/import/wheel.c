/* pam_wheel and pam_rootok, which judge whoever runs su. */
#include <string.h>

#include "cli/import/module.h"

#define WHEEL_SWITCHES "debug use_uid trust deny root_only"

static struct cond *has_uid_zero(struct draft *draft)
{
    return cond_equals(draft, OF_USER, "uid(?user)", "0");
}

void import_rootok(struct draft *draft, li_strings arguments)
{
    (void)arguments;
    struct cond *is_root = if_invoker_meets(draft, has_uid_zero(draft), "is root");
    module_returns(draft, PAM_AUTH_ERR, cond_not(draft, is_root));
}

/* Linux-PAM's asks getlogin(3) unless it is told use_uid. Debian's never does. */
bool wheel_judges_invoker(struct draft *draft, li_strings arguments)
{
    if (strings_have(&arguments, "use_uid"))
        return true;
    const char *group = find_primary_group(draft, TRIAL_UID);
    if (!group)
        return false;
    struct import_trial trial = {draft_format(draft, "pam_wheel.so trust [group=%s]", group), "",
                                 "::1"};
    return module_admits(draft, trial) == LI_FOUND;
}

static const char *choose_group(struct draft *draft, li_strings arguments)
{
    const char *group = "";
    for (size_t i = 0; i < arguments.count; i++) {
        const char *value = li_option_value(arguments.items[i], "group");
        if (value)
            group = value;
        else if (!is_one_of(arguments.items[i], WHEEL_SWITCHES))
            module_misuse(draft, "pam_wheel has no argument %s", arguments.items[i]);
    }
    if (*group)
        return group;
    group = find_group(draft, "wheel") ? NULL : find_group_by_id(draft, 0);
    if (group)
        draft_warn(draft,
                   "this machine has no group wheel, so pam_wheel asks about the group %s; so does "
                   "the policy, even if wheel is added later",
                   group);
    return group ? group : "wheel";
}

static void returns_if_ever(struct draft *draft, int code, struct cond *condition)
{
    if (condition != NEVER)
        module_returns(draft, code, condition);
}

void import_wheel(struct draft *draft, li_strings arguments)
{
    bool denies = strings_have(&arguments, "deny");
    const char *group = choose_group(draft, arguments);
    struct cond *applies = strings_have(&arguments, "root_only") ? has_uid_zero(draft) : ALWAYS;
    struct cond *exists = find_group(draft, group)
                              ? ALWAYS
                              : cond_atom(draft, 0, "is_group(%s)", as_name(draft, group));
    struct cond *is_member =
        if_invoker_meets(draft, if_member(draft, group), draft_format(draft, "in %s", group));

    struct cond *is_refused = denies ? is_member : cond_unless(draft, exists, is_member);
    struct cond *lacks_group = denies ? NEVER : cond_not(draft, exists);
    struct cond *is_trusted = !strings_have(&arguments, "trust") ? NEVER
                              : denies ? cond_unless(draft, exists, is_member)
                                       : is_member;
    struct cond *is_decided = cond_or(draft, is_refused, cond_or(draft, lacks_group, is_trusted));
    returns_if_ever(draft, PAM_PERM_DENIED, cond_and(draft, applies, is_refused));
    returns_if_ever(draft, PAM_AUTH_ERR, cond_and(draft, applies, lacks_group));
    returns_if_ever(draft, PAM_IGNORE, cond_not(draft, cond_and(draft, applies, is_decided)));
}
