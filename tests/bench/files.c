/*
 * Times file calls in a directory, and prints NAME VALUE lines:
 *
 *     files stream DIRECTORY    bytes a second, in blocks of 128 KiB on cached data
 *     files small DIRECTORY     seconds a file
 */
#include "tests/bench/stopwatch.h"

#include <err.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    BLOCK_BYTES = 128 << 10,
    BLOCKS = 2048,
    SMALL_FILES = 1000,
    SMALL_BYTES = 100
};

static const double least_seconds = 0.2;
static _Alignas(4096) char block[BLOCK_BYTES];

static void transfer(const char *path, int flags, size_t bytes, int times)
{
    int file = open(path, flags | O_CLOEXEC, 0644);
    if (file < 0)
        err(EXIT_FAILURE, "%s", path);
    for (int i = 0; i < times; i++)
        if ((flags & O_WRONLY ? write(file, block, bytes) : read(file, block, bytes)) !=
            (ssize_t)bytes)
            err(EXIT_FAILURE, "%s", path);
    if (close(file) != 0)
        err(EXIT_FAILURE, "%s", path);
}

static void create_file(const char *path)
{
    transfer(path, O_WRONLY | O_CREAT | O_EXCL, SMALL_BYTES, 1);
}

static void stat_file(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        err(EXIT_FAILURE, "%s", path);
}

static void read_file(const char *path)
{
    transfer(path, O_RDONLY, SMALL_BYTES, 1);
}

static void unlink_file(const char *path)
{
    if (unlink(path) != 0)
        err(EXIT_FAILURE, "%s", path);
}

static double seconds_each(const char *directory, void (*call)(const char *path))
{
    char path[4096];
    double start = seconds_now();
    for (int i = 0; i < SMALL_FILES; i++) {
        snprintf(path, sizeof path, "%s/file%d", directory, i);
        call(path);
    }
    return (seconds_now() - start) / SMALL_FILES;
}

/* Each pass opens the file anew, as a new reader or writer would. */
static double bytes_a_second(const char *path, int flags)
{
    double start = seconds_now();
    double bytes = 0;
    do {
        transfer(path, flags, BLOCK_BYTES, BLOCKS);
        bytes += BLOCK_BYTES * BLOCKS;
    } while (seconds_now() - start < least_seconds);
    return bytes / (seconds_now() - start);
}

int main(int argc, char **argv)
{
    if (argc != 3)
        errx(EXIT_FAILURE, "see the top of tests/bench/files.c");
    memset(block, 'x', sizeof block);
    if (strcmp(argv[1], "small") == 0) {
        printf("create %g\n", seconds_each(argv[2], create_file));
        printf("stat %g\n", seconds_each(argv[2], stat_file));
        printf("open+read+close %g\n", seconds_each(argv[2], read_file));
        printf("unlink %g\n", seconds_each(argv[2], unlink_file));
        return EXIT_SUCCESS;
    }
    char path[4096];
    snprintf(path, sizeof path, "%s/stream", argv[2]);
    transfer(path, O_WRONLY | O_CREAT | O_TRUNC, BLOCK_BYTES, BLOCKS);
    printf("writes %g\n", bytes_a_second(path, O_WRONLY));
    printf("reads %g\n", bytes_a_second(path, O_RDONLY));
    unlink_file(path);
    return EXIT_SUCCESS;
}
