#include "cli/common/outages.h"

#include <stdio.h>
#include <string.h>

#include "cli/common/strings.h"
#include "engine/system/nss/denials.h"

/* No cache can hold this, so the source must really ask. */
static const char nobodys_name[] = "lithium-asks-whether-you-are-up";

struct survey {
    struct li_arena arena;
    li_strings of_users, of_groups, of_memberships;
};

static bool read_order(struct survey *survey, const char *database, li_strings *sources)
{
    LI_AUTO_NSS_ORDER order = {0};
    bool is_read = li_nss_order_read(&order, database);
    for (struct li_nss_step step; is_read && li_nss_order_next(&order, &step);)
        strings_add(sources, arena_format(&survey->arena, "%s", step.source));
    return is_read;
}

static bool read_orders(struct survey *survey)
{
    return read_order(survey, "passwd", &survey->of_users) &&
           read_order(survey, "group", &survey->of_groups) &&
           read_order(survey, "initgroups", &survey->of_memberships);
}

static void survey_free(struct survey *survey)
{
    strings_free(&survey->of_users);
    strings_free(&survey->of_groups);
    strings_free(&survey->of_memberships);
    li_arena_free(&survey->arena);
}

#define AUTO_SURVEY __attribute__((cleanup(survey_free))) struct survey

static bool has(const li_strings *sources, const char *source)
{
    for (size_t i = 0; i < sources->count; i++)
        if (strcmp(sources->items[i], source) == 0)
            return true;
    return false;
}

static enum li_nss_answer state_of(const struct survey *survey, const char *source)
{
    return li_nss_ask_source(source,
                             (struct li_nss_key){has(&survey->of_groups, source), nobodys_name, 0});
}

/* A line that begins with "+" brings in entries from NIS. */
static bool draws_on_nis(const char *path)
{
    FILE *file = fopen(path, "re");
    bool does = false;
    for (int before = '\n', byte; file && !does && (byte = getc(file)) != EOF; before = byte)
        does = before == '\n' && byte == '+';
    if (file)
        fclose(file);
    return does;
}

void find_hidden_outages(void (*report)(void *context, const char *message, const char *cure),
                         void *context)
{
    AUTO_SURVEY survey = {0};
    struct li_arena *arena = &survey.arena;
    if (!read_orders(&survey)) {
        report(
            context,
            "/etc/nsswitch.conf cannot be read, so no rule that refuses by a group can be decided",
            "make it readable by everyone");
        return;
    }

    AUTO_STRINGS sources = {0};
    for (size_t i = 0; i < survey.of_users.count; i++)
        strings_add(&sources, survey.of_users.items[i]);
    for (size_t i = 0; i < survey.of_groups.count; i++)
        strings_add(&sources, survey.of_groups.items[i]);
    strings_sort(&sources);
    for (size_t i = 0; i < sources.count; i++) {
        const char *source = sources.items[i];
        enum li_nss_answer state = state_of(&survey, source);
        if (state == LI_NSS_DOWN)
            report(context,
                   arena_format(arena,
                                "the name source %s does not answer, so each rule that refuses by "
                                "a group gives an error, which refuses too",
                                source),
                   arena_format(arena, "start its daemon, or take %s out of /etc/nsswitch.conf",
                                source));
        else if (state != LI_NSS_UNUSED && survey.of_memberships.count &&
                 has(&survey.of_groups, source) && !has(&survey.of_memberships, source) &&
                 strcmp(source, "systemd") != 0)
            report(context,
                   arena_format(
                       arena,
                       "the initgroups line of /etc/nsswitch.conf leaves out %s, so its groups "
                       "grant nothing, and a rule that refuses by one gives their members an error",
                       source),
                   "remove that line");
    }

    if ((has(&survey.of_users, "compat") && draws_on_nis("/etc/passwd")) ||
        (has(&survey.of_groups, "compat") && draws_on_nis("/etc/group")))
        report(context,
               "the name source compat hides outages of NIS, during which a rule that refuses by a "
               "group can miss",
               "write \"files nis\" for compat in /etc/nsswitch.conf, and drop the lines that "
               "begin with +");
}

void note_outage_limits(void (*note)(void *context, const char *message), void *context)
{
    static const char *const caching[] = {"sss", "winbind"};
    AUTO_SURVEY survey = {0};
    read_orders(&survey);
    for (size_t i = 0; i < LI_COUNT(caching); i++)
        if ((has(&survey.of_users, caching[i]) || has(&survey.of_groups, caching[i])) &&
            state_of(&survey, caching[i]) != LI_NSS_UNUSED)
            note(context,
                 arena_format(
                     &survey.arena,
                     "while its server is out of reach, the name source %s answers from its cache "
                     "and reports no outage, so a suspension made meanwhile does not count here",
                     caching[i]));
}
