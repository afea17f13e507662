/*
 * The meaning of a stack. It admits a login when no line that is reached refuses it, and one that
 * is reached vouches for it. A line is reached unless an earlier one jumps over it; `sufficient` is
 * a jump to the end. Nothing undoes a refusal, so what would follow one need not be tracked.
 */
#include "cli/import/stack.h"

#include <string.h>

static const struct {
    const char *name;
    void (*import)(struct draft *draft, li_strings arguments);
} modules[] = {
    [IMPORT_ACCESS] = {"pam_access.so", import_access},
    [IMPORT_TIME] = {"pam_time.so", import_time},
    [IMPORT_LISTFILE] = {"pam_listfile.so", import_listfile},
    [IMPORT_SUCCEED_IF] = {"pam_succeed_if.so", import_succeed_if},
};

/* What a line does with one result of its module. */
struct effect {
    bool refuses, vouches;
    size_t next;
};

struct jump {
    size_t target;
    bool vouches;
    struct cond *when;
};

struct walk {
    struct draft *draft;
    const struct stack *stack;
    size_t at;
    LI_VECTOR(struct jump) jumps; /* from the lines before `at` */
    LI_VECTOR(struct jump) new_jumps;
    struct conds vouchers;
    struct cond *last_refusal;
};

const char *stack_module(enum import_kind kind)
{
    return modules[kind].name;
}

static size_t module_index(const struct step *step)
{
    size_t i = 0;
    while (i < LI_COUNT(modules) && !(step->module && strcmp(step->module, modules[i].name) == 0))
        i++;
    return i;
}

bool stack_can_import(const struct step *step)
{
    return module_index(step) < LI_COUNT(modules);
}

static bool is_foreign(const struct step *step)
{
    return step->module && !stack_can_import(step) && !step_is(step, "pam_deny.so") &&
           !step_is(step, "pam_permit.so");
}

/* Control flow */

static struct effect effect_of(const struct walk *walk, int code)
{
    const struct step *steps = walk->stack->items;
    int action = steps[walk->at].control.actions[code];
    bool counts = action == CONTROL_OK || action == CONTROL_DONE;
    if (action <= CONTROL_BAD || (counts && code != PAM_SUCCESS))
        return (struct effect){.refuses = true, .next = walk->at + 1};

    size_t next = 0;
    return stack_advance(walk->stack, walk->at, action, &next)
               ? (struct effect){.vouches = counts, .next = next}
               : (struct effect){.refuses = true, .next = walk->at + 1};
}

static bool is_jump(const struct walk *walk, struct effect effect)
{
    return effect.next > walk->at + 1;
}

/* The first line of that kind which the effect skips, or NULL. */
static const struct step *find_skipped(const struct walk *walk, struct effect effect,
                                       bool is_wanted(const struct step *))
{
    for (size_t i = walk->at + 1; i < effect.next; i++)
        if (is_wanted(&walk->stack->items[i]))
            return &walk->stack->items[i];
    return NULL;
}

/* That the present line is not skipped by a jump that lands before `limit`. */
static struct cond *reached(const struct walk *walk, size_t limit, bool counts_vouching)
{
    struct conds conditions = {0};
    for (size_t i = 0; i < walk->jumps.count; i++) {
        struct jump jump = walk->jumps.items[i];
        if (jump.target > walk->at && jump.target < limit && (counts_vouching || !jump.vouches))
            conds_add(&conditions, cond_not(walk->draft, jump.when));
    }
    return cond_all(walk->draft, &conditions);
}

static struct entry refusal(struct walk *walk, struct cond *condition)
{
    struct draft *draft = walk->draft;
    walk->last_refusal = cond_and(draft, condition, reached(walk, SIZE_MAX, true));
    struct cond *scope =
        draft->service ? cond_equals(draft, OF_OBJECT, "?service", as_name(draft, draft->service))
                       : ALWAYS;
    return (struct entry){ENTRY_FORBID, .actions = 1U << LI_LOGIN,
                          .condition = cond_and(draft, scope, walk->last_refusal)};
}

static struct cond *give_name(struct walk *walk, struct cond *condition, const char *verb)
{
    struct draft *draft = walk->draft;
    if (condition->kind == COND_CONSTANT || condition->kind == COND_CALL)
        return condition;
    const char *line = draft->site.file ? draft_format(draft, "Line%u", draft->site.line)
                                        : draft_format(draft, "Source%zu", walk->at + 1);
    struct predicate *predicate = draft_predicate(draft, line, "", verb);
    draft_add(draft, (struct entry){ENTRY_CLAUSE, .predicate = predicate, .condition = condition});
    return cond_call(draft, predicate, 0);
}

/*
 * Records an effect other than a refusal. It may ignore an earlier jump that goes at least as far,
 * and one that has vouched already.
 */
static void take_effect(struct walk *walk, struct effect effect, struct cond *when,
                        const char *verb)
{
    struct draft *draft = walk->draft;
    if (is_jump(walk, effect)) {
        when = give_name(walk, cond_and(draft, when, reached(walk, effect.next, true)), verb);
        MUST(LI_PUSH(&walk->new_jumps, (struct jump){effect.next, effect.vouches, when}));
    }
    if (effect.vouches)
        conds_add(&walk->vouchers, cond_and(draft, when, reached(walk, SIZE_MAX, false)));
}

/* Modules that are imported, and pam_deny and pam_permit */

static void warn_if_still_needed(struct walk *walk, struct effect effect)
{
    const struct step *step = &walk->stack->items[walk->at];
    const struct step *skipped = find_skipped(walk, effect, is_foreign);
    if (skipped && stack_can_import(step))
        draft_warn(walk->draft, "this line can skip %s, which a policy cannot do: keep the line",
                   skipped->module);
}

/*
 * Turns the module's failures with that code into forbids or, where the stack goes on, into a
 * condition, which it returns.
 */
static struct cond *take_failures(struct walk *walk, size_t first, int code,
                                  struct predicate *refuses)
{
    struct draft *draft = walk->draft;
    struct effect effect = effect_of(walk, code);
    struct conds ways = {0};
    for (size_t i = first; i < draft->entries.count; i++) {
        struct entry entry = draft->entries.items[i];
        if (entry.kind != ENTRY_FAILURE || entry.code != code)
            continue;
        if (effect.refuses) {
            entry = refusal(walk, entry.condition);
        } else if (code == PAM_PERM_DENIED) {
            entry =
                (struct entry){ENTRY_CLAUSE, .predicate = refuses, .condition = entry.condition};
            conds_add(&ways, entry.condition == NEVER ? NEVER : cond_call(draft, refuses, 0));
        } else {
            conds_add(&ways, entry.condition);
            entry.kind = ENTRY_NOTHING;
        }
        draft->entries.items[i] = entry;
    }
    return cond_any(draft, &ways);
}

static void walk_known(struct walk *walk, const struct step *step)
{
    static const int codes[] = {PAM_PERM_DENIED, PAM_AUTH_ERR, PAM_SERVICE_ERR, PAM_SESSION_ERR,
                                PAM_IGNORE};
    struct draft *draft = walk->draft;
    size_t first = draft->entries.count;
    struct predicate *refuses = NULL;
    if (step_is(step, "pam_access.so") || step_is(step, "pam_time.so"))
        refuses =
            draft_predicate(draft, step_is(step, "pam_time.so") ? "Time" : "Access", "", "Refuses");
    if (stack_can_import(step))
        modules[module_index(step)].import(draft, step->arguments);
    else if (step_is(step, "pam_deny.so"))
        module_returns(draft, step->type == STACK_SESSION ? PAM_SESSION_ERR : PAM_AUTH_ERR, ALWAYS);
    draft->site = step->site;

    struct cond *succeeds = ALWAYS; /* or is refused anyway */
    for (size_t i = 0; i < LI_COUNT(codes); i++) {
        struct cond *fails = take_failures(walk, first, codes[i], refuses);
        if (fails == NEVER)
            continue;
        warn_if_still_needed(walk, effect_of(walk, codes[i]));
        take_effect(walk, effect_of(walk, codes[i]), fails, "Fails");
        succeeds = cond_unless(draft, succeeds, fails);
    }
    struct effect effect = effect_of(walk, PAM_SUCCESS);
    warn_if_still_needed(walk, effect);
    if (effect.refuses)
        draft_add(draft, refusal(walk, succeeds));
    else
        take_effect(walk, effect, succeeds, "Passes");
}

/* Other modules, which stay in the stack and are taken to accept the user */

static bool may_skip_imported(const struct walk *walk, int code)
{
    return code != PAM_NEW_AUTHTOK_REQD &&
           find_skipped(walk, effect_of(walk, code), stack_can_import);
}

static void walk_doubtful(struct walk *walk, const struct step *step)
{
    struct draft *draft = walk->draft;
    draft_quote(draft);
    struct note *note = draft_warn(draft,
                                   "whether the imported lines below are reached depends on %s, "
                                   "which a policy cannot ask",
                                   step->module);
    note->hint =
        "keep this line, put pam_lithium.so where they stood, and import them by themselves";
    struct cond *perhaps = cond_doubt(draft, NEVER, ALWAYS, note);
    for (int code = 0; code < _PAM_RETURN_VALUES; code++) {
        struct effect effect = effect_of(walk, code);
        if (code != PAM_NEW_AUTHTOK_REQD && is_jump(walk, effect))
            MUST(LI_PUSH(&walk->new_jumps, (struct jump){effect.next, effect.vouches, perhaps}));
    }
    if (effect_of(walk, PAM_SUCCESS).vouches) {
        note = draft_warn(draft, "%s may be all that admits a user", step->module);
        note->is_hidden = true;
        conds_add(&walk->vouchers, cond_doubt(draft, NEVER, ALWAYS, note));
    }
    draft_blank(draft);
}

static void walk_foreign(struct walk *walk, const struct step *step)
{
    for (int code = 0; code < _PAM_RETURN_VALUES; code++) {
        if (may_skip_imported(walk, code)) {
            walk_doubtful(walk, step);
            return;
        }
    }
    struct effect effect = effect_of(walk, PAM_SUCCESS);
    bool meets_denial = effect.next < walk->stack->count &&
                        step_is(&walk->stack->items[effect.next], "pam_deny.so");
    if (effect.refuses || (meets_denial && is_jump(walk, effect_of(walk, PAM_AUTH_ERR))))
        effect = effect_of(walk, PAM_AUTH_ERR);
    take_effect(walk, effect, ALWAYS, "Passes");
}

static void walk_step(struct walk *walk, const struct step *step)
{
    struct draft *draft = walk->draft;
    draft->site = step->site;
    for (int code = 0; code < _PAM_RETURN_VALUES && !draft->has_failed; code++)
        if (step->control.actions[code] == CONTROL_RESET)
            draft_fail(draft, "a stack that uses the action `reset` cannot be imported");
    if (is_foreign(step)) {
        walk_foreign(walk, step);
        return;
    }
    struct cond *is_reached = reached(walk, SIZE_MAX, true);
    if (stack_can_import(step) || (step_is(step, "pam_deny.so") && is_reached != NEVER)) {
        for (size_t i = 0; i < step->comments.count; i++)
            draft_comment(draft, "%s", step->comments.items[i]);
        draft_quote(draft);
        if (step->site.file)
            input_check_characters(draft, step->site.text, strcspn(step->site.text, "#"));
    }
    if (stack_can_import(step) && is_reached == NEVER)
        draft_warn(draft, "this line is never reached");
    if (is_reached != NEVER)
        walk_known(walk, step);
    if (is_reached != NEVER && step_is(step, "pam_time.so"))
        draft->has_run_time =
            cond_or(draft, draft->has_run_time ? draft->has_run_time : NEVER, is_reached);
    draft_blank(draft);
}

void stack_import(struct draft *draft, const struct stack *stack)
{
    struct walk walk = {.draft = draft, .stack = stack};
    draft->has_run_time = NULL;
    for (; walk.at < stack->count && !draft->has_failed; walk.at++) {
        if (stack->items[walk.at].module)
            walk_step(&walk, &stack->items[walk.at]);
        for (size_t i = 0; i < walk.new_jumps.count; i++)
            MUST(LI_PUSH(&walk.jumps, walk.new_jumps.items[i]));
        walk.new_jumps.count = 0;
    }
    struct cond *is_unvouched = cond_not(draft, cond_any(draft, &walk.vouchers));
    if (is_unvouched != NEVER && is_unvouched != walk.last_refusal) {
        draft_comment(draft, "# A stack refuses a login for which none of its lines succeeds.");
        draft_add(draft, refusal(&walk, is_unvouched));
        draft_blank(draft);
    }
    LI_VECTOR_FREE(&walk.jumps);
    LI_VECTOR_FREE(&walk.new_jumps);
}
