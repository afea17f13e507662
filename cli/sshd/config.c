/* From the text of sshd_config and what it includes to lines in blocks. */
#include "cli/sshd/config.h"

#include <string.h>

#include "cli/common/output.h"

#define BLANKS " \t"

enum {
    DEEPEST_INCLUDE = 16 /* sshd's own limit */
};

struct reading {
    const struct sshd_reader *reader;
    struct sshd_config *config;
    const struct sshd_line **end; /* where the next line goes */
};

struct words {
    const char *keyword; /* NULL for a blank line or a comment */
    li_strings values;
    bool has_escapes;
};

/* Splitting a line */

/* A keyword ends at a blank, at one "=", or with a part in double quotes. */
static char *take_keyword(char **rest)
{
    char *keyword = *rest, *end = keyword + strcspn(keyword, BLANKS "\"=");
    char stop = *end;
    if (stop == '"') {
        memmove(end, end + 1, strlen(end));
        end += strcspn(end, "\"");
    }
    *rest = end + (*end != '\0');
    *end = '\0';
    *rest += strspn(*rest, BLANKS);
    if (**rest == '=' && stop != '=' && stop != '"')
        *rest += 1 + strspn(*rest + 1, BLANKS);
    return keyword;
}

/* Removes the quotes and escapes of one value, in place. False if a quote is left open. */
static bool take_value(char **rest, bool *has_escapes)
{
    char *in = *rest, *out = in, quote = '\0';
    for (; *in && (quote || !strchr(BLANKS, *in)); in++) {
        if (*in == '\\' && in[1] && strchr(quote ? "'\"\\" : "'\"\\ ", in[1])) {
            *has_escapes = true;
            *out++ = *++in;
        } else if (quote ? *in == quote : *in == '"' || *in == '\'') {
            *has_escapes |= *in == '\'';
            quote = (char)(quote ? '\0' : *in);
        } else {
            *out++ = *in;
        }
    }
    *rest = in + strspn(in, BLANKS);
    *out = '\0';
    return !quote;
}

/* Returns NULL, or what is wrong. */
static const char *split(struct li_arena *arena, const char *text, struct words *words)
{
    text += strspn(text, BLANKS "\r");
    size_t length = strlen(text);
    while (length && strchr(BLANKS "\r\f", text[length - 1]))
        length--;
    char *rest = need(li_arena_string(arena, text, length));
    const char *keyword = take_keyword(&rest);
    if (!*keyword)
        keyword = take_keyword(&rest);
    *words = (struct words){0};
    if (!*keyword || *keyword == '#')
        return NULL;

    words->keyword = keyword;
    if (!*rest)
        return "this line has no value";
    while (*rest && *rest != '#') {
        strings_add_in(arena, &words->values, rest);
        if (!take_value(&rest, &words->has_escapes))
            return "a quote is never closed";
    }
    return NULL;
}

/* Match */

/* "User=ann" and "User = ann" are "User ann". */
static struct sshd_criterion take_criterion(struct li_arena *arena, li_strings values, size_t *at)
{
    const char *word = values.items[(*at)++];
    size_t length = strcspn(word, "=");
    struct sshd_criterion criterion = {.name = need(li_arena_string(arena, word, length))};
    if (!strcasecmp(word, "invalid-user"))
        return criterion;
    const char *value = word + length;
    if (!*value && *at < values.count)
        value = values.items[(*at)++];
    value += *value == '=';
    if (!*value && *at < values.count)
        value = values.items[(*at)++];
    criterion.value = value;
    return criterion;
}

/* Returns NULL, or what is wrong. */
static const char *read_criteria(struct li_arena *arena, li_strings values,
                                 struct sshd_block *block)
{
    if (!values.count)
        return "this line has no value";
    if (values.count == 1 && !strcasecmp(values.items[0], "all"))
        return NULL;
    struct sshd_criterion *criteria = need(LI_NEW(arena, struct sshd_criterion, values.count));
    block->criteria = criteria;
    for (size_t at = 0; at < values.count;) {
        struct sshd_criterion criterion = take_criterion(arena, values, &at);
        if (!strcasecmp(criterion.name, "all"))
            return "`all` must stand alone after Match";
        if (criterion.value && !*criterion.value)
            return arena_format(arena, "Match %s has no value", criterion.name);
        criteria[block->count++] = criterion;
    }
    return NULL;
}

/* Files */

/* Those that begin "# " are prose. The rest are settings that have been switched off. */
static li_strings remarks_above(li_strings lines, size_t index)
{
    size_t first = index;
    for (; first; first--) {
        const char *above = lines.items[first - 1];
        if (strncmp(above + strspn(above, BLANKS), "# ", strlen("# ")) != 0)
            break;
    }
    return (li_strings){.items = lines.items + first, .count = index - first};
}

static bool fail(const struct reading *reading, struct site site, const char *message)
{
    reading->reader->fail(reading->reader->context, site, message);
    return false;
}

static bool read_file(struct reading *reading, const char *path, struct site from,
                      const struct sshd_block *outer, unsigned depth);

static bool include(struct reading *reading, const struct sshd_line *line, unsigned depth)
{
    const struct sshd_reader *reader = reading->reader;
    li_strings paths = {0};
    for (size_t i = 0; i < line->values.count; i++) {
        const char *pattern = line->values.items[i];
        if (!*pattern)
            return fail(reading, line->site, "the name of a file is empty");
        /* sshd does not expand a ~, and looks for that name where it runs, in the root. */
        const char *folder = *pattern == '/' ? "" : *pattern == '~' ? "/" : SSHD_DIRECTORY;
        reader->expand(reader->context, arena_format(reader->arena, "%s%s", folder, pattern),
                       line->site, &paths);
    }
    if (paths.count && depth == DEEPEST_INCLUDE)
        return fail(reading, line->site, "the includes are nested too deeply, or in a circle");
    for (size_t i = 0; i < paths.count; i++)
        if (!read_file(reading, paths.items[i], line->site, line->block, depth + 1))
            return false;
    return true;
}

static void add_line(struct reading *reading, struct sshd_line line)
{
    struct sshd_line *copy = need(li_arena_copy(reading->reader->arena, &line, 1, sizeof line));
    *reading->end = copy;
    reading->end = &copy->next;
}

static bool read_file(struct reading *reading, const char *path, struct site from,
                      const struct sshd_block *outer, unsigned depth)
{
    struct li_arena *arena = reading->reader->arena;
    li_strings lines;
    if (!reading->reader->open(reading->reader->context, path, from, &lines))
        return false;
    const struct sshd_block *block = outer;
    for (unsigned i = 0; i < lines.count; i++) {
        struct site site = {path, i + 1, lines.items[i]};
        struct words words;
        const char *problem = split(arena, site.text, &words);
        if (!words.keyword)
            continue;
        bool is_match = !strcasecmp(words.keyword, "Match");
        if (is_match && !problem) {
            struct sshd_block *opened = need(LI_NEW(arena, struct sshd_block, 1));
            *opened = (struct sshd_block){site, .has_escapes = words.has_escapes, .outer = outer,
                                          .number = reading->config->block_count++};
            problem = read_criteria(arena, words.values, opened);
            block = opened;
        }
        if (problem)
            return fail(reading, site, problem);
        if (is_match || !words.values.count)
            continue;
        struct sshd_line line = {site, words.keyword, words.values, remarks_above(lines, i),
                                 .block = block};
        if (strcasecmp(line.keyword, "Include") != 0)
            add_line(reading, line);
        else if (!include(reading, &line, depth))
            return false;
    }
    return true;
}

bool sshd_read(const struct sshd_reader *reader, const char *path, struct sshd_config *config)
{
    *config = (struct sshd_config){0};
    struct reading reading = {reader, config, &config->first};
    return read_file(&reading, path, (struct site){0}, NULL, 0);
}
