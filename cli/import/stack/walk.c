/*
 * The meaning of a stack. It admits a login when no line that is reached refuses it, and one that
 * is reached vouches for it. A line is reached unless an earlier one jumps over it; `sufficient` is
 * a jump to the end. Nothing undoes a refusal, so what would follow one need not be tracked.
 */
#include "cli/import/stack/lines.h"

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
    struct lines *lines;
    size_t served; /* whose stack it is */
    const struct stack *stack;
    size_t at;
    LI_VECTOR(struct jump) jumps; /* from the lines before `at` */
    LI_VECTOR(struct jump) new_jumps;
    struct conds vouchers;
    struct cond *last_refusal, *has_run_time;
};

static bool is_foreign(const struct line *line)
{
    return line && !line->module;
}

static bool is_imported(const struct line *line)
{
    return line && line->module && !line->module->stays;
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
                                       bool is_wanted(const struct line *))
{
    for (size_t i = walk->at + 1; i < effect.next; i++)
        if (is_wanted(walk->lines->of_step[walk->served][i]))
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

static struct cond *give_name(struct walk *walk, struct cond *condition, const char *verb)
{
    struct draft *draft = walk->draft;
    if (condition->kind == COND_CONSTANT || condition->kind == COND_CALL)
        return condition;
    if (condition->name)
        return condition->name;
    struct predicate *predicate = draft_line_predicate(
        draft, draft->site.file ? verb : draft_format(draft, "Source%zu%s", walk->at + 1, verb));
    predicate->is_dispensable = true;
    draft_add(draft, (struct entry){ENTRY_CLAUSE, .predicate = predicate, .condition = condition});
    return condition->name = cond_call(draft, predicate, 0);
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

/* Modules whose results a policy can tell */

static void warn_if_still_needed(struct walk *walk, const struct line *line, struct effect effect)
{
    const struct step *skipped = find_skipped(walk, effect, is_foreign);
    if (skipped && is_imported(line))
        draft_warn_once(walk->draft,
                        "this line can skip %s, which a policy cannot do: keep the line",
                        skipped->module);
}

static void walk_known(struct walk *walk, struct line *line, struct cond *is_reached)
{
    struct draft *draft = walk->draft;
    struct cond *succeeds = ALWAYS; /* or is refused anyway */
    for (size_t i = 0; i < FAILURE_CODES; i++) {
        struct effect effect = effect_of(walk, failure_codes[i]);
        struct cond *fails = line->fails[i];
        if (effect.refuses)
            cases_add(&line->refusals[i], walk->served, is_reached);
        if (fails == NEVER)
            continue;
        if (effect.refuses) {
            walk->last_refusal = cond_and(draft, fails, is_reached);
            continue;
        }
        line->is_asked |= line->refuses != NULL;
        warn_if_still_needed(walk, line, effect);
        take_effect(walk, effect, fails, "Fails");
        succeeds = cond_unless(draft, succeeds, fails);
    }
    struct effect effect = effect_of(walk, PAM_SUCCESS);
    warn_if_still_needed(walk, line, effect);
    if (effect.refuses) {
        walk->last_refusal = cond_and(draft, succeeds, is_reached);
        cases_add(&line->other_refusals, walk->served, walk->last_refusal);
    } else {
        take_effect(walk, effect, succeeds, "Passes");
    }
}

/* Other modules, which stay in the stack and are taken to accept the user */

static bool may_skip_imported(const struct walk *walk, int code)
{
    return code != PAM_NEW_AUTHTOK_REQD && find_skipped(walk, effect_of(walk, code), is_imported);
}

static void walk_doubtful(struct walk *walk, struct line *line, const struct step *step)
{
    struct draft *draft = walk->draft;
    if (!line->may_jump) {
        draft_quote(draft);
        struct note *note = draft_warn(draft,
                                       "whether the imported lines below are reached depends on "
                                       "%s, which a policy cannot ask",
                                       step->module);
        note->hint =
            "keep this line, put pam_lithium.so where they stood, and import them by themselves";
        note->is_hidden = true;
        line->may_jump = cond_doubt(draft, NEVER, ALWAYS, note);
    }
    for (int code = 0; code < _PAM_RETURN_VALUES; code++) {
        struct effect effect = effect_of(walk, code);
        if (code != PAM_NEW_AUTHTOK_REQD && is_jump(walk, effect))
            MUST(LI_PUSH(&walk->new_jumps,
                         (struct jump){effect.next, effect.vouches, line->may_jump}));
    }
    if (effect_of(walk, PAM_SUCCESS).vouches) {
        struct note *note =
            draft_warn_once(draft, "%s may be all that admits a user", step->module);
        note->is_hidden = true;
        conds_add(&walk->vouchers, cond_doubt(draft, NEVER, ALWAYS, note));
    }
}

static void walk_foreign(struct walk *walk, struct line *line, const struct step *step)
{
    /* Past the imported lines, the rest of the stack stays as a whole, and so accepts the user. */
    if (walk->at >= walk->lines->all[walk->served].imported) {
        struct effect accepts = {.vouches = true, .next = walk->stack->count};
        take_effect(walk, accepts, ALWAYS, "IsReached");
        return;
    }
    for (int code = 0; code < _PAM_RETURN_VALUES; code++) {
        if (may_skip_imported(walk, code)) {
            walk_doubtful(walk, line, step);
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

static void walk_step(struct walk *walk, struct line *line, const struct step *step)
{
    struct draft *draft = walk->draft;
    draft->site = step->site;
    for (int code = 0; code < _PAM_RETURN_VALUES && !draft->has_failed; code++)
        if (step->control.actions[code] == CONTROL_RESET)
            draft_fail(draft, "a stack that uses the action `reset` cannot be imported");
    if (is_foreign(line)) {
        walk_foreign(walk, line, step);
        return;
    }
    struct cond *is_reached = reached(walk, SIZE_MAX, true);
    if (is_reached == NEVER)
        return;
    if (!line->is_read)
        line_read(walk->lines, line, walk->has_run_time);
    draft->site = step->site;
    draft->prefix = line->prefix;
    walk_known(walk, line, is_reached);
    if (step_is(step, "pam_time.so"))
        walk->has_run_time = cond_or(draft, walk->has_run_time, is_reached);
}

/* Returns when it ends with no line having succeeded, unless a line's own rule says as much. */
static struct cond *walk_stack(struct lines *lines, size_t served)
{
    struct draft *draft = lines->draft;
    struct walk walk = {draft, lines, served, lines->all[served].stack, .has_run_time = NEVER};
    for (; walk.at < walk.stack->count && !draft->has_failed; walk.at++) {
        size_t entries = draft->entries.count;
        struct line *line = lines->of_step[served][walk.at];
        if (line)
            walk_step(&walk, line, &walk.stack->items[walk.at]);
        if (draft->entries.count > entries)
            draft_blank(draft);
        for (size_t i = 0; i < walk.new_jumps.count; i++)
            MUST(LI_PUSH(&walk.jumps, walk.new_jumps.items[i]));
        walk.new_jumps.count = 0;
    }
    struct cond *is_unvouched = cond_not(draft, cond_any(draft, &walk.vouchers));
    LI_VECTOR_FREE(&walk.jumps);
    LI_VECTOR_FREE(&walk.new_jumps);
    return is_unvouched == walk.last_refusal ? NEVER : is_unvouched;
}

void stacks_import(struct draft *draft, const struct served *all, size_t count)
{
    struct lines lines = lines_find(draft, all, count);
    struct cases unvouched = {0};
    for (size_t i = 0; i < count; i++)
        if (all[i].imported)
            cases_add(&unvouched, i, walk_stack(&lines, i));
    if (unvouched.count) {
        draft_comment(draft, "# A stack refuses a login for which none of its lines succeeds.");
        draft_add(draft, cases_forbid(&lines, &unvouched, ALWAYS));
        draft_blank(draft);
    }
    if (!draft->has_failed)
        lines_conclude(&lines);
    LI_VECTOR_FREE(&unvouched);
    lines_free(&lines);
    draft->site = (struct site){0};
    draft->prefix = draft->service = NULL;
}
