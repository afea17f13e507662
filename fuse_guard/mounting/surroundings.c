#include "fuse_guard/mounting/surroundings.h"

#include <errno.h>
#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "engine/values/path.h"
#include "fuse_guard/judging/policy.h"
#include "fuse_guard/mounting/options.h"

/* What NSS and its common modules read, and the zone. */
static const char *const system_files[] = {
    "/etc/nsswitch.conf", "/etc/passwd",   "/etc/group",   "/etc/netgroup",
    "/etc/localtime",     "/var/lib/misc", "/var/lib/sss", "/var/lib/extrausers",
    "/run/nscd",          "/run/nslcd",    "/run/systemd", "/usr/lib",
};

static bool cut_to_parent(char *path)
{
    size_t length = li_path_parent(path);
    path[length] = '\0';
    return length > 0;
}

bool can_users_reach_source(void)
{
    if (options.covers_source)
        return false;
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s", options.source);
    do {
        struct stat status;
        if (stat(path, &status) == 0 && status.st_uid == 0 &&
            !(status.st_mode & (S_IXGRP | S_IXOTH)))
            return false;
    } while (cut_to_parent(path));
    return true;
}

/* By every prefix, since a symbolic link may lead in or out, and the file may not be there yet. */
static bool leads_through(const char *directory, const char *file)
{
    char path[PATH_MAX], real[PATH_MAX];
    snprintf(path, sizeof path, "%s", file);
    do {
        if (realpath(path, real) && li_path_is_under(real, directory))
            return true;
    } while (cut_to_parent(path));
    return false;
}

static int enter_own_namespace(void)
{
    return unshare(CLONE_NEWNS) == 0 && mount(NULL, "/", NULL, MS_REC | MS_SLAVE, NULL) == 0
               ? 0
               : errno;
}

/* Only the engine knows a policy's includes and lists, so a child asks it with the place hidden. */
static bool does_hiding_change_policy(const char *directory)
{
    pid_t child = fork();
    if (child == 0) {
        uint64_t generation;
        const struct li_policy *policy = policy_acquire(&generation);
        _exit(!policy || (enter_own_namespace() == 0 &&
                          mount("none", directory, "tmpfs", MS_RDONLY, "mode=0") == 0 &&
                          !li_policy_is_current(policy, true)));
    }
    int status = 0;
    return child > 0 && waitpid(child, &status, 0) == child && status != 0;
}

bool may_hold_policy(const char *directory)
{
    for (size_t i = 0; i < options.policies.count; i++)
        if (leads_through(directory, options.policies.items[i]))
            return true;
    return options.serves_all &&
           (leads_through(directory, options.state) || does_hiding_change_policy(directory));
}

bool will_mount_cover_own_files(void)
{
    for (size_t i = 0; i < LI_COUNT(system_files); i++)
        if (leads_through(options.mountpoint, system_files[i]))
            return true;
    return may_hold_policy(options.mountpoint);
}

int detach_mount(void)
{
    return umount2(options.mountpoint, MNT_DETACH | UMOUNT_NOFOLLOW) == 0 ? 0 : errno;
}

int step_out_from_mount(void)
{
    int error = enter_own_namespace();
    return error ? error : detach_mount();
}
