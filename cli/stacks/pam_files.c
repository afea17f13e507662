#include "cli/stacks/pam_files.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>

#include "cli/common/output.h"
#include "cli/common/text_file.h"

static const char *const usual_directories[] = {PAM_DIRECTORIES};

/* NULL after the last. */
static const char *directory_at(const struct pam_files *files, size_t index)
{
    if (files->directory)
        return index ? NULL : files->directory;
    return index < LI_COUNT(usual_directories) ? usual_directories[index] : NULL;
}

void pam_files_free(struct pam_files *files)
{
    LI_VECTOR_FREE(&files->files);
    li_arena_free(&files->arena);
    *files = (struct pam_files){.directory = files->directory};
}

static struct pam_file *file_at(struct pam_files *files, const char *path)
{
    char real[PATH_MAX];
    if (!realpath(path, real))
        return NULL;
    for (size_t i = 0; i < files->files.count; i++)
        if (!strcmp(files->files.items[i]->real_path, real))
            return files->files.items[i];

    struct pam_file *file = need(LI_NEW(&files->arena, struct pam_file, 1));
    if (!read_lines(&files->arena, path, &file->lines))
        return NULL;
    file->path = arena_format(&files->arena, "%s", path);
    file->real_path = arena_format(&files->arena, "%s", real);
    MUST(LI_PUSH(&files->files, file));
    return file;
}

struct pam_file *pam_file_named(struct pam_files *files, const char *name)
{
    if (*name == '/')
        return file_at(files, name);
    const char *directory = NULL;
    for (size_t i = 0; (directory = directory_at(files, i)); i++) {
        struct pam_file *file =
            file_at(files, arena_format(&files->arena, "%s/%s", directory, name));
        if (file || errno != ENOENT)
            return file;
    }
    return NULL;
}

static bool list_directory(struct pam_files *files, const char *path, li_strings *names)
{
    DIR *directory = opendir(path);
    if (!directory)
        return false;
    for (const struct dirent *entry = NULL; (errno = 0, entry = readdir(directory));)
        if (entry->d_type != DT_DIR && may_be_service(entry->d_name))
            strings_add(names, arena_format(&files->arena, "%s", entry->d_name));
    int error = errno;
    closedir(directory);
    errno = error;
    return !error;
}

bool pam_files_list(struct pam_files *files, li_strings *names)
{
    AUTO_STRINGS all = {0};
    const char *directory = NULL;
    for (size_t i = 0; (directory = directory_at(files, i)); i++)
        if (!list_directory(files, directory, &all) && (!i || errno != ENOENT))
            return false;
    strings_sort(&all);

    for (size_t i = 0; i < all.count; i++) {
        if (!is_shared_stack(all.items[i]))
            strings_add(names, all.items[i]);
        else
            pam_file_named(files, all.items[i]); /* so that `files` has them all */
    }
    return true;
}

struct service_reading {
    struct pam_files *files;
    struct service *service;
};

static void note_trouble(void *context, struct site site, const char *message)
{
    struct service *service = ((struct service_reading *)context)->service;
    service->trouble = message;
    service->trouble_site = site;
}

static bool open_file(void *context, const char *name, struct site from, struct stack_file *opened)
{
    struct pam_files *files = ((struct service_reading *)context)->files;
    struct pam_file *file = pam_file_named(files, name);
    *opened = (struct stack_file){0};
    if (!file && errno == ENOENT && !from.file)
        return true;
    if (!file) {
        note_trouble(context, from,
                     arena_format(&files->arena, "cannot read %s: %s", name, strerror(errno)));
        return false;
    }
    for (unsigned i = 0; i < file->lines.count; i++) {
        const char *line = file->lines.items[i];
        if (line[strcspn(line, "#\r")] != '\r')
            continue;
        note_trouble(context, (struct site){file->path, i + 1, line},
                     "libpam takes the carriage return for a part of the line");
        return false;
    }
    *opened = (struct stack_file){file->path, file->lines};
    return true;
}

struct service service_read(struct pam_files *files, const char *name)
{
    struct service service = {.name = name};
    struct service_reading reading = {files, &service};
    struct stack_reader reader = {&files->arena, &reading, open_file, note_trouble};
    bool needs_fallback = false;
    if (stack_read(&reader, name, service.stacks))
        for (size_t i = 0; i < STACK_TYPES; i++)
            needs_fallback |= service.falls_back[i] = !service.stacks[i].count;

    struct stack others[STACK_TYPES] = {0};
    if (needs_fallback)
        stack_read(&reader, FALLBACK_SERVICE, others);
    for (size_t i = 0; i < STACK_TYPES; i++) {
        if (service.falls_back[i]) {
            service.stacks[i] = others[i];
            others[i] = (struct stack){0};
        }
    }
    stacks_free(others);
    return service;
}

void service_free(struct service *service)
{
    stacks_free(service->stacks);
}

const char *twin_of(const char *service)
{
    static const char *const pairs[] = {"su", "su-l", "sudo", "sudo-i", "runuser", "runuser-l"};
    for (size_t i = 0; i < LI_COUNT(pairs); i++)
        if (!strcmp(service, pairs[i]))
            return pairs[i ^ 1];
    return NULL;
}
