/* Which lines of sshd's configuration take effect. */
#include <strings.h>

#include "cli/sshd/config.h"
#include "engine/base/ascii.h"

const struct sshd_line *sshd_find(const struct sshd_line *line, const char *keyword)
{
    while (line && strcasecmp(line->keyword, keyword) != 0)
        line = line->next;
    return line;
}

bool sshd_says(const struct sshd_line *line, const char *word)
{
    return line && !strcasecmp(line->values.items[0], word);
}

bool sshd_is_on(const struct sshd_line *line)
{
    return sshd_says(line, "yes") || sshd_says(line, "true");
}

/* Whether every connection that is in `inner` is sure to be in `block`. */
static bool encloses(const struct sshd_block *block, const struct sshd_block *inner)
{
    while (block && !block->count)
        block = block->outer;
    while (inner && inner != block)
        inner = inner->outer;
    return inner == block;
}

bool sshd_block_is_universal(const struct sshd_block *block)
{
    return encloses(block, NULL);
}

const struct sshd_line *sshd_startup_setting(const struct sshd_config *config, const char *keyword)
{
    EACH_SSHD_LINE (line, config, keyword)
        if (sshd_block_is_universal(line->block))
            return line;
    return NULL;
}

const struct sshd_line *sshd_overriding_line(const struct sshd_config *config,
                                             const struct sshd_line *line)
{
    bool is_earlier = true;
    EACH_SSHD_LINE (other, config, line->keyword) {
        is_earlier &= other != line;
        bool comes_first = !other->block == !line->block ? is_earlier : !line->block;
        if (comes_first && encloses(other->block, line->block))
            return other;
    }
    return NULL;
}

/* The keyword came with OpenSSH 9.8. libpam turns the name to lower case. */
li_strings sshd_services(struct li_arena *arena, const struct sshd_config *config)
{
    li_strings services = {0};
    if (!sshd_startup_setting(config, "PAMServiceName"))
        strings_add_in(arena, &services, "sshd");
    EACH_SSHD_LINE (line, config, "PAMServiceName") {
        char *name = arena_format(arena, "%s", line->values.items[0]);
        for (char *c = name; *c; c++)
            *c = (char)li_to_lower(*c);
        if (!sshd_overriding_line(config, line) && !strings_have(&services, name))
            strings_add_in(arena, &services, name);
    }
    return services;
}
