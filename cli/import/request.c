#include "cli/import/request.h"

#include <arpa/inet.h>
#include <string.h>

#include "engine/syntax/print.h"
#include "engine/values/glob.h"
#include "engine/values/network.h"

static const char *printed(struct draft *draft, void print(struct li_text *, const char *),
                           const char *string)
{
    LI_AUTO_TEXT text = {0};
    print(&text, string);
    return draft_copy(draft, need_string(&text), text.count);
}

static void print_literal(struct li_text *out, const char *text)
{
    for (; *text; text++)
        li_text_format(out, strchr("*?[{", *text) ? "[%c]" : *text == '\\' ? "\\%c" : "%c", *text);
}

const char *as_string(struct draft *draft, const char *string)
{
    return printed(draft, li_print_string, string);
}

const char *as_name(struct draft *draft, const char *name)
{
    return printed(draft, li_print_name, name);
}

const char *as_glob(struct draft *draft, const char *text)
{
    return printed(draft, print_literal, text);
}

bool is_decimal(const char *text)
{
    return *text && !text[strspn(text, "0123456789")] && (text[0] != '0' || !text[1]);
}

/* Accounts */

static bool is_found(struct draft *draft, enum li_lookup lookup, const char *what, const char *name)
{
    if (lookup == LI_LOOKUP_FAILED && !draft->has_failed)
        draft_fail(draft, "cannot tell whether there is a %s %s: the lookup failed", what, name);
    return lookup == LI_FOUND;
}

const char *find_user(struct draft *draft, const char *name)
{
    const struct li_provider *accounts = draft->machine->accounts;
    struct li_user user;
    enum li_lookup lookup = accounts->user_by_name(accounts->context, name, &draft->arena, &user);
    return is_found(draft, lookup, "user", name) ? user.name : NULL;
}

const char *find_group_by_id(struct draft *draft, gid_t gid)
{
    const struct li_provider *accounts = draft->machine->accounts;
    struct li_group group;
    enum li_lookup lookup = accounts->group_by_id(accounts->context, gid, &draft->arena, &group);
    return is_found(draft, lookup, "gid", draft_format(draft, "%u", gid)) ? group.name : NULL;
}

const char *find_primary_group(struct draft *draft, uid_t uid)
{
    const struct li_provider *accounts = draft->machine->accounts;
    struct li_user user;
    enum li_lookup lookup = accounts->user_by_id(accounts->context, uid, &draft->arena, &user);
    return lookup == LI_FOUND ? find_group_by_id(draft, user.gid) : NULL;
}

const char *find_group(struct draft *draft, const char *name)
{
    const struct li_provider *accounts = draft->machine->accounts;
    struct li_group group;
    enum li_lookup lookup = accounts->group_by_name(accounts->context, name, &draft->arena, &group);
    if (!is_found(draft, lookup, "group", name))
        return NULL;

    /* Of two names for one gid, only the first grants in a policy. */
    const char *first = find_group_by_id(draft, group.gid);
    return first ? first : group.name;
}

static int compare_ignoring_case(const void *a, const void *b)
{
    const char *left = *(const char *const *)a;
    const char *right = *(const char *const *)b;
    int order = strcasecmp(left, right);
    return order ? order : strcmp(left, right);
}

const li_strings *listed_users(struct draft *draft)
{
    li_strings *users = &draft->users;
    if (!draft->has_users) {
        draft->machine->list_users(draft->machine->context, &draft->arena, users);
        if (users->count)
            qsort(users->items, users->count, sizeof *users->items, compare_ignoring_case);
        draft->has_users = true;
    }
    return users;
}

li_strings find_users_in_any_case(struct draft *draft, const char *name)
{
    const li_strings *users = listed_users(draft);
    size_t first = 0;
    for (size_t end = users->count; first < end;) {
        size_t middle = first + (end - first) / 2;
        if (strcasecmp(users->items[middle], name) < 0)
            first = middle + 1;
        else
            end = middle;
    }
    li_strings found = {0};
    for (; first < users->count && strcasecmp(users->items[first], name) == 0; first++)
        strings_add_in(&draft->arena, &found, users->items[first]);

    /* A directory need not enumerate its accounts. */
    const char *spellings[] = {name, draft_lower(draft, name)};
    for (size_t i = 0; i < LI_COUNT(spellings) && !found.count; i++) {
        const char *user = find_user(draft, spellings[i]);
        if (user && strcasecmp(user, name) == 0)
            strings_add_in(&draft->arena, &found, user);
    }
    return found;
}

struct cond *if_account(struct draft *draft, const char *canonical_name)
{
    return cond_equals(draft, OF_USER, "?user", as_name(draft, canonical_name));
}

struct cond *if_user(struct draft *draft, const char *name)
{
    if (!*name)
        return NEVER;
    li_strings alike = find_users_in_any_case(draft, name);
    for (size_t i = 0; i < alike.count; i++)
        if (strcmp(alike.items[i], name) == 0)
            return if_account(draft, name);
    const char *canonical = find_user(draft, name);
    if (!canonical)
        draft_warn(draft, "this machine has no user %s", name);
    if (!canonical || strcmp(canonical, name) == 0)
        return if_account(draft, name);
    struct note *note =
        draft_warn(draft, "the account's own name is %s, and it matches only when typed as %s",
                   canonical, name);
    return cond_doubt(draft, NEVER, if_account(draft, canonical), note);
}

struct cond *if_member(struct draft *draft, const char *group)
{
    if (!*group)
        return NEVER;
    const char *canonical = find_group(draft, group);
    const char *name = as_name(draft, canonical ? canonical : group);
    struct cond *member = cond_atom(draft, OF_USER, "member(?user, %s)", name);
    if (canonical)
        return member;
    draft_warn(draft, "this machine has no group %s", group);
    return cond_and(draft, cond_atom(draft, 0, "is_group(%s)", name), member);
}

struct cond *if_in_netgroup(struct draft *draft, const char *netgroup)
{
    const struct li_provider *accounts = draft->machine->accounts;
    if (!*netgroup)
        return NEVER;
    struct cond *member =
        cond_atom(draft, OF_USER, "netgroup(?user, %s)", as_string(draft, netgroup));
    if (accounts->in_netgroup(accounts->context, netgroup, NULL, "root") != LI_LOOKUP_FAILED)
        return member;
    struct note *note = draft_warn(draft,
                                   "the netgroup %s cannot be looked up, and until it can, a rule "
                                   "that refuses by it refuses everyone",
                                   netgroup);
    member = cond_doubt_denial(draft, member, note);
    note->is_hidden = false;
    return member;
}

struct cond *if_shell(struct draft *draft, const char *path)
{
    return cond_equals(draft, OF_USER, "shell(?user)", as_string(draft, path));
}

struct cond *doubt_default_shell(struct draft *draft, struct cond *cond)
{
    struct cond *is_default = if_shell(draft, DEFAULT_SHELL);
    struct note *note =
        draft_warn(draft, "the module tells an empty shell from " DEFAULT_SHELL ", and a policy "
                          "cannot; it refuses both wherever the module refuses one");
    note->hint = "if `getent passwd | grep ':$'` shows no account with an empty shell, edit the "
                 "rule to treat \"" DEFAULT_SHELL "\" as the original does";
    return cond_doubt(draft, cond_unless(draft, cond, is_default), cond_or(draft, cond, is_default),
                      note);
}

struct cond *if_invoker(struct draft *draft, const char *name)
{
    return *name ? cond_atom(draft, 0, "invoker(%s)", as_name(draft, name))
                 : cond_not(draft, cond_atom(draft, 0, "invoker(_)"));
}

struct cond *if_invoker_meets(struct draft *draft, struct cond *cond, const char *source)
{
    if (cond->kind == COND_CONSTANT)
        return cond_unless(draft, cond, if_invoker(draft, ""));
    cond = cond_and(draft, cond_atom(draft, OF_USER, "invoker(?user)"), cond);
    if (cond->name)
        return cond->name;
    struct predicate *predicate = draft_predicate(draft, "Invoker", source, "");
    predicate->is_of_invoker = true;
    draft_add(draft, (struct entry){ENTRY_CLAUSE, .predicate = predicate, .condition = cond});
    return cond->name = cond_call(draft, predicate, 0);
}

/* Services and terminals */

static bool is_service_spelling(struct draft *draft, const char *text)
{
    if (strcmp(text, draft_lower(draft, text)) == 0)
        return true;
    draft_warn(draft, "%s never matches, because libpam puts service names in lower case", text);
    return false;
}

struct cond *if_service(struct draft *draft, const char *name)
{
    if (!is_service_spelling(draft, name))
        return NEVER;
    if (draft->service || !*name)
        return &cond_constants[*name && strcmp(draft->service, name) == 0];
    return cond_equals(draft, OF_OBJECT, "?service", as_name(draft, name));
}

struct cond *if_service_matches(struct draft *draft, const char *glob)
{
    if (!strchr(glob, '[') && !is_service_spelling(draft, glob))
        return NEVER;
    if (draft->service)
        return &cond_constants[li_glob_matches(glob, draft->service)];
    return cond_atom(draft, OF_OBJECT, "matches(?service, %s)", as_string(draft, glob));
}

struct cond *if_terminal_matches(struct draft *draft, const char *glob)
{
    /* No terminal has a name that is too long for a pattern. */
    return li_glob_problem(glob) ? NEVER
                                 : cond_atom(draft, 0, "terminal(%s)", as_string(draft, glob));
}

struct cond *if_terminal(struct draft *draft, const char *name)
{
    if (*name == '/') {
        draft_warn(draft, "%s never matches, because a terminal is compared without its /dev/",
                   name);
        return NEVER;
    }
    return *name ? if_terminal_matches(draft, as_glob(draft, name))
                 : cond_not(draft, if_terminal_matches(draft, "**"));
}

bool is_terminal_device(const char *name)
{
    static const char *const kinds[] = {"tty", "pts/", "vc/", "hvc", "xvc", "console"};
    for (size_t i = 0; i < LI_COUNT(kinds); i++)
        if (strncasecmp(name, kinds[i], strlen(kinds[i])) == 0)
            return !strchr(name, '.');
    return false;
}

/* Origins */

struct cond *if_local(struct draft *draft)
{
    return cond_atom(draft, 0, "local");
}

struct cond *if_from(struct draft *draft, const char *origin)
{
    return cond_atom(draft, 0, "from(%s)", as_string(draft, origin));
}

struct cond *if_from_name(struct draft *draft, const char *glob)
{
    struct li_origin_pattern pattern;
    if (li_origin_pattern_parse(glob, &pattern) || pattern.kind != LI_ORIGIN_NAME)
        return NULL;
    struct note *note = draft_warn(
        draft,
        "a client that is known only by its address may be %s, which would take DNS to tell; "
        "the policy refuses such a client",
        glob);
    note->hint = "sshd gives a name only with UseDNS: write the host's addresses instead";
    return cond_doubt_denial(draft, if_from(draft, glob), note);
}

struct cond *if_from_loopback(struct draft *draft)
{
    return cond_or(draft, if_from(draft, "127.0.0.1"), if_from(draft, "::1"));
}

/* A policy cannot tell that a client has no name, so to refuse by one would refuse them all. */
struct cond *if_named_localhost(struct draft *draft)
{
    struct note *note =
        draft_warn(draft, "here localhost matches only where sshd gives that name, as with UseDNS; "
                          "the policy grants only then, but refuses 127.0.0.1 and ::1");
    note->hint = "write the addresses 127.0.0.1 and ::1";
    struct cond *matches =
        cond_doubt_denial_by(draft, if_from(draft, "localhost"), if_from_loopback(draft), note);
    note->is_hidden = false;
    return matches;
}

struct cond *if_from_octets(struct draft *draft, const char *octets, size_t length)
{
    static const char *const rests[] = {"0.0.0", "0.0", "0", ""};
    size_t dots = 0;
    for (size_t i = 0; i < length; i++)
        dots += octets[i] == '.';
    if (!dots || dots > LI_COUNT(rests) || octets[length - 1] != '.')
        return NULL;
    bool is_whole = dots == LI_COUNT(rests);
    const char *address =
        draft_format(draft, "%s%s", draft_copy(draft, octets, length - is_whole), rests[dots - 1]);
    struct in_addr parsed;
    if (inet_pton(AF_INET, address, &parsed) != 1)
        return NULL;
    return if_from(draft, is_whole ? address : draft_format(draft, "%s/%zu", address, dots * 8));
}

bool is_usual_ipv6_address(struct draft *draft, const char *text)
{
    struct in6_addr bytes;
    char usual[INET6_ADDRSTRLEN];
    text = draft_copy(draft, text, strcspn(text, "%"));
    return inet_pton(AF_INET6, text, &bytes) == 1 && !IN6_IS_ADDR_V4MAPPED(&bytes) &&
           inet_ntop(AF_INET6, &bytes, usual, sizeof usual) && strcmp(usual, text) == 0;
}

struct cond *if_remote_host(struct draft *draft, const char *name_or_address)
{
    const char *host = name_or_address;
    struct li_origin_pattern pattern;
    struct li_address address;
    if (!*host)
        return if_local(draft);
    if (strcmp(host, "localhost") == 0)
        return if_named_localhost(draft);
    bool is_address = li_address_parse(host, &address) && !li_origin_pattern_parse(host, &pattern);
    bool is_plain = !strpbrk(host, "*?[]!^\\{}");
    struct cond *from = is_address ? if_from(draft, host)
                        : is_plain ? if_from_name(draft, host)
                                   : NULL;
    if (!from) {
        draft_warn(draft, "%s never matches: it is compared as text with one address or name",
                   host);
        return NEVER;
    }
    if (is_address ? !strchr(host, ':') || is_usual_ipv6_address(draft, host)
                   : strcmp(host, draft_lower(draft, host)) == 0 && host[strlen(host) - 1] != '.')
        return from;
    struct note *note =
        draft_warn(draft, "%s is compared as text, and servers spell that host otherwise", host);
    return cond_doubt(draft, NEVER, from, note);
}
