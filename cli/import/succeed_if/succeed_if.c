/* pam_succeed_if. Its arguments are triples, such as `uid >= 1000`, that must all hold. */
#include <errno.h>
#include <fnmatch.h>
#include <string.h>

#include "cli/import/module.h"
#include "cli/import/succeed_if/wildcard.h"
#include "engine/values/path.h"

enum {
    MOST_COLONS = 8 /* in an IPv6 address */
};

/* A null test is one that a policy cannot make. A test may also return NULL for the same. */
struct field {
    const char *names;
    struct cond *(*equals)(struct draft *draft, const char *value);
    struct cond *(*matches)(struct draft *draft, const char *pattern);
    bool is_of_account;
};

/* Fields */

static struct cond *any_glob(struct draft *draft, const char *term, const char *pattern,
                             enum slashes slashes)
{
    li_strings globs = wildcard_globs(draft, pattern, slashes);
    struct conds ways = {0};
    for (size_t i = 0; i < globs.count; i++)
        conds_add(&ways, cond_atom(draft, OF_USER, "matches(%s, %s)", term,
                                   as_string(draft, globs.items[i])));
    return globs.count ? cond_any(draft, &ways) : NULL;
}

static struct cond *user_matches(struct draft *draft, const char *pattern)
{
    return any_glob(draft, "?user", pattern, SLASH_IN_STAR);
}

static struct cond *shell_equals(struct draft *draft, const char *value)
{
    return *value && strcmp(value, DEFAULT_SHELL) != 0 ? if_shell(draft, value)
                                                       : doubt_default_shell(draft, NEVER);
}

static struct cond *shell_matches(struct draft *draft, const char *pattern)
{
    struct cond *matches = any_glob(draft, "shell(?user)", pattern, ANY_SLASH);
    return matches && fnmatch(pattern, DEFAULT_SHELL, 0) == 0 ? doubt_default_shell(draft, matches)
                                                              : matches;
}

static struct cond *service_matches(struct draft *draft, const char *pattern)
{
    li_strings globs = wildcard_globs(draft, pattern, NO_SLASH);
    return globs.count ? if_service_matches(draft, globs.items[0]) : NULL;
}

static struct cond *invoker_matches(struct draft *draft, const char *pattern)
{
    struct cond *matches = user_matches(draft, pattern);
    return matches ? if_invoker_meets(draft, matches, draft_format(draft, "like %s", pattern))
                   : NULL;
}

/* `field` is "uid" or "gid", which a policy calls the same. */
static struct cond *id_equals(struct draft *draft, const char *field, const char *value)
{
    if (is_decimal(value) && strtoull(value, NULL, 10) <= UINT32_MAX)
        return cond_equals(draft, OF_USER, draft_format(draft, "%s(?user)", field), value);
    if (*value)
        draft_warn(draft, "%s never matches: = and `in` compare a %s as text", value, field);
    return NEVER;
}

static struct cond *uid_equals(struct draft *draft, const char *value)
{
    return id_equals(draft, "uid", value);
}

static struct cond *gid_equals(struct draft *draft, const char *value)
{
    return id_equals(draft, "gid", value);
}

/* The module sees PAM_TTY as the application spelt it, and a policy sees it without /dev/. */
static struct cond *terminal_as_spelt(struct draft *draft, const char *value, struct cond *most)
{
    struct note *note = draft_warn(
        draft, "whether the tty is %s depends on whether the application leaves /dev/ on", value);
    note->hint = "to match both spellings, use terminal(\"...\") in the policy, without /dev/";
    return cond_doubt(draft, NEVER, most, note);
}

static struct cond *terminal_equals(struct draft *draft, const char *value)
{
    if (*value != '/' && !is_terminal_device(value))
        return if_terminal(draft, value);
    const char *name = li_terminal_name(value);
    return terminal_as_spelt(draft, value, *name == '/' ? ALWAYS : if_terminal(draft, name));
}

static struct cond *terminal_matches(struct draft *draft, const char *pattern)
{
    const char *name = li_terminal_name(pattern);
    li_strings globs = wildcard_globs(draft, name, ANY_SLASH);
    struct conds ways = {0};
    if (!globs.count || (name == pattern && strchr("/*?[\\", *name)))
        return terminal_as_spelt(draft, pattern, ALWAYS);
    for (size_t i = 0; i < globs.count; i++)
        conds_add(&ways, if_terminal_matches(draft, globs.items[i]));
    struct cond *matches = cond_any(draft, &ways);
    return *pattern == ':' ? matches : terminal_as_spelt(draft, pattern, matches);
}

static struct cond *host_matches(struct draft *draft, const char *pattern)
{
    size_t length = strlen(pattern);
    if (strcmp(pattern, "?*") == 0)
        return cond_not(draft, if_local(draft));
    if (pattern[length - 1] == '*' && strspn(pattern, "0123456789.") == length - 1)
        return strchr(pattern, '.') && strings_split(&draft->arena, pattern, ".").count <= 4
                   ? if_from_octets(draft, pattern, length - 1)
                   : NULL;

    /* Only a pattern that no address can match is about names alone. */
    bool is_of_names = strpbrk(pattern, "ghijklmnopqrstuvwxyz") && !strpbrk(pattern, "[\\{") &&
                       strcmp(pattern, draft_lower(draft, pattern)) == 0;
    return is_of_names && pattern[length - 1] != '.' ? if_from_name(draft, pattern) : NULL;
}

static const struct field fields[] = {
    {"user login name", if_user, user_matches, true},
    {"uid", uid_equals, NULL, true},
    {"gid", gid_equals, NULL, true},
    {"shell", shell_equals, shell_matches, true},
    {"home dir homedir", NULL, NULL, true},
    {"service", if_service, service_matches, false},
    {"ruser", if_invoker, invoker_matches, false},
    {"rhost", if_remote_host, host_matches, false},
    {"tty", terminal_equals, terminal_matches, false},
};

static const struct field *field_named(const char *name)
{
    for (size_t i = 0; i < LI_COUNT(fields); i++)
        if (is_one_of(name, fields[i].names))
            return &fields[i];
    return NULL;
}

bool succeed_if_is_field(const char *word)
{
    return field_named(word) != NULL;
}

/* Tests */

struct triple {
    const struct field *field;
    const char *left, *test, *value; /* the first two in lower case */
    bool uses_uid;
};

static struct cond *test_equality(struct draft *draft, const struct triple *triple)
{
    return triple->field->equals ? triple->field->equals(draft, triple->value) : NULL;
}

static struct cond *test_pattern(struct draft *draft, const struct triple *triple)
{
    const char *pattern = triple->value;
    if (!strpbrk(pattern, "*?[\\"))
        return test_equality(draft, triple);
    if (!pattern[strspn(pattern, "*")])
        return ALWAYS;
    return triple->field->matches ? triple->field->matches(draft, pattern) : NULL;
}

/* A host or a display may hold colons itself, and then matches several neighbours of the list. */
static bool is_whole_value(struct draft *draft, const struct triple *triple, const char *value)
{
    if (strcmp(triple->left, "rhost") != 0)
        return !strchr(value, ':') ||
               (strcmp(triple->left, "tty") == 0 && strrchr(value, ':') == value && value[1]);
    size_t digits = strspn(value, "0123456789abcdef");
    bool is_group_of_digits =
        digits && digits <= 4 && !value[digits] && strstr(triple->value, "::");
    return strchr(value, ':') ? is_usual_ipv6_address(draft, value) : !is_group_of_digits;
}

static const char *after_colon(const char *text)
{
    const char *colon = strchr(text, ':');
    return colon ? colon + 1 : NULL;
}

static struct cond *test_list(struct draft *draft, const struct triple *triple)
{
    if (!triple->field->equals)
        return NULL;
    if (strstr(triple->value, "::") && !triple->field->is_of_account &&
        strcmp(triple->left, "service") != 0)
        draft_warn(draft, "the :: in this list also matches a login that has no %s", triple->left);
    struct conds ways = {0};
    for (const char *first = triple->value; first; first = after_colon(first)) {
        const char *end = first;
        for (int colons = 0; colons <= MOST_COLONS && (!colons || *end); colons++) {
            end = strchrnul(colons ? end + 1 : end, ':');
            const char *value = draft_copy(draft, first, (size_t)(end - first));
            if (is_whole_value(draft, triple, value))
                conds_add(&ways, triple->field->equals(draft, value));
        }
    }
    return cond_any(draft, &ways);
}

static struct cond *in_any_group(struct draft *draft, const char *list)
{
    li_strings groups = strings_split(&draft->arena, list, ":");
    struct conds ways = {0};
    for (size_t i = 0; i < groups.count; i++)
        conds_add(&ways, if_member(draft, groups.items[i]));
    return cond_any(draft, &ways);
}

/* With use_uid, a test of the account is about the process's user, who is known only in su. */
static struct cond *of_account(struct draft *draft, const struct triple *triple, struct cond *cond)
{
    if (!cond || !triple->uses_uid)
        return cond;
    const char *name = draft_format(draft, "%s %s %s", triple->left, triple->test, triple->value);
    return draft->is_for_su ? if_invoker_meets(draft, cond, name) : NULL;
}

/* Whether `ruser ingroup` has come to ask about the user, as it has since Linux-PAM 1.5.3. */
static enum li_lookup disregards_ruser(struct draft *draft)
{
    const char *group = find_primary_group(draft, 0);
    if (!group)
        return LI_LOOKUP_FAILED;
    const char *line = draft_format(draft, "pam_succeed_if.so ruser ingroup [%s]", group);
    return module_admits(draft, (struct import_trial){line, "", "::1"});
}

static struct cond *test_groups(struct draft *draft, const struct triple *triple)
{
    struct cond *is_member = in_any_group(draft, triple->value);
    if (strcmp(triple->left, "ruser") != 0)
        return of_account(draft, triple, is_member);
    enum li_lookup is_disregarded = disregards_ruser(draft);
    if (is_disregarded == LI_ABSENT)
        return if_invoker_meets(draft, is_member, draft_format(draft, "in %s", triple->value));
    if (is_disregarded == LI_FOUND) {
        draft_warn(draft,
                   "this machine's pam_succeed_if disregards `ruser` here, and tests the groups "
                   "of the user; so does the policy")
            ->hint = "for the invoker's groups, write invoker(?caller) and member(?caller, GROUP)";
        return of_account(draft, triple, is_member);
    }
    return cond_doubt(draft, NEVER, ALWAYS,
                      draft_warn(draft, "versions of pam_succeed_if differ on whose groups "
                                        "`ruser` tests, and this machine's could not be tried"));
}

static struct cond *test_netgroup(struct draft *draft, const struct triple *triple)
{
    if (triple->uses_uid || strcmp(triple->left, "ruser") == 0)
        return NULL;
    struct cond *member = if_in_netgroup(draft, triple->value);
    struct note *note = draft_warn(
        draft, "for a remote login, %s tests the user and the host together, which a policy cannot",
        triple->test);
    note->hint = "if the netgroup names no hosts, use netgroup(?user, \"...\") in the policy";
    return cond_doubt(draft, cond_and(draft, if_local(draft), member), member, note);
}

static const struct {
    const char *names, *opposites;
    struct cond *(*test)(struct draft *draft, const struct triple *triple);
    bool uses_field;
} tests[] = {
    {"=", "!=", test_equality, true},
    {"=~ glob", "!~ noglob", test_pattern, true},
    {"in", "notin", test_list, true},
    {"ingroup", "notingroup", test_groups, false},
    {"innetgr", "notinnetgr", test_netgroup, false},
};

static const struct comparison {
    const char *names, *sign;
    bool if_less, if_greater;
} comparisons[] = {
    {"< lt", "<", true, false},   {"<= le", "<=", true, false}, {"> gt", ">", false, true},
    {">= ge", ">=", false, true}, {"eq", "=", false, false},    {"ne", "=", true, true},
};

static struct cond *compare_id(struct draft *draft, const char *field,
                               const struct comparison *comparison, long long number)
{
    if (number < 0 || number > UINT32_MAX)
        return &cond_constants[number < 0 ? comparison->if_greater : comparison->if_less];
    if (comparison->if_less != comparison->if_greater)
        return cond_atom(draft, OF_USER, "%s(?user) %s %lld", field, comparison->sign, number);
    struct cond *equals = id_equals(draft, field, draft_format(draft, "%lld", number));
    return comparison->if_less ? cond_not(draft, equals) : equals;
}

static struct cond *beyond_policy(struct draft *draft, const struct triple *triple)
{
    struct note *note =
        draft_warn(draft, "a policy cannot test `%s %s %s`%s", triple->left, triple->test,
                   triple->value, triple->uses_uid ? " for the process's own user" : "");
    return cond_doubt(draft, NEVER, ALWAYS, note);
}

/* NULL, after saying why, if the module finds the triple malformed. */
static struct cond *test_number(struct draft *draft, const struct triple *triple,
                                const struct comparison *comparison)
{
    char *end;
    errno = 0;
    long long number = strtoll(triple->value, &end, 0);
    if (*end || errno) {
        module_misuse(draft, "pam_succeed_if fails here: %s is not a number", triple->value);
        return NULL;
    }
    if (triple->value[0] == '0' && strspn(triple->value, "01234567") > 1)
        draft_warn(draft, "pam_succeed_if reads %s as octal, which is %lld", triple->value, number);
    struct cond *holds = NULL;
    if (is_one_of(triple->left, "uid gid"))
        holds = of_account(draft, triple, compare_id(draft, triple->left, comparison, number));
    return holds ? holds : beyond_policy(draft, triple);
}

/* Likewise. */
static struct cond *test_triple(struct draft *draft, struct triple triple)
{
    if (!(triple.field = field_named(triple.left))) {
        module_misuse(draft, "pam_succeed_if fails here: it has no field %s", triple.left);
        return NULL;
    }
    for (size_t i = 0; i < LI_COUNT(comparisons); i++)
        if (is_one_of(triple.test, comparisons[i].names))
            return test_number(draft, &triple, &comparisons[i]);
    for (size_t i = 0; i < LI_COUNT(tests); i++) {
        bool is_opposite = is_one_of(triple.test, tests[i].opposites);
        if (!is_opposite && !is_one_of(triple.test, tests[i].names))
            continue;
        struct cond *holds = tests[i].test(draft, &triple);
        if (tests[i].uses_field && triple.field->is_of_account)
            holds = of_account(draft, &triple, holds);
        holds = holds ? holds : beyond_policy(draft, &triple);
        return is_opposite ? cond_not(draft, holds) : holds;
    }
    module_misuse(draft, "pam_succeed_if fails here: it has no test %s", triple.test);
    return NULL;
}

bool succeed_if_is_option(const char *word)
{
    return is_one_of(word, "debug use_uid quiet quiet_fail quiet_success audit");
}

void import_succeed_if(struct draft *draft, li_strings arguments)
{
    li_strings words = {0};
    bool uses_uid = false;
    for (size_t i = 0; i < arguments.count; i++) {
        const char *argument = arguments.items[i];
        uses_uid |= strcmp(argument, "use_uid") == 0;
        if (!succeed_if_is_option(argument))
            strings_add_in(&draft->arena, &words, argument);
    }
    struct conds met = {0};
    size_t at = 0;
    for (struct cond *holds; at + 3 <= words.count; at += 3) {
        struct triple triple = {NULL, draft_lower(draft, words.items[at]),
                                draft_lower(draft, words.items[at + 1]), words.items[at + 2],
                                uses_uid};
        if (!(holds = test_triple(draft, triple)))
            break;
        conds_add(&met, holds);
    }
    if (!words.count)
        module_misuse(draft, "pam_succeed_if has no condition here, so it always succeeds");
    if (at < words.count && at + 3 > words.count)
        module_misuse(draft, "pam_succeed_if fails here: its last condition is incomplete");

    struct cond *all_met = cond_all(draft, &met);
    module_returns(draft, PAM_AUTH_ERR, cond_not(draft, all_met));
    if (at < words.count)
        module_returns(draft, PAM_SERVICE_ERR, all_met);
}
