/*
 * pam_access. The first line that matches decides, so a login is refused exactly when some "-"
 * line matches and no "+" line before that one does.
 */
#include <string.h>

#include "cli/import/access/origins.h"
#include "cli/import/module.h"
#include "engine/values/network.h"

#define MORE_FILES "/etc/security/access.d/*.conf"

enum {
    PIECE_BYTES = 8191,    /* before Linux-PAM 1.6, a longer line is read in pieces */
    RANKS_PER_FILE = 1000, /* or a multiple, so that a rank ends in its line's number */
    MOST_NAMED_RUNS = 4,   /* of "+" lines; with more, their names would fill the "-" lines */
};

static const struct reader reader = {"pam_access", .minds_mark = true};

struct rule {
    size_t entry;     /* in the draft */
    size_t run_count; /* up to this line */
};

struct access {
    struct draft *draft;
    const char *field_separators, *list_separators;
    bool names_may_be_groups, has_nodns;

    struct predicate *allows;
    unsigned first_rank; /* of the file in hand */
    /* A run is the "+" lines between two "-" lines. */
    struct predicate *runs[MOST_NAMED_RUNS];
    size_t run_count;
    bool is_in_run;
    LI_VECTOR(struct rule) rules;
    struct site catch_all; /* the line that matches everything, once there is one */
};

/* Users */

static struct cond *match_name(const struct access *access, const char *name)
{
    struct draft *draft = access->draft;
    li_strings users = find_users_in_any_case(draft, name);
    bool is_group = access->names_may_be_groups && find_group(draft, name);
    struct conds ways = {0};
    for (size_t i = 0; i < users.count; i++)
        conds_add(&ways, if_account(draft, users.items[i]));
    if (is_group)
        conds_add(&ways, if_member(draft, name));
    if (ways.count)
        return cond_any(draft, &ways);

    if (is_decimal(name) && strlen(name) <= strlen("4294967295")) {
        struct note *note =
            draft_warn(draft, "only Linux-PAM 1.7 and later take %s for a uid", name);
        return cond_doubt(draft, NEVER, cond_equals(draft, OF_USER, "uid(?user)", name), note);
    }
    conds_add(&ways, if_account(draft, draft_lower(draft, name)));
    conds_add(&ways, if_account(draft, name));
    if (access->names_may_be_groups) {
        const char *group = as_name(draft, name);
        conds_add(&ways, cond_and(draft, cond_atom(draft, 0, "is_group(%s)", group),
                                  cond_atom(draft, OF_USER, "member(?user, %s)", group)));
    }
    draft_warn(draft, "this machine has no user %s%s",
               access->names_may_be_groups ? "or group " : "", as_name(draft, name));
    return cond_any(draft, &ways);
}

static struct cond *match_group(struct draft *draft, const char *name)
{
    if (!is_decimal(name) || find_group(draft, name))
        return if_member(draft, name);
    struct note *note = draft_warn(draft, "only Linux-PAM 1.7 and later take %s for a gid", name);
    note->hint = "write the group's name";
    return cond_doubt(draft, NEVER, ALWAYS, note);
}

/* What follows the @ of user@host is compared with this machine's own name. */
static struct cond *match_this_machine(const struct access *access, const char *token,
                                       const char *host)
{
    struct draft *draft = access->draft;
    if (strcasecmp(host, "ALL") == 0)
        return ALWAYS;
    struct note *note = draft_warn(
        draft, "pam_access reads %s as a user, on a machine whose own name is %s", token, host);
    if (!*host || strcasecmp(host, "LOCAL") == 0 || strpbrk(host, "*?[]!^\\{}"))
        return NEVER;
    const char *glob = *host == '.' ? draft_format(draft, "*%s", host) : host;
    struct li_origin_pattern pattern;
    if (!li_origin_pattern_parse(glob, &pattern) && pattern.kind == LI_ORIGIN_NAME &&
        host[strlen(host) - 1] != '.' &&
        !access_may_take_for_address(draft, host, access->has_nodns))
        return cond_atom(draft, 0, "host(%s)", as_string(draft, draft_lower(draft, glob)));
    note->message = draft_format(
        draft, "%s tests this machine's own address or netgroups, which a policy cannot", token);
    note->hint = "name the machine instead, as in host(\"web-1\")";
    return cond_doubt(draft, NEVER, ALWAYS, note);
}

static struct cond *match_user(const struct access *access, const char *token)
{
    struct draft *draft = access->draft;
    size_t length = strlen(token);
    if (token[0] == '(' && token[length - 1] == ')')
        return match_group(draft, draft_copy(draft, token + 1, length - 2));
    const char *at = strchr(token + strspn(token, "@"), '@');
    if (at) {
        struct cond *user = match_user(access, draft_copy(draft, token, (size_t)(at - token)));
        return cond_and(draft, user, match_this_machine(access, token, at + 1));
    }
    if (strncmp(token, "@@", 2) == 0) {
        struct note *note = draft_warn(
            draft, "%s tests the user together with this machine, which a policy cannot", token);
        return cond_doubt(draft, NEVER, if_in_netgroup(draft, token + 2), note);
    }
    if (token[0] == '@')
        return if_in_netgroup(draft, token + 1);
    return strcasecmp(token, "ALL") == 0 ? ALWAYS : match_name(access, token);
}

/* Lines */

static bool has_space_around(const char *token)
{
    return strchr(WHITE_SPACE, token[0]) || strchr(WHITE_SPACE, token[strlen(token) - 1]);
}

/* "A EXCEPT B EXCEPT C" is A and not (B and not C). */
static struct cond *match_list(const struct access *access, const char *list, bool is_origins)
{
    struct draft *draft = access->draft;
    li_strings tokens = strings_split(&draft->arena, list, access->list_separators);
    struct conds levels = {0};
    struct conds level = {0};
    struct origin_list origins = {draft, .has_nodns = access->has_nodns};
    for (size_t i = 0; i < tokens.count; i++) {
        const char *token = tokens.items[i];
        if (is_origins && token[0] == '#' && !origins.is_in_comment) {
            draft_warn(draft, "a comment must have a line to itself: pam_access reads the words "
                              "after this # as more origins");
            origins.is_in_comment = true;
        }
        if (strcasecmp(token, "EXCEPT") == 0)
            conds_add(&levels, access_any_origin(&origins, &level));
        else if (has_space_around(token))
            draft_warn(draft, "\"%s\" never matches: with this listsep, its spaces count", token);
        else
            conds_add(&level,
                      is_origins ? access_origin(&origins, token) : match_user(access, token));
    }
    struct cond *matches = access_any_origin(&origins, &level);
    while (levels.count)
        matches = cond_unless(draft, levels.items[--levels.count], matches);
    LI_VECTOR_FREE(&levels);
    return matches;
}

static void add_rule(struct access *access, bool allows, struct cond *matches)
{
    struct draft *draft = access->draft;
    if (matches == ALWAYS)
        access->catch_all = draft->site;
    if (matches != NEVER) {
        if (allows && !access->is_in_run && access->run_count++ < MOST_NAMED_RUNS)
            access->runs[access->run_count - 1] = draft_line_predicate(draft, "Allows");
        access->is_in_run = allows;
        MUST(LI_PUSH(&access->rules, (struct rule){draft->entries.count, access->run_count}));
    }
    if (allows)
        draft_add(draft,
                  (struct entry){ENTRY_CLAUSE, .predicate = access->allows, .condition = matches});
    else
        module_returns(draft, PAM_PERM_DENIED, matches);
    draft->entries.items[draft->entries.count - 1].rank = access->first_rank + draft->site.line;
}

static struct cond *allowed_by_runs(const struct access *access, size_t count)
{
    struct conds ways = {0};
    for (size_t i = 0; i < count; i++)
        conds_add(&ways, cond_call(access->draft, access->runs[i], 0));
    return cond_any(access->draft, &ways);
}

/* One run is named after the file, and a few after their first lines. Many go by their ranks. */
static void let_refusals_yield(struct access *access)
{
    struct draft *draft = access->draft;
    bool is_ranked = access->run_count > MOST_NAMED_RUNS;
    if (is_ranked)
        access->allows->before = draft_format(draft, "%sBefore", access->allows->name);
    if (access->run_count == 1)
        access->runs[0] = access->allows;
    for (size_t i = 0; i < access->rules.count; i++) {
        struct rule rule = access->rules.items[i];
        struct entry *entry = &draft->entries.items[rule.entry];
        if (entry->kind == ENTRY_CLAUSE && !is_ranked)
            entry->predicate = access->runs[rule.run_count - 1];
        if (entry->kind == ENTRY_CLAUSE || !rule.run_count)
            continue;
        draft->site = entry->site;
        struct cond *allowed = is_ranked ? cond_call(draft, access->allows, entry->rank)
                                         : allowed_by_runs(access, rule.run_count);
        /* This may add a note, and so move the entries. */
        struct cond *refuses = cond_unless(draft, entry->condition, allowed);
        draft->entries.items[rule.entry].condition = refuses;
    }
}

/* `skipped` says why pam_access passes over a line that may have been meant to count. */
static void read_rule(struct access *access, const char *text, const char *skipped)
{
    struct draft *draft = access->draft;
    char *line = input_trim(draft, text, strlen(text));
    bool allows = line[0] == '+' && (skipped || text[0] == '+');
    char *rest = NULL;
    const char *verdict = strtok_r(line, access->field_separators, &rest);
    const char *users = verdict ? strtok_r(NULL, access->field_separators, &rest) : NULL;
    const char *origins = users ? strtok_r(NULL, "\n", &rest) : NULL;
    if (!origins || (verdict[0] != '+' && verdict[0] != '-')) {
        draft_warn(draft, "pam_access skips this line: %s",
                   origins ? "it does not begin with + or -" : "it has fewer than three fields");
        return;
    }
    if (verdict[0] == '+' && !allows)
        draft_warn(draft, "this line refuses, because its very first character is not the +");
    if (access->catch_all.file) {
        draft_warn(draft, "this line is never reached: %s:%u matches everything",
                   basename(access->catch_all.file), access->catch_all.line);
        return;
    }
    struct cond *matches = match_list(access, users, false);
    matches = cond_and(draft, matches, match_list(access, origins, true));
    if (skipped) {
        struct note *note =
            draft_warn(draft, "pam_access skips this line, because %s; the policy %s", skipped,
                       allows ? "does not let it grant" : "lets it refuse");
        note->hint = "mend or delete the line, and import the file again";
        matches = cond_doubt(draft, NEVER, matches, note);
    }
    add_rule(access, allows, matches);
}

static void read_line(struct access *access, const char *line, bool lacks_newline)
{
    struct draft *draft = access->draft;
    size_t length = strlen(line);
    bool is_long = length >= PIECE_BYTES;
    if (!input_copy_remark(draft, line)) {
        draft_quote(draft);
        input_check_characters(draft, line, strcspn(line, "#"));
        bool is_indented = strchr(WHITE_SPACE, *line) && !strchr(access->field_separators, *line);
        read_rule(access, line,
                  lacks_newline ? "the file does not end in a newline"
                  : is_indented ? "it begins with a space"
                  : is_long     ? "it is too long for versions before 1.6"
                                : NULL);
        draft_blank(draft);
    }
    const char *last_piece = line + length - length % PIECE_BYTES;
    if (is_long && *last_piece == '-')
        read_rule(access, last_piece, "it is the end of a long one, except in versions before 1.6");
}

static void read_file(struct access *access, const char *path, bool may_be_missing)
{
    struct input input;
    enum li_lookup lookup = input_read(access->draft, path, &reader, may_be_missing, &input);
    if (lookup == LI_ABSENT)
        draft_warn(access->draft, "there is no %s, so pam_access passes it over", path);
    if (lookup != LI_FOUND)
        return;
    size_t count = input.lines.count;
    for (size_t i = 0; i < count && !access->draft->has_failed; i++)
        read_line(access, input_visit(access->draft, &input, i),
                  input.lacks_final_newline && i + 1 == count);
    access->first_rank += (unsigned)(count / RANKS_PER_FILE + 1) * RANKS_PER_FILE;
    draft_blank(access->draft);
}

void import_access(struct draft *draft, li_strings arguments)
{
    struct access access = {draft, ":", ", \t", .names_may_be_groups = true};
    const char *path = NULL;
    for (size_t i = 0; i < arguments.count; i++) {
        const char *argument = arguments.items[i];
        const char *value;
        if ((value = li_option_value(argument, "accessfile")))
            path = value;
        else if ((value = li_option_value(argument, "fieldsep")))
            access.field_separators = value;
        else if ((value = li_option_value(argument, "listsep")))
            access.list_separators = value;
        else if (strcmp(argument, "nodefgroup") == 0)
            access.names_may_be_groups = false;
        else if (strcmp(argument, "nodns") == 0)
            access.has_nodns = true;
        else if (!is_one_of(argument, ACCESS_SWITCHES))
            module_misuse(draft, "pam_access has no argument %s", argument);
    }
    access.allows = draft_predicate(draft, "", path ? path : DEFAULT_ACCESS_FILE, "Allows");
    draft_blank(draft);
    read_file(&access, path ? path : DEFAULT_ACCESS_FILE, !path);

    li_strings more = {0};
    if (!path)
        draft->machine->expand(draft->machine->context, MORE_FILES, &draft->arena, &more);
    for (size_t i = 0; i < more.count; i++)
        read_file(&access, more.items[i], false);
    let_refusals_yield(&access);
    LI_VECTOR_FREE(&access.rules);
}
