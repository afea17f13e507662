#include "cli/review/replay/log_file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>
#include <zlib.h>

#include "cli/common/output.h"

enum {
    BLOCK_BYTES = 1 << 16,
    LONGEST_LINE = 1 << 20, /* the rest of a longer one is dropped, never taken for another */
    DAMAGED_LINES_NAMED = 3
};

struct log_file {
    struct log_reader *reader;
    const char *path;
    struct log_clock clock;
    struct li_text line;
    size_t number;
    struct li_arena arena;
};

static void end_line(struct log_file *file)
{
    struct log_reader *reader = file->reader;
    const char *line = need_string(&file->line), *end = line + file->line.count;
    while (line < end && !*line) /* a crash leaves NULs before the next line */
        line++;
    if (line < end && end[-1] == '\r')
        file->line.items[file->line.count - 1] = '\0';
    file->number++;

    struct logged logged;
    enum line_kind kind = read_log_line(line, file->clock, &file->arena, &logged);
    if (kind == LINE_OF_DECISION)
        reader->take(reader, &logged);
    reader->lost += kind == LINE_OF_LOSS ? logged.count : 0;
    if (kind == LINE_DAMAGED && ++reader->damaged <= DAMAGED_LINES_NAMED)
        show_on(stderr, PLAIN, "%s:%zu: this line is incomplete or damaged, and is left out\n",
                file->path, file->number);
    li_text_clear(&file->line);
    li_arena_reset(&file->arena);
}

static void add_block(struct log_file *file, const char *at, const char *end)
{
    while (at < end) {
        const char *newline = memchr(at, '\n', (size_t)(end - at));
        if (file->line.count < LONGEST_LINE)
            li_text_bytes(&file->line, at, (size_t)((newline ? newline : end) - at));
        if (newline)
            end_line(file);
        at = newline ? newline + 1 : end;
    }
}

bool read_log_file(struct log_reader *reader, const char *path)
{
    int descriptor = strcmp(path, "-") ? open(path, O_RDONLY | O_CLOEXEC) : dup(STDIN_FILENO);
    struct stat status;
    if (descriptor < 0 || fstat(descriptor, &status)) {
        complain("cannot read %s: %s", path, strerror(errno));
        return false;
    }
    int64_t written = S_ISREG(status.st_mode) ? status.st_mtime : time(NULL);
    struct log_file file = {reader, path, .clock = {reader->zone, written}};
    gzFile stream = need(gzdopen(descriptor, "r"));
    char *block = need(malloc(BLOCK_BYTES));
    for (int size = 0; (size = gzread(stream, block, BLOCK_BYTES)) > 0;)
        add_block(&file, block, block + size);

    int saved = errno, error = Z_OK;
    gzerror(stream, &error);
    if (error != Z_OK)
        complain("cannot read %s: %s", path,
                 error == Z_ERRNO ? strerror(saved) : "it is damaged or cut short");
    else if (file.line.count)
        end_line(&file);
    gzclose(stream);
    free(block);
    li_text_free(&file.line);
    li_arena_free(&file.arena);
    return error == Z_OK;
}
