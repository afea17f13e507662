/*
 * The lines that every stored file is made of. A record is fields and a checksum, with tabs between
 * them. The checksum covers the record's place in its file too, so a lost or moved line shows. The
 * first record names the format and its version. pam_lithium(8) describes each format.
 */
#ifndef LI_SYSTEM_STATE_RECORDS_H
#define LI_SYSTEM_STATE_RECORDS_H

#include "engine/base/text.h"
#include "engine/lithium.h"

#define LI_STATE_VERSION "1"
#define LI_LAST_RECORD "end"

enum {
    LI_MAX_FIELDS = 8,
    LI_MAX_RECORD_BYTES = 1 << 16
};

/* A field holds any bytes but NUL. */
struct li_state_record {
    const char *fields[LI_MAX_FIELDS];
    size_t count;
};

/* Adds the record to `out`, which is to begin `offset` bytes into its file. */
void li_record_print(struct li_text *out, int64_t offset, struct li_state_record record);

/* Whether the first field is `kind`, and there are `count` in all. */
bool li_record_is(const struct li_state_record *record, const char *kind, size_t count);

/* Reads a field of up to 18 decimal digits, so that sums of such numbers cannot overflow. */
bool li_field_number(const char *field, int64_t *number);

/* Reads a file from its start, and no further than it is asked to. Set `file`; zero the rest. */
struct li_records {
    int file;
    int64_t offset;      /* of the next record */
    const char *problem; /* why the last call returned false */
    struct li_text buffer;
    size_t taken; /* of the buffer */
};

/* The fields last until the next call. Every format marks its end, so the file's end is damage. */
bool li_records_next(struct li_records *records, struct li_state_record *record);

/* Reads the first record: `format`, the version, and others up to `count` fields in all. */
bool li_records_start(struct li_records *records, const char *format, size_t count,
                      struct li_state_record *record);

/* For a record that is intact but makes no sense. Returns false. */
bool li_records_reject(struct li_records *records);

void li_records_free(struct li_records *records);

#define LI_AUTO_RECORDS __attribute__((cleanup(li_records_free))) struct li_records

/*
 * Opens for reading the trusted file or directory `name` of `directory`. Only with
 * LI_LOOKUP_FAILED does it add to `problem`.
 */
enum li_lookup li_open_trusted(const char *directory, const char *name, int *file,
                               struct li_text *problem);

#endif
