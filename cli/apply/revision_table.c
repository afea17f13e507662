/* Lists the revisions, each with the number that --rollback takes. */
#include "cli/apply/revision_table.h"

#include <errno.h>
#include <unistd.h>

#include "cli/apply/revisions.h"
#include "cli/common/json.h"
#include "cli/common/output.h"
#include "cli/state/table.h"
#include "cli/state/times.h"

static void print_json(const struct revisions *revisions, struct li_zone zone)
{
    json_t *list = need(json_array());
    for (size_t i = 0; i < revisions->list.count; i++) {
        struct revision *revision = revisions->list.items[i];
        const struct revision_note *note = &revision->note;
        json_push(list, json_pack("{sI ss so so sb so}", "number", (json_int_t)i, "how",
                                  revision_kind_names[note->kind], "time",
                                  note->time ? json_time(zone, note->time) : json_null(), "by",
                                  json_bytes(note->by), "loads", revision_loads(revision), "path",
                                  json_bytes(revision->path)));
    }
    json_print(need(json_pack("{so}", "revisions", list)));
}

static void print_table(struct revisions *revisions, struct li_zone zone)
{
    static const char *const heading[] = {"N", "WHEN", "BY", "HOW", "WHERE"};
    struct li_arena *arena = &revisions->arena;
    AUTO_STRINGS cells = {0};
    add_row(&cells, heading, LI_COUNT(heading));
    for (size_t i = 0; i < revisions->list.count; i++) {
        struct revision *revision = revisions->list.items[i];
        const struct revision_note *note = &revision->note;
        const char *row[] = {
            arena_format(arena, "%zu", i),
            note->time ? time_text(arena, zone, note->time) : NULL,
            note->by,
            arena_format(arena, "%s%s%s", revision_kind_names[note->kind], i ? "" : ", in force",
                         revision_loads(revision) ? "" : ", does not load"),
            revision->path,
        };
        add_row(&cells, row, LI_COUNT(row));
    }
    show_table(&cells, LI_COUNT(heading));
}

bool show_revisions(const struct destination *destination, bool as_json)
{
    AUTO_REVISIONS revisions = {0};
    struct li_zone zone;
    if (access(destination->policy, R_OK) && errno != ENOENT)
        return cannot("read", destination->policy);
    if (!revisions_read(&revisions, destination) || !load_zone(NULL, &revisions.arena, &zone))
        return false;
    if (as_json)
        print_json(&revisions, zone);
    else if (revisions.list.count)
        print_table(&revisions, zone);
    else
        show(PLAIN, "No policy has been installed at %s.\n", destination->policy);
    return true;
}
