#include "fuse_guard/logs/audit_file.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

#include "engine/system/descriptor.h"
#include "engine/values/path.h"
#include "fuse_guard/mounting/options.h"
#include "fuse_guard/tree/backing.h"

static int directory = -1, file = -1;
static const char *name;
static bool is_mid_line, is_gone;

/* O_NONBLOCK is for a FIFO whose reader has stopped reading. */
static int reopen(void)
{
    int fresh =
        openat(directory, name, O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC,
               S_IRUSR | S_IWUSR);
    if (fresh < 0)
        return errno;
    li_close(&file);
    file = fresh;
    return 0;
}

int audit_file_open(void)
{
    name = strrchr(options.audit_file, '/') + 1;
    LI_AUTO_TEXT path = {0};
    li_text_bytes(&path, options.audit_file, (size_t)(name - options.audit_file));
    if (path.failed)
        return ENOMEM;

    /* A log that is to appear inside the mount belongs at that place in the backing tree. */
    bool is_inside =
        !li_path_normalise(path.items) && li_path_is_under(path.items, options.mountpoint);
    if (is_inside) {
        const char *rest = path.items + strlen(options.mountpoint);
        directory = backing_open(*rest == '/' ? rest : "/");
    } else {
        directory = descriptor_or_error(open(path.items, O_PATH | O_DIRECTORY | O_CLOEXEC));
    }
    return directory < 0 ? -directory : reopen();
}

int audit_file_follow_rotation(bool *is_new)
{
    struct status held, named;
    bool is_in_place = backing_status(file, "", &held) == 0 &&
                       backing_status(directory, name, &named) == 0 &&
                       identity_compare(&held.identity, &named.identity) == 0;
    int error = is_in_place ? 0 : reopen();
    *is_new = !is_in_place && !error;
    is_gone = error && backing_status(file, "", &held) == 0 && held.stat.st_nlink == 0;
    return error;
}

static bool can_others_write(int descriptor)
{
    struct stat status;
    if (fstat(descriptor, &status) != 0 || S_ISCHR(status.st_mode))
        return false;
    bool is_sticky = S_ISDIR(status.st_mode) && status.st_mode & S_ISVTX;
    return (status.st_uid != 0 && status.st_uid != geteuid()) ||
           (status.st_mode & S_IWOTH && !is_sticky);
}

bool audit_file_is_exposed(void)
{
    return can_others_write(file) || can_others_write(directory);
}

/* A line that a full disk cut short is ended first, so that it spoils no other. */
int audit_file_append(const char *line)
{
    if (is_gone)
        return ENOENT;
    char newline = '\n';
    size_t length = strlen(line);
    struct iovec parts[] = {{&newline, is_mid_line}, {(char *)line, length}, {&newline, 1}};
    ssize_t written = writev(file, parts, LI_COUNT(parts));
    if (written < 0)
        return errno;
    size_t of_line = (size_t)written - is_mid_line;
    is_mid_line = of_line > 0 && of_line <= length;
    return of_line >= length ? 0 : ENOSPC;
}
