/* Reads and writes the records "revision SERIAL KIND TIME BY". */
#include "cli/apply/revision_notes.h"

#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#include "cli/common/output.h"
#include "engine/system/descriptor.h"

#define FORMAT "lithium-revisions"
#define RECORD "revision"

enum {
    RECORD_FIELDS = 5
};

static const int64_t LATEST_TIME = 253402300799; /* the end of the year 9999 */

const char *const revision_kind_names[REVISION_KINDS] = {"unknown", "found", "edited", "applied",
                                                         "restored"};

static bool take_note(const struct li_state_record *record, struct li_arena *arena,
                      struct revision_note *note)
{
    if (!li_record_is(record, RECORD, RECORD_FIELDS) ||
        !li_field_number(record->fields[1], &note->serial) ||
        !li_field_number(record->fields[3], &note->time) || note->time > LATEST_TIME)
        return false;
    for (enum revision_kind kind = REVISION_UNKNOWN; kind < REVISION_KINDS; kind++)
        if (!strcmp(record->fields[2], revision_kind_names[kind]))
            note->kind = kind;
    note->by = *record->fields[4] ? arena_format(arena, "%s", record->fields[4]) : NULL;
    return true;
}

bool notes_parse(struct li_records *records, struct li_arena *arena, note_list *notes)
{
    struct li_state_record record;
    if (!li_records_start(records, FORMAT, 2, &record))
        return false;
    while (li_records_next(records, &record)) {
        struct revision_note note = {0};
        if (li_record_is(&record, LI_LAST_RECORD, 1))
            return true;
        if (!take_note(&record, arena, &note))
            return li_records_reject(records);
        MUST(LI_PUSH(notes, note));
    }
    return false;
}

note_list notes_read(const struct destination *destination, struct li_arena *arena)
{
    note_list notes = {0};
    LI_AUTO_TEXT problem = {0};
    LI_AUTO_CLOSE file = -1;
    enum li_lookup found =
        li_open_trusted(destination->folder, strrchr(destination->notes, '/') + 1, &file, &problem);
    LI_AUTO_RECORDS records = {.file = file};
    if (found == LI_FOUND && !notes_parse(&records, arena, &notes))
        li_text_format(&problem, "%s: %s", destination->notes, records.problem);
    if (problem.count)
        show_on(stderr, YELLOW, "Who applied some policies is not known. %s\n",
                need_string(&problem));
    return notes;
}

bool notes_write(const struct destination *destination, const note_list *notes)
{
    AUTO_ARENA arena = {0};
    LI_AUTO_TEXT text = {0};
    li_record_print(&text, 0, (struct li_state_record){{FORMAT, LI_STATE_VERSION}, 2});
    for (size_t i = 0; i < notes->count; i++) {
        const struct revision_note *note = &notes->items[i];
        const char *serial = arena_format(&arena, "%" PRId64, note->serial);
        const char *time =
            arena_format(&arena, "%" PRId64, note->time > LATEST_TIME ? 0 : note->time);
        li_record_print(&text, 0,
                        (struct li_state_record){{RECORD, serial, revision_kind_names[note->kind],
                                                  time, note->by ? note->by : ""},
                                                 RECORD_FIELDS});
    }
    li_record_print(&text, 0, (struct li_state_record){{LI_LAST_RECORD}, 1});

    LI_AUTO_CLOSE file =
        open(destination->unfinished, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644);
    if (file < 0 || !li_write_fully(file, need_string(&text), text.count) || fsync(file) ||
        rename(destination->unfinished, destination->notes))
        return cannot("write", destination->notes);
    return sync_path(destination->folder);
}
