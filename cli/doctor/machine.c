/* The findings on what lies round PAM: sshd, the name service and the guards. */
#include <errno.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/common/guards.h"
#include "cli/common/outages.h"
#include "cli/common/output.h"
#include "cli/common/sshd.h"
#include "cli/doctor/examination.h"
#include "cli/stacks/module_line.h"
#include "engine/values/path.h"

static void cannot_read(struct examination *examination, const char *path)
{
    const char *message =
        arena_format(&examination->files.arena, "cannot read it: %s", strerror(errno));
    add_doctor_finding(
        examination, NULL,
        (struct doctor_finding){CODE_CANNOT_TELL, {.file = path}, .message = message});
}

static bool can_refuse_session(struct li_arena *arena, const struct service *service)
{
    struct module_line line;
    for (size_t i = 0; i < service->stacks[STACK_SESSION].count; i++)
        if (gate_read(arena, &service->stacks[STACK_SESSION].items[i], &line) &&
            !line.is_permissive)
            return true;
    return false;
}

/* sshd keeps a client whose session is refused. Only its newest releases then bar tunnels. */
static void examine_tunnels(struct examination *examination, const struct sshd_config *config,
                            const struct service *service)
{
    if (!can_refuse_session(&examination->files.arena, service))
        return;
    EACH_SSHD_LINE (line, config, "PermitTunnel")
        if (!sshd_says(line, "no") && !sshd_overriding_line(config, line))
            add_doctor_finding(
                examination, service->name,
                (struct doctor_finding){
                    "permit-tunnel", line->site,
                    "a client that only the session line refuses may still get a tunnel",
                    .cure = "set `PermitTunnel no` on this line, and reload sshd"});
}

static void examine_use_pam(struct examination *examination, const struct machine_sshd *sshd,
                            const char *service)
{
    const struct sshd_line *line = sshd_startup_setting(&sshd->config, "UsePAM");
    if (sshd_is_on(line) || (!line && sshd->trouble))
        return;
    add_doctor_finding(examination, service,
                       (struct doctor_finding){
                           "use-pam", line ? line->site : sshd->site,
                           line ? "UsePAM is off, so sshd never asks the policy"
                                : "UsePAM is off unless it is set, so sshd never asks the policy",
                           .cure = "set `UsePAM yes`, and reload sshd"});
}

static void examine_sshd(struct examination *examination)
{
    struct li_arena *arena = &examination->files.arena;
    struct machine_sshd sshd;
    bool has_config = read_machine_sshd(arena, &sshd) != LI_ABSENT;
    AUTO_SERVICE usual = service_read(&examination->files, "sshd");
    enum gating_status status = gating_of(arena, &usual).status;
    li_strings names = sshd_services(arena, &sshd.config);
    for (size_t i = 0; has_config && i < names.count; i++) {
        AUTO_SERVICE asked = service_read(&examination->files, names.items[i]);
        examine_twin(examination, "sshd", status, names.items[i]);
        if (status == GATING_ABSENT && gating_of(arena, &asked).status == GATING_ABSENT)
            continue;
        examine_tunnels(examination, &sshd.config, &asked);
        examine_use_pam(examination, &sshd, names.items[i]);
        if (sshd.trouble)
            add_doctor_finding(
                examination, NULL,
                (struct doctor_finding){CODE_CANNOT_TELL, sshd.site, .message = sshd.trouble});
    }
}

static void add_outage(void *context, const char *message, const char *cure)
{
    struct examination *examination = context;
    struct li_arena *arena = &examination->files.arena;
    add_doctor_finding(
        examination, NULL,
        (struct doctor_finding){"hidden-outage",
                                {.file = "/etc/nsswitch.conf"},
                                arena_format(arena, "%s", message),
                                .cure = cure ? arena_format(arena, "%s", cure) : NULL});
}

/* As it stands, if it cannot be followed. */
static char *resolved(struct li_arena *arena, const char *path)
{
    char real[PATH_MAX];
    return arena_format(arena, "%s", realpath(path, real) ? real : path);
}

/* Whether it lies in, or is, a directory that only root can enter. */
static bool is_closed_to_users(char *path)
{
    for (size_t length = strlen(path); *path == '/' && length > 1; length = li_path_parent(path)) {
        struct stat status;
        path[length] = '\0';
        if (!stat(path, &status) && status.st_uid == 0 && !(status.st_mode & (S_IXGRP | S_IXOTH)))
            return true;
    }
    return false;
}

static void examine_guard(struct examination *examination, const struct listed_guard *guard,
                          const guard_list *mounted)
{
    struct li_arena *arena = &examination->files.arena;
    const char *mount_point = resolved(arena, guard->mount_point);
    char *source = resolved(arena, guard->source);
    bool is_in_place = !strcmp(source, mount_point), is_mounted = false;
    for (size_t i = 0; i < mounted->count; i++)
        is_mounted |= !strcmp(mounted->items[i].mount_point, mount_point);

    struct site site = {.file = GUARDS_WANTED};
    if (!is_mounted)
        add_doctor_finding(
            examination, NULL,
            (struct doctor_finding){
                "guard-not-mounted", site,
                arena_format(arena, "the guard of %s is not mounted%s", guard->mount_point,
                             is_in_place ? ", so only mode bits protect its files" : ""),
                .cure = arena_format(arena, "mount %s", guard->mount_point)});
    if (!is_in_place && !is_closed_to_users(source))
        add_doctor_finding(
            examination, NULL,
            (struct doctor_finding){
                "guard-source-open", site,
                arena_format(arena, "users can reach %s without passing the guard of %s",
                             guard->source, guard->mount_point),
                .cure = "keep it in a directory that only root can enter, or mount the guard in "
                        "place"});
}

static void examine_guards(struct examination *examination)
{
    guard_list wanted = {0}, mounted = {0};
    if (!list_guards(GUARDS_WANTED, &examination->files.arena, &wanted))
        cannot_read(examination, GUARDS_WANTED);
    else if (wanted.count && !list_guards(GUARDS_MOUNTED, &examination->files.arena, &mounted))
        cannot_read(examination, GUARDS_MOUNTED);
    else
        for (size_t i = 0; i < wanted.count; i++)
            examine_guard(examination, &wanted.items[i], &mounted);
    LI_VECTOR_FREE(&wanted);
    LI_VECTOR_FREE(&mounted);
}

void examine_machine(struct examination *examination)
{
    examine_sshd(examination);
    find_hidden_outages(add_outage, examination);
    examine_guards(examination);
}
