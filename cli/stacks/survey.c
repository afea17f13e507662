#include "cli/stacks/survey.h"

#include <errno.h>

#include "cli/common/name_rows.h"

static void add_lines(struct survey *survey, struct li_arena *arena, const struct surveyed *in)
{
    for (enum stack_type type = 0; type < STACK_TYPES; type++) {
        const struct stack *stack = &in->service.stacks[type];
        for (size_t i = 0; i < stack->count; i++) {
            struct surveyed_line found = {in, stack, .step = &stack->items[i]};
            if (module_line_read(arena, found.step, &found.line))
                MUST(LI_PUSH(&survey->lines, found));
        }
    }
}

bool survey_take(struct survey *survey, struct pam_files *files)
{
    survey_free(survey);
    AUTO_STRINGS names = {0};
    if (!pam_files_list(files, &names)) {
        complain("cannot list %s: %s", files->directory ? files->directory : PAM_DIRECTORY,
                 strerror(errno));
        return false;
    }
    for (size_t i = 0; i < names.count; i++) {
        struct surveyed one = {.service = service_read(files, names.items[i])};
        one.gating = gating_of(&files->arena, &one.service);
        MUST(LI_PUSH(&survey->services, one));
    }
    for (size_t i = 0; i < survey->services.count; i++)
        add_lines(survey, &files->arena, &survey->services.items[i]);
    return true;
}

void survey_free(struct survey *survey)
{
    for (size_t i = 0; i < survey->services.count; i++)
        service_free(&survey->services.items[i].service);
    LI_VECTOR_FREE(&survey->services);
    LI_VECTOR_FREE(&survey->lines);
}

const struct surveyed *survey_find(const struct survey *survey, const char *name)
{
    for (size_t i = 0; i < survey->services.count; i++)
        if (!strcmp(survey->services.items[i].service.name, name))
            return &survey->services.items[i];
    return NULL;
}

void survey_show(const struct survey *survey)
{
    static const struct {
        enum gating_status status;
        enum style style;
    } rows[] = {{GATING_BYPASSABLE, RED},
                {GATING_UNKNOWN, RED},
                {GATING_ENFORCED, GREEN},
                {GATING_PERMISSIVE, YELLOW},
                {GATING_ABSENT, PLAIN}};
    for (size_t row = 0; row < LI_COUNT(rows); row++) {
        AUTO_STRINGS names = {0};
        for (size_t i = 0; i < survey->services.count; i++)
            if (survey->services.items[i].gating.status == rows[row].status)
                strings_add(&names, survey->services.items[i].service.name);
        show_name_row(rows[row].style, gating_names[rows[row].status], &names, SIZE_MAX);
    }
}
