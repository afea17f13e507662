#include "cli/import/succeed_if/wildcard.h"

#include <fnmatch.h>
#include <string.h>

#include "cli/import/request.h"
#include "engine/limits.h"
#include "engine/values/glob.h"

/* Each ? or bracket that could be a slash doubles the number of globs. */
enum {
    MOST_CHOICES = 4
};

/* Copies one member of a bracket expression. Returns its length, or 0 if a glob has no such. */
static size_t copy_member(struct li_text *out, const char *at)
{
    static const char *const classes[][2] = {
        {"[:digit:]", "0-9"},    {"[:lower:]", "a-z"},       {"[:upper:]", "A-Z"},
        {"[:alpha:]", "A-Za-z"}, {"[:alnum:]", "A-Za-z0-9"}, {"[:xdigit:]", "A-Fa-f0-9"},
    };
    for (size_t i = 0; i < LI_COUNT(classes); i++) {
        size_t length = strlen(classes[i][0]);
        if (strncmp(at, classes[i][0], length) == 0) {
            li_text_add(out, classes[i][1]);
            return length;
        }
    }
    if (!*at || (*at == '[' && strchr(":.=", at[1])))
        return 0;
    size_t length = *at == '\\' && at[1] ? 2 : 1;
    li_text_bytes(out, at, length);
    return length;
}

/* Translates what stands for one character. Returns its length in the pattern, or 0. */
static size_t copy_single(struct draft *draft, struct li_text *out, const char *at)
{
    if (*at == '?') {
        li_text_add(out, "?");
        return 1;
    }
    if (*at != '[') {
        size_t escapes = *at == '\\';
        li_text_add(out, as_glob(draft, (char[]){at[escapes], '\0'}));
        return at[escapes] ? escapes + 1 : 0;
    }
    size_t length = at[1] == '!' || at[1] == '^' ? 2 : 1;
    li_text_bytes(out, at, length);
    do {
        size_t member = copy_member(out, at + length);
        if (!member)
            return 0;
        length += member;
    } while (at[length] != ']');
    li_text_add(out, "]");
    return length + 1;
}

/* In a glob, a double star between two slashes may stand for one slash alone. */
static void add_slash(struct li_text *glob)
{
    if (glob->count >= 3 && strcmp(glob->items + glob->count - 3, "/**") == 0) {
        glob->count--;
        li_text_add(glob, "/**");
    }
    li_text_add(glob, "/");
}

/* `chosen` has a bit for each choice. Returns how many choices there are, or -1. */
static int translate(struct draft *draft, const char *at, enum slashes slashes, unsigned chosen,
                     struct li_text *glob)
{
    int choices = 0;
    for (size_t length; *at && choices <= MOST_CHOICES; at += length) {
        if ((length = strspn(at, "*"))) {
            li_text_add(glob, slashes == NO_SLASH ? "*" : "**");
            continue;
        }
        LI_AUTO_TEXT single = {0};
        if (!(length = copy_single(draft, &single, at)))
            return -1;
        bool is_slash = strcmp(need_string(&single), "/") == 0;
        if (!is_slash && slashes == ANY_SLASH && at[length] &&
            !fnmatch(draft_copy(draft, at, length), "/", 0))
            is_slash = chosen >> choices++ & 1;
        if (is_slash)
            add_slash(glob);
        else
            li_text_add(glob, single.items);
    }
    return choices > MOST_CHOICES || li_glob_problem(need_string(glob)) ? -1 : choices;
}

li_strings wildcard_globs(struct draft *draft, const char *pattern, enum slashes slashes)
{
    li_strings globs = {0};
    int choices = strlen(pattern) <= LI_MAX_PATTERN_BYTES ? 0 : -1;
    for (unsigned chosen = 0; choices >= 0 && chosen < 1U << choices; chosen++) {
        LI_AUTO_TEXT glob = {0};
        choices = translate(draft, pattern, slashes, chosen, &glob);
        strings_add_in(&draft->arena, &globs, draft_copy(draft, need_string(&glob), glob.count));
    }
    return choices < 0 ? (li_strings){0} : globs;
}
