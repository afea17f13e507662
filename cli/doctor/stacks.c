/* The findings on PAM's stacks. */
#include <glob.h>
#include <unistd.h>

#include "cli/common/output.h"
#include "cli/common/text_file.h"
#include "cli/doctor/examination.h"

#define PAM_CONF "/etc/pam.conf"

bool is_module_installed(const char *module_path)
{
    if (*module_path == '/')
        return !access(module_path, F_OK);
    AUTO_ARENA arena = {0};
    glob_t found = {0};
    int result = glob(arena_format(&arena, "{/usr,}/lib{,64,/*-linux-*}/security/%s", module_path),
                      GLOB_BRACE, NULL, &found);
    MUST(result != GLOB_NOSPACE);
    globfree(&found);
    return result == 0;
}

static void examine_gating(struct examination *examination, const struct surveyed *one)
{
    const struct gating *gating = &one->gating;
    if (gating->status >= GATING_BYPASSABLE)
        add_doctor_finding(
            examination, one->service.name,
            (struct doctor_finding){gating->status == GATING_UNKNOWN ? CODE_CANNOT_TELL : "bypass",
                                    gating->site, gating->fault, .cure = gating->cure});
}

void examine_twin(struct examination *examination, const char *service, enum gating_status status,
                  const char *name)
{
    struct li_arena *arena = &examination->files.arena;
    if (!name || (status != GATING_ENFORCED && status != GATING_PERMISSIVE))
        return;
    AUTO_SERVICE twin = service_read(&examination->files, name);
    enum gating_status twins = gating_of(arena, &twin).status;
    bool is_open =
        can_admit(&twin.stacks[runs_stack(&twin, STACK_ACCOUNT) ? STACK_ACCOUNT : STACK_SESSION]);
    if (twins >= status || !is_open)
        return;
    const struct pam_file *file = pam_file_named(&examination->files, name);
    add_doctor_finding(
        examination, name,
        (struct doctor_finding){
            "twin",
            {.file = file ? file->path : NULL},
            arena_format(arena,
                         "%s is %s, but the same program also asks as %s, where the module is %s",
                         service, gating_names[status], name, gating_names[twins]),
            .cure = arena_format(arena, "lithium mode %s --service %s",
                                 status == GATING_ENFORCED ? "enforcing" : "permissive", name)});
}

static void examine_line(struct examination *examination, const struct surveyed_line *found)
{
    struct li_arena *arena = &examination->files.arena;
    const struct step *step = found->step;
    const char *service = found->in->service.name;
    if (found->line.bad_argument)
        add_doctor_finding(
            examination, service,
            (struct doctor_finding){
                "bad-argument", step->site,
                arena_format(arena, "the argument \"%s\" makes this line fail every login",
                             found->line.bad_argument),
                .cure = "pam_lithium(8) lists the arguments"});
    /* The files of another directory may be meant for another machine. */
    if (!examination->files.directory && !is_module_installed(step->module_path))
        add_doctor_finding(
            examination, service,
            (struct doctor_finding){"no-module", step->site,
                                    "the module is not installed, so this line fails every login",
                                    .cure = "install it, or run `lithium mode off`"});
    if (found->line.ask && step->type == STACK_AUTH && can_replace_password(found->stack, step))
        add_doctor_finding(
            examination, service,
            (struct doctor_finding){
                "ask-replaces-password", step->site,
                "where this line succeeds, a user can get in without the right password",
                .cure = "put it below a `requisite` password line, and let it skip only the "
                        "second factor: [success=1 default=ignore]"});
}

/* Debian's libpam looks there for a service that has no file. */
static void examine_pam_conf(struct examination *examination)
{
    li_strings lines = {0};
    if (examination->files.directory || !read_lines(&examination->files.arena, PAM_CONF, &lines))
        return;
    for (unsigned i = 0; i < lines.count; i++) {
        if (strchr("#", lines.items[i][strspn(lines.items[i], " \t")]))
            continue;
        add_doctor_finding(examination, NULL,
                           (struct doctor_finding){CODE_CANNOT_TELL,
                                                   {PAM_CONF, i + 1, lines.items[i]},
                                                   "the services in this file are not examined",
                                                   .cure = "move them to " PAM_DIRECTORY});
        return;
    }
}

void examine_stacks(struct examination *examination)
{
    const struct survey *survey = &examination->survey;
    for (size_t i = 0; i < survey->services.count; i++) {
        const struct surveyed *one = &survey->services.items[i];
        examine_gating(examination, one);
        examine_twin(examination, one->service.name, one->gating.status,
                     twin_of(one->service.name));
    }
    for (size_t i = 0; i < survey->lines.count; i++)
        examine_line(examination, &survey->lines.items[i]);
    examine_pam_conf(examination);
}
