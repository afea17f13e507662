/* What pam_lithium would make of a file, if a policy named it as a list. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "cli/common/output.h"
#include "cli/import/machine/machine.h"
#include "engine/syntax/print.h"
#include "engine/system/descriptor.h"
#include "engine/system/finder.h"

struct reading {
    struct li_arena *arena;
    const char *problem; /* the first */
};

static const char *why_untrusted(struct li_arena *arena, const char *path)
{
    LI_AUTO_FINDER finder = li_finder_new(true);
    LI_AUTO_TEXT problem = {0};
    struct stat status;
    finder.user = 0; /* as in sshd, whoever runs the import */
    return li_find(&finder, path, &status, &problem) == LI_FOUND
               ? NULL
               : arena_format(arena, "%s", need_string(&problem));
}

/* A screen locker loads the policy as its user, and would fail to. */
static const char *why_private(struct li_arena *arena, const char *path)
{
    char *part = arena_format(arena, "%s", path);
    for (mode_t wanted = S_IROTH; *part; wanted = S_IXOTH) {
        struct stat status;
        if (stat(part, &status) != 0 || !(status.st_mode & wanted))
            return arena_format(arena, "programs that do not run as root cannot read %s", part);
        *strrchr(part, '/') = '\0';
    }
    return NULL;
}

static void keep_first_error(void *context, const struct li_diagnostic *diagnostic)
{
    struct reading *reading = context;
    if (diagnostic->severity == LI_SEVERITY_ERROR && !reading->problem)
        reading->problem = arena_format(reading->arena, "a policy cannot read its line %u (%s)",
                                        diagnostic->line, diagnostic->message);
}

/* Only a policy that is in a file can have a list. */
static struct li_program *load(struct reading *reading, const char *path, const char *sort)
{
    LI_AUTO_TEXT quoted = {0};
    li_print_string(&quoted, path);
    char policy[] = P_tmpdir "/lithium-import-XXXXXX";
    LI_AUTO_CLOSE file = mkstemp(policy);
    struct li_program *program = NULL;
    if (file < 0 || dprintf(file, "closed pred Listed(%s) from %s;\npermit _ login(_);\n", sort,
                            need_string(&quoted)) < 0)
        reading->problem =
            arena_format(reading->arena, "a policy could not be tried on it in %s: %s", P_tmpdir,
                         strerror(errno));
    else
        program = li_program_read(&(struct li_load_options){
            (const char *[]){policy}, 1, .reporter = {keep_first_error, reading}});
    if (file >= 0)
        unlink(policy);
    return program;
}

const char *machine_read_list(void *context, const char *path, const char *sort,
                              struct li_arena *arena, li_strings *values)
{
    (void)context;
    struct reading reading = {arena, why_untrusted(arena, path)};
    if (!reading.problem)
        reading.problem = why_private(arena, path);
    struct li_program *program = reading.problem ? NULL : load(&reading, path, sort);
    for (size_t i = 0; program && i < program->statements.count; i++) {
        const struct li_statement *fact = program->statements.items[i];
        if (fact->kind == LI_STATEMENT_RULE)
            strings_add_in(arena, values,
                           arena_format(arena, "%s", fact->heads[0]->arguments[0]->name));
    }
    li_program_free(program);
    return reading.problem;
}
