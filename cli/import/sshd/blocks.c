/* Match lines as conditions. */
#include <string.h>

#include "cli/import/input.h"
#include "cli/import/sshd/server.h"

static const struct criterion {
    const char *name;
    pattern_test *test;
    const char *unknown; /* without a test: what a policy would have to be told */
} criteria[] = {
    {"User", .test = if_typed_user_matches},
    {"Group", .test = if_group_matches},
    {"Host", .test = if_host_matches},
    {"Address", .test = if_address_matches},
    {"LocalAddress", .unknown = "the address that the client connected to"},
    {"LocalPort", .unknown = "the port that the client connected to"},
    {"RDomain", .unknown = "the routing domain"},
    {"Version", .unknown = "the version of sshd"},
};

static const struct criterion *criterion_named(const char *name)
{
    for (size_t i = 0; i < LI_COUNT(criteria); i++)
        if (!strcasecmp(criteria[i].name, name))
            return &criteria[i];
    return NULL;
}

static struct block_test undecidable(struct draft *draft, const char *why, const char *hint)
{
    struct note *note = draft_warn(
        draft,
        "%s; the policy admits only those whom sshd admits both in this block and outside it", why);
    note->hint = hint;
    return (struct block_test){cond_doubt(draft, NEVER, ALWAYS, note), .is_undecidable = true};
}

static struct block_test test_of(struct server *server, struct sshd_criterion given)
{
    struct draft *draft = server->draft;
    if (!given.value) /* invalid-user, which is nobody who could log in */
        return (struct block_test){.holds = NEVER};
    const struct criterion *criterion = criterion_named(given.name);
    if (!criterion) {
        draft_fail(draft, "sshd would not start: Match has no criterion %s", given.name);
        return (struct block_test){.holds = NEVER};
    }
    if (!criterion->test)
        return undecidable(draft,
                           draft_format(draft, "a policy is not told %s", criterion->unknown),
                           "leave this block's keywords to sshd, here and outside the block, and "
                           "delete the rules made from them");
    input_check_characters(draft, given.value, strlen(given.value));
    if (criterion->test == if_address_matches)
        check_address_list(draft, given.value);
    return (struct block_test){.holds = if_in_sshd_list(server, given.value, criterion->test)};
}

static struct block_test test_of_both(struct draft *draft, struct block_test a, struct block_test b)
{
    return (struct block_test){cond_and(draft, a.holds, b.holds),
                               a.is_undecidable || b.is_undecidable};
}

/* "Match Group sftp Address 10.0.0.0/8" gives SshdMatchGroupSftpAddress. */
static struct cond *named(struct draft *draft, const struct sshd_block *block, struct cond *cond)
{
    LI_AUTO_TEXT words = {0};
    for (size_t i = 0; i < block->count; i++) {
        const char *name = block->criteria[i].name, *value = block->criteria[i].value;
        bool is_telling = value && !strpbrk(value, "!/:.");
        li_text_format(&words, "%s %s ", name, is_telling ? value : "");
    }
    struct predicate *predicate = draft_predicate(draft, "SshdMatch", need_string(&words), "");
    draft_add(draft, (struct entry){ENTRY_CLAUSE, .predicate = predicate, .condition = cond});
    return cond_call(draft, predicate, 0);
}

struct block_test enter_sshd_block(struct server *server, const struct sshd_block *block)
{
    struct draft *draft = server->draft;
    if (!block)
        return (struct block_test){.holds = ALWAYS};
    struct block_test outer = enter_sshd_block(server, block->outer);
    draft->site = block->site;
    draft_quote(draft);
    struct block_test *known = &server->blocks[block->number];
    if (known->holds)
        return *known;

    struct block_test own = {.holds = ALWAYS};
    if (block->has_escapes)
        own = undecidable(draft,
                          "OpenSSH reads single quotes and backslashes in a Match line otherwise "
                          "since 9.9",
                          "use double quotes, and a single backslash in a name");
    for (size_t i = 0; i < block->count && !block->has_escapes; i++)
        own = test_of_both(draft, own, test_of(server, block->criteria[i]));
    if (!own.is_undecidable && cond_is_junction(own.holds))
        own.holds = named(draft, block, own.holds);
    *known = test_of_both(draft, outer, own);
    return *known;
}
