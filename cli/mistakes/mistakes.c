/* Runs each family of warnings over a policy and over those that it follows. */
#include "cli/mistakes/mistakes.h"

#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "cli/common/mentions.h"
#include "cli/common/services.h"
#include "cli/common/sshd.h"
#include "cli/mistakes/inspection.h"

static void (*const families[])(struct inspection *) = {
    warn_of_paths,       warn_of_new_files, warn_of_patterns, warn_of_logins,
    warn_of_unsupplied,  warn_of_origins,   warn_of_dates,    warn_of_texts,
    warn_of_tautologies, warn_of_values,    warn_of_state,    warn_of_unknown_names,
};

static void list_hosts(struct inspection *inspection, const struct li_program *program)
{
    char name[HOST_NAME_MAX + 1] = {0};
    if (!gethostname(name, sizeof name - 1))
        strings_add(&inspection->hosts, WORDS(inspection, "%s", name));
    for (size_t i = 0; i < program->expectations.count; i++) {
        const struct li_expectation *expectation = &program->expectations.items[i];
        for (uint32_t j = 0; j < expectation->setting_count; j++)
            if (!strcmp(expectation->settings[j].name, "host"))
                strings_add(&inspection->hosts, expectation->settings[j].value);
    }
    strings_sort(&inspection->hosts);
}

/* What cannot be read is taken to be as it is by default. */
static void look_at_machine(struct inspection *inspection)
{
    inspection->sshd_gives_names = sshd_uses_dns(&inspection->arena);
    list_services(&inspection->services, &inspection->arena);
    list_guards(GUARDS_WANTED, &inspection->arena, &inspection->guards);
    list_guards(GUARDS_MOUNTED, &inspection->arena, &inspection->guards);
}

void warn_of_mistakes(const struct policy *policy, int64_t present, struct progress *progress)
{
    const struct li_program *program = policy->program;
    struct inspection inspection = {.present = present, .progress = progress};
    look_at_machine(&inspection);
    list_hosts(&inspection, program);

    bool follows_to_refuse = false;
    for (size_t i = 0; i <= followed_count(program); i++) {
        survey_open(&inspection.survey, i ? followed_program(program, i - 1) : program,
                    follows_to_refuse);
        for (size_t family = 0; family < LI_COUNT(families); family++)
            families[family](&inspection);
        if (!i)
            warn_of_expectations(&inspection, policy);
        follows_to_refuse = inspection.survey.follows_to_refuse;
        survey_close(&inspection.survey);
    }

    map_free(&inspection.warning_counts);
    strings_free(&inspection.services);
    strings_free(&inspection.hosts);
    LI_VECTOR_FREE(&inspection.guards);
    li_arena_free(&inspection.arena);
}
