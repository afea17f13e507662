#include "tests/support/folder.h"

#include <dirent.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "engine/base/arena.h"
#include "engine/system/descriptor.h"
#include "tests/support/unit.h"

#define TEMPLATE "/tmp/lithium-XXXXXX"

enum {
    OPEN_FOLDERS = 16
};

static char root[sizeof TEMPLATE];
static struct li_arena paths;

int folder_setup(UNUSED void **state)
{
    umask(022);
    memcpy(root, TEMPLATE, sizeof root);
    return mkdtemp(root) ? chdir(root) : -1;
}

static int remove_entry(const char *path, UNUSED const struct stat *status, UNUSED int kind,
                        UNUSED struct FTW *position)
{
    return remove(path);
}

int folder_teardown(UNUSED void **state)
{
    li_arena_free(&paths);
    return chdir("/") || nftw(root, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

const char *folder_path(const char *name)
{
    size_t size = sizeof root + strlen(name) + 1;
    char *path = LI_NEW(&paths, char, size);
    assert_non_null(path);
    snprintf(path, size, "%s/%s", root, name);
    return path;
}

void folder_write_bytes(const char *name, const void *bytes, size_t length)
{
    /* Truncating to nothing first would make ext4 flush the file when it is closed. */
    LI_AUTO_CLOSE file = open(name, O_WRONLY | O_CREAT, 0644);
    assert_true(li_write_fully(file, bytes, length));
    assert_int_equal(ftruncate(file, (off_t)length), 0);
}

void folder_write(const char *name, const char *text)
{
    folder_write_bytes(name, text, strlen(text));
}

void folder_make(const char *name)
{
    assert_int_equal(mkdir(name, 0755), 0);
}

size_t folder_count(const char *name)
{
    DIR *stream = opendir(name);
    size_t count = 0;
    for (const struct dirent *entry; stream && (entry = readdir(stream));)
        count += strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
    assert_true(stream && closedir(stream) == 0);
    return count;
}
