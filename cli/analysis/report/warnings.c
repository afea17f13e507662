#include "cli/analysis/report/warnings.h"

#include <string.h>

#include "cli/common/diagnostics.h"
#include "cli/common/output.h"

enum {
    SHOWN_OF_A_KIND = 10
};

struct tally {
    const char *code;
    size_t count;
};

static struct tally *find_tally(const struct warnings *warnings, const char *code)
{
    for (size_t i = 0; i < warnings->tallies.count; i++)
        if (!strcmp(warnings->tallies.items[i].code, code))
            return &warnings->tallies.items[i];
    return NULL;
}

static size_t add_to_tally(struct warnings *warnings, const char *code)
{
    if (!find_tally(warnings, code))
        MUST(LI_PUSH(&warnings->tallies,
                     (struct tally){arena_format(&warnings->arena, "%s", code), 0}));
    warnings->count++;
    return ++find_tally(warnings, code)->count;
}

static void take(void *context, const struct li_diagnostic *diagnostic)
{
    struct warnings *warnings = context;
    if (diagnostic->severity == LI_SEVERITY_ERROR) {
        warnings->is_hiding = false;
        if (warnings->errors)
            json_push(warnings->errors, json_diagnostic(diagnostic));
    } else if (diagnostic->severity == LI_SEVERITY_WARNING) {
        size_t count = add_to_tally(warnings, diagnostic->code ? diagnostic->code : "other");
        warnings->is_hiding = !warnings->shows_all && count > SHOWN_OF_A_KIND;
        if (warnings->list)
            json_push(warnings->list, json_diagnostic(diagnostic));
    }
    if (!warnings->is_hiding) {
        progress_erase(warnings->progress);
        print_diagnostic(diagnostic);
    }
}

struct li_reporter warnings_reporter(struct warnings *warnings)
{
    return (struct li_reporter){take, warnings};
}

size_t count_warnings(const struct warnings *warnings, const char *code)
{
    const struct tally *tally = find_tally(warnings, code);
    return tally ? tally->count : 0;
}

void summarise_warnings(const struct warnings *warnings)
{
    for (size_t i = 0; !warnings->shows_all && i < warnings->tallies.count; i++) {
        struct tally tally = warnings->tallies.items[i];
        if (tally.count > SHOWN_OF_A_KIND)
            show_on(stderr, PLAIN, "lithium: %zu more of [%s] not shown; --all shows everything\n",
                    tally.count - SHOWN_OF_A_KIND, tally.code);
    }
}

void warnings_free(struct warnings *warnings)
{
    li_arena_free(&warnings->arena);
    LI_VECTOR_FREE(&warnings->tallies);
}
