/* Finds the first session line of a service. */
#include "pam_lithium/placement.h"

#include <stdio.h>
#include <string.h>

#include "engine/base/vector.h"
#include "engine/system/descriptor.h"
#include "engine/system/state/records.h"

#define BLANKS " \t\n"

enum {
    LINE_BYTES = 1024, /* as in libpam */
    MAX_WORDS = LINE_BYTES / 2,
    TYPE = 0,
    CONTROL,
    MODULE,
    FIRST_ARGUMENT
};

struct line {
    char text[LINE_BYTES];
    const char *words[MAX_WORDS];
    int count;
};

static bool is_one_of(const char *word, const char *first, const char *second)
{
    return strcmp(word, first) == 0 || strcmp(word, second) == 0;
}

static bool is_of_another_stack(const char *type)
{
    type += *type == '-';
    return is_one_of(type, "auth", "account") || strcmp(type, "password") == 0;
}

/* False at the end, and for a line that is too long or may be continued. */
static bool read_line(FILE *stream, struct line *line)
{
    if (!fgets(line->text, sizeof line->text, stream) ||
        (!strchr(line->text, '\n') && !feof(stream)))
        return false;
    line->text[strcspn(line->text, "#")] = '\0';
    if (strchr(line->text, '\\'))
        return false;
    line->count = 0;
    char *rest = NULL;
    for (char *word = strtok_r(line->text, BLANKS, &rest); word;
         word = strtok_r(NULL, BLANKS, &rest))
        line->words[line->count++] = word;
    return true;
}

static bool is_binding_line_of_ours(const struct line *line)
{
    if (line->count < FIRST_ARGUMENT || strcmp(line->words[TYPE], "session") != 0 ||
        !is_one_of(line->words[CONTROL], "required", "requisite"))
        return false;
    const char *slash = strrchr(line->words[MODULE], '/');
    return strcmp(slash ? slash + 1 : line->words[MODULE], "pam_lithium.so") == 0;
}

/* The arguments refer to `line`. */
static bool read_first_session_line(const char *service, struct line *line,
                                    struct arguments *arguments)
{
    LI_AUTO_TEXT problem = {0};
    LI_AUTO_CLOSE file = -1;
    if (li_open_trusted("/etc/pam.d", service, &file, &problem) != LI_FOUND)
        return false;
    FILE *stream = fdopen(file, "r");
    if (!stream)
        return false;
    li_hand_over(&file);

    bool found = false;
    while (!found && read_line(stream, line))
        found = line->count && !is_of_another_stack(line->words[TYPE]);
    fclose(stream);
    return found && is_binding_line_of_ours(line) &&
           parse_arguments(NULL, STACK_SESSION, line->count - FIRST_ARGUMENT,
                           line->words + FIRST_ARGUMENT, arguments);
}

static bool are_same(const char *const *left, size_t left_count, const char *const *right,
                     size_t right_count)
{
    for (size_t i = 0; i < left_count && i < right_count; i++)
        if (strcmp(left[i], right[i]) != 0)
            return false;
    return left_count == right_count;
}

/* A later line with the same arguments passes too, but can only repeat what the first decided. */
bool is_first_session_line(const char *service, const struct arguments *arguments)
{
    struct line line;
    struct arguments first;
    return read_first_session_line(service, &line, &first) &&
           are_same(first.words, (size_t)first.count, arguments->words, (size_t)arguments->count);
}

bool first_session_line_agrees(const char *service, const struct arguments *arguments)
{
    struct line line;
    struct arguments first;
    return read_first_session_line(service, &line, &first) && !first.ask &&
           (arguments->permissive || !first.permissive) &&
           first.unregulated == arguments->unregulated &&
           strcmp(first.state, arguments->state) == 0 &&
           are_same(first.policies, first.policy_count, arguments->policies,
                    arguments->policy_count);
}
