#include "fuse_guard/mounting/process.h"

#include <err.h>
#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "engine/system/descriptor.h"
#include "fuse_guard/mounting/options.h"

static int starter = -1, nowhere = -1;

void process_tidy_descriptors(void)
{
    closefrom(STDERR_FILENO + 1);
    while (nowhere <= STDERR_FILENO)
        if ((nowhere = open("/dev/null", O_RDWR)) < 0)
            err(EXIT_TROUBLE, "/dev/null");
}

void process_detach(int status)
{
    int ends[2];
    pid_t child = pipe2(ends, O_CLOEXEC) == 0 ? fork() : -1;
    if (child < 0)
        err(EXIT_TROUBLE, "cannot go into the background");
    if (child > 0) {
        char bytes[2]; /* one comes; then the end, once helpers have finished the mount too */
        close(ends[1]);
        if (li_read_fully(ends[0], bytes, sizeof bytes) == 1)
            _exit(status);
        waitpid(child, NULL, 0);
        _exit(EXIT_TROUBLE);
    }
    close(ends[0]);
    starter = ends[1];
    setsid();
}

static void release_standard_streams(void)
{
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        dup2(nowhere, stream);
}

void process_announce(void)
{
    if (starter < 0)
        return;
    release_standard_streams();
    li_write_fully(starter, "", 1);
    li_close(&starter);
}

void process_fall_silent(void)
{
    release_standard_streams();
    li_close(&starter);
}
