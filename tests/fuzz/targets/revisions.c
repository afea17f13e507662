/* The notes on applied policies. Whatever is read from them can be shown. */
#include "cli/apply/revision_notes.h"
#include "tests/fuzz/stored.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    int64_t length = 0;
    AUTO_ARENA arena = {0};
    note_list notes = {0};
    LI_AUTO_CLOSE file = fuzz_stored_file(data, size, &length);
    LI_AUTO_RECORDS records = {.file = file};
    REQUIRE(notes_parse(&records, &arena, &notes) || records.problem);
    for (size_t i = 0; i < notes.count; i++) {
        const struct revision_note *note = &notes.items[i];
        REQUIRE(note->serial >= 0 && note->time >= 0 && note->kind < REVISION_KINDS);
        fuzz_touch(note->by);
    }
    LI_VECTOR_FREE(&notes);
    return 0;
}
