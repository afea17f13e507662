#include "cli/apply/losses.h"

#include <glob.h>

#include "cli/common/accounts.h"
#include "cli/common/inquiry.h"
#include "cli/common/name_rows.h"
#include "cli/common/text_file.h"
#include "cli/stacks/pam_files.h"

enum {
    MOST_NAMED = 60
};

static const struct use {
    const char *label;
    const char *services;
    const char *terminal, *invoker;
    bool is_sudo;         /* whose invoker is the account itself */
    const char *accounts; /* the only ones that use it, or NULL */
} uses[] = {
    {"cron", "cron crond", .terminal = "cron"},
    {"root's su", "su su-l", .invoker = "root"},
    {"sudo", "sudo sudo-i", .is_sudo = true},
    {"systemd-user", .services = "systemd-user"},
    {"greeter", "gdm-launch-environment", "tty1", .accounts = "gdm Debian-gdm gdm-greeter"},
    {"greeter", "lightdm-greeter", ":0", .accounts = "lightdm"},
    {"greeter", "sddm-greeter", ":0", .accounts = "sddm"},
};

struct comparison {
    struct inquiry old, new; /* the old one may be closed */
    struct gate_terms terms;
    struct li_arena arena;
    li_strings accounts;
    li_strings sudoers; /* the words of those files, sorted */
    bool may_all_sudo;
};

static bool admits(struct inquiry *inquiry, const struct comparison *comparison,
                   const struct use *use, const char *service, const char *account)
{
    struct li_decision decision;
    inquiry_set_name(inquiry, account);
    inquiry_set_builtin_action(inquiry, LI_LOGIN, service);
    inquiry->request.terminal = use->terminal;
    inquiry->request.invoker = use->is_sudo ? account : use->invoker;
    return is_admitted(inquiry_decide(inquiry, &decision), comparison->terms);
}

/* Of the names that a program may ask under, those that this machine has; else the first. */
static li_strings services_of(struct comparison *comparison, const struct use *use)
{
    AUTO_PAM_FILES files = {0};
    li_strings names = strings_split(&comparison->arena, use->services, " "), present = {0};
    for (size_t i = 0; i < names.count; i++)
        if (pam_file_named(&files, names.items[i]))
            strings_add_in(&comparison->arena, &present, names.items[i]);
    return present.count ? present : (li_strings){.items = names.items, .count = 1};
}

static void read_sudoers(struct comparison *comparison)
{
    glob_t found = {0};
    int result = glob("/etc/sudoers{,.d/*}", GLOB_BRACE, NULL, &found);
    MUST(result != GLOB_NOSPACE);
    comparison->may_all_sudo = result != 0;
    for (size_t i = 0; i < found.gl_pathc; i++) {
        li_strings lines = {0};
        comparison->may_all_sudo |= !read_lines(&comparison->arena, found.gl_pathv[i], &lines);
        for (size_t line = 0; line < lines.count; line++) {
            li_strings words = strings_split(&comparison->arena, lines.items[line], " \t,=:\"");
            comparison->may_all_sudo |= words.count && !strcmp(words.items[0], "ALL");
            for (size_t word = 0; word < words.count && *words.items[0] != '#'; word++)
                strings_add(&comparison->sudoers, words.items[word] + (*words.items[word] == '%'));
        }
    }
    globfree(&found);
    strings_sort(&comparison->sudoers);
}

/* The many accounts without a shell would bury the few that sudoers gives a right. */
static bool may_use(struct comparison *comparison, const struct use *use, const char *account)
{
    if (use->accounts)
        return is_one_of(account, use->accounts);
    struct li_user user;
    return !use->is_sudo || comparison->may_all_sudo ||
           sorted_strings_have(&comparison->sudoers, account) ||
           li_nss_provider.user_by_name(li_nss_provider.context, account, &comparison->arena,
                                        &user) != LI_FOUND ||
           !is_one_of(basename(user.shell), "nologin false sync");
}

static void find_losers(struct comparison *comparison, const struct use *use, li_strings *losers)
{
    li_strings services = services_of(comparison, use);
    for (size_t i = 0; i < comparison->accounts.count; i++) {
        const char *account = comparison->accounts.items[i];
        bool loses = false;
        for (size_t j = 0; j < services.count && !loses; j++) {
            const char *service = services.items[j];
            loses = is_gated(comparison->terms, service) &&
                    !admits(&comparison->new, comparison, use, service, account) &&
                    (!comparison->old.decider ||
                     admits(&comparison->old, comparison, use, service, account));
        }
        if (loses && may_use(comparison, use, account))
            strings_add(losers, account);
    }
}

void show_losses(const struct policy *old, const struct policy *new, struct gate_terms terms)
{
    AUTO_CIRCUMSTANCES none = {0};
    struct comparison comparison = {.terms = terms};
    bool is_open = inquiry_open(&comparison.new, new, &none) &&
                   (!old || inquiry_open(&comparison.old, old, &none));
    if (is_open && !list_accounts(&comparison.accounts, new->program, &comparison.arena))
        show(YELLOW, "Some accounts could not be looked up, and were not tried.\n");

    read_sudoers(&comparison);
    bool has_heading = false;
    for (size_t i = 0; i < LI_COUNT(uses); i++) {
        AUTO_STRINGS losers = {0};
        find_losers(&comparison, &uses[i], &losers);
        if (losers.count && !has_heading)
            show(YELLOW, "\nWhere the policy is enforced, these accounts lose:\n");
        has_heading |= losers.count > 0;
        show_name_row(BOLD, uses[i].label, &losers, MOST_NAMED);
    }
    inquiry_close(&comparison.old);
    inquiry_close(&comparison.new);
    strings_free(&comparison.accounts);
    strings_free(&comparison.sudoers);
    li_arena_free(&comparison.arena);
}
