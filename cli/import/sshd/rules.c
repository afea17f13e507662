/*
 * The keywords that say who may log in. sshd refuses a login if any one of them does. The lines of
 * a list add up, but if a connection is in any block that has some, the global ones do not count.
 */
#include <string.h>

#include "cli/import/input.h"
#include "cli/import/sshd/server.h"
#include "engine/base/ascii.h"
#include "engine/base/guess.h"

static const struct list {
    const char *keyword;
    bool is_of_groups;
    const char *allowed; /* the predicate for those on it, unless it is a list that refuses */
} lists[] = {
    {"DenyUsers", .is_of_groups = false},
    {"DenyGroups", .is_of_groups = true},
    {"AllowUsers", .is_of_groups = false, .allowed = "SshdAllowsUser"},
    {"AllowGroups", .is_of_groups = true, .allowed = "SshdAllowsByGroup"},
};

/* Keywords that have one value. */
static const struct setting {
    const char *keyword;
    const char *refusing, *admitting; /* its values */
    const char *narrowing;            /* those that limit only how someone may log in */
    bool is_about_root;
} settings[] = {
    {"PermitRootLogin", "no false", "yes true",
     "prohibit-password without-password forced-commands-only", .is_about_root = true},
    {"RefuseConnection", "yes true", "no false", "", .is_about_root = false},
};

/* Keywords */

enum {
    RULE_KEYWORDS = LI_COUNT(lists) + LI_COUNT(settings)
};

static const char *rule_keyword(size_t index)
{
    return index < LI_COUNT(lists) ? lists[index].keyword
                                   : settings[index - LI_COUNT(lists)].keyword;
}

bool is_sshd_rule(const char *keyword)
{
    for (size_t i = 0; i < RULE_KEYWORDS; i++)
        if (!strcasecmp(keyword, rule_keyword(i)))
            return true;
    return false;
}

void check_sshd_keyword(struct draft *draft, const char *keyword)
{
    if (is_sshd_rule(keyword))
        return;
    struct li_guess guess = {.typed = keyword};
    for (size_t i = 0; i < RULE_KEYWORDS; i++)
        li_guess_consider(&guess, rule_keyword(i));
    const char *odd = keyword;
    while (li_is_letter(*odd) || li_is_digit(*odd))
        odd++;
    if (guess.best)
        draft_fail(draft, "sshd would not start: it has no keyword %s; did you mean %s?", keyword,
                   guess.best);
    else if (*odd)
        draft_fail(draft, "sshd would not start: it has no keyword %s", keyword);
}

/* Statements */

/* Shows a line under its Match, and makes it the present site. */
static struct block_test enter_line(struct server *server, const struct sshd_line *line)
{
    struct draft *draft = server->draft;
    draft_blank(draft);
    struct block_test block = enter_sshd_block(server, line->block);
    for (size_t i = 0; i < line->remarks.count; i++)
        input_copy_remark(draft, line->remarks.items[i]);
    draft->site = line->site;
    draft_quote(draft);
    for (size_t i = 0; i < line->values.count; i++)
        input_check_characters(draft, line->values.items[i], strlen(line->values.items[i]));
    return block;
}

static void forbid(struct server *server, struct cond *cond)
{
    cond = cond_and(server->draft, server->service, cond);
    draft_add(server->draft,
              (struct entry){ENTRY_FORBID, .actions = 1U << LI_LOGIN, .condition = cond});
}

/* What a line lists */

/* Those whom a line lists with the same hosts, or with none. */
struct party {
    const char *hosts;
    struct cond *from;
    struct conds who;
};

typedef LI_VECTOR(struct party) party_list;

static struct cond *if_from_hosts(struct server *server, const char *hosts)
{
    if (!hosts)
        return ALWAYS;
    check_address_list(server->draft, hosts);
    return if_in_sshd_list(server, hosts, if_client_matches);
}

static void add_to_party(struct server *server, party_list *parties, const char *hosts,
                         struct cond *who)
{
    size_t i = 0;
    for (; i < parties->count; i++) {
        const char *known = parties->items[i].hosts;
        if (known && hosts ? !strcmp(known, hosts) : known == hosts)
            break;
    }
    if (i == parties->count)
        MUST(LI_PUSH(parties, (struct party){hosts, .from = if_from_hosts(server, hosts)}));
    conds_add(&parties->items[i].who, who);
}

/* The entry split at that @. */
static struct cond *if_user_at(struct server *server, const char *entry, const char *at)
{
    struct draft *draft = server->draft;
    struct cond *from = if_from_hosts(server, at + 1);
    if (from == NEVER)
        return NEVER;
    const char *user = draft_copy(draft, entry, (size_t)(at - entry));
    return cond_and(draft, if_account_matches(server, user), from);
}

static struct cond *if_either_split(struct server *server, const char *entry)
{
    struct draft *draft = server->draft;
    struct note *note =
        draft_warn(draft, "OpenSSH splits %s at its first @, but since 9.9 at its last", entry);
    note->hint = "write the rule that is meant in the policy";
    struct cond *first = if_user_at(server, entry, strchr(entry, '@'));
    struct cond *last = if_user_at(server, entry, strrchr(entry, '@'));
    return cond_doubt(draft, cond_and(draft, first, last), cond_or(draft, first, last), note);
}

static void add_user_entry(struct server *server, party_list *parties, const char *entry)
{
    struct draft *draft = server->draft;
    const char *at = strchr(entry, '@');
    if (at != strrchr(entry, '@')) {
        add_to_party(server, parties, NULL, if_either_split(server, entry));
        return;
    }
    if (at && find_user(draft, entry))
        draft_warn(draft, "%s is an account, but sshd takes what follows the @ for a host", entry);
    const char *user = at ? draft_copy(draft, entry, (size_t)(at - entry)) : entry;
    add_to_party(server, parties, at ? at + 1 : NULL, if_account_matches(server, user));
}

static void check_entry(struct draft *draft, const char *keyword, const char *entry)
{
    if (!*entry)
        draft_fail(draft, "sshd would not start: a pattern is empty");
    else if (*entry == '!')
        draft_warn(draft, "%s knows no negation, and takes the ! of %s for part of a name", keyword,
                   entry);
    else if (entry[strcspn(entry, ",@")] == ',')
        draft_warn(draft, "%s is separated by spaces, and takes the comma of %s for part of a name",
                   keyword, entry);
}

/* A condition for each party of the line. */
static struct conds listed_by(struct server *server, const struct list *list,
                              const struct sshd_line *line)
{
    struct draft *draft = server->draft;
    party_list parties = {0};
    for (size_t i = 0; i < line->values.count && !draft->has_failed; i++) {
        const char *entry = line->values.items[i];
        check_entry(draft, list->keyword, entry);
        if (list->is_of_groups)
            add_to_party(server, &parties, NULL, if_group_matches(server, entry));
        else
            add_user_entry(server, &parties, entry);
    }
    struct conds listed = {0};
    for (size_t i = 0; i < parties.count; i++) {
        struct party *party = &parties.items[i];
        struct cond *cond = cond_and(draft, cond_any(draft, &party->who), party->from);
        if (cond != NEVER)
            conds_add(&listed, cond);
    }
    LI_VECTOR_FREE(&parties);
    if (!listed.count)
        conds_add(&listed, NEVER);
    return listed;
}

/* Lists */

struct list_import {
    const struct list *list;
    struct predicate *allowed; /* NULL where each line makes its own refusal */
    struct conds replacing;    /* the blocks that have lines of their own */
    const struct sshd_line *first_global;
};

static void import_line(struct server *server, struct list_import *import,
                        const struct sshd_line *line, struct cond *no_block_replaces)
{
    struct draft *draft = server->draft;
    struct block_test block = enter_line(server, line);
    struct cond *applies = line->block ? block.holds : no_block_replaces;
    const struct sshd_line *global = import->first_global;
    /* Blocks are commonly meant to replace a list that allows, but not for everyone. */
    if (line->block && global && (import->list->allowed ? applies == ALWAYS : applies != NEVER))
        draft_warn(draft, "in this block, sshd drops the %s of %s:%u and does not add to it",
                   import->list->keyword, basename(global->site.file), global->site.line);

    struct conds parties = listed_by(server, import->list, line);
    for (size_t i = 0; i < parties.count; i++) {
        struct cond *cond = cond_and(draft, parties.items[i], applies);
        if (import->allowed)
            draft_add(draft, (struct entry){ENTRY_CLAUSE, .predicate = import->allowed,
                                            .condition = cond});
        else if (!import->list->allowed)
            forbid(server, cond);
    }
    struct cond *listed = cond_any(draft, &parties);
    if (import->list->allowed && !import->allowed)
        forbid(server, cond_unless(draft, applies, listed));

    /* Someone whom both the block and the global lines allow gets in wherever they are. */
    if (line->block)
        conds_add(&import->replacing, block.is_undecidable && import->allowed
                                          ? cond_unless(draft, applies, listed)
                                          : applies);
}

static void import_list(struct server *server, const struct list *list)
{
    struct draft *draft = server->draft;
    const struct sshd_line *first = sshd_find(server->config->first, list->keyword);
    if (!first)
        return;
    struct list_import import = {.list = list, .first_global = first};
    while (import.first_global && import.first_global->block)
        import.first_global = sshd_find(import.first_global->next, list->keyword);

    /* A predicate lets each line, and each party on it, have a statement of its own. */
    bool has_parties = !list->is_of_groups && strchr(first->site.text, '@');
    if (list->allowed && (sshd_find(first->next, list->keyword) || has_parties)) {
        draft_blank(draft);
        import.allowed = draft_predicate(draft, list->allowed, "", "");
    }
    EACH_SSHD_LINE (line, server->config, list->keyword)
        if (line->block)
            import_line(server, &import, line, NULL);
    struct cond *is_replaced = cond_any(draft, &import.replacing);
    EACH_SSHD_LINE (line, server->config, list->keyword)
        if (!line->block)
            import_line(server, &import, line, cond_not(draft, is_replaced));

    struct cond *is_in_force = import.first_global ? ALWAYS : is_replaced;
    if (import.allowed) {
        draft_blank(draft);
        forbid(server, cond_unless(draft, is_in_force, cond_call(draft, import.allowed, 0)));
    } else if (!list->allowed && list->is_of_groups &&
               !sshd_startup_setting(server->config, "AllowGroups")) {
        draft_blank(draft);
        draft_comment(draft,
                      "# With DenyGroups, sshd also refuses someone whose groups are unknown.");
        forbid(server, cond_unless(draft, is_in_force, if_group_matches(server, "*")));
    }
}

/* Settings */

/* Returns where the line decides that the login is not refused. */
static struct cond *import_value(struct server *server, const struct setting *setting,
                                 const struct sshd_line *line, struct cond *is_spared)
{
    struct draft *draft = server->draft;
    const char *value = draft_lower(draft, line->values.items[0]);
    struct cond *applies = enter_line(server, line).holds;
    bool refuses = is_one_of(value, setting->refusing);
    bool narrows = is_one_of(value, setting->narrowing);
    if (line->values.count > 1 || !(refuses || narrows || is_one_of(value, setting->admitting)))
        draft_fail(draft, "sshd would not start: this is no value of %s", setting->keyword);

    const struct sshd_line *winner = sshd_overriding_line(server->config, line);
    if (winner && !sshd_says(winner, value))
        draft_warn(draft, "this line has no effect, because sshd takes the value of %s:%u",
                   basename(winner->site.file), winner->site.line);
    else if (narrows)
        draft_comment(draft, "# This limits how root logs in, and is left to sshd: keep the line.");
    else if (refuses && !winner)
        forbid(server,
               cond_and(draft,
                        setting->is_about_root ? cond_equals(draft, OF_USER, "uid(?user)", "0")
                                               : ALWAYS,
                        cond_unless(draft, applies, is_spared)));
    else
        draft_comment(draft, "# (This needs no rule.)");
    return refuses || winner ? NEVER : applies;
}

/* The first line that applies decides, and those in blocks come before the global ones. */
static void import_setting(struct server *server, const struct setting *setting)
{
    struct draft *draft = server->draft;
    struct cond *is_spared = NEVER;
    EACH_SSHD_LINE (line, server->config, setting->keyword)
        if (line->block)
            is_spared = cond_or(draft, is_spared, import_value(server, setting, line, is_spared));
    EACH_SSHD_LINE (line, server->config, setting->keyword)
        if (!line->block)
            import_value(server, setting, line, is_spared);
}

void import_sshd_rules(struct server *server)
{
    for (size_t i = 0; i < LI_COUNT(settings); i++)
        import_setting(server, &settings[i]);
    for (size_t i = 0; i < LI_COUNT(lists); i++)
        import_list(server, &lists[i]);
}
