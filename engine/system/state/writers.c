/* Makes state directories, and locks them. */
#include "engine/system/state/writers.h"

#include <errno.h>
#include <fcntl.h>
#include <time.h>

#include "engine/system/descriptor.h"
#include "engine/system/finder.h"
#include "engine/system/machine.h"

enum {
    DIRECTORY_MODE = 0755,
    PAUSE_NS = 5000000
};

int li_state_make_directory(const char *path, struct li_text *problem)
{
    LI_AUTO_FINDER finder = li_finder_new(true);
    LI_AUTO_TEXT reason = {0};
    int directory = li_open_or_make_directory(&finder, path, DIRECTORY_MODE, &reason);
    if (directory < 0)
        li_text_format(problem, "%s: %s", path, li_text_string(&reason));
    return directory;
}

/* It polls, since only a signal could end a blocking wait, and a module may not use one. */
int li_state_take_turn(int directory, off_t turn, int64_t patience_ms)
{
    LI_AUTO_CLOSE file =
        openat(directory, "lock", O_WRONLY | O_CREAT | O_NOFOLLOW | O_CLOEXEC, LI_PRIVATE_MODE);
    if (file < 0)
        return -1;
    struct flock range = {.l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = turn, .l_len = 1};
    int64_t deadline = li_steady_clock() + patience_ms;
    while (fcntl(file, F_OFD_SETLK, &range) != 0) {
        if (errno != EAGAIN && errno != EACCES)
            return -1;
        if (li_steady_clock() > deadline) {
            errno = ETIMEDOUT;
            return -1;
        }
        nanosleep(&(struct timespec){.tv_nsec = PAUSE_NS}, NULL);
    }
    return li_hand_over(&file);
}
