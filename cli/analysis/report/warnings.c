/* Keeps a copy of each diagnostic, since the summary that counts them is printed first. */
#include "cli/analysis/report/warnings.h"

#include <string.h>

#include "cli/common/diagnostics.h"
#include "cli/mistakes/silence.h"

enum {
    SHOWN_OF_A_KIND = 3,
    PLACES_TALLIED = 5
};

struct kept_diagnostic {
    struct li_diagnostic diagnostic;
    uint64_t position; /* a note has that of the diagnostic before it */
    size_t arrival;
};

static const char *keep(struct warnings *warnings, const char *string)
{
    return string ? need(li_arena_string(&warnings->arena, string, strlen(string))) : NULL;
}

static uint64_t hash_string(const char *string, uint64_t seed)
{
    return string ? li_hash(string, strlen(string), seed) : seed;
}

/* Files keep the order in which they came up. What is about no file comes last. */
static uint64_t position_of(struct warnings *warnings, const struct li_diagnostic *diagnostic)
{
    uint64_t file = hash_string(diagnostic->file, 0);
    if (!map_has(&warnings->files, file))
        map_put(&warnings->files, file, (uint32_t)warnings->files.entries.count);
    return pair_key(diagnostic->file ? map_get(&warnings->files, file) : LI_NONE, diagnostic->line);
}

static void take(void *context, const struct li_diagnostic *diagnostic)
{
    struct warnings *warnings = context;
    size_t count = warnings->list.count;
    bool is_note = diagnostic->severity == LI_SEVERITY_NOTE && count;
    uint64_t position =
        is_note ? warnings->list.items[count - 1].position : position_of(warnings, diagnostic);
    if (!is_note)
        warnings->is_repeat =
            !map_visit(&warnings->seen,
                       hash_string(diagnostic->message, li_hash_mix(position, diagnostic->column)));
    if (warnings->is_repeat)
        return;

    struct li_diagnostic copy = *diagnostic;
    const char **strings[] = {&copy.code, &copy.message, &copy.hint, &copy.file, &copy.source_line};
    for (size_t i = 0; i < LI_COUNT(strings); i++)
        *strings[i] = keep(warnings, *strings[i]);
    ADD(&warnings->list, (struct kept_diagnostic){copy, position, count});
}

struct li_reporter warnings_reporter(struct warnings *warnings)
{
    return (struct li_reporter){take, warnings};
}

static int compare_positions(const void *left, const void *right)
{
    const struct kept_diagnostic *one = left, *other = right;
    if (one->position != other->position)
        return one->position < other->position ? -1 : 1;
    return (one->arrival > other->arrival) - (one->arrival < other->arrival);
}

void settle_warnings(struct warnings *warnings, const struct li_program *program)
{
    if (!warnings->list.count)
        return;
    AUTO_MAP silences = find_silences(program);
    size_t kept = 0;
    bool is_dropped = false;
    for (size_t i = 0; i < warnings->list.count; i++) {
        const struct li_diagnostic *diagnostic = &warnings->list.items[i].diagnostic;
        if (diagnostic->severity != LI_SEVERITY_NOTE)
            is_dropped = is_silenced(&silences, diagnostic);
        if (!is_dropped)
            warnings->list.items[kept++] = warnings->list.items[i];
    }
    warnings->list.count = kept;
    qsort(warnings->list.items, kept, sizeof *warnings->list.items, compare_positions);
}

static bool is_warning_of(const struct li_diagnostic *diagnostic, const char *code)
{
    return diagnostic->severity == LI_SEVERITY_WARNING &&
           (!code || (diagnostic->code && !strcmp(diagnostic->code, code)));
}

size_t count_warnings(const struct warnings *warnings, const char *code)
{
    size_t count = 0;
    for (size_t i = 0; i < warnings->list.count; i++)
        count += is_warning_of(&warnings->list.items[i].diagnostic, code);
    return count;
}

static void show_tally(const struct warnings *warnings, const char *code)
{
    LI_AUTO_TEXT places = {0};
    const char *file = "";
    size_t count = 0;
    for (size_t i = 0; i < warnings->list.count; i++) {
        const struct li_diagnostic *diagnostic = &warnings->list.items[i].diagnostic;
        if (!is_warning_of(diagnostic, code) || ++count <= SHOWN_OF_A_KIND ||
            count > SHOWN_OF_A_KIND + PLACES_TALLIED || !diagnostic->file)
            continue;
        li_text_add(&places, places.count ? ", " : ", at ");
        if (strcmp(file, diagnostic->file))
            li_text_format(&places, "%s:", file = diagnostic->file);
        li_text_format(&places, "%u", diagnostic->line);
    }
    show_on(stderr, PLAIN, "lithium: %zu more of [%s]%s%s; --all shows everything\n",
            count - SHOWN_OF_A_KIND, code, need_string(&places),
            count > SHOWN_OF_A_KIND + PLACES_TALLIED ? " and elsewhere" : "");
}

void show_warnings(const struct warnings *warnings, bool shows_all)
{
    AUTO_MAP counts = {0};
    AUTO_STRINGS tallied = {0};
    bool is_hidden = false;
    for (size_t i = 0; i < warnings->list.count; i++) {
        const struct li_diagnostic *diagnostic = &warnings->list.items[i].diagnostic;
        if (diagnostic->severity != LI_SEVERITY_NOTE)
            is_hidden = false;
        if (!shows_all && diagnostic->code && is_warning_of(diagnostic, NULL)) {
            uint64_t kind = hash_string(diagnostic->code, 0);
            map_count(&counts, kind);
            is_hidden = map_get(&counts, kind) > SHOWN_OF_A_KIND;
            if (map_get(&counts, kind) == SHOWN_OF_A_KIND + 1)
                strings_add(&tallied, diagnostic->code);
        }
        if (!is_hidden)
            print_diagnostic(diagnostic);
    }
    for (size_t i = 0; i < tallied.count; i++)
        show_tally(warnings, tallied.items[i]);
}

json_t *json_warnings(const struct warnings *warnings, enum li_severity severity)
{
    json_t *array = need(json_array());
    for (size_t i = 0; i < warnings->list.count; i++)
        if (warnings->list.items[i].diagnostic.severity == severity)
            json_push(array, json_diagnostic(&warnings->list.items[i].diagnostic));
    return array;
}

void warnings_free(struct warnings *warnings)
{
    li_arena_free(&warnings->arena);
    LI_VECTOR_FREE(&warnings->list);
    map_free(&warnings->seen);
    map_free(&warnings->files);
}
