/* Writes and reads records, and opens the files that hold them. */
#include "engine/system/state/records.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/escape.h"
#include "engine/base/hash.h"
#include "engine/system/descriptor.h"
#include "engine/system/finder.h"

enum {
    CHECKSUM_DIGITS = 16,
    MOST_DIGITS = 18,
    CHUNK_BYTES = 4096
};

static void print_checksum(char digits[static CHECKSUM_DIGITS + 1], const char *bytes,
                           size_t length, int64_t offset)
{
    snprintf(digits, CHECKSUM_DIGITS + 1, "%016" PRIx64, li_hash(bytes, length, (uint64_t)offset));
}

void li_record_print(struct li_text *out, int64_t offset, struct li_state_record record)
{
    size_t start = out->count;
    for (size_t i = 0; i < record.count; i++) {
        li_text_escape(out, record.fields[i], strlen(record.fields[i]), li_safe_in_field);
        li_text_add(out, "\t");
    }
    if (out->failed)
        return;
    char checksum[CHECKSUM_DIGITS + 1];
    print_checksum(checksum, out->items + start, out->count - start, offset + (int64_t)start);
    li_text_format(out, "%s\n", checksum);
    if (out->count - start > LI_MAX_RECORD_BYTES)
        out->failed = true; /* it could not be read back */
}

bool li_record_is(const struct li_state_record *record, const char *kind, size_t count)
{
    return record->count == count && strcmp(record->fields[0], kind) == 0;
}

bool li_field_number(const char *field, int64_t *number)
{
    size_t digits = strspn(field, "0123456789");
    if (!digits || digits > MOST_DIGITS || field[digits])
        return false;
    *number = strtoll(field, NULL, 10);
    return true;
}

static bool fail(struct li_records *records, const char *problem)
{
    records->problem = problem;
    return false;
}

bool li_records_reject(struct li_records *records)
{
    return fail(records, "it is damaged");
}

/* Drops what was taken from the buffer, and adds more of the file. */
static bool read_more(struct li_records *records)
{
    struct li_text *buffer = &records->buffer;
    if (records->taken) {
        buffer->count -= records->taken;
        memmove(buffer->items, buffer->items + records->taken, buffer->count);
        records->taken = 0;
    }
    char chunk[CHUNK_BYTES];
    ssize_t length = li_read_fully(records->file, chunk, sizeof chunk);
    if (length < 0)
        return fail(records, li_error_text(errno));
    if (length == 0 || buffer->count >= LI_MAX_RECORD_BYTES)
        return li_records_reject(records);
    li_text_bytes(buffer, chunk, (size_t)length);
    return !buffer->failed || fail(records, li_error_text(ENOMEM));
}

/* The next line, with a terminator in place of its newline. NULL on failure. */
static char *take_line(struct li_records *records, size_t *length)
{
    do {
        size_t left = records->buffer.count - records->taken;
        char *line = left ? records->buffer.items + records->taken : NULL;
        char *newline = left ? memchr(line, '\n', left) : NULL;
        if (newline) {
            *newline = '\0';
            *length = (size_t)(newline - line);
            records->taken += *length + 1;
            return line;
        }
    } while (read_more(records));
    return NULL;
}

/* Undoes the escapes in place. */
static bool unescape(char *field)
{
    char *to = field;
    for (const char *from = field; *from; to++) {
        if (*from != '\\') {
            *to = *from++;
            continue;
        }
        if (from[1] != 'x' || strspn(from + 2, "0123456789abcdef") < 2)
            return false;
        *to = (char)strtol((char[]){from[2], from[3], '\0'}, NULL, 16);
        from += LI_ESCAPE_WIDTH;
        if (!*to)
            return false;
    }
    *to = '\0';
    return true;
}

bool li_records_next(struct li_records *records, struct li_state_record *record)
{
    size_t length = 0;
    char *line = take_line(records, &length);
    if (!line)
        return false;
    char *last_tab = strrchr(line, '\t');
    if (!last_tab || strlen(line) != length)
        return li_records_reject(records);

    char checksum[CHECKSUM_DIGITS + 1];
    print_checksum(checksum, line, (size_t)(last_tab + 1 - line), records->offset);
    if (strcmp(checksum, last_tab + 1) != 0)
        return li_records_reject(records);

    *last_tab = '\0';
    for (record->count = 0; line;) {
        char *field = strsep(&line, "\t");
        if (record->count == LI_MAX_FIELDS || !unescape(field))
            return li_records_reject(records);
        record->fields[record->count++] = field;
    }
    records->offset += (int64_t)length + 1;
    return true;
}

bool li_records_start(struct li_records *records, const char *format, size_t count,
                      struct li_state_record *record)
{
    if (!li_records_next(records, record))
        return false;
    if (record->count > 1 && strcmp(record->fields[1], LI_STATE_VERSION) != 0)
        return fail(records, "it is of a version that this release cannot read");
    return li_record_is(record, format, count) || li_records_reject(records);
}

void li_records_free(struct li_records *records)
{
    li_text_free(&records->buffer);
}

enum li_lookup li_open_trusted(const char *directory, const char *name, int *file,
                               struct li_text *problem)
{
    LI_AUTO_FINDER finder = li_finder_new(true);
    LI_AUTO_TEXT path = {0};
    LI_AUTO_TEXT reason = {0};
    struct stat status;
    li_text_format(&path, "%s/%s", directory, name);
    reason.failed = path.failed;
    enum li_lookup found =
        path.failed ? LI_LOOKUP_FAILED : li_find(&finder, path.items, &status, &reason);
    if (found == LI_FOUND && (*file = li_open_found(&finder, &status, &reason)) < 0)
        found = LI_LOOKUP_FAILED;
    if (found == LI_LOOKUP_FAILED)
        li_text_format(problem, "%s/%s: %s", directory, name, li_text_string(&reason));
    return found;
}
