/* One policy from several sources, each of which must admit a login that it is about. */
#include <string.h>

#include "cli/import/stack/folder.h"
#include "cli/stacks/pam_files.h"

struct logins {
    struct draft *draft;
    const struct import_options *options;
    LI_VECTOR(struct folder) folders;
    li_strings permitted; /* the services that the policy is about */
    bool permits_all;
};

static const char *chosen_service(const struct logins *logins)
{
    return logins->options->service ? draft_lower(logins->draft, logins->options->service) : NULL;
}

static void permit(struct logins *logins, const char *service)
{
    if (!service)
        logins->permits_all = true;
    else if (!strings_have(&logins->permitted, service))
        strings_add_in(&logins->draft->arena, &logins->permitted, service);
}

static const char *in_words(struct draft *draft, li_strings names)
{
    LI_AUTO_TEXT words = {0};
    for (size_t i = 0; i < names.count; i++)
        li_text_format(&words, "%s%s",
                       !i                    ? ""
                       : i + 1 < names.count ? ", "
                                             : " and ",
                       names.items[i]);
    return draft_copy(draft, need_string(&words), words.count);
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

static bool has_module(const struct stack *stack, const char *module)
{
    for (size_t i = 0; i < stack->count; i++)
        if (step_is(&stack->items[i], module))
            return true;
    return false;
}

static void ignore(void *context, const struct li_diagnostic *diagnostic)
{
    (void)context, (void)diagnostic;
}

/* The machine's own access.conf or time.conf may be meant for one service, and stop the rest. */
static void warn_if_few_use(struct draft *draft, const char *module)
{
    AUTO_DRAFT aside = {.machine = draft->machine,
                        .reporter = &(struct li_reporter){.report = ignore}};
    struct folder folder = folder_around(&aside, PAM_DIRECTORY "/");
    folder_survey(&aside, &folder, false);
    li_strings users = {0};
    bool is_used_by_all = false;
    for (size_t i = 0; i < folder.services.count; i++) {
        const struct folder_service *service = &folder.services.items[i];
        bool uses = false;
        for (size_t type = 0; type < STACK_TYPES; type++)
            uses |= has_module(&service->stacks[type], module);
        is_used_by_all |= uses && !service->name;
        if (uses && service->name)
            strings_add_in(&aside.arena, &users, service->name);
    }
    if (users.count && !is_used_by_all)
        draft_warn(draft,
                   "%s is used only by %s, but this policy applies its rules to every service",
                   module, in_words(draft, users))
            ->hint = "to keep each rule with its services, import pam " PAM_DIRECTORY;
    folder_free(&folder);
}

static bool reads_default_file(const struct import_source *source)
{
    for (size_t i = 0; i < source->arguments.count; i++)
        if (li_option_value(source->arguments.items[i], "accessfile") ||
            li_option_value(source->arguments.items[i], "conffile"))
            return false;
    return source->kind == IMPORT_ACCESS || source->kind == IMPORT_TIME;
}

static void import_modules(struct logins *logins)
{
    struct draft *draft = logins->draft;
    const struct import_options *options = logins->options;
    struct stack stack = {0};
    bool only_narrows = false;
    for (size_t i = 0; i < options->source_count; i++) {
        const struct import_source *source = &options->sources[i];
        const char *control = source->control ? source->control : "required";
        if (source->kind == IMPORT_STACK)
            continue;
        if (!options->service && reads_default_file(source))
            warn_if_few_use(draft, stack_module(source->kind));
        only_narrows |= is_one_of(control, "required requisite");
        MUST(LI_PUSH(&stack,
                     step_of(draft, control, stack_module(source->kind), source->arguments)));
    }
    /* A required module that abstains leaves the decision to the rest of a real stack. */
    if (only_narrows)
        MUST(LI_PUSH(&stack, step_of(draft, "required", "pam_permit.so", (li_strings){0})));
    if (stack.count > MOST_STEPS)
        draft_fail(draft, "a stack of more than %d lines cannot be imported", MOST_STEPS);
    if (stack.count && !draft->has_failed) {
        permit(logins, chosen_service(logins));
        stacks_import(draft, &(struct served){chosen_service(logins), &stack, stack.count}, 1);
    }
    LI_VECTOR_FREE(&stack);
}

/* Choosing among the stacks of /etc/pam.d */

/* Sources that follow their lines into other services share a folder, and so say each line once. */
static struct folder *folder_for(struct logins *logins, const char *path, bool is_private)
{
    struct folder folder = folder_around(logins->draft, path);
    folder.is_private = is_private;
    for (size_t i = 0; i < logins->folders.count && !is_private; i++) {
        struct folder *known = &logins->folders.items[i];
        if (!known->is_private && strcmp(known->real_path, folder.real_path) == 0)
            return known;
    }
    MUST(LI_PUSH(&logins->folders, folder));
    return &logins->folders.items[logins->folders.count - 1];
}

static bool is_wanted(const struct logins *logins, enum stack_type type)
{
    return !logins->options->type || strcmp(logins->options->type, stack_types[type]) == 0;
}

/* The rest of an auth stack is about passwords, and stays. Tells whether the line is imported. */
static bool choose_wheel_at(struct logins *logins, struct folder_service *service,
                            enum stack_type type, size_t at)
{
    struct draft *draft = logins->draft;
    const struct step *step = &service->stacks[type].items[at];
    draft->site = step->site;
    if (!stack_can_import_wheel(draft, step, service->name)) {
        draft_warn_once(draft,
                        "this line of pam_wheel is not imported for %s, since a policy knows only "
                        "who runs su: keep the line",
                        service->name ? service->name : "other services")
            ->hint = strings_have(&step->arguments, "use_uid")
                         ? NULL
                         : "without use_uid, pam_wheel may judge whoever first logged in";
        return false;
    }
    if (!is_wanted(logins, type)) {
        draft_warn_once(draft, "with --type, this line of pam_wheel is not imported: keep it");
        return false;
    }
    if (service->imported[type] <= at)
        service->imported[type] = at + 1;
    return true;
}

/* Each service's lines of pam_wheel that are among `stacks`, or with NULL, all. */
static bool choose_wheel(struct logins *logins, struct folder *folder, const struct stack *stacks)
{
    bool has_chosen = false;
    for (size_t i = 0; i < folder->services.count; i++) {
        struct folder_service *service = &folder->services.items[i];
        for (enum stack_type type = 0; type < STACK_TYPES; type++) {
            for (size_t at = 0; at < service->stacks[type].count; at++) {
                const struct step *step = &service->stacks[type].items[at];
                if (step_is(step, WHEEL_MODULE) && (!stacks || stack_has(&stacks[type], step)))
                    has_chosen |= choose_wheel_at(logins, service, type, at);
            }
        }
    }
    return has_chosen;
}

static void warn_of_other_types(struct logins *logins, const struct stack *stacks, size_t chosen)
{
    for (size_t i = 0; i < STACK_TYPES && !logins->options->type; i++) {
        if (i == chosen || !first_importable(&stacks[i]))
            continue;
        logins->draft->site = first_importable(&stacks[i])->site;
        draft_warn_once(
            logins->draft,
            "the %s stack is not imported: keep its lines in %s, or import it with --type %s",
            stack_types[i], basename(logins->draft->site.file), stack_types[i]);
    }
}

static enum stack_type choose_type(const struct logins *logins, const struct stack *stacks)
{
    for (enum stack_type type = 0; type < STACK_TYPES; type++)
        if (logins->options->type ? is_wanted(logins, type)
                                  : stacks && first_importable(&stacks[type]))
            return type;
    return STACK_ACCOUNT;
}

static void choose_file(struct logins *logins, const struct import_source *source)
{
    struct draft *draft = logins->draft;
    const char *path = source->arguments.items[0];
    bool is_alone = source->serves_all || logins->options->service;
    struct folder *folder = folder_for(logins, path, is_alone);
    struct stack stacks[STACK_TYPES] = {0};
    folder_read(draft, folder, path, stacks);
    enum stack_type type = choose_type(logins, stacks);

    struct folder_service *own = NULL;
    if (!is_alone && !draft->has_failed) {
        bool is_service = !is_shared_stack(basename(path));
        if (is_service)
            folder_service_at(draft, folder, path);
        folder_survey(draft, folder, false);
        is_alone = !folder_import_readers(folder, type, &stacks[type]) && !is_service;
        own = is_service ? folder_service_at(draft, folder, path) : NULL;
    }
    /* A shared file that no service here reads may come from elsewhere, and is taken to serve all.
     */
    if (is_alone && !draft->has_failed) {
        folder = folder->is_private ? folder : folder_for(logins, path, true);
        own = folder_service_at(draft, folder, path);
        own->name = chosen_service(logins);
    }
    warn_of_other_types(logins, stacks, type);
    bool has_wheel = choose_wheel(logins, folder, stacks);
    if (own && (first_importable(&stacks[type]) || !has_wheel))
        own->imported[type] = own->stacks[type].count;

    draft->site = (struct site){.file = path};
    if (!has_wheel && !stacks[type].count && !draft->has_failed)
        draft_fail(draft, "there are no %s lines here; libpam would use those of `other`",
                   stack_types[type]);
    else if (!has_wheel && !first_importable(&stacks[type]))
        draft_warn(draft, "no %s line uses a module that can be imported", stack_types[type]);
    stacks_free(stacks);
}

/* A service that uses none of the modules keeps admitting whom it does. */
static void choose_machine(struct logins *logins, const char *directory)
{
    struct draft *draft = logins->draft;
    struct folder *folder = folder_for(logins, draft_format(draft, "%s/", directory), false);
    enum stack_type type = choose_type(logins, NULL);
    folder_survey(draft, folder, true);
    for (size_t i = 0; i < folder->services.count; i++) {
        struct folder_service *service = &folder->services.items[i];
        if (first_importable(&service->stacks[type]))
            service->imported[type] = service->stacks[type].count;
        warn_of_other_types(logins, service->stacks, type);
    }
    choose_wheel(logins, folder, NULL);
    permit(logins, NULL);
}

/* The policy */

/* A service that has no stack of that type runs that of `other`, and so is not listed. */
static void import_folder(struct logins *logins, const struct folder *folder, enum stack_type type)
{
    struct draft *draft = logins->draft;
    struct served *all = need(LI_NEW(&draft->arena, struct served, folder->services.count + 1));
    size_t count = 0;
    bool has_rules = false;
    for (size_t i = 0; i < folder->services.count; i++) {
        const struct folder_service *service = &folder->services.items[i];
        if (service->stacks[type].count)
            all[count++] =
                (struct served){service->name, &service->stacks[type], service->imported[type]};
        if (service->imported[type])
            permit(logins, service->name);
        has_rules |= service->imported[type] > 0;
    }
    if (!has_rules || draft->has_failed)
        return;
    draft_blank(draft);
    draft_comment(draft, "# From the %s stacks in %s", stack_types[type], folder->real_path);
    draft_blank(draft);
    stacks_import(draft, all, count);
}

/* Fills in the two entries that were left for it at the top. */
static void write_permit(struct logins *logins, size_t at)
{
    struct draft *draft = logins->draft;
    struct conds services = {0};
    draft->site = (struct site){0};
    for (size_t i = 0; i < logins->permitted.count; i++)
        conds_add(&services, if_service(draft, logins->permitted.items[i]));
    conds_add(&services, &cond_constants[logins->permits_all]);
    struct cond *scope = cond_any(draft, &services);
    draft->entries.items[at + 1] =
        (struct entry){ENTRY_PERMIT, .actions = 1U << LI_LOGIN, .condition = scope};
    if (logins->permits_all)
        return;
    draft_warn(draft,
               "this policy is only about %s: any other service that runs pam_lithium refuses "
               "everyone, unless another policy permits it",
               in_words(draft, logins->permitted))
        ->hint = "`lithium mode` puts pam_lithium in every service: import pam " PAM_DIRECTORY
                 " instead, or add `permit _ login(_);`";
    draft->entries.items[at] = draft->entries.items[--draft->entries.count];
}

enum import_result import_logins(const struct import_options *options,
                                 const struct import_machine *machine,
                                 const struct li_reporter *reporter, struct li_text *policy)
{
    AUTO_DRAFT draft = {.machine = machine, .reporter = reporter};
    struct logins logins = {&draft, .options = options};
    draft_comment(&draft, "# Made by `lithium import`. A login is permitted unless a rule below "
                          "forbids it.");
    draft_blank(&draft);
    size_t permit_at = draft.entries.count;
    draft_add(&draft, (struct entry){.kind = ENTRY_NOTHING});
    draft_add(&draft, (struct entry){.kind = ENTRY_NOTHING});
    draft_blank(&draft);
    import_modules(&logins);
    for (size_t i = 0; i < options->source_count && !draft.has_failed; i++) {
        const struct import_source *source = &options->sources[i];
        if (source->is_directory)
            choose_machine(&logins, source->arguments.items[0]);
        else if (source->kind == IMPORT_STACK)
            choose_file(&logins, source);
    }
    for (size_t i = 0; i < logins.folders.count; i++) {
        for (enum stack_type type = 0; type < STACK_TYPES; type++)
            import_folder(&logins, &logins.folders.items[i], type);
        folder_free(&logins.folders.items[i]);
    }
    LI_VECTOR_FREE(&logins.folders);
    write_permit(&logins, permit_at);
    return draft_finish(&draft, policy);
}
