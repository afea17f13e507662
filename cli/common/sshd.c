#include "cli/common/sshd.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "cli/common/output.h"
#include "cli/common/text_file.h"

struct source {
    struct li_arena *arena;
    struct machine_sshd *sshd;
};

static void expand(void *context, const char *pattern, struct site from, li_strings *paths)
{
    (void)from;
    add_matching_paths(((struct source *)context)->arena, pattern, paths);
}

/* To sshd, a directory is an empty file. */
static bool open_file(void *context, const char *path, struct site from, li_strings *lines)
{
    (void)from;
    const struct source *source = context;
    *lines = (li_strings){0};
    if (read_lines(source->arena, path, lines) || errno == EISDIR)
        return true;
    source->sshd->trouble = arena_format(source->arena, "cannot read it: %s", strerror(errno));
    source->sshd->site = (struct site){.file = path};
    return false;
}

static void fail(void *context, struct site site, const char *message)
{
    const struct source *source = context;
    source->sshd->trouble = arena_format(source->arena, "sshd would not start: %s", message);
    source->sshd->site = site;
}

static bool is_missing(const char *path)
{
    return access(path, F_OK) && errno == ENOENT;
}

enum li_lookup read_machine_sshd(struct li_arena *arena, struct machine_sshd *sshd)
{
    const char *path = is_missing(SSHD_CONFIG) ? SSHD_VENDOR_CONFIG : SSHD_CONFIG;
    *sshd = (struct machine_sshd){.site.file = path};
    if (is_missing(path))
        return LI_ABSENT;
    struct sshd_reader reader = {arena, &(struct source){arena, sshd}, expand, open_file, fail};
    return sshd_read(&reader, path, &sshd->config) ? LI_FOUND : LI_LOOKUP_FAILED;
}

bool sshd_uses_dns(struct li_arena *arena)
{
    struct machine_sshd sshd;
    read_machine_sshd(arena, &sshd);
    return sshd_is_on(sshd_startup_setting(&sshd.config, "UseDNS"));
}
