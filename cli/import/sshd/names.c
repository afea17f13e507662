/* sshd's lists of patterns, and its patterns for users and groups. */
#include <fnmatch.h>
#include <string.h>

#include "cli/import/sshd/server.h"
#include "engine/values/glob.h"

enum {
    LONGEST_PATTERN = 1022 /* with a longer one in it, sshd lets no part of a list match */
};

struct cond *if_in_sshd_list(struct server *server, const char *list, pattern_test *test)
{
    struct draft *draft = server->draft;
    li_strings patterns = strings_split(&draft->arena, list, ",");
    struct conds wanted = {0}, excepted = {0};
    for (size_t i = 0; i < patterns.count && !draft->has_failed; i++) {
        bool is_negated = *patterns.items[i] == '!';
        const char *pattern = patterns.items[i] + is_negated;
        if (strlen(pattern) > LONGEST_PATTERN)
            draft_fail(draft, "a pattern of more than %d bytes cannot be imported",
                       LONGEST_PATTERN);
        else if (*pattern)
            conds_add(is_negated ? &excepted : &wanted, test(server, pattern));
    }
    if (excepted.count && !wanted.count)
        draft_warn(draft, "%s never matches, because a ! only makes exceptions", list)->hint =
            draft_format(draft, "for everything else, write *,%s", list);
    struct cond *any = cond_any(draft, &wanted);
    return cond_unless(draft, any, cond_any(draft, &excepted));
}

static bool matches_all(const char *pattern)
{
    return *pattern && !pattern[strspn(pattern, "*")];
}

/*
 * sshd's * crosses a slash, which winbind may put in a name. A policy says that with two. Between
 * slashes it takes a third, since two may stand for one slash alone.
 */
static const char *glob_of(struct draft *draft, const char *pattern)
{
    LI_AUTO_TEXT glob = {0};
    while (*pattern) {
        size_t plain = strcspn(pattern, WILDCARDS);
        li_text_add(&glob, as_glob(draft, draft_copy(draft, pattern, plain)));
        pattern += plain;
        size_t stars = strspn(pattern, "*");
        if (stars && plain && pattern[-1] == '/' && pattern[stars] == '/')
            li_text_add(&glob, "*/");
        li_text_add(&glob, stars ? "**" : *pattern ? "?" : "");
        pattern += *pattern == '?' ? 1 : stars;
    }
    const char *problem = li_glob_problem(need_string(&glob));
    if (problem)
        draft_fail(draft, "%s", problem);
    return draft_copy(draft, need_string(&glob), glob.count);
}

/* sshd's ? is any one byte, as that of fnmatch(3) is here. A policy's is a character, but no /. */
static struct cond *doubt_if_misread(struct draft *draft, const char *pattern,
                                     const li_strings *names, struct cond *matches)
{
    if (!strchr(pattern, '?') || draft->has_failed)
        return matches;
    const char *glob = glob_of(draft, pattern);
    for (size_t i = 0; i < names->count; i++) {
        if (li_glob_matches(glob, names->items[i]) == (fnmatch(glob, names->items[i], 0) == 0))
            continue;
        struct note *note =
            draft_warn(draft, "sshd and a policy differ on whether the ? of %s matches in %s",
                       pattern, names->items[i]);
        note->hint = "write the name in full, or use *";
        return cond_doubt(draft, NEVER, ALWAYS, note);
    }
    return matches;
}

/* NSS may accept a spelling that it never gives, and sshd compares only what NSS gives. */
static bool is_misspelt(struct draft *draft, const char *name, const char *spelling)
{
    if (!spelling || !strcmp(name, spelling))
        return false;
    draft_warn(draft, "%s never matches, because sshd knows it only as %s", name, spelling);
    return true;
}

struct cond *if_typed_user_matches(struct server *server, const char *pattern)
{
    struct draft *draft = server->draft;
    if (matches_all(pattern))
        return ALWAYS;
    if (!strpbrk(pattern, WILDCARDS))
        return if_user(draft, pattern);
    const char *glob = as_string(draft, glob_of(draft, pattern));
    return doubt_if_misread(draft, pattern, listed_users(draft),
                            cond_atom(draft, OF_USER, "matches(?user, %s)", glob));
}

struct cond *if_account_matches(struct server *server, const char *pattern)
{
    struct draft *draft = server->draft;
    if (!strpbrk(pattern, WILDCARDS) && is_misspelt(draft, pattern, find_user(draft, pattern)))
        return NEVER;
    return if_typed_user_matches(server, pattern);
}

/* The group is a variable, which needs a rule of its own in order to be negated. */
static struct predicate *group_predicate(struct server *server, const char *pattern)
{
    struct draft *draft = server->draft;
    for (size_t i = 0; i < server->group_patterns.count; i++)
        if (!strcmp(server->group_patterns.items[i].pattern, pattern))
            return server->group_patterns.items[i].predicate;
    struct predicate *predicate = draft_predicate(draft, "SshdInGroups", pattern, "");
    struct cond *member = cond_atom(draft, OF_USER, "member(?user, ?group) and matches(?group, %s)",
                                    as_string(draft, glob_of(draft, pattern)));
    draft_add(draft, (struct entry){ENTRY_CLAUSE, .predicate = predicate, .condition = member});
    MUST(LI_PUSH(&server->group_patterns, (struct group_pattern){pattern, predicate}));
    return predicate;
}

static const li_strings *listed_groups(struct server *server)
{
    struct draft *draft = server->draft;
    if (!server->group_names.count)
        draft->machine->list_groups(draft->machine->context, &draft->arena, &server->group_names);
    return &server->group_names;
}

/* A local group and a directory's may have one name. sshd takes either, and `member` the first. */
static bool names_several_groups(struct server *server, const char *name)
{
    struct draft *draft = server->draft;
    const li_strings *names = listed_groups(server);
    size_t count = 0;
    for (size_t i = 0; i < names->count; i++)
        count += !strcmp(names->items[i], name);
    if (count > 1)
        draft_warn(draft, "several groups are called %s, and sshd matches any of them", name);
    return count > 1;
}

struct cond *if_group_matches(struct server *server, const char *pattern)
{
    struct draft *draft = server->draft;
    if (matches_all(pattern))
        return cond_atom(draft, OF_USER, "member(?user, _)");
    if (strpbrk(pattern, WILDCARDS) || names_several_groups(server, pattern))
        return doubt_if_misread(draft, pattern, listed_groups(server),
                                cond_call(draft, group_predicate(server, pattern), 0));
    return is_misspelt(draft, pattern, find_group(draft, pattern)) ? NEVER
                                                                   : if_member(draft, pattern);
}
