/* Users, groups, netgroups and services that a policy names and this machine does not know. */
#include <string.h>

#include "cli/common/remembered_names.h"
#include "cli/mistakes/inspection.h"
#include "cli/mistakes/mistakes.h"
#include "engine/base/guess.h"

/* A policy may serve many machines, so one of these is no slip just because it is not here. */
static const char common_services[] = "sshd login su sudo xrdp gdm-password lightdm sddm vsftpd "
                                      "dovecot polkit-1 samba cockpit runuser";

/* These are not even worth a word: `check` and the starter policies recommend naming them. */
static const char system_services[] = "cron crond atd systemd-user su-l sudo-i runuser-l chfn chsh "
                                      "gdm-launch-environment lightdm-greeter sddm-greeter";

struct mention {
    const char *name;
    uint16_t sort;           /* LI_TEXT for a netgroup */
    const struct part *part; /* the first, or the first in a denying position */
    bool is_denying, is_optional;
};

struct mentions {
    struct map places;
    LI_VECTOR(struct mention) list;
};

static void note(struct mentions *mentions, const struct part *part, const char *name,
                 uint16_t sort)
{
    uint64_t key = hash_of_name(name, sort);
    size_t place = map_get(&mentions->places, key);
    if (place >= mentions->list.count) {
        place = mentions->list.count;
        map_put(&mentions->places, key, (uint32_t)place);
        ADD(&mentions->list, (struct mention){name, sort, part, false, false});
    }
    struct mention *known = &mentions->list.items[place];
    if (can_refuse(part->reach) && !known->is_denying)
        known->part = part;
    known->is_denying |= can_refuse(part->reach) != 0;
    known->is_optional |= is_builtin(part->parent->expr, LI_BUILTIN_IS_USER) ||
                          is_builtin(part->parent->expr, LI_BUILTIN_IS_GROUP);
}

/* A policy of declared actions alone is not about this machine's accounts. */
static bool is_about_this_machine(const struct survey *survey)
{
    EACH_PART (part, survey) {
        const struct li_expr *expr = part->expr;
        if (is_in_policy_head(part) && expr->sort == LI_ACTION && part->parent &&
            (expr->kind != LI_EXPR_APPLY || expr->symbol < LI_BUILTIN_SYMBOLS))
            return true;
    }
    return false;
}

/* A Text constant counts under each sort that it serves as. */
static void find_mentions(struct mentions *mentions, const struct survey *survey)
{
    static const uint16_t sorts[] = {LI_SUBJECT, LI_GROUP, LI_SERVICE};
    if (!is_about_this_machine(survey))
        return;
    EACH_PART (part, survey) {
        for (size_t i = 0; i < LI_COUNT(sorts); i++)
            if (li_serves_as(part->expr, sorts[i]))
                note(mentions, part, part->expr->name, sorts[i]);
        if (is_name_used(part, AS_NETGROUP))
            note(mentions, part, part->expr->name, LI_TEXT);
        else if (is_name_used(part, AS_ORIGIN) && part->expr->name[0] == '@')
            note(mentions, part, part->expr->name + 1, LI_TEXT);
    }
}

static void mentions_free(struct mentions *mentions)
{
    map_free(&mentions->places);
    LI_VECTOR_FREE(&mentions->list);
}

struct name_lookup look_up_name(struct inspection *inspection, const char *name, uint16_t sort)
{
    struct li_arena *arena = &inspection->arena;
    const struct li_provider *nss = machine_accounts();
    struct li_user user = {0};
    struct li_group group = {0};
    if (sort == LI_TEXT)
        return (struct name_lookup){nss->in_netgroup(nss->context, name, NULL, NULL), name};
    if (sort == LI_SUBJECT) {
        enum li_lookup status = nss->user_by_name(nss->context, name, arena, &user);
        return (struct name_lookup){status, user.name};
    }
    enum li_lookup status = nss->group_by_name(nss->context, name, arena, &group);
    struct name_lookup lookup = {status, group.name};
    /* Only its number shows that a name is a group's second, which grants nothing. */
    if (status == LI_FOUND && nss->group_by_id(nss->context, group.gid, arena, &group) == LI_FOUND)
        lookup.canonical = group.name;
    return lookup;
}

/* Not through WARN_AT, which stops at a few for a statement: `apply` counts these. */
static void warn(struct inspection *inspection, struct mention mention, const char *hint,
                 const char *problem)
{
    static const char *const words[LI_BUILTIN_SORTS] = {[LI_SUBJECT] = "user",
                                                        [LI_GROUP] = "group",
                                                        [LI_SERVICE] = "service",
                                                        [LI_TEXT] = "netgroup"};
    li_report(inspection->survey.program, LI_SEVERITY_WARNING,
              mention.is_denying ? "unknown-denying-name" : "unknown-name",
              mention.part->expr->span, hint, "the %s %s %s", words[mention.sort],
              spelt(inspection, mention.name), problem);
}

static const char *guess_service(struct inspection *inspection, const char *name)
{
    AUTO_ARENA arena = {0};
    struct li_guess guess = {.typed = name};
    const li_strings lists[] = {strings_split(&arena, common_services, " "),
                                strings_split(&arena, system_services, " "), inspection->services};
    for (size_t i = 0; i < LI_COUNT(lists); i++)
        for (size_t j = 0; j < lists[i].count; j++)
            li_guess_consider(&guess, lists[i].items[j]);
    if (is_one_of(name, "ssh sftp scp"))
        return "did you mean sshd? It serves ssh, sftp and scp alike";
    if (is_one_of(name, "console tty"))
        return "did you mean login? That is the service at the console";
    return guess.best ? WORDS(inspection, "did you mean %s?", guess.best) : NULL;
}

static void check_service(struct inspection *inspection, struct mention mention)
{
    if (sorted_strings_have(&inspection->services, mention.name) ||
        is_one_of(mention.name, system_services))
        return;
    bool is_common = is_one_of(mention.name, common_services);
    mention.is_denying &= !is_common;
    warn(inspection, mention, is_common ? NULL : guess_service(inspection, mention.name),
         "has no PAM configuration here");
}

static void check_account(struct inspection *inspection, struct mention mention)
{
    struct name_lookup lookup = look_up_name(inspection, mention.name, mention.sort);
    if (lookup.status == LI_LOOKUP_FAILED)
        warn(inspection, mention, NULL, "could not be looked up");
    if (lookup.status == LI_FOUND && strcmp(lookup.canonical, mention.name) != 0)
        warn(inspection, mention, WORDS(inspection, "write \"%s\"", lookup.canonical),
             "goes by another name here");
    if (lookup.status != LI_ABSENT || mention.is_optional)
        return;
    const char *hint =
        mention.sort == LI_GROUP
            ? "requests that depend on it get `error`; is_group makes a group optional"
            : "if it is misspelt, the user that was meant is not refused";
    warn(inspection, mention, mention.is_denying ? hint : NULL, "is unknown on this machine");
}

static void check_netgroup(struct inspection *inspection, struct mention mention)
{
    if (look_up_name(inspection, mention.name, LI_TEXT).status == LI_LOOKUP_FAILED)
        warn(inspection, mention,
             mention.is_denying ? "requests that depend on it get `error`" : NULL,
             "is unknown on this machine");
}

void warn_of_unknown_names(struct inspection *inspection)
{
    struct mentions mentions = {0};
    find_mentions(&mentions, &inspection->survey);
    for (size_t i = 0; i < mentions.list.count; i++) {
        struct mention mention = mentions.list.items[i];
        progress_show(inspection->progress, "looking up names", i, mentions.list.count);
        if (mention.sort == LI_SERVICE)
            check_service(inspection, mention);
        else
            (mention.sort == LI_TEXT ? check_netgroup : check_account)(inspection, mention);
    }
    if (mentions.list.count)
        warn_of_misplaced_names(inspection);
    mentions_free(&mentions);
}

const char *find_lost_group(const struct li_program *program)
{
    struct survey survey;
    struct mentions mentions = {0};
    survey_open(&survey, program, false);
    find_mentions(&mentions, &survey);
    const char *lost = NULL;
    for (size_t i = 0; i < mentions.list.count && !lost; i++) {
        struct mention mention = mentions.list.items[i];
        struct li_group group;
        if (mention.sort == LI_GROUP && mention.is_denying && !mention.is_optional &&
            li_nss_provider.group_by_name(li_nss_provider.context, mention.name, &survey.arena,
                                          &group) != LI_FOUND)
            lost = mention.name;
    }
    mentions_free(&mentions);
    survey_close(&survey);
    return lost;
}
