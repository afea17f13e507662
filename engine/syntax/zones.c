#include "engine/syntax/zones.h"

#include <string.h>

#include "engine/syntax/walk.h"
#include "engine/values/zone_catalogue.h"

struct search {
    struct li_reader *reader;
    struct li_text *catalogue;
    struct li_sources *sources;
    bool has_windows_in_facts;
};

bool li_window_zone(const struct li_program *program, const struct li_window *window,
                    struct li_zone *zone)
{
    const struct li_text *catalogue = &program->root->zones;
    return li_zone_of_window(window, program->zone, catalogue->items, catalogue->count, zone);
}

static bool read_zone(struct search *search, const char *name, struct li_span span)
{
    struct li_reader *reader = search->reader;
    char path[sizeof LI_ZONE_DIRECTORY + LI_TIME_ZONE_BYTES];
    stpcpy(stpcpy(path, LI_ZONE_DIRECTORY), name);
    if (++reader->tally->zones > LI_MAX_ZONES)
        return li_fail(reader, span, NULL, "the policy names more than the limit of %d time zones",
                       LI_MAX_ZONES);

    struct li_source source = {0};
    LI_AUTO_TEXT problem = {0};
    enum li_lookup found = li_sources_read(search->sources, path, reader->arena, &source, &problem);
    if (found == LI_LOOKUP_FAILED)
        return li_fail(reader, span, NULL, "cannot read the time zone %s: %s", path,
                       li_text_string(&problem));
    struct li_zone zone = {source.bytes, source.length};
    bool is_zone = found == LI_FOUND && !source.is_directory && li_zone_is_valid(zone);
    li_catalogue_add(search->catalogue, name, is_zone ? zone : (struct li_zone){0});
    return !search->catalogue->failed || li_out_of_memory(reader);
}

/* A text that is no window, or whose zone there is not, may be meant as something else. */
static bool consider(struct search *search, const struct li_expr *text, bool must_be_window)
{
    const struct li_text *catalogue = search->catalogue;
    struct li_window window;
    struct li_zone zone;
    if (!strchr(text->name, '/') || li_window_parse(text->name, &window))
        return true;
    if (!li_catalogue_find(catalogue->items, catalogue->count, window.zone, &zone) &&
        !read_zone(search, window.zone, text->span))
        return false;
    return !must_be_window || li_window_zone(search->reader->program, &window, &zone) ||
           li_fail(search->reader, text->span,
                   "zones are named as in " LI_ZONE_DIRECTORY ", with their capitals",
                   "this machine has no time zone '%s'", window.zone);
}

static bool search_windows(struct search *search, const struct li_expr *condition)
{
    struct li_walk walk;
    LI_WALK (part, &walk, condition) {
        if (part->kind != LI_EXPR_BUILTIN || part->builtin != LI_BUILTIN_DURING)
            continue;
        if (part->arguments[0]->kind != LI_EXPR_NAME)
            search->has_windows_in_facts = true;
        else if (!consider(search, part->arguments[0], true))
            return false;
    }
    return true;
}

static bool search_texts(struct search *search, const struct li_expr *expr)
{
    struct li_walk walk;
    LI_WALK (part, &walk, expr)
        if (part->kind == LI_EXPR_NAME && part->sort == LI_TEXT && !consider(search, part, false))
            return false;
    return true;
}

void li_read_zones(struct li_reader *reader, struct li_program *root)
{
    struct search search = {reader, &root->zones, &root->sources, false};
    struct li_statement *const *statements = reader->program->statements.items;
    size_t count = reader->program->statements.count;
    for (size_t i = 0; i < count; i++)
        if (!search_windows(&search, statements[i]->condition))
            return;
    for (size_t i = 0; i < count && search.has_windows_in_facts; i++) {
        if (!search_texts(&search, statements[i]->condition))
            return;
        for (uint32_t j = 0; j < statements[i]->head_count; j++)
            if (!search_texts(&search, statements[i]->heads[j]))
                return;
    }
}
