#include "cli/stacks/gating.h"

#include "cli/common/output.h"
#include "cli/stacks/runs.h"

#define PUT_FIRST "put " MODULE " before it, as `required`"

/* Programs that can let someone in without running their `auth` stack. */
#define SKIP_AUTH "sshd sudo sudo-i login remote cron crond atd systemd-user"
#define ONLY_OPEN_SESSIONS "runuser runuser-l"
#define ADMIT_NOBODY "passwd chpasswd chgpasswd newusers"

/* Mail, FTP and web servers, polkit and chsh often have `session` lines that they never run. */
#define OPEN_SESSIONS                                                                              \
    "sshd login remote su su-l sudo sudo-i runuser runuser-l cron crond atd systemd-user xdm "     \
    "gdm-password gdm-autologin gdm-fingerprint gdm-smartcard gdm-launch-environment lightdm "     \
    "lightdm-autologin lightdm-greeter sddm sddm-autologin sddm-greeter"

#define PASSWORD_MODULES                                                                           \
    "pam_unix.so pam_sss.so pam_ldap.so pam_krb5.so pam_winbind.so pam_userdb.so pam_pwdfile.so "  \
    "pam_extrausers.so pam_systemd_home.so pam_radius_auth.so"

/* These succeed without any proof of who is asking. */
#define BYSTANDERS                                                                                 \
    "pam_access.so pam_cap.so pam_echo.so pam_env.so pam_faildelay.so pam_faillock.so "            \
    "pam_gnome_keyring.so pam_group.so pam_issue.so pam_listfile.so pam_localuser.so "             \
    "pam_nologin.so pam_securetty.so pam_sepermit.so pam_shells.so pam_succeed_if.so pam_time.so " \
    "pam_usertype.so pam_warn.so pam_wheel.so pam_permit.so pam_deny.so " MODULE

const char *const gating_names[GATING_STATUSES] = {"absent", "permissive", "enforced", "bypassable",
                                                   "unknown"};

bool runs_stack(const struct service *service, enum stack_type type)
{
    return !is_one_of(service->name, ADMIT_NOBODY) &&
           (type == STACK_SESSION || !is_one_of(service->name, ONLY_OPEN_SESSIONS));
}

static bool may_skip_stack(const struct service *service, enum stack_type type)
{
    return type == STACK_AUTH ? is_one_of(service->name, SKIP_AUTH)
                              : type == STACK_SESSION && !is_one_of(service->name, OPEN_SESSIONS);
}

/* An application answers PAM_NEW_AUTHTOK_REQD by asking for a new password, and then goes on. */
static uint32_t admitting_endings(const struct stack *stack)
{
    bool is_account = stack->count && stack->items[0].type == STACK_ACCOUNT;
    return ONLY(SUCCEEDING) | (is_account ? ONLY(EXPIRED) | ONLY(FAILED_EXPIRED) : 0);
}

/* Where sudo needs no password, it also admits a user whose password is too old to be changed. */
static uint32_t overlooked_by(const struct service *service)
{
    return is_one_of(service->name, "sudo sudo-i") ? ONLY(PAM_AUTHTOK_EXPIRED) : 0;
}

static uint32_t results_of(struct li_arena *arena, const struct step *step)
{
    struct module_line line;
    if (!step->module || step_is(step, "pam_permit.so"))
        return ONLY(PAM_SUCCESS);
    if (step_is(step, "pam_deny.so"))
        return ONLY(step->type == STACK_SESSION ? PAM_SESSION_ERR : PAM_AUTH_ERR);
    if (!module_line_read(arena, step, &line))
        return ANY_RESULT;
    if (line.bad_argument)
        return ONLY(PAM_SERVICE_ERR);
    if (line.is_permissive && !line.ask)
        return ONLY(PAM_IGNORE);
    return ONLY(step->type == STACK_AUTH && !line.ask ? PAM_IGNORE : PAM_SUCCESS) |
           ONLY(PAM_PERM_DENIED) | ONLY(PAM_SYSTEM_ERR) | ONLY(PAM_USER_UNKNOWN) |
           (line.admits_unregulated && !line.ask ? ONLY(PAM_IGNORE) : 0);
}

static uint32_t *all_results(struct li_arena *arena, const struct stack *stack)
{
    uint32_t *results = need(LI_NEW(arena, uint32_t, stack->count + 1));
    for (size_t i = 0; i < stack->count; i++)
        results[i] = results_of(arena, &stack->items[i]);
    return results;
}

static bool can_end(const struct stack *stack, uint32_t endings)
{
    AUTO_ARENA arena = {0};
    struct wanted_run wanted = {all_results(&arena, stack), .endings = endings};
    return find_run(stack, wanted, NULL) != LI_ABSENT;
}

bool can_admit(const struct stack *stack)
{
    return can_end(stack, admitting_endings(stack));
}

bool can_end_undecided(const struct stack *stack)
{
    return can_end(stack, ONLY(UNDECIDED));
}

bool can_replace_password(const struct stack *stack, const struct step *ask)
{
    AUTO_ARENA arena = {0};
    uint32_t *results = all_results(&arena, stack);
    size_t at = (size_t)(ask - stack->items), next = 0;
    stack_advance(stack, at, ask->control.actions[PAM_SUCCESS], &next);
    bool skips_password = false;
    for (size_t i = at + 1; i < next; i++)
        skips_password |=
            stack->items[i].module && is_one_of(stack->items[i].module, PASSWORD_MODULES);

    /* A module that we do not know may be the password, unless the line skips one that is. */
    for (size_t i = 0; i < stack->count; i++) {
        const char *module = stack->items[i].module;
        if (module &&
            (skips_password ? is_one_of(module, PASSWORD_MODULES) : !is_one_of(module, BYSTANDERS)))
            results[i] = ONLY(PAM_AUTH_ERR);
    }
    results[at] &= ONLY(PAM_SUCCESS);
    return find_run(stack, (struct wanted_run){results, ONLY(SUCCEEDING), .through = ask}, NULL) !=
           LI_ABSENT;
}

/* Looking for a bypass of one policy */

struct hunt {
    struct li_arena *arena;
    const struct service *service;
    bool counts_permissive;
    struct module_line gate; /* all the lines with its policy refuse together */
};

static bool enforces(const struct hunt *hunt, const struct step *step, struct module_line *line)
{
    return gate_read(hunt->arena, step, line) &&
           (!line->is_permissive || line->bad_argument || hunt->counts_permissive);
}

static bool refuses(const struct hunt *hunt, const struct step *step)
{
    struct module_line line;
    return enforces(hunt, step, &line) && have_same_policy(&line, &hunt->gate);
}

static const struct step *first_refusing(const struct hunt *hunt, const struct step *step,
                                         const struct step *end)
{
    for (; step < end; step++)
        if (refuses(hunt, step))
            return step;
    return NULL;
}

static struct gating bypass_at(const struct step *step, const char *fault, const char *cure)
{
    return (struct gating){GATING_BYPASSABLE, step->site, fault, cure};
}

static struct gating blame_skip(const struct hunt *hunt, const struct turn *turn)
{
    const char *module = turn->step->module, *when = NULL;
    if (turn->result == PAM_SUCCESS)
        when = arena_format(hunt->arena, "when %s succeeds", module);
    else if (turn->result == PAM_NEW_AUTHTOK_REQD)
        when = arena_format(hunt->arena, "when %s finds that a password has expired", module);
    else
        when = arena_format(hunt->arena, "when %s returns %s", module,
                            code_name(hunt->arena, turn->result));
    return bypass_at(turn->step, arena_format(hunt->arena, "%s, this line skips " MODULE, when),
                     PUT_FIRST);
}

/* The run admits although the module refuses. Its last turn that explains why is at fault. */
static struct gating blame(const struct hunt *hunt, const turn_list *turns)
{
    struct gating found = {.status = GATING_BYPASSABLE};
    bool has_refused = false;
    for (const struct turn *turn = turns->items; turn < turns->items + turns->count; turn++) {
        if (turn->after == FAILED_EXPIRED && turn->before != FAILED_EXPIRED) {
            found = bypass_at(turn->step,
                              arena_format(hunt->arena,
                                           "for an expired password this line fails with %s, "
                                           "which hides a later refusal and lets the user in",
                                           code_name(hunt->arena, turn->result)),
                              PUT_FIRST);
        } else if (turn->after == FAILED_EXPIRED) {
            continue;
        } else if (refuses(hunt, turn->step) && (turn->after == FAILED || turn->after == SPOILT)) {
            has_refused = true;
        } else if (refuses(hunt, turn->step)) {
            found = bypass_at(turn->step,
                              arena_format(hunt->arena, "this control lets the module's %s pass",
                                           code_name(hunt->arena, turn->result)),
                              "change the control to `required`");
        } else if (has_refused && turn->step->control.actions[turn->result] == CONTROL_RESET) {
            found = bypass_at(turn->step, "this line's `reset` forgets the module's refusal",
                              "take `reset` out of its control");
        } else if (!has_refused && first_refusing(hunt, turn->step + 1, turn->next)) {
            found = blame_skip(hunt, turn);
        }
    }
    return found;
}

static struct gating gating_of_stack(const struct hunt *hunt, enum stack_type type)
{
    static const int refusals[] = {PAM_PERM_DENIED, PAM_SYSTEM_ERR, PAM_USER_UNKNOWN};
    const struct stack *stack = &hunt->service->stacks[type];
    const struct step *gate =
        stack->count ? first_refusing(hunt, stack->items, stack->items + stack->count) : NULL;
    if (!gate || !runs_stack(hunt->service, type))
        return (struct gating){.status = GATING_ABSENT};
    if (may_skip_stack(hunt->service, type))
        return bypass_at(gate,
                         arena_format(hunt->arena,
                                      "the service may admit a user without running its `%s` lines",
                                      stack_types[type]),
                         "give it an `account` line of " MODULE);

    struct gating gating = {.status = GATING_ENFORCED};
    uint32_t *results = all_results(hunt->arena, stack);
    turn_list turns = {0};
    for (size_t i = 0; i < LI_COUNT(refusals) && gating.status == GATING_ENFORCED; i++) {
        for (size_t at = 0; at < stack->count; at++)
            if (results[at] != ONLY(PAM_SERVICE_ERR) && refuses(hunt, &stack->items[at]))
                results[at] = ONLY(refusals[i]);
        struct wanted_run wanted = {results, admitting_endings(stack),
                                    .overlooked = overlooked_by(hunt->service)};
        enum li_lookup bypass = find_run(stack, wanted, &turns);
        if (bypass == LI_FOUND)
            gating = blame(hunt, &turns);
        else if (bypass == LI_LOOKUP_FAILED)
            gating = (struct gating){GATING_UNKNOWN, gate->site,
                                     "there are too many ways through this stack", NULL};
    }
    LI_VECTOR_FREE(&turns);
    return gating;
}

/* One stack that holds is enough. */
static struct gating gating_of_policy(const struct hunt *hunt)
{
    struct gating first = {.status = GATING_ABSENT};
    for (enum stack_type type = 0; type < STACK_TYPES; type++) {
        struct gating gating = gating_of_stack(hunt, type);
        if (gating.status == GATING_ENFORCED)
            return gating;
        if (first.status == GATING_ABSENT)
            first = gating;
    }
    return first;
}

/* Each policy that the service's lines name must hold. */
static struct gating gating_of_service(struct hunt hunt)
{
    const struct service *service = hunt.service;
    if (service->trouble)
        return (struct gating){GATING_UNKNOWN, service->trouble_site, service->trouble, NULL};
    struct gating worst = {.status = GATING_ABSENT};
    for (enum stack_type type = 0; type < STACK_TYPES; type++) {
        for (size_t i = 0; runs_stack(service, type) && i < service->stacks[type].count; i++) {
            const struct step *step = &service->stacks[type].items[i];
            bool is_enforcing = enforces(&hunt, step, &hunt.gate);
            /* `track` only means to keep the record where it is `optional` or may never run. */
            if (!step_is(step, MODULE) || hunt.gate.ask ||
                (hunt.gate.tracks && (step->control.actions[PAM_PERM_DENIED] == CONTROL_IGNORE ||
                                      may_skip_stack(service, type))))
                continue;
            struct gating gating = is_enforcing ? gating_of_policy(&hunt)
                                                : (struct gating){.status = GATING_PERMISSIVE};
            if (gating.status == GATING_BYPASSABLE)
                return gating;
            if (gating.status > worst.status)
                worst = gating;
        }
    }
    return worst;
}

struct gating gating_of(struct li_arena *arena, const struct service *service)
{
    return gating_of_service((struct hunt){arena, service, .counts_permissive = false});
}

struct gating gating_if_enforcing(struct li_arena *arena, const struct service *service)
{
    return gating_of_service((struct hunt){arena, service, .counts_permissive = true});
}
