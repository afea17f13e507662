#include "cli/common/sshd.h"

#include <errno.h>
#include <glob.h>
#include <strings.h>
#include <unistd.h>

#include "cli/common/output.h"
#include "cli/common/text_file.h"

enum {
    DEEPEST_SSHD_INCLUDE = 16
};

struct search {
    struct li_arena *arena;
    const char *keyword;
    struct sshd_setting *setting;
};

static bool search_file(const struct search *search, const char *path, unsigned depth);

static bool search_included(const struct search *search, const char *pattern, unsigned depth)
{
    pattern = arena_format(search->arena, "%s%s", *pattern == '/' ? "" : "/etc/ssh/", pattern);
    glob_t found = {0};
    int result = glob(pattern, GLOB_ERR, NULL, &found);
    MUST(result != GLOB_NOSPACE);
    int error = result == GLOB_ABORTED && errno != ENOENT ? errno : 0;
    if (error)
        search->setting->site.file = pattern;
    for (size_t i = 0; i < found.gl_pathc && !error && !search->setting->value; i++)
        if (!search_file(search, arena_format(search->arena, "%s", found.gl_pathv[i]), depth))
            error = errno;
    globfree(&found);
    errno = error;
    return !error;
}

static bool search_file(const struct search *search, const char *path, unsigned depth)
{
    li_strings lines;
    errno = ELOOP;
    if (depth > DEEPEST_SSHD_INCLUDE || !read_lines(search->arena, path, &lines)) {
        search->setting->site.file = path;
        return false;
    }
    for (unsigned i = 0; i < lines.count && !search->setting->value; i++) {
        li_strings words = strings_split(search->arena, lines.items[i], " \t\r=\"'");
        if (words.count < 2)
            continue;
        if (!strcasecmp(words.items[0], search->keyword))
            *search->setting = (struct sshd_setting){words.items[1], {path, i + 1, lines.items[i]}};
        if (strcasecmp(words.items[0], "Include"))
            continue;
        for (size_t word = 1; word < words.count && *words.items[word] != '#'; word++)
            if (!search_included(search, words.items[word], depth + 1))
                return false;
    }
    return true;
}

enum li_lookup find_sshd_setting(struct li_arena *arena, const char *keyword,
                                 struct sshd_setting *setting)
{
    static const char *const paths[] = {"/etc/ssh/sshd_config", "/usr/etc/ssh/sshd_config"};
    for (size_t i = 0; i < LI_COUNT(paths); i++) {
        *setting = (struct sshd_setting){.site.file = paths[i]};
        if (access(paths[i], F_OK) && errno == ENOENT)
            continue;
        return search_file(&(struct search){arena, keyword, setting}, paths[i], 0)
                   ? LI_FOUND
                   : LI_LOOKUP_FAILED;
    }
    return LI_ABSENT;
}
