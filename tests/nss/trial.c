/*
 * The name source "trial". It has the users dir1 to dir9, with the ids 7001 to 7009, and the group
 * dirgroup, 7000. Files in /run/trial set how it behaves:
 *
 *     slow             each answer takes 20 ms
 *     down             it is unavailable
 *     hang-NAME        questions about that user or group wait for as long as the file is there
 *     member-NAME      that user is in dirgroup, whose entry does not list them
 *     listed-NAME      dirgroup's entry lists that user, if it is "bo", but their groups lack it
 *     asked            gains a byte for each question
 */
#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <nss.h>
#include <pwd.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    GROUP_ID = 7000,
    USERS = 9,
    DELAY_US = 20000,
    LONGEST_HANG = 6000 /* delays */
};

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-non-const-parameter)
 */
#pragma GCC visibility push(default)
nss_getpwnam_r _nss_trial_getpwnam_r;
nss_getpwuid_r _nss_trial_getpwuid_r;
nss_getgrnam_r _nss_trial_getgrnam_r;
nss_getgrgid_r _nss_trial_getgrgid_r;
nss_initgroups_dyn _nss_trial_initgroups_dyn;
#pragma GCC visibility pop

static bool is_set(const char *what, const char *name)
{
    char path[256];
    snprintf(path, sizeof path, "/run/trial/%s%s", what, name);
    return access(path, F_OK) == 0;
}

static enum nss_status answer(const char *about, bool is_known, int *error)
{
    int tally = open("/run/trial/asked", O_WRONLY | O_APPEND | O_CLOEXEC);
    if (tally >= 0 && (write(tally, ".", 1) != 1 || close(tally) != 0))
        abort();
    if (is_set("slow", ""))
        usleep(DELAY_US);
    for (int i = 0; i < LONGEST_HANG && is_set("hang-", about); i++)
        usleep(DELAY_US);
    bool is_down = is_set("down", "");
    *error = ENOENT;
    if (is_down)
        return NSS_STATUS_UNAVAIL;
    return is_known ? NSS_STATUS_SUCCESS : NSS_STATUS_NOTFOUND;
}

enum nss_status _nss_trial_getpwuid_r(uid_t uid, struct passwd *entry, char *buffer, size_t size,
                                      int *error)
{
    static char root[] = "/", none[] = "";
    snprintf(buffer, size, "dir%u", uid - GROUP_ID);
    *entry = (struct passwd){buffer, none, uid, uid, none, root, none};
    return answer(buffer, uid > GROUP_ID && uid <= GROUP_ID + USERS, error);
}

enum nss_status _nss_trial_getpwnam_r(const char *name, struct passwd *entry, char *buffer,
                                      size_t size, int *error)
{
    bool is_ours = strlen(name) == 4 && strncmp(name, "dir", 3) == 0;
    return _nss_trial_getpwuid_r(is_ours ? GROUP_ID + (uid_t)(name[3] - '0') : 0, entry, buffer,
                                 size, error);
}

enum nss_status _nss_trial_getgrgid_r(gid_t gid, struct group *entry, char *buffer, size_t size,
                                      int *error)
{
    static char bo[] = "bo", none[] = "", *listed[] = {bo, NULL};
    snprintf(buffer, size, "dirgroup");
    *entry = (struct group){buffer, none, gid, listed + !is_set("listed-", bo)};
    return answer(gid == GROUP_ID ? buffer : "", gid == GROUP_ID, error);
}

enum nss_status _nss_trial_getgrnam_r(const char *name, struct group *entry, char *buffer,
                                      size_t size, int *error)
{
    return _nss_trial_getgrgid_r(strcmp(name, "dirgroup") == 0 ? GROUP_ID : 0, entry, buffer, size,
                                 error);
}

enum nss_status _nss_trial_initgroups_dyn(const char *user, gid_t primary, long *count, long *room,
                                          gid_t **gids, long limit, int *error)
{
    (void)primary;
    (void)limit;
    enum nss_status status = answer(user, is_set("member-", user), error);
    if (status == NSS_STATUS_SUCCESS && *count < *room)
        (*gids)[(*count)++] = GROUP_ID;
    return status;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-non-const-parameter)
 */
