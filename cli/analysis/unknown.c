/* Users, groups and services that a policy names and this machine does not know. */
#include <dirent.h>
#include <string.h>

#include "cli/analysis/checks.h"
#include "engine/syntax/names.h"
#include "engine/syntax/print.h"
#include "engine/syntax/walk.h"

/* A policy may serve many machines, so one of these is no slip just because it is not here. */
static const char *const common_services[] = {
    "cron",   "systemd-user", "sshd",     "login", "su",           "su-l",    "sudo",
    "sudo-i", "atd",          "crond",    "xrdp",  "gdm-password", "lightdm", "sddm",
    "vsftpd", "dovecot",      "polkit-1", "samba", "cockpit",      "runuser",
};

enum {
    SYSTEM_SERVICES = 2 /* the first of those, which `check` itself recommends */
};

struct mention {
    const struct li_expr *name; /* the first, or the first in a denying position */
    bool is_denying, is_optional;
};

struct survey {
    const struct li_program *program;
    struct store store;
    /* By symbol: whether its facts, and its negated facts, can refuse someone or let someone in. */
    bool (*denies)[2], (*grants)[2];
    bool has_changed, is_about_this_machine;
    struct map places;
    LI_VECTOR(struct mention) mentions;
    struct li_arena arena;
    string_list services;
};

static void note_name(struct survey *survey, const struct li_expr *name, bool is_denying,
                      bool is_optional)
{
    if (name->sort != LI_SUBJECT && name->sort != LI_GROUP && name->sort != LI_SERVICE)
        return;
    uint64_t key = pair_key(name->sort, name_term(&survey->store, name->name));
    if (!map_has(&survey->places, key)) {
        map_put(&survey->places, key, (uint32_t)survey->mentions.count);
        ADD(&survey->mentions, (struct mention){.name = name});
    }
    struct mention *mention = &survey->mentions.items[map_get(&survey->places, key)];
    if (is_denying && !mention->is_denying)
        mention->name = name;
    mention->is_denying |= is_denying;
    mention->is_optional |= is_optional;
}

static void survey_expr(struct survey *survey, const struct li_expr *expr, bool denies, bool grants)
{
    struct li_walk walk;
    LI_WALK (part, &walk, expr) {
        bool is_denying = walk.is_positive ? denies : grants;
        if (part->kind == LI_EXPR_NAME)
            note_name(survey, part, is_denying, false);
        if (part->kind == LI_EXPR_BUILTIN && part->count == 1 &&
            part->arguments[0]->kind == LI_EXPR_NAME &&
            (part->builtin == LI_BUILTIN_IS_USER || part->builtin == LI_BUILTIN_IS_GROUP))
            note_name(survey, part->arguments[0], false, true);
        if (part->kind != LI_EXPR_ATOM || part->symbol == LI_SYMBOL_PERMITTED)
            continue;
        /* A negated open atom is met by negated facts, which then count as positive ones would. */
        bool wants_negated = part->is_open && !walk.is_positive;
        bool *flags = survey->denies[part->symbol];
        bool *grants_flags = survey->grants[part->symbol];
        bool is_granting = walk.is_positive || wants_negated ? grants : denies;
        is_denying = wants_negated ? denies : is_denying;
        survey->has_changed |=
            (is_denying && !flags[wants_negated]) || (is_granting && !grants_flags[wants_negated]);
        flags[wants_negated] |= is_denying;
        grants_flags[wants_negated] |= is_granting;
    }
}

static void survey_statement(struct survey *survey, const struct li_statement *statement)
{
    bool denies = statement->kind >= LI_STATEMENT_FORBID;
    bool grants = statement->kind == LI_STATEMENT_PERMIT;
    if (statement->kind == LI_STATEMENT_RULE) {
        denies = survey->denies[statement->heads[0]->symbol][statement->is_negated];
        grants = survey->grants[statement->heads[0]->symbol][statement->is_negated];
    }
    for (uint32_t i = 0; i < statement->head_count; i++) {
        const struct li_expr *head = statement->heads[i];
        for (uint32_t j = 0; j < head->count; j++)
            survey_expr(survey, head->arguments[j], denies, grants);
        survey->is_about_this_machine |= statement->kind >= LI_STATEMENT_PERMIT &&
                                         (head->arguments[1]->kind != LI_EXPR_APPLY ||
                                          head->arguments[1]->symbol < LI_ACTION_COUNT);
    }
    survey_expr(survey, statement->condition, denies, grants);
}

static void list_services(struct survey *survey)
{
    static const char *const directories[] = {"/etc/pam.d", "/usr/lib/pam.d", "/usr/etc/pam.d"};
    for (size_t i = 0; i < LI_COUNT(directories); i++) {
        DIR *directory = opendir(directories[i]);
        for (const struct dirent *entry = NULL; directory && (entry = readdir(directory));)
            if (entry->d_name[0] != '.')
                strings_add(&survey->services, arena_format(&survey->arena, "%s", entry->d_name));
        if (directory)
            closedir(directory);
    }
    strings_sort(&survey->services);
}

static bool warn(const struct survey *survey, struct mention mention, const char *hint,
                 const char *problem)
{
    LI_AUTO_TEXT name = {0};
    li_print_name(&name, mention.name->name);
    const char *sort = mention.name->sort == LI_SUBJECT ? "user"
                       : mention.name->sort == LI_GROUP ? "group"
                                                        : "service";
    li_report(survey->program, LI_SEVERITY_WARNING,
              mention.is_denying ? "unknown-denying-name" : "unknown-name", mention.name->span,
              hint, "the %s %s %s", sort, need_string(&name), problem);
    return mention.is_denying;
}

static bool check_service(struct survey *survey, struct mention mention)
{
    struct li_guess guess = {.typed = mention.name->name};
    if (sorted_strings_have(&survey->services, guess.typed))
        return false;
    for (size_t i = 0; i < LI_COUNT(common_services); i++) {
        if (strcmp(common_services[i], guess.typed) != 0) {
            li_guess_consider(&guess, common_services[i]);
            continue;
        }
        mention.is_denying = false;
        return i >= SYSTEM_SERVICES && warn(survey, mention, NULL, "has no PAM configuration here");
    }
    for (size_t i = 0; i < survey->services.count; i++)
        li_guess_consider(&guess, survey->services.items[i]);
    return warn(survey, mention,
                guess.best ? arena_format(&survey->arena, "did you mean %s?", guess.best) : NULL,
                "has no PAM configuration here");
}

static enum li_lookup find_canonical(const struct li_expr *name, struct li_arena *arena,
                                     const char **canonical)
{
    const struct li_provider *nss = &li_nss_provider;
    struct li_user user = {0};
    struct li_group group = {0};
    enum li_lookup lookup = name->sort == LI_SUBJECT
                                ? nss->user_by_name(nss->context, name->name, arena, &user)
                                : nss->group_by_name(nss->context, name->name, arena, &group);
    *canonical = name->sort == LI_SUBJECT ? user.name : group.name;
    if (lookup == LI_FOUND && name->sort == LI_GROUP &&
        nss->group_by_id(nss->context, group.gid, arena, &group) == LI_FOUND)
        *canonical = group.name;
    return lookup;
}

static bool check_account(const struct survey *survey, struct mention mention)
{
    AUTO_ARENA arena = {0};
    const char *canonical = NULL;
    enum li_lookup lookup = find_canonical(mention.name, &arena, &canonical);
    if (lookup == LI_LOOKUP_FAILED)
        return warn(survey, mention, NULL, "could not be looked up");
    if (lookup == LI_FOUND)
        return strcmp(canonical, mention.name->name) != 0 &&
               warn(survey, mention, arena_format(&arena, "write \"%s\"", canonical),
                    "goes by another name here");
    const char *hint = NULL;
    if (mention.is_denying)
        hint = mention.name->sort == LI_GROUP
                   ? "requests that depend on it get `error`; is_group makes a group optional"
                   : "if it is misspelt, the user that was meant is not refused";
    return !mention.is_optional && warn(survey, mention, hint, "is unknown on this machine");
}

size_t warn_of_unknown_names(const struct li_program *program, struct progress *progress)
{
    struct survey survey = {
        .program = program,
        .denies = need(calloc(program->symbols.count, sizeof *survey.denies)),
        .grants = need(calloc(program->symbols.count, sizeof *survey.grants)),
    };
    store_open(&survey.store);
    do {
        survey.has_changed = false;
        for (size_t i = 0; i < program->statements.count; i++)
            survey_statement(&survey, program->statements.items[i]);
    } while (survey.has_changed);
    list_services(&survey);

    size_t denying = 0;
    for (size_t i = 0; survey.is_about_this_machine && i < survey.mentions.count; i++) {
        struct mention mention = survey.mentions.items[i];
        progress_show(progress, "looking up names", i, survey.mentions.count);
        denying += mention.name->sort == LI_SERVICE ? check_service(&survey, mention)
                                                    : check_account(&survey, mention);
    }
    store_close(&survey.store);
    free(survey.denies);
    free(survey.grants);
    map_free(&survey.places);
    LI_VECTOR_FREE(&survey.mentions);
    strings_free(&survey.services);
    li_arena_free(&survey.arena);
    return denying;
}
