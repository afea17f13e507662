/* The real machine, as the importers see it. */
#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <limits.h>
#include <pwd.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/common/output.h"
#include "cli/common/text_file.h"
#include "cli/import/machine/machine.h"
#include "engine/limits.h"
#include "engine/system/descriptor.h"

/* A pipe is welcome, as in <(ssh host cat FILE), but one that nobody writes to must not hang. */
static int read_file(void *context, const char *path, struct li_text *bytes)
{
    (void)context;
    LI_AUTO_CLOSE file = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    struct stat status;
    if (file < 0 || fstat(file, &status) != 0 || fcntl(file, F_SETFL, 0) != 0)
        return errno;
    if (!S_ISREG(status.st_mode) && !S_ISFIFO(status.st_mode))
        return ENODEV;
    char block[BUFSIZ];
    for (ssize_t length; (length = li_read_fully(file, block, sizeof block)) != 0;) {
        if (length < 0)
            return errno;
        li_text_bytes(bytes, block, (size_t)length);
        MUST(!bytes->failed);
        if (bytes->count > LI_MAX_POLICY_BYTES)
            return EFBIG;
    }
    return S_ISFIFO(status.st_mode) && !bytes->count ? ENODATA : 0;
}

static int mode_of(void *context, const char *path, mode_t *mode)
{
    (void)context;
    struct stat status;
    if (lstat(path, &status) != 0)
        return errno;
    *mode = status.st_mode;
    return 0;
}

static void add_copy(struct li_arena *arena, li_strings *words, const char *word)
{
    strings_add_in(arena, words, need(li_arena_string(arena, word, strlen(word))));
}

static void expand(void *context, const char *pattern, struct li_arena *arena, li_strings *paths)
{
    (void)context;
    add_matching_paths(arena, pattern, paths);
}

static void list_users(void *context, struct li_arena *arena, li_strings *names)
{
    (void)context;
    setpwent();
    for (const struct passwd *entry; (entry = getpwent());)
        add_copy(arena, names, entry->pw_name);
    endpwent();
}

static void list_groups(void *context, struct li_arena *arena, li_strings *names)
{
    (void)context;
    setgrent();
    for (const struct group *entry; (entry = getgrent());)
        add_copy(arena, names, entry->gr_name);
    endgrent();
}

static const char *resolve(void *context, const char *path, struct li_arena *arena)
{
    (void)context;
    char real[PATH_MAX];
    return realpath(path, real) ? arena_format(arena, "%s", real) : NULL;
}

const struct import_machine import_this_machine = {
    .read = read_file,
    .mode = mode_of,
    .expand = expand,
    .list_users = list_users,
    .list_groups = list_groups,
    .resolve = resolve,
    .read_list = machine_read_list,
    .admits = machine_admits,
    .accounts = &li_nss_provider,
};
