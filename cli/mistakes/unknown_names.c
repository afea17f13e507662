/* Users, groups, netgroups and services that a policy names and this machine does not know. */
#include <string.h>

#include "cli/analysis/checks/checks.h"
#include "cli/common/mentions.h"
#include "cli/common/services.h"
#include "engine/base/guess.h"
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
    const char *name;
    uint16_t sort;       /* LI_TEXT for a netgroup */
    struct li_span span; /* the first, or the first in a denying position */
    bool is_denying, is_optional;
};

struct survey {
    const struct li_program *program;
    struct store store;
    /* By symbol: whether its facts, and its negated facts, can refuse someone or let someone in. */
    bool (*denies)[2], (*grants)[2];
    bool has_changed, is_about_this_machine;
    bool permits_can_deny; /* because some policy is followed in order to refuse */
    struct map places;
    LI_VECTOR(struct mention) mentions;
    struct li_arena arena;
    string_list services;
};

static void note(struct survey *survey, struct mention mention)
{
    uint64_t key = pair_key(mention.sort, name_term(&survey->store, mention.name));
    if (!map_has(&survey->places, key)) {
        map_put(&survey->places, key, (uint32_t)survey->mentions.count);
        ADD(&survey->mentions, mention);
    }
    struct mention *known = &survey->mentions.items[map_get(&survey->places, key)];
    if (mention.is_denying && !known->is_denying)
        known->span = mention.span;
    known->is_denying |= mention.is_denying;
    known->is_optional |= mention.is_optional;
}

/* A Text constant counts under each sort that it serves as. */
static void note_constant(struct survey *survey, const struct li_expr *constant, bool is_denying)
{
    static const uint16_t sorts[] = {LI_SUBJECT, LI_GROUP, LI_SERVICE};
    for (size_t i = 0; i < LI_COUNT(sorts); i++)
        if (li_serves_as(constant, sorts[i]))
            note(survey,
                 (struct mention){constant->name, sorts[i], constant->span, is_denying, false});
}

static void note_builtin(struct survey *survey, const struct li_expr *test, bool is_denying)
{
    const struct li_expr *last = test->count ? test->arguments[test->count - 1] : test;
    survey->permits_can_deny |= test->builtin == LI_BUILTIN_FOLLOWS && is_denying;
    if (last->kind != LI_EXPR_NAME)
        return;
    if (test->builtin == LI_BUILTIN_IS_USER || test->builtin == LI_BUILTIN_IS_GROUP)
        note(survey, (struct mention){last->name, last->sort, last->span, false, true});
    else if (test->builtin == LI_BUILTIN_NETGROUP)
        note(survey, (struct mention){last->name, LI_TEXT, last->span, is_denying, false});
    else if (test->builtin == LI_BUILTIN_FROM && last->name[0] == '@')
        note(survey, (struct mention){last->name + 1, LI_TEXT, last->span, is_denying, false});
}

static void survey_expr(struct survey *survey, const struct li_expr *expr, bool denies, bool grants)
{
    struct li_walk walk;
    LI_WALK (part, &walk, expr) {
        bool is_denying = walk.is_positive ? denies : grants;
        note_constant(survey, part, is_denying);
        if (part->kind == LI_EXPR_BUILTIN)
            note_builtin(survey, part, is_denying);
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

static void survey_statement(struct survey *survey, const struct li_statement *statement,
                             bool cuts_both_ways)
{
    bool denies = statement->kind >= LI_STATEMENT_FORBID || cuts_both_ways;
    bool grants = statement->kind == LI_STATEMENT_PERMIT || cuts_both_ways;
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

static bool warn(const struct survey *survey, struct mention mention, const char *hint,
                 const char *problem)
{
    LI_AUTO_TEXT name = {0};
    li_print_name(&name, mention.name);
    static const char *const words[LI_BUILTIN_SORTS] = {[LI_SUBJECT] = "user",
                                                        [LI_GROUP] = "group",
                                                        [LI_SERVICE] = "service",
                                                        [LI_TEXT] = "netgroup"};
    li_report(survey->program, LI_SEVERITY_WARNING,
              mention.is_denying ? "unknown-denying-name" : "unknown-name", mention.span, hint,
              "the %s %s %s", words[mention.sort], need_string(&name), problem);
    return mention.is_denying;
}

static bool check_service(struct survey *survey, struct mention mention)
{
    struct li_guess guess = {.typed = mention.name};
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

static enum li_lookup find_canonical(struct mention mention, struct li_arena *arena,
                                     const char **canonical)
{
    const struct li_provider *nss = &li_nss_provider;
    struct li_user user = {0};
    struct li_group group = {0};
    enum li_lookup lookup = mention.sort == LI_SUBJECT
                                ? nss->user_by_name(nss->context, mention.name, arena, &user)
                                : nss->group_by_name(nss->context, mention.name, arena, &group);
    *canonical = mention.sort == LI_SUBJECT ? user.name : group.name;
    if (lookup == LI_FOUND && mention.sort == LI_GROUP &&
        nss->group_by_id(nss->context, group.gid, arena, &group) == LI_FOUND)
        *canonical = group.name;
    return lookup;
}

static bool check_account(const struct survey *survey, struct mention mention)
{
    AUTO_ARENA arena = {0};
    const char *canonical = NULL;
    enum li_lookup lookup = find_canonical(mention, &arena, &canonical);
    if (lookup == LI_LOOKUP_FAILED)
        return warn(survey, mention, NULL, "could not be looked up");
    if (lookup == LI_FOUND)
        return strcmp(canonical, mention.name) != 0 &&
               warn(survey, mention, arena_format(&arena, "write \"%s\"", canonical),
                    "goes by another name here");
    const char *hint = NULL;
    if (mention.is_denying)
        hint = mention.sort == LI_GROUP
                   ? "requests that depend on it get `error`; is_group makes a group optional"
                   : "if it is misspelt, the user that was meant is not refused";
    return !mention.is_optional && warn(survey, mention, hint, "is unknown on this machine");
}

static bool check_netgroup(const struct survey *survey, struct mention mention)
{
    const struct li_provider *nss = &li_nss_provider;
    return nss->in_netgroup(nss->context, mention.name, NULL, NULL) == LI_LOOKUP_FAILED &&
           warn(survey, mention,
                mention.is_denying ? "requests that depend on it get `error`" : NULL,
                "is unknown on this machine");
}

/* A followed policy `cuts_both_ways` if its permits may be what refuses someone. */
static void survey_open(struct survey *survey, const struct li_program *program,
                        bool cuts_both_ways)
{
    *survey = (struct survey){
        .program = program,
        .denies = need(calloc(program->symbols.count, sizeof *survey->denies)),
        .grants = need(calloc(program->symbols.count, sizeof *survey->grants)),
        .permits_can_deny = cuts_both_ways,
    };
    store_open(&survey->store);
    do {
        survey->has_changed = false;
        for (size_t i = 0; i < program->statements.count; i++)
            survey_statement(survey, program->statements.items[i], cuts_both_ways);
    } while (survey->has_changed);
    if (!survey->is_about_this_machine)
        survey->mentions.count = 0;
}

static void survey_close(struct survey *survey)
{
    store_close(&survey->store);
    free(survey->denies);
    free(survey->grants);
    map_free(&survey->places);
    LI_VECTOR_FREE(&survey->mentions);
    strings_free(&survey->services);
    li_arena_free(&survey->arena);
}

static size_t check_mentions(struct survey *survey, struct progress *progress)
{
    size_t denying = 0;
    list_services(&survey->services, &survey->arena);
    for (size_t i = 0; i < survey->mentions.count; i++) {
        struct mention mention = survey->mentions.items[i];
        progress_show(progress, "looking up names", i, survey->mentions.count);
        if (mention.sort == LI_SERVICE)
            denying += check_service(survey, mention);
        else
            denying += (mention.sort == LI_TEXT ? check_netgroup : check_account)(survey, mention);
    }
    return denying;
}

size_t warn_of_unknown_names(const struct li_program *program, struct progress *progress)
{
    size_t denying = 0;
    bool permits_can_deny = false;
    for (size_t i = 0; i <= followed_count(program); i++) {
        struct survey survey;
        survey_open(&survey, i ? followed_program(program, i - 1) : program, permits_can_deny);
        denying += check_mentions(&survey, progress);
        permits_can_deny = survey.permits_can_deny;
        survey_close(&survey);
    }
    return denying;
}

const char *find_lost_group(const struct li_program *program)
{
    struct survey survey;
    survey_open(&survey, program, false);
    const char *lost = NULL;
    for (size_t i = 0; i < survey.mentions.count && !lost; i++) {
        struct mention mention = survey.mentions.items[i];
        const char *canonical = NULL;
        if (mention.sort == LI_GROUP && mention.is_denying && !mention.is_optional &&
            find_canonical(mention, &survey.arena, &canonical) != LI_FOUND)
            lost = mention.name;
    }
    survey_close(&survey);
    return lost;
}
