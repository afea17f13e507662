/* The files of /etc/pam.d. */
#include <strings.h>

#include "cli/common/output.h"
#include "cli/stacks/stack.h"

#define BLANKS " \t"

enum {
    MOST_LINES = 10000, /* that are not comments, counted each time that they are included */
    LONGEST_LINE = 1022 /* in Linux-PAM before 1.6 */
};

const char *const stack_types[STACK_TYPES] = {"account", "auth", "session"};

struct reading {
    const struct stack_reader *reader;
    struct stack *stacks;
    size_t *lines_read;
    enum stack_type type; /* the only one that is wanted from the file, or STACK_TYPES */
    unsigned depth, level;
    struct site site;
};

li_strings stack_split(struct li_arena *arena, const char *line)
{
    li_strings words = {0};
    while (*(line += strspn(line, BLANKS))) {
        LI_AUTO_TEXT word = {0};
        bool is_bracketed = *line == '[';
        for (line += is_bracketed; *line && !strchr(is_bracketed ? "]" : BLANKS, *line); line++) {
            line += is_bracketed && line[0] == '\\' && line[1] == ']';
            li_text_bytes(&word, line, 1);
        }
        line += *line == ']';
        strings_add_in(arena, &words, arena_format(arena, "%s", need_string(&word)));
    }
    return words;
}

bool is_shared_stack(const char *name)
{
    return strncmp(name, "common-", strlen("common-")) == 0 ||
           is_one_of(name, "system-auth password-auth fingerprint-auth smartcard-auth postlogin "
                           "config-util system-login");
}

bool may_be_service(const char *name)
{
    const char *dot = strrchr(name, '.');
    if (*name == '.' || *name == '#' || name[strlen(name) - 1] == '~' ||
        strpbrk(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ"))
        return false;
    return !dot || !is_one_of(dot + 1, "pam-old pam-new dpkg-old dpkg-new dpkg-dist dpkg-bak "
                                       "ucf-old ucf-dist rpmnew rpmsave pacnew bak orig old");
}

static bool fail(struct reading reading, const char *message)
{
    reading.reader->fail(reading.reader->context, reading.site, message);
    return false;
}

static bool read_file(struct reading reading, const char *name);

static bool include(struct reading reading, const char *name)
{
    if (++reading.depth <= DEEPEST_INCLUDE)
        return read_file(reading, name);
    return fail(reading, arena_format(reading.reader->arena,
                                      "includes are nested more than %d deep", DEEPEST_INCLUDE));
}

/* `step` has its place and its comments. */
static bool read_line(struct reading reading, const char *line, struct step step)
{
    struct li_arena *arena = reading.reader->arena;
    li_strings words = stack_split(arena, line);
    const char *type = words.count ? words.items[0] + (*words.items[0] == '-') : "";
    if (strcasecmp(type, "@include") == 0 && words.count > 1)
        return include(reading, words.items[1]);
    while (step.type < STACK_TYPES && strcasecmp(type, stack_types[step.type]) != 0)
        step.type++;
    if (words.count == 1 && !reading.depth)
        return fail(reading, "this is not a line of a PAM stack; a list for pam_listfile needs "
                             "item= and sense= as well");
    if (words.count < 3 || (step.type == STACK_TYPES && strcasecmp(type, "password") != 0))
        return fail(reading,
                    "this is not a line of a PAM stack: TYPE CONTROL MODULE [ARGUMENT]...");
    if (step.type == STACK_TYPES || (reading.type < STACK_TYPES && reading.type != step.type))
        return true;
    reading.type = step.type;
    step.level = reading.level;

    if (strcasecmp(words.items[1], "substack") == 0) {
        MUST(LI_PUSH(&reading.stacks[step.type], step));
        reading.level++;
        return include(reading, words.items[2]);
    }
    if (strcasecmp(words.items[1], "include") == 0)
        return include(reading, words.items[2]);
    if (!control_parse(words.items[1], &step.control))
        return fail(reading,
                    arena_format(arena,
                                 "libpam cannot read the control \"%s\", and refuses everyone",
                                 words.items[1]));
    step.module_path = words.items[2];
    step.module = basename(step.module_path);
    step.arguments = (li_strings){.items = words.items + 3, .count = words.count - 3};
    MUST(LI_PUSH(&reading.stacks[step.type], step));
    return true;
}

static bool read_joined_line(struct reading reading, struct step step)
{
    struct li_arena *arena = reading.reader->arena;
    size_t length = strcspn(step.site.text, "#");
    reading.site = step.site;
    if (length > LONGEST_LINE)
        return fail(reading, arena_format(arena, "libpam may break a line of more than %d bytes",
                                          LONGEST_LINE));
    if (++*reading.lines_read > MOST_LINES)
        return fail(reading,
                    arena_format(arena, "the includes come to more than %d lines", MOST_LINES));
    return read_line(reading, need(li_arena_string(arena, step.site.text, length)), step);
}

static const char *trimmed(struct li_arena *arena, const char *line)
{
    line += strspn(line, BLANKS);
    size_t length = strlen(line);
    while (length && strchr(BLANKS, line[length - 1]))
        length--;
    return need(li_arena_string(arena, line, length));
}

static bool read_file(struct reading reading, const char *name)
{
    const struct stack_reader *reader = reading.reader;
    struct stack_file file;
    if (!reader->open(reader->context, name, reading.site, &file))
        return false;
    LI_AUTO_TEXT joined = {0};
    struct step step = {0};
    for (unsigned number = 1; number <= file.lines.count; number++) {
        const char *line = trimmed(reader->arena, file.lines.items[number - 1]);
        if (*line == '#')
            strings_add_in(reader->arena, &step.comments, line);
        else if (!*line)
            step.comments = (li_strings){0};
        if (!*line || *line == '#')
            continue;
        if (!joined.count)
            step.site = (struct site){file.path, number, file.lines.items[number - 1]};
        size_t length = strcspn(line, "#");
        bool is_continued = !line[length] && line[length - 1] == '\\';
        li_text_bytes(&joined, line, is_continued ? length - 1 : strlen(line));
        li_text_add(&joined, is_continued ? " " : "");
        if (is_continued)
            continue;
        step.site.text = arena_format(reader->arena, "%s", need_string(&joined));
        step.last_line = number;
        if (!read_joined_line(reading, step))
            return false;
        step = (struct step){0};
        li_text_clear(&joined);
    }
    reading.site = step.site;
    return !joined.count ||
           fail(reading, "the file ends after a backslash, so libpam refuses everyone");
}

bool stack_read(const struct stack_reader *reader, const char *name,
                struct stack stacks[STACK_TYPES])
{
    return read_file((struct reading){reader, stacks, &(size_t){0}, .type = STACK_TYPES}, name);
}

void stacks_free(struct stack stacks[STACK_TYPES])
{
    for (size_t i = 0; i < STACK_TYPES; i++)
        LI_VECTOR_FREE(&stacks[i]);
}
