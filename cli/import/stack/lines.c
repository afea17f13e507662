#include "cli/import/stack/lines.h"

#include <string.h>

const int failure_codes[FAILURE_CODES] = {PAM_PERM_DENIED, PAM_AUTH_ERR, PAM_SERVICE_ERR,
                                          PAM_SESSION_ERR, PAM_IGNORE};

/* Modules */

enum {
    MODULE_WHEEL = IMPORT_SUCCEED_IF + 1,
    MODULE_ROOTOK,
    MODULE_DENY,
    MODULE_PERMIT
};

static const struct module modules[] = {
    [IMPORT_ACCESS] = {"pam_access.so", import_access, .stem = "Access"},
    [IMPORT_TIME] = {"pam_time.so", import_time, .stem = "Time"},
    [IMPORT_LISTFILE] = {"pam_listfile.so", .import = import_listfile},
    [IMPORT_SUCCEED_IF] = {"pam_succeed_if.so", .import = import_succeed_if},
    [MODULE_WHEEL] = {WHEEL_MODULE, .import = import_wheel},
    [MODULE_ROOTOK] = {"pam_rootok.so", import_rootok, .stays = true},
    [MODULE_DENY] = {"pam_deny.so", .stays = true},
    [MODULE_PERMIT] = {"pam_permit.so", .stays = true},
};

static size_t module_index(const struct step *step)
{
    size_t i = 0;
    while (i < LI_COUNT(modules) && !step_is(step, modules[i].name))
        i++;
    return i;
}

const char *stack_module(enum import_kind kind)
{
    return modules[kind].name;
}

bool stack_can_import(const struct step *step)
{
    return module_index(step) < MODULE_WHEEL;
}

/* su runs with its caller's real uid, and gives that caller as the invoker. */
static bool is_su(const char *service)
{
    return service && is_one_of(service, "su su-l");
}

bool stack_can_import_wheel(struct draft *draft, const struct step *step, const char *service)
{
    return step_is(step, WHEEL_MODULE) && step->type != STACK_SESSION && is_su(service) &&
           wheel_judges_invoker(draft, step->arguments);
}

static const struct module *module_at(struct draft *draft, const struct served *served, size_t at)
{
    const struct step *step = &served->stack->items[at];
    size_t i = module_index(step);
    if (i == LI_COUNT(modules) || (i < MODULE_DENY && at >= served->imported) ||
        (i == MODULE_WHEEL && !stack_can_import_wheel(draft, step, served->service)) ||
        (i == MODULE_ROOTOK && (step->type == STACK_SESSION || !is_su(served->service))))
        return NULL;
    return &modules[i];
}

/* Services */

void cases_add(struct cases *cases, size_t served, struct cond *when)
{
    if (when != NEVER)
        MUST(LI_PUSH(cases, (struct service_case){served, when}));
}

static bool cases_have(const struct cases *cases, size_t served, const struct cond *when)
{
    for (size_t i = 0; i < cases->count; i++)
        if (cases->items[i].served == served && cases->items[i].when == when)
            return true;
    return false;
}

/* The services for which the cases have that condition. */
static struct cond *scope_of(struct lines *lines, const struct cases *cases,
                             const struct cond *when)
{
    struct draft *draft = lines->draft;
    bool has_unlisted = false;
    for (size_t i = 0; i < lines->count; i++)
        has_unlisted |= !lines->all[i].service && cases_have(cases, i, when);
    struct conds names = {0};
    for (size_t i = 0; i < lines->count; i++)
        if (lines->all[i].service && cases_have(cases, i, when) != has_unlisted)
            conds_add(&names, cond_equals(draft, OF_OBJECT, "?service",
                                          as_name(draft, lines->all[i].service)));
    struct cond *is_named = cond_any(draft, &names);
    return has_unlisted ? cond_not(draft, is_named) : is_named;
}

struct entry cases_forbid(struct lines *lines, const struct cases *cases, struct cond *condition)
{
    struct draft *draft = lines->draft;
    struct conds ways = {0};
    for (size_t i = 0; i < cases->count; i++)
        cases->items[i].when->tally = 0;
    for (size_t i = 0; i < cases->count; i++) {
        struct cond *when = cases->items[i].when;
        if (!when->tally++)
            conds_add(&ways, cond_and(draft, scope_of(lines, cases, when), when));
    }
    return (struct entry){ENTRY_FORBID, .actions = 1U << LI_LOGIN,
                          .condition = cond_and(draft, cond_any(draft, &ways), condition),
                          .site = draft->site, .prefix = draft->prefix};
}

/* Which steps share a line */

/* pam_time sets a missing tty to "", which hides the service from a later pam_access. */
enum time_before {
    NO_TIME,
    TIME,
    PERHAPS_TIME
};

static bool may_land_within(const struct stack *stack, size_t from, size_t after, size_t last)
{
    for (int code = 0; code < _PAM_RETURN_VALUES && stack->items[from].module; code++) {
        size_t next = 0;
        if (stack_advance(stack, from, stack->items[from].control.actions[code], &next) &&
            next > after && next <= last)
            return true;
    }
    return false;
}

static enum time_before time_before(const struct stack *stack, size_t at)
{
    if (module_index(&stack->items[at]) != IMPORT_ACCESS)
        return NO_TIME;
    size_t time = 0;
    while (time < at && module_index(&stack->items[time]) != IMPORT_TIME)
        time++;
    for (size_t i = 0; i < time && time < at; i++)
        if (may_land_within(stack, i, time, at))
            return PERHAPS_TIME;
    return time < at ? TIME : NO_TIME;
}

static bool have_same_arguments(const struct step *a, const struct step *b)
{
    if (a->arguments.count != b->arguments.count)
        return false;
    for (size_t i = 0; i < a->arguments.count; i++)
        if (strcmp(a->arguments.items[i], b->arguments.items[i]) != 0)
            return false;
    return true;
}

static bool can_share(const struct lines *lines, const struct line *line, size_t served,
                      const struct step *step, enum time_before time)
{
    const struct step *first = line->steps.items[0];
    if (!line->module || line->module->stays)
        return site_equals(first->site, step->site);
    bool is_first_su = is_su(lines->all[line->users.items[0].served].service);
    if (strings_have(&step->arguments, "use_uid") &&
        is_first_su != is_su(lines->all[served].service))
        return false;
    if (cases_have(&line->users, served, ALWAYS) &&
        cases_have(&line->users_after_time, served, ALWAYS) != (time == TIME))
        return false;
    return !line->is_private && time != PERHAPS_TIME && have_same_arguments(first, step);
}

static struct line *line_for(struct lines *lines, size_t served, size_t at)
{
    const struct stack *stack = lines->all[served].stack;
    const struct step *step = &stack->items[at];
    const struct module *module = module_at(lines->draft, &lines->all[served], at);
    enum time_before time = time_before(stack, at);
    struct line *line = NULL;
    for (size_t i = 0; i < lines->distinct.count && !line; i++)
        if (lines->distinct.items[i]->module == module &&
            can_share(lines, lines->distinct.items[i], served, step, time))
            line = lines->distinct.items[i];
    if (!line) {
        line = need(LI_NEW(&lines->draft->arena, struct line, 1));
        *line = (struct line){module, .is_private = time == PERHAPS_TIME};
        MUST(LI_PUSH(&lines->distinct, line));
    }
    bool is_new_place = true;
    for (size_t i = 0; i < line->steps.count; i++)
        is_new_place &= !site_equals(line->steps.items[i]->site, step->site);
    if (is_new_place)
        MUST(LI_PUSH(&line->steps, step));
    cases_add(&line->users, served, ALWAYS);
    cases_add(&line->users_after_time, served, &cond_constants[time == TIME]);
    return line;
}

struct lines lines_find(struct draft *draft, const struct served *all, size_t count)
{
    struct lines lines = {draft, all, .count = count};
    lines.of_step = need(LI_NEW(&draft->arena, struct line **, count));
    for (size_t i = 0; i < count; i++) {
        size_t steps = all[i].imported ? all[i].stack->count : 0;
        lines.of_step[i] = need(LI_NEW(&draft->arena, struct line *, steps + 1));
        for (size_t at = 0; at < steps; at++)
            if (all[i].stack->items[at].module)
                lines.of_step[i][at] = line_for(&lines, i, at);
    }
    return lines;
}

void lines_free(struct lines *lines)
{
    for (size_t i = 0; i < lines->distinct.count; i++) {
        struct line *line = lines->distinct.items[i];
        LI_VECTOR_FREE(&line->steps);
        LI_VECTOR_FREE(&line->users);
        LI_VECTOR_FREE(&line->users_after_time);
        LI_VECTOR_FREE(&line->other_refusals);
        for (size_t code = 0; code < FAILURE_CODES; code++)
            LI_VECTOR_FREE(&line->refusals[code]);
    }
    LI_VECTOR_FREE(&lines->distinct);
}

/* Reading a line */

void line_quote(struct lines *lines, const struct line *line)
{
    struct draft *draft = lines->draft;
    for (size_t i = 0; i < line->steps.count; i++) {
        const struct step *step = line->steps.items[i];
        draft->site = step->site;
        for (size_t j = 0; !i && j < step->comments.count; j++)
            draft_comment(draft, "%s", step->comments.items[j]);
        draft_quote(draft);
        if (step->site.file)
            input_check_characters(draft, step->site.text, strcspn(step->site.text, "#"));
    }
    draft->site = line->steps.items[0]->site;
}

/* Tells the draft whom the line is for. Its names begin with the service's, if it has just one. */
static void take_users(struct lines *lines, struct line *line, struct cond *has_run_time)
{
    struct draft *draft = lines->draft;
    size_t first = line->users.items[0].served;
    bool is_alone = true;
    draft->is_for_su = true;
    for (size_t i = 0; i < line->users.count; i++) {
        is_alone &= line->users.items[i].served == first;
        draft->is_for_su &= is_su(lines->all[line->users.items[i].served].service);
    }
    line->prefix = draft->prefix = draft->service = is_alone ? lines->all[first].service : NULL;
    if (line->is_private)
        draft->has_run_time = has_run_time;
    else if (line->users_after_time.count == line->users.count)
        draft->has_run_time = ALWAYS;
    else
        draft->has_run_time = scope_of(lines, &line->users_after_time, ALWAYS);
}

static struct cond *failure_of(struct draft *draft, const struct line *line, int code)
{
    struct conds ways = {0};
    for (size_t i = line->first; i < line->end; i++) {
        const struct entry *entry = &draft->entries.items[i];
        if (entry->kind == ENTRY_FAILURE && entry->code == code && entry->condition != NEVER)
            conds_add(&ways, line->refuses ? cond_call(draft, line->refuses, 0) : entry->condition);
    }
    return cond_any(draft, &ways);
}

void line_read(struct lines *lines, struct line *line, struct cond *has_run_time)
{
    struct draft *draft = lines->draft;
    const struct step *step = line->steps.items[0];
    line->is_read = true;
    if (line->module != &modules[MODULE_PERMIT])
        line_quote(lines, line);
    take_users(lines, line, has_run_time);
    line->first = draft->entries.count;
    if (line->module->stem)
        line->refuses = step->site.file ? draft_line_predicate(draft, "Refuses")
                                        : draft_predicate(draft, line->module->stem, "", "Refuses");
    if (line->module->import)
        line->module->import(draft, step->arguments);
    else if (line->module == &modules[MODULE_DENY])
        module_returns(draft, step->type == STACK_SESSION ? PAM_SESSION_ERR : PAM_AUTH_ERR, ALWAYS);
    draft->site = step->site;
    draft_add(draft, (struct entry){.kind = ENTRY_NOTHING});
    line->end = draft->entries.count;
    for (size_t i = 0; i < FAILURE_CODES; i++)
        line->fails[i] = failure_of(draft, line, failure_codes[i]);
}

/* Its statements */

/* Making a condition may add a note, and so move the entries. */
static void conclude_entry(struct lines *lines, const struct line *line, size_t at)
{
    struct draft *draft = lines->draft;
    struct entry entry = draft->entries.items[at];
    draft->site = entry.site;
    draft->prefix = entry.prefix;
    size_t code = 0;
    while (entry.kind == ENTRY_FAILURE && failure_codes[code] != entry.code)
        code++;
    if (at + 1 == line->end && line->other_refusals.count) {
        entry = cases_forbid(lines, &line->other_refusals, ALWAYS);
    } else if (entry.kind == ENTRY_FAILURE && line->is_asked) {
        entry.kind = ENTRY_CLAUSE;
        entry.predicate = line->refuses;
    } else if (entry.kind == ENTRY_FAILURE) {
        entry = line->refusals[code].count
                    ? cases_forbid(lines, &line->refusals[code], entry.condition)
                    : (struct entry){.kind = ENTRY_NOTHING};
    }
    draft->entries.items[at] = entry;
}

void lines_conclude(struct lines *lines)
{
    struct draft *draft = lines->draft;
    for (size_t i = 0; i < lines->distinct.count; i++) {
        struct line *line = lines->distinct.items[i];
        for (size_t code = 0; code < FAILURE_CODES && line->is_asked; code++)
            for (size_t j = 0; j < line->refusals[code].count; j++) {
                struct service_case part = line->refusals[code].items[j];
                cases_add(&line->other_refusals, part.served,
                          cond_and(draft, part.when, line->fails[code]));
            }
        for (size_t at = line->first; at < line->end; at++)
            conclude_entry(lines, line, at);
        if (!line->is_read && line->module && !line->module->stays) {
            line_quote(lines, line);
            draft_warn(draft, "this line is never reached");
            draft_blank(draft);
        }
    }
}
