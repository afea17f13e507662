/* sshd's lists of patterns, and its patterns for users and groups. */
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

/* sshd's * crosses a slash, which winbind may put in a name. A policy says that with two. */
static const char *glob_of(struct draft *draft, const char *pattern)
{
    LI_AUTO_TEXT glob = {0};
    while (*pattern) {
        size_t plain = strcspn(pattern, WILDCARDS);
        li_text_add(&glob, as_glob(draft, draft_copy(draft, pattern, plain)));
        pattern += plain;
        li_text_add(&glob, *pattern == '*' ? "**" : *pattern ? "?" : "");
        pattern += *pattern == '?' ? 1 : strspn(pattern, "*");
    }
    const char *problem = li_glob_problem(need_string(&glob));
    if (problem)
        draft_fail(draft, "%s", problem);
    return as_string(draft, need_string(&glob));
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
    return cond_atom(draft, OF_USER, "matches(?user, %s)", glob_of(draft, pattern));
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
                                    glob_of(draft, pattern));
    draft_add(draft, (struct entry){ENTRY_CLAUSE, .predicate = predicate, .condition = member});
    MUST(LI_PUSH(&server->group_patterns, (struct group_pattern){pattern, predicate}));
    return predicate;
}

/* A local group and a directory's may have one name. sshd takes either, and `member` the first. */
static bool names_several_groups(struct server *server, const char *name)
{
    struct draft *draft = server->draft;
    li_strings *names = &server->group_names;
    if (!names->count)
        draft->machine->list_groups(draft->machine->context, &draft->arena, names);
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
        return cond_call(draft, group_predicate(server, pattern), 0);
    return is_misspelt(draft, pattern, find_group(draft, pattern)) ? NEVER
                                                                   : if_member(draft, pattern);
}
