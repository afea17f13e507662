#include "cli/mode/plan.h"

#include "cli/common/output.h"
#include "cli/mode/edits.h"

/* For a stack that refuses when no line succeeds, where the module's success would open it. */
#define ONLY_REFUSES "[success=ignore ignore=ignore default=bad]"

void plan_free(struct plan *plan)
{
    survey_free(&plan->survey);
    pam_files_free(&plan->files);
    plan->has_unshared = false;
}

static bool look_again(struct plan *plan)
{
    return survey_take(&plan->survey, &plan->files);
}

static bool is_wished(const struct wish *wish, const char *service)
{
    return !wish->services.count || strings_have(&wish->services, service);
}

/* Whether the file is that of a named service, or none is named. */
static bool is_in_reach(struct plan *plan, const struct wish *wish, const char *path)
{
    for (size_t i = 0; i < wish->services.count; i++) {
        const struct pam_file *own = pam_file_named(&plan->files, wish->services.items[i]);
        if (own && own->path == path)
            return true;
    }
    return !wish->services.count;
}

static bool needs_change(const struct surveyed_line *found, const struct wish *wish)
{
    return !found->line.ask && is_wished(wish, found->in->service.name) &&
           (wish->status == GATING_ABSENT ||
            found->line.is_permissive != (wish->status == GATING_PERMISSIVE));
}

/* Puts a line like `model`, which may be of any type, ahead of all others in a service's file. */
static bool put_gate_first(struct plan *plan, const struct service *service,
                           const struct step *model, bool is_permissive)
{
    struct pam_file *file = pam_file_named(&plan->files, service->name);
    if (!file)
        return true;
    const char *control =
        can_end_undecided(&service->stacks[STACK_ACCOUNT]) ? ONLY_REFUSES : "required";
    add_first_line(&plan->files, file,
                   gate_text(&plan->files.arena, model, control, is_permissive));
    if (service->falls_back[STACK_ACCOUNT] && strcmp(service->name, FALLBACK_SERVICE))
        add_last_line(&plan->files, file, "account include " FALLBACK_SERVICE);
    if (!look_again(plan))
        return false;

    for (size_t i = 0; i < plan->survey.lines.count; i++) {
        const struct surveyed_line *use = &plan->survey.lines.items[i];
        if (use->step->site.file != file->path || use->step->type != STACK_ACCOUNT ||
            use->step->site.line > 2 || !is_jumped_over(use->stack, use->step))
            continue;
        complain("%s jumps into %s, so a new line there would change where it lands; add the line "
                 "by hand",
                 use->in->service.name, file->path);
        return false;
    }
    return true;
}

/* Whether its stack has another gate that does at least as much for the same policy. */
static bool has_other_gate(const struct survey *survey, const struct surveyed_line *found)
{
    for (size_t i = 0; i < survey->lines.count; i++) {
        const struct surveyed_line *other = &survey->lines.items[i];
        if (other->stack == found->stack && !is_same_line(other->step, found->step) &&
            !other->line.ask && other->line.is_permissive <= found->line.is_permissive &&
            have_same_policy(&other->line, &found->line))
            return true;
    }
    return false;
}

/* A use, by a service that is to stay as it is, of a shared line that is to change. Or NULL. */
static const struct surveyed_line *find_bystander(struct plan *plan, const struct wish *wish)
{
    const struct survey *survey = &plan->survey;
    for (size_t i = 0; i < survey->lines.count; i++) {
        const struct surveyed_line *changing = &survey->lines.items[i];
        if (!needs_change(changing, wish) || changing->step->type != STACK_ACCOUNT)
            continue;
        for (size_t j = 0; j < survey->lines.count; j++) {
            const struct surveyed_line *use = &survey->lines.items[j];
            const struct service *service = &use->in->service;
            bool follows_other =
                service->falls_back[STACK_ACCOUNT] && !is_wished(wish, FALLBACK_SERVICE);
            if (is_same_line(use->step, changing->step) && !is_wished(wish, service->name) &&
                !follows_other && runs_stack(service, STACK_ACCOUNT) &&
                !has_other_gate(survey, use))
                return use;
        }
    }
    return NULL;
}

/* One service cannot skip a shared line, so the others get a copy each before it is relaxed. */
static bool unshare_gates(struct plan *plan, const struct wish *wish)
{
    const struct surveyed_line *use = NULL;
    for (size_t most = plan->survey.lines.count; most && (use = find_bystander(plan, wish));
         most--) {
        plan->has_unshared = true;
        if (!put_gate_first(plan, &use->in->service, use->step, use->line.is_permissive))
            return false;
    }
    return true;
}

static const struct surveyed_line *find_gate_to_change(struct plan *plan, const struct wish *wish)
{
    for (size_t i = 0; i < plan->survey.lines.count; i++) {
        const struct surveyed_line *found = &plan->survey.lines.items[i];
        bool may_be_shared = wish->status != GATING_ENFORCED && found->step->type == STACK_ACCOUNT;
        if (needs_change(found, wish) &&
            (may_be_shared || is_in_reach(plan, wish, found->step->site.file)))
            return found;
    }
    return NULL;
}

static bool change_gates(struct plan *plan, const struct wish *wish)
{
    struct pam_files *files = &plan->files;
    for (const struct surveyed_line *found = NULL; (found = find_gate_to_change(plan, wish));) {
        const struct step *gate = found->step;
        bool is_permissive = wish->status == GATING_PERMISSIVE;
        if (wish->status == GATING_ABSENT)
            take_gate_out(files, &plan->survey, gate, true);
        else
            replace_step(files, gate, gate_text(&files->arena, gate, NULL, is_permissive));
        /* libpam refuses a login on which every line abstains. */
        if (is_permissive && found->stack->count == 1 && gate->type != STACK_AUTH)
            add_last_line(
                files, need(pam_file_named(files, gate->site.file)),
                arena_format(&files->arena, "%s required pam_permit.so", stack_types[gate->type]));
        if (!look_again(plan))
            return false;
    }
    return true;
}

/* Its first gate, else the usual line, with the module where any other line has it. */
static struct step model_for(struct plan *plan, const struct service *service)
{
    static const char *usual_argument = USUAL_ARGUMENT;
    struct module_line line;
    for (enum stack_type type = 0; type < STACK_TYPES; type++)
        for (size_t i = 0; i < service->stacks[type].count; i++)
            if (gate_read(&plan->files.arena, &service->stacks[type].items[i], &line))
                return service->stacks[type].items[i];
    const struct survey *survey = &plan->survey;
    return (struct step){.module_path =
                             survey->lines.count ? survey->lines.items->step->module_path : MODULE,
                         .arguments = {&usual_argument, 1, 0}};
}

/* Takes out the second `account` gate of the file, if the first now does the same. */
static bool drop_overtaken_gate(struct plan *plan, const char *name)
{
    AUTO_SERVICE service = service_read(&plan->files, name);
    const struct stack *stack = &service.stacks[STACK_ACCOUNT];
    struct module_line line;
    for (size_t i = 1; i < stack->count; i++) {
        if (!gate_read(&plan->files.arena, &stack->items[i], &line))
            continue;
        if (stack->items[i].site.file == stack->items[0].site.file)
            take_gate_out(&plan->files, &plan->survey, &stack->items[i], false);
        break;
    }
    return look_again(plan);
}

/* A line that skips the module may be meant, so it is overruled only where `may_overrule`. */
static bool gate_service(struct plan *plan, const struct wish *wish, const char *name,
                         bool may_overrule)
{
    struct li_arena *arena = &plan->files.arena;
    AUTO_SERVICE service = service_read(&plan->files, name);
    bool is_permissive = wish->status == GATING_PERMISSIVE;
    enum gating_status status =
        (is_permissive ? gating_if_enforcing(arena, &service) : gating_of(arena, &service)).status;
    bool is_misplaced = status == GATING_BYPASSABLE && may_overrule;
    if ((status >= GATING_ENFORCED && !is_misplaced) || !runs_stack(&service, STACK_ACCOUNT) ||
        (!wish->services.count && !can_admit(&service.stacks[STACK_ACCOUNT])))
        return true;
    struct step model = model_for(plan, &service);
    return put_gate_first(plan, &service, &model, is_permissive) &&
           (!is_misplaced || drop_overtaken_gate(plan, name));
}

static bool have_same_arguments(const struct step *left, const struct step *right)
{
    for (size_t i = 0; i < left->arguments.count; i++)
        if (!strings_have(&right->arguments, left->arguments.items[i]))
            return false;
    return left->arguments.count == right->arguments.count;
}

/* Whether the gate opens its stack, and the rest has the same line and holds without it. */
static bool is_redundant(struct plan *plan, const struct surveyed_line *found)
{
    if (found->line.ask || found->step->type != STACK_ACCOUNT || found->step != found->stack->items)
        return false;
    struct service rest = found->in->service;
    struct stack *stack = &rest.stacks[STACK_ACCOUNT];
    stack->items++, stack->count--;
    bool has_twin_line = false;
    for (size_t i = 0; i < stack->count; i++)
        has_twin_line |= step_is(&stack->items[i], MODULE) &&
                         have_same_arguments(&stack->items[i], found->step) &&
                         stack->items[i].site.file != found->step->site.file;
    return has_twin_line &&
           gating_if_enforcing(&plan->files.arena, &rest).status == GATING_ENFORCED;
}

/* A service's own line would log each login twice once a shared file has the same. */
static bool drop_redundant_gates(struct plan *plan)
{
    const struct survey *survey = &plan->survey;
    for (size_t i = 0; i < survey->lines.count;) {
        const struct surveyed_line *found = &survey->lines.items[i++];
        bool is_needed = false;
        for (size_t j = 0; j < survey->lines.count && !is_needed; j++)
            is_needed = is_same_line(survey->lines.items[j].step, found->step) &&
                        !is_redundant(plan, &survey->lines.items[j]);
        if (is_needed)
            continue;
        replace_step(&plan->files, found->step, NULL);
        if (!look_again(plan))
            return false;
        i = 0;
    }
    return true;
}

static bool gate_every_service(struct plan *plan, const struct wish *wish)
{
    /* A link there leads to a file that some other tool generates. */
    const struct pam_file *common = pam_file_named(&plan->files, COMMON_ACCOUNT);
    if (common && !strcmp(basename(common->real_path), COMMON_ACCOUNT) &&
        !gate_service(plan, wish, COMMON_ACCOUNT, true))
        return false;
    if (!gate_service(plan, wish, FALLBACK_SERVICE, false))
        return false;
    for (size_t i = 0; i < plan->survey.services.count; i++)
        if (!gate_service(plan, wish, plan->survey.services.items[i].service.name, false))
            return false;
    return drop_redundant_gates(plan);
}

static bool turn_on(struct plan *plan, const struct wish *wish)
{
    for (size_t i = 0; i < plan->files.files.count; i++)
        if (is_in_reach(plan, wish, plan->files.files.items[i]->path))
            restore_gates(plan->files.files.items[i]);
    if (!look_again(plan) || (wish->status == GATING_PERMISSIVE && !unshare_gates(plan, wish)) ||
        !change_gates(plan, wish))
        return false;
    for (size_t i = 0; i < wish->services.count; i++)
        if (!gate_service(plan, wish, wish->services.items[i], true))
            return false;
    return wish->services.count || gate_every_service(plan, wish);
}

static bool turn_off(struct plan *plan, const struct wish *wish)
{
    if (!unshare_gates(plan, wish) || !change_gates(plan, wish))
        return false;
    for (size_t i = 0; i < plan->files.files.count; i++)
        if (is_in_reach(plan, wish, plan->files.files.items[i]->path))
            take_stray_gates_out(&plan->files, plan->files.files.items[i]);
    return look_again(plan);
}

bool plan_make(struct plan *plan, const struct wish *wish)
{
    plan_free(plan);
    return look_again(plan) &&
           (wish->status == GATING_ABSENT ? turn_off(plan, wish) : turn_on(plan, wish));
}

static bool shuts_out_everyone(const struct surveyed *before, const struct surveyed *after)
{
    for (enum stack_type type = 0; before && type < STACK_TYPES; type++)
        if (runs_stack(&after->service, type) && can_admit(&before->service.stacks[type]) &&
            !can_admit(&after->service.stacks[type]))
            return true;
    return false;
}

static bool service_fulfils_wish(const struct surveyed *before, const struct surveyed *after,
                                 const struct wish *wish)
{
    const char *name = after->service.name;
    const struct gating *gating = &after->gating;
    bool is_named = strings_have(&wish->services, name);
    enum gating_status was = before ? before->gating.status : GATING_ABSENT;
    if (wish->status != GATING_ABSENT && shuts_out_everyone(before, after)) {
        complain("%s would refuse everyone: its stack needs the module to succeed", name);
    } else if (gating->status == GATING_BYPASSABLE &&
               (is_wished(wish, name) || was != GATING_BYPASSABLE)) {
        complain("%s would be bypassable: %s:%u: %s", name, gating->site.file, gating->site.line,
                 gating->fault);
        if (!is_named)
            show_on(stderr, PLAIN, "  cure: lithium mode enforcing --service %s\n", name);
    } else if (is_named && gating->status == GATING_UNKNOWN && wish->status != GATING_ABSENT) {
        complain("cannot tell what %s does: %s", name, gating->fault);
    } else if (is_named && gating->status != wish->status && gating->status != GATING_UNKNOWN) {
        complain("%s would be %s: %s", name, gating_names[gating->status],
                 gating->status == GATING_ABSENT
                     ? "its program runs no `account` stack"
                     : "it has the module from a file that other services share");
    } else {
        return true;
    }
    return false;
}

bool fulfils_wish(const struct survey *before, const struct survey *after, const struct wish *wish)
{
    bool fulfils = true;
    for (size_t i = 0; i < after->services.count; i++) {
        const struct surveyed *one = &after->services.items[i];
        fulfils &= service_fulfils_wish(survey_find(before, one->service.name), one, wish);
    }
    return fulfils;
}
