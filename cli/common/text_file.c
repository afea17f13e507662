#include "cli/common/text_file.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/common/output.h"
#include "engine/limits.h"
#include "engine/system/descriptor.h"

static char *fail_with(int error)
{
    errno = error;
    return NULL;
}

char *read_text(struct li_arena *arena, const char *path)
{
    LI_AUTO_CLOSE file = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    struct stat status;
    if (file < 0 || fstat(file, &status))
        return NULL;
    if (!S_ISREG(status.st_mode))
        return fail_with(S_ISDIR(status.st_mode) ? EISDIR : EINVAL);
    if (status.st_size > LI_MAX_POLICY_BYTES)
        return fail_with(EFBIG);

    char *text = need(LI_NEW(arena, char, (size_t)status.st_size + 1));
    ssize_t length = li_read_fully(file, text, (size_t)status.st_size);
    if (length < 0)
        return NULL;
    return strlen(text) == (size_t)length ? text : fail_with(EILSEQ);
}

bool read_lines(struct li_arena *arena, const char *path, li_strings *lines)
{
    char *text = read_text(arena, path);
    if (!text)
        return false;
    *lines = (li_strings){0};
    while (text && *text)
        strings_add_in(arena, lines, strsep(&text, "\n"));
    return true;
}

void add_matching_paths(struct li_arena *arena, const char *pattern, li_strings *paths)
{
    glob_t found = {0};
    int result = glob(pattern, GLOB_ERR, NULL, &found);
    MUST(result != GLOB_NOSPACE);
    if (result == GLOB_ABORTED && errno != ENOENT)
        strings_add_in(arena, paths, arena_format(arena, "%s", pattern));
    for (size_t i = 0; i < found.gl_pathc; i++)
        strings_add_in(arena, paths, arena_format(arena, "%s", found.gl_pathv[i]));
    globfree(&found);
}
