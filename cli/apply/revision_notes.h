/*
 * How each revision came to be in force. The file .NAME.revisions has one record for each, newest
 * first. It only describes the copies, so damage to it loses no policy.
 */
#ifndef CLI_APPLY_REVISION_NOTES_H
#define CLI_APPLY_REVISION_NOTES_H

#include "cli/apply/destination.h"
#include "engine/system/state/records.h"

enum revision_kind {
    REVISION_UNKNOWN, /* a copy without a note */
    REVISION_FOUND,   /* in place already, as after an upgrade */
    REVISION_EDITED,  /* by hand, in place */
    REVISION_APPLIED,
    REVISION_RESTORED, /* by a rollback */
    REVISION_KINDS
};

extern const char *const revision_kind_names[REVISION_KINDS];

struct revision_note {
    int64_t serial;
    enum revision_kind kind;
    int64_t time;   /* 0 if it is not known */
    const char *by; /* NULL unless it was applied or restored */
};

typedef LI_VECTOR(struct revision_note) note_list;

/* Adds those before the first fault. False if there is one, which `records` then tells. */
bool notes_parse(struct li_records *records, struct li_arena *arena, note_list *notes);

/* As many as can be read, with a warning if that is not all. */
note_list notes_read(const struct destination *destination, struct li_arena *arena);

/* Replaces the file by one rename. It needs the lock. False after reporting. */
bool notes_write(const struct destination *destination, const note_list *notes);

#endif
