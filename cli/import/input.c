#include "cli/import/input.h"

#include <errno.h>
#include <string.h>

#include "engine/limits.h"
#include "engine/values/characters.h"
#include "engine/values/decode.h"

#define MARK "\xef\xbb\xbf"
#define AS_MEANT "; the policy follows the text as an editor shows it"
#define SAVE_AGAIN "save the file as UTF-8 with Unix line ends and no byte-order mark"

enum {
    MOST_FILES = 1000
};

static bool trips_on_mark(const struct reader *reader, const char *line)
{
    if (strncmp(line, MARK, strlen(MARK)) != 0)
        return false;
    return reader->minds_all || (reader->minds_mark && !strchr("#\r\n", line[strlen(MARK)]));
}

/* Goes over the bytes of an 8-bit file, which has no NUL, as the reader would. */
static void check_lines(struct draft *draft, const struct reader *reader, const char *line)
{
    bool has_newlines = strchr(line, '\n') != NULL;
    bool has_warned = false;
    for (draft->site.line = 1; *line; draft->site.line++) {
        if (trips_on_mark(reader, line))
            draft_warn(draft, "%s misreads this line, which begins with a byte-order mark" AS_MEANT,
                       reader->name)
                ->hint = SAVE_AGAIN;
        size_t length = strcspn(line, "\r\n");
        size_t returns = strspn(line + length, "\r");
        const char *end = line + length + returns;
        if (has_newlines && *end && (*end != '\n' ? returns > 0 : returns > 2)) {
            draft_fail(
                draft,
                "a carriage return ends this line for an editor, but not for %s: " SAVE_AGAIN,
                reader->name);
            return;
        }
        bool is_continued = length && line[length - 1] == '\\';
        if (returns && !has_warned &&
            (reader->minds_all || is_continued || returns > 1 || (*end && *end != '\n'))) {
            draft_warn(draft, "%s misreads lines that end in a carriage return" AS_MEANT,
                       reader->name)
                ->hint = SAVE_AGAIN;
            has_warned = true;
        }
        line = end + (*end == '\n');
    }
}

bool input_is_remark(const char *line)
{
    line += strspn(line, WHITE_SPACE);
    return *line == '#' || !*line;
}

/* An export that failed leaves an empty file, and an empty block list lets everyone in. */
static void check_not_empty(struct draft *draft, const struct input *input)
{
    for (size_t i = 0; i < input->lines.count; i++)
        if (!input_is_remark(input->lines.items[i]))
            return;
    draft->site.line = 0;
    draft_warn(draft, "%s holds no rules", input->path);
}

static bool decode(struct draft *draft, const struct reader *reader, const struct li_text *bytes,
                   struct input *input)
{
    LI_AUTO_TEXT text = {0};
    const char *raw = need_string(bytes);
    draft->site = (struct site){.file = input->path};
    const char *problem = li_decode(raw, bytes->count, &text, &draft->site.line);
    if (problem) {
        draft_fail(draft, "%s", problem);
        return false;
    }
    for (const char *line = need_string(&text); *line; line += strcspn(line, "\n") + 1)
        strings_add_in(&draft->arena, &input->lines, draft_copy(draft, line, strcspn(line, "\n")));

    if (strlen(raw) < bytes->count || strspn(raw, "\xfe\xff") >= 2) {
        draft->site.line = 1;
        draft_warn(draft, "the file is UTF-16, which %s cannot read" AS_MEANT, reader->name)->hint =
            SAVE_AGAIN;
    } else {
        check_lines(draft, reader, raw);
        bool has_only_returns = strchr(raw, '\r') && !strchr(raw, '\n');
        input->lacks_final_newline = !has_only_returns && *raw && raw[bytes->count - 1] != '\n';
        input->has_lone_return = *raw == '\r' || strstr(raw, "\n\r");
    }
    return !draft->has_failed;
}

enum li_lookup input_read(struct draft *draft, const char *path, const struct reader *reader,
                          bool may_be_missing, struct input *input)
{
    LI_AUTO_TEXT bytes = {0};
    *input = (struct input){.path = path};
    if (draft->has_failed)
        return LI_LOOKUP_FAILED;
    int error = draft->machine->read(draft->machine->context, path, &bytes);
    if (error == ENOENT && may_be_missing)
        return LI_ABSENT;
    draft->bytes_read += bytes.count;
    if (error == EFBIG || draft->bytes_read > LI_MAX_POLICY_BYTES ||
        ++draft->files_read > MOST_FILES)
        draft_fail(draft, "cannot read %s: an import takes at most %d MiB in %d files", path,
                   LI_MAX_POLICY_BYTES >> 20, MOST_FILES);
    else if (error)
        draft_fail(draft, "cannot read %s: %s", path,
                   error == ENODEV ? "it is not a regular file" : strerror(error));
    struct site site = draft->site;
    bool is_read = !draft->has_failed && decode(draft, reader, &bytes, input);
    if (is_read && !reader->minds_all)
        check_not_empty(draft, input);
    draft->site = site;
    return is_read ? LI_FOUND : LI_LOOKUP_FAILED;
}

const char *input_visit(struct draft *draft, const struct input *input, size_t index)
{
    draft->site = (struct site){input->path, (unsigned)index + 1, input->lines.items[index]};
    return draft->site.text;
}

bool input_copy_remark(struct draft *draft, const char *line)
{
    line += strspn(line, WHITE_SPACE);
    if (input_is_remark(line))
        draft_add(draft, (struct entry){*line ? ENTRY_COMMENT : ENTRY_BLANK, .is_remark = true,
                                        .comment = draft_copy(draft, line, strlen(line))});
    return input_is_remark(line);
}

void input_check_characters(struct draft *draft, const char *text, size_t length)
{
    for (size_t at = 0; at < length;) {
        struct li_character character = li_character_at(text + at, length - at);
        if (text[at] != '\t' && character.kind >= LI_CHARACTER_CURLY_QUOTE) {
            draft_error(draft, "%s, so the line may not match what it seems to name",
                        li_character_complaint(character.kind).message)
                ->hint = "type the line again, save the file as UTF-8, and import it again";
            return;
        }
        at += character.size;
    }
}

char *input_trim(struct draft *draft, const char *text, size_t length)
{
    for (; length && strchr(WHITE_SPACE, *text); length--)
        text++;
    while (length && strchr(WHITE_SPACE, text[length - 1]))
        length--;
    return draft_copy(draft, text, length);
}
