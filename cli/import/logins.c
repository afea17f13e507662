/* One policy from several sources, each of which must admit a login that it is about. */
#include <string.h>

#include "cli/import/stack.h"

static void import_rules(struct draft *draft, const struct stack *stack, const char *service)
{
    draft->prefix = draft->service = service ? draft_lower(draft, service) : NULL;
    stack_import(draft, stack);
    draft->site = (struct site){0};
}

static void import_for_service(struct draft *draft, const struct stack *stack, const char *service)
{
    draft->service = NULL;
    struct cond *scope = service ? if_service(draft, draft_lower(draft, service)) : ALWAYS;
    draft_add(draft, (struct entry){ENTRY_PERMIT, .actions = 1U << LI_LOGIN, .condition = scope});
    draft_blank(draft);
    import_rules(draft, stack, service);
}

/* Modules on the command line */

static struct step step_of(struct draft *draft, const char *control, const char *module,
                           li_strings arguments)
{
    struct step step = {.module = module, .arguments = arguments};
    if (!control_parse(control, &step.control))
        draft_fail(draft, "\"%s\" is not a control that libpam knows", control);
    LI_AUTO_TEXT line = {0};
    li_text_format(&line, strchr(control, '=') ? "[%s] %s" : "%s %s", control, module);
    for (size_t i = 0; i < arguments.count; i++)
        li_text_format(&line, strpbrk(arguments.items[i], " \t") ? " [%s]" : " %s",
                       arguments.items[i]);
    step.site.text = draft_copy(draft, need_string(&line), line.count);
    return step;
}

static void import_modules(struct draft *draft, const struct import_options *options)
{
    struct stack stack = {0};
    bool only_narrows = false;
    for (size_t i = 0; i < options->source_count; i++) {
        const struct import_source *source = &options->sources[i];
        const char *control = source->control ? source->control : "required";
        if (source->kind == IMPORT_STACK)
            continue;
        only_narrows |= is_one_of(control, "required requisite");
        MUST(LI_PUSH(&stack,
                     step_of(draft, control, stack_module(source->kind), source->arguments)));
    }
    /* A required module that abstains leaves the decision to the rest of a real stack. */
    if (only_narrows)
        MUST(LI_PUSH(&stack, step_of(draft, "required", "pam_permit.so", (li_strings){0})));
    if (stack.count > MOST_STEPS)
        draft_fail(draft, "a stack of more than %d lines cannot be imported", MOST_STEPS);
    if (stack.count && !draft->has_failed)
        import_for_service(draft, &stack, options->service);
    LI_VECTOR_FREE(&stack);
}

/* Files of /etc/pam.d */

static const struct step *first_importable(const struct stack *stack)
{
    for (size_t i = 0; i < stack->count; i++)
        if (stack_can_import(&stack->items[i]))
            return &stack->items[i];
    return NULL;
}

/* NULL for a file that serves many. */
static const char *service_of(const char *path)
{
    const char *name = basename(path);
    return is_shared_stack(name) || !strcmp(name, FALLBACK_SERVICE) ? NULL : name;
}

struct stack_source {
    struct draft *draft;
    const char *folder; /* of the first file, with its slash; included files lie beside it */
};

static bool open_stack_file(void *context, const char *name, struct site from,
                            struct stack_file *file)
{
    static const struct reader libpam = {"libpam", .minds_all = true};
    const struct stack_source *source = context;
    struct draft *draft = source->draft;
    const char *path = *name == '/' ? name : draft_format(draft, "%s%s", source->folder, name);
    struct input input;
    draft->site = from;
    bool is_read = input_read(draft, path, &libpam, false, &input) == LI_FOUND;
    *file = (struct stack_file){path, input.lines};
    return is_read;
}

static void fail_at(void *context, struct site site, const char *message)
{
    const struct stack_source *source = context;
    source->draft->site = site;
    draft_fail(source->draft, "%s", message);
}

/* After any trouble the draft has failed. */
static void read_stacks(struct draft *draft, const char *path, struct stack stacks[STACK_TYPES])
{
    struct stack_source source = {draft, draft_copy(draft, path, (size_t)(basename(path) - path))};
    struct stack_reader reader = {&draft->arena, &source, open_stack_file, fail_at};
    stack_read(&reader, basename(path), stacks);
    for (size_t i = 0; i < STACK_TYPES && !draft->has_failed; i++) {
        if (stacks[i].count <= MOST_STEPS)
            continue;
        draft->site = stacks[i].items[MOST_STEPS].site;
        draft_fail(draft, "a stack of more than %d lines cannot be imported", MOST_STEPS);
    }
    draft->site = (struct site){0};
}

static size_t choose_type(const struct stack *stacks, const char *type)
{
    for (size_t i = 0; i < STACK_TYPES; i++)
        if (type ? strcmp(type, stack_types[i]) == 0 : first_importable(&stacks[i]) != NULL)
            return i;
    return 0;
}

static void import_stack(struct draft *draft, const struct import_source *source,
                         const struct import_options *options)
{
    const char *path = source->arguments.items[0];
    struct stack stacks[STACK_TYPES] = {0};
    read_stacks(draft, path, stacks);
    size_t chosen = choose_type(stacks, options->type);

    draft_comment(draft, "# The %s stack of %s", stack_types[chosen], path);
    for (size_t i = 0; i < STACK_TYPES && !options->type; i++) {
        if (i == chosen || !first_importable(&stacks[i]))
            continue;
        draft->site = first_importable(&stacks[i])->site;
        draft_warn(draft,
                   "the %s stack is not imported: keep its lines, or import it with --type %s",
                   stack_types[i], stack_types[i]);
    }
    draft->site = (struct site){.file = path};
    if (!stacks[chosen].count && !draft->has_failed)
        draft_fail(draft, "there are no %s lines here; libpam would use those of `other`",
                   stack_types[chosen]);
    else if (!first_importable(&stacks[chosen]))
        draft_warn(draft, "no %s line uses a module that can be imported", stack_types[chosen]);
    const char *own = source->serves_all ? NULL : service_of(path);
    if (!draft->has_failed)
        import_for_service(draft, &stacks[chosen], options->service ? options->service : own);
    stacks_free(stacks);
}

/* A directory of them */

static bool has_importable_line_in(const struct stack *stack, bool is_shared)
{
    for (size_t i = 0; i < stack->count; i++)
        if (stack_can_import(&stack->items[i]) &&
            is_shared_stack(basename(stack->items[i].site.file)) == is_shared)
            return true;
    return false;
}

static void import_machines_service(struct draft *draft, const char *path, const char *type)
{
    struct stack stacks[STACK_TYPES] = {0};
    read_stacks(draft, path, stacks);
    size_t chosen = choose_type(stacks, type);
    const char *name = basename(path);
    if (!draft->has_failed && has_importable_line_in(&stacks[chosen], is_shared_stack(name))) {
        draft_comment(draft, "# The %s stack of %s", type, path);
        if (!service_of(path)) {
            draft->site = first_importable(&stacks[chosen])->site;
            draft_warn(draft,
                       "the policy applies %s to every service, whether it uses that file or not",
                       name);
        }
        import_rules(draft, &stacks[chosen], service_of(path));
    }
    stacks_free(stacks);
}

/* A service that uses none of the modules keeps admitting whom it does. */
static void import_machine(struct draft *draft, const char *directory, const char *type)
{
    li_strings paths = {0};
    draft->machine->expand(draft->machine->context, draft_format(draft, "%s/*", directory),
                           &draft->arena, &paths);
    draft_add(draft, (struct entry){ENTRY_PERMIT, .actions = 1U << LI_LOGIN, .condition = ALWAYS});
    draft_blank(draft);
    if (!paths.count)
        draft_fail(draft, "there are no PAM services in %s", directory);
    for (size_t i = 0; i < paths.count && !draft->has_failed; i++)
        if (may_be_service(basename(paths.items[i])))
            import_machines_service(draft, paths.items[i], type);
}

enum import_result import_logins(const struct import_options *options,
                                 const struct import_machine *machine,
                                 const struct li_reporter *reporter, struct li_text *policy)
{
    AUTO_DRAFT draft = {.machine = machine, .reporter = reporter};
    draft_comment(&draft, "# Made by `lithium import`. A login is permitted unless a rule below "
                          "forbids it.");
    draft_blank(&draft);
    import_modules(&draft, options);
    for (size_t i = 0; i < options->source_count && !draft.has_failed; i++) {
        const struct import_source *source = &options->sources[i];
        if (source->is_directory)
            import_machine(&draft, source->arguments.items[0],
                           options->type ? options->type : stack_types[STACK_ACCOUNT]);
        else if (source->kind == IMPORT_STACK)
            import_stack(&draft, source, options);
    }
    return draft_finish(&draft, policy);
}
