#include "cli/import/stack/folder.h"

#include <string.h>
#include <sys/stat.h>

#include "cli/stacks/pam_files.h"

static const char *const machine_directories[] = {PAM_DIRECTORIES};

static const char *resolved(struct draft *draft, const char *path)
{
    const char *real = draft->machine->resolve(draft->machine->context, path, &draft->arena);
    return real ? real : path;
}

/* Files are looked for in the folder itself, and for the machine's, then in the vendor's. */
static const char *directory_at(struct draft *draft, const struct folder *folder, size_t index)
{
    if (!index)
        return folder->path;
    return index < LI_COUNT(machine_directories) && strcmp(folder->real_path, PAM_DIRECTORY) == 0
               ? draft_format(draft, "%s/", machine_directories[index])
               : NULL;
}

struct folder folder_around(struct draft *draft, const char *path)
{
    const char *own = draft_copy(draft, path, (size_t)(basename(path) - path));
    return (struct folder){own, .real_path = resolved(draft, *own ? own : ".")};
}

void folder_free(struct folder *folder)
{
    for (size_t i = 0; i < folder->services.count; i++)
        stacks_free(folder->services.items[i].stacks);
    LI_VECTOR_FREE(&folder->services);
    LI_VECTOR_FREE(&folder->files);
}

/* Reading */

struct reading {
    struct draft *draft;
    struct folder *folder;
};

static const char *find_file(struct draft *draft, const struct folder *folder, const char *name)
{
    if (*name == '/')
        return name;
    const char *directory = NULL;
    for (size_t i = 0; (directory = directory_at(draft, folder, i)); i++) {
        const char *path = draft_format(draft, "%s%s", directory, name);
        mode_t mode;
        if (draft->machine->mode(draft->machine->context, path, &mode) == 0)
            return path;
    }
    return draft_format(draft, "%s%s", folder->path, name);
}

/* A file that has two names goes by the first, so that its lines are known for the same. */
static bool open_file(void *context, const char *name, struct site from, struct stack_file *text)
{
    static const struct reader libpam = {"libpam", .minds_all = true};
    struct draft *draft = ((struct reading *)context)->draft;
    struct folder *folder = ((struct reading *)context)->folder;
    const char *path = find_file(draft, folder, name);
    const char *real_path = resolved(draft, path);
    for (size_t i = 0; i < folder->files.count; i++) {
        if (strcmp(folder->files.items[i].real_path, real_path) == 0) {
            *text = folder->files.items[i].text;
            return true;
        }
    }
    struct input input;
    draft->site = from;
    if (input_read(draft, path, &libpam, false, &input) != LI_FOUND)
        return false;
    *text = (struct stack_file){path, input.lines};
    MUST(LI_PUSH(&folder->files, (struct folder_file){real_path, *text}));
    return true;
}

static void fail_at(void *context, struct site site, const char *message)
{
    struct draft *draft = ((struct reading *)context)->draft;
    draft->site = site;
    draft_fail(draft, "%s", message);
}

void folder_read(struct draft *draft, struct folder *folder, const char *path,
                 struct stack stacks[STACK_TYPES])
{
    struct reading reading = {draft, folder};
    struct stack_reader reader = {&draft->arena, &reading, open_file, fail_at};
    stack_read(&reader, basename(path), stacks);
    for (size_t i = 0; i < STACK_TYPES && !draft->has_failed; i++) {
        if (stacks[i].count <= MOST_STEPS)
            continue;
        draft->site = stacks[i].items[MOST_STEPS].site;
        draft_fail(draft, "a stack of more than %d lines cannot be imported", MOST_STEPS);
    }
    draft->site = (struct site){0};
}

/* Services */

static const char *service_named_by(struct draft *draft, const char *path)
{
    return strcmp(basename(path), FALLBACK_SERVICE) ? draft_lower(draft, basename(path)) : NULL;
}

static struct folder_service *find_service(struct folder *folder, const char *name)
{
    for (size_t i = 0; i < folder->services.count; i++) {
        const char *known = folder->services.items[i].name;
        if (known && name ? strcmp(known, name) == 0 : known == name)
            return &folder->services.items[i];
    }
    return NULL;
}

struct folder_service *folder_service_at(struct draft *draft, struct folder *folder,
                                         const char *path)
{
    const char *name = service_named_by(draft, path);
    struct folder_service *known = find_service(folder, name);
    if (known)
        return known;
    struct folder_service service = {.name = name};
    folder_read(draft, folder, path, service.stacks);
    MUST(LI_PUSH(&folder->services, service));
    return &folder->services.items[folder->services.count - 1];
}

static void keep_message(void *message, const struct li_diagnostic *diagnostic)
{
    li_text_add(message, diagnostic->message);
}

/* Tries the file on a draft of its own. Only in a pam.d is it surely meant to be a stack. */
static bool is_readable(struct draft *draft, const struct folder *folder, const char *path)
{
    mode_t mode;
    if (draft->machine->mode(draft->machine->context, resolved(draft, path), &mode) != 0 ||
        !S_ISREG(mode))
        return false;
    LI_AUTO_TEXT trouble = {0};
    AUTO_DRAFT trial = {.machine = draft->machine,
                        .reporter = &(struct li_reporter){keep_message, &trouble}};
    struct folder scratch = {folder->path, .real_path = folder->real_path};
    folder_service_at(&trial, &scratch, path);
    folder_free(&scratch);
    if (trial.has_failed && strcmp(basename(folder->real_path), "pam.d") == 0)
        draft_warn_once(draft, "the policy does not follow %s: %s", path, need_string(&trouble));
    return !trial.has_failed;
}

static const char *pattern_for_all_in(struct draft *draft, const char *directory)
{
    LI_AUTO_TEXT pattern = {0};
    for (; *directory; directory++)
        li_text_format(&pattern, strchr("*?[\\", *directory) ? "\\%c" : "%c", *directory);
    return draft_format(draft, "%s*", need_string(&pattern));
}

void folder_survey(struct draft *draft, struct folder *folder, bool is_whole)
{
    const char *directory = NULL;
    for (size_t i = 0; (directory = directory_at(draft, folder, i)); i++) {
        li_strings paths = {0};
        draft->machine->expand(draft->machine->context, pattern_for_all_in(draft, directory),
                               &draft->arena, &paths);
        if (is_whole && !i && !paths.count)
            draft_fail(draft, "there are no PAM services in %s", directory);
        for (size_t j = 0; j < paths.count && !draft->has_failed; j++) {
            const char *path = paths.items[j];
            draft->site = (struct site){.file = path};
            bool is_shared = is_shared_stack(basename(path));
            if (may_be_service(basename(path)) && (is_whole || !is_shared) &&
                !find_service(folder, service_named_by(draft, path)) &&
                ((is_whole && !i && !is_shared) || is_readable(draft, folder, path)))
                folder_service_at(draft, folder, path);
        }
    }
    draft->site = (struct site){0};
}

/* Who reads what */

const struct step *first_importable(const struct stack *stack)
{
    for (size_t i = 0; i < stack->count; i++)
        if (stack_can_import(&stack->items[i]))
            return &stack->items[i];
    return NULL;
}

bool stack_has(const struct stack *stack, const struct step *step)
{
    for (size_t i = 0; i < stack->count; i++)
        if (site_equals(stack->items[i].site, step->site))
            return true;
    return false;
}

static bool have_common_line(const struct stack *a, const struct stack *b)
{
    for (size_t i = 0; i < a->count; i++)
        if (stack_can_import(&a->items[i]) && stack_has(b, &a->items[i]))
            return true;
    return false;
}

/* A reader's other lines are imported with it, so their readers are needed as well. */
size_t folder_import_readers(struct folder *folder, enum stack_type type, const struct stack *stack)
{
    size_t readers = 0;
    for (size_t i = 0; i < folder->services.count; i++) {
        struct folder_service *service = &folder->services.items[i];
        if (!have_common_line(stack, &service->stacks[type]))
            continue;
        readers++;
        if (service->imported[type] == service->stacks[type].count)
            continue;
        service->imported[type] = service->stacks[type].count;
        folder_import_readers(folder, type, &service->stacks[type]);
    }
    return readers;
}
