/*
 * Reads sshd_config as OpenSSH does, for the importer, `doctor` and `check`. It knows the syntax,
 * Include and Match, and leaves the meaning of every other keyword to its callers.
 */
#ifndef CLI_SSHD_CONFIG_H
#define CLI_SSHD_CONFIG_H

#include "cli/common/strings.h"
#include "cli/stacks/site.h"

/* Where sshd looks for a relative Include, wherever the file that holds it lies. */
#define SSHD_DIRECTORY "/etc/ssh/"

/* The machine's configuration is the first of these that exists. */
#define SSHD_CONFIG SSHD_DIRECTORY "sshd_config"
#define SSHD_VENDOR_CONFIG "/usr" SSHD_CONFIG

/* One test of a Match line, such as `User ann,bo`. */
struct sshd_criterion {
    const char *name;
    const char *value; /* NULL for invalid-user */
};

/* The lines under one Match. A block ends at the next Match, or with its file. */
struct sshd_block {
    struct site site;
    const struct sshd_criterion *criteria; /* all must hold; `Match all` has none */
    size_t count;
    bool has_escapes; /* or single quotes, which a Match line understands only since OpenSSH 9.9 */
    const struct sshd_block *outer; /* the block that included its file, which must hold too */
    size_t number;                  /* from 0 */
};

struct sshd_line {
    struct site site;
    const char *keyword;
    li_strings values;              /* at least one */
    li_strings remarks;             /* the comments just above it */
    const struct sshd_block *block; /* NULL for a global line */
    const struct sshd_line *next;
};

/* Every line but Include and Match, in the order in which sshd meets them. */
struct sshd_config {
    const struct sshd_line *first;
    size_t block_count;
};

struct sshd_reader {
    struct li_arena *arena;
    void *context;
    /* Adds the files that the pattern of an Include matches, in byte order. */
    void (*expand)(void *context, const char *pattern, struct site from, li_strings *paths);
    /* False after dealing with the trouble. */
    bool (*open)(void *context, const char *path, struct site from, li_strings *lines);
    /* Is told of a line with which sshd would not start. */
    void (*fail)(void *context, struct site site, const char *message);
};

/* False at the first trouble, and then `config` holds the lines before it. */
bool sshd_read(const struct sshd_reader *reader, const char *path, struct sshd_config *config);

/* The first line with that keyword, from `line` on; or NULL. */
const struct sshd_line *sshd_find(const struct sshd_line *line, const char *keyword);

#define EACH_SSHD_LINE(line, config, keyword)                                                      \
    for (const struct sshd_line *(line) = sshd_find((config)->first, keyword); (line);             \
         (line) = sshd_find((line)->next, keyword))

/* Whether the line's value is that word, in any letter case. False for NULL. */
bool sshd_says(const struct sshd_line *line, const char *word);

/* Whether a switch is on. Some builds take "true" as well as "yes". False for NULL. */
bool sshd_is_on(const struct sshd_line *line);

/* Whether every connection is in the block. True for NULL. */
bool sshd_block_is_universal(const struct sshd_block *block);

/* The line that sets a keyword which no Match can vary, such as UsePAM; or NULL. */
const struct sshd_line *sshd_startup_setting(const struct sshd_config *config, const char *keyword);

/*
 * Of a keyword that has one value, a connection gets the first in the blocks that it is in, or else
 * the first global one. Returns a line that so wins over `line` for every connection, or NULL.
 */
const struct sshd_line *sshd_overriding_line(const struct sshd_config *config,
                                             const struct sshd_line *line);

/* The PAM services that sshd may ask as, in lower case. */
li_strings sshd_services(struct li_arena *arena, const struct sshd_config *config);

#endif
