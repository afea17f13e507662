/* The files of /etc/pam.d. */
#include <string.h>

#include "cli/import/stack.h"

enum {
    DEEPEST_INCLUDE = 15,
    LONGEST_LINE = 1022 /* in Linux-PAM before 1.6 */
};

const char *const stack_types[STACK_TYPES] = {"account", "auth", "session"};

struct reading {
    struct draft *draft;
    size_t type;        /* the only one that is wanted from the file, or STACK_TYPES */
    const char *folder; /* of the first file, with its slash; included files lie beside it */
    struct stack *stacks;
    unsigned depth, level;
};

struct words stack_split(struct li_arena *arena, const char *line)
{
    struct words words = {0};
    while (*(line += strspn(line, " \t"))) {
        LI_AUTO_TEXT word = {0};
        bool is_bracketed = *line == '[';
        for (line += is_bracketed; *line && !strchr(is_bracketed ? "]" : " \t", *line); line++) {
            line += is_bracketed && line[0] == '\\' && line[1] == ']';
            li_text_bytes(&word, line, 1);
        }
        line += *line == ']';
        words_add(arena, &words, need(li_arena_string(arena, need_string(&word), word.count)));
    }
    return words;
}

static void read_file(struct reading reading, const char *path);

static void include(struct reading reading, const char *name)
{
    struct draft *draft = reading.draft;
    const char *path = *name == '/' ? name : draft_format(draft, "%s%s", reading.folder, name);
    if (++reading.depth > DEEPEST_INCLUDE)
        draft_fail(draft, "includes are nested more than %d deep", DEEPEST_INCLUDE);
    else
        read_file(reading, path);
}

static void add_step(struct reading reading, struct step step)
{
    step.site = reading.draft->site;
    step.level = reading.level;
    step.is_of_session = strcmp(stack_types[reading.type], "session") == 0;
    if (reading.stacks[reading.type].count == MOST_STEPS)
        draft_fail(reading.draft, "a stack of more than %d lines cannot be imported", MOST_STEPS);
    else
        MUST(LI_PUSH(&reading.stacks[reading.type], step));
}

static void read_line(struct reading reading, const char *line, struct words comments)
{
    struct draft *draft = reading.draft;
    struct words words = stack_split(&draft->arena, line);
    const char *type = words.count ? draft_lower(draft, words.items[0]) : "";
    type += *type == '-';
    if (strcmp(type, "@include") == 0 && words.count > 1) {
        include(reading, words.items[1]);
        return;
    }
    if (words.count < 3 || !module_is_one_of(type, "account auth password session")) {
        draft_fail(draft, "this is not a line of a PAM stack%s",
                   words.count == 1 && !reading.depth
                       ? "; a list for pam_listfile needs item= and sense= as well"
                       : ": TYPE CONTROL MODULE [ARGUMENT]...");
        return;
    }
    size_t index = 0;
    while (index < STACK_TYPES && strcmp(type, stack_types[index]) != 0)
        index++;
    if (index == STACK_TYPES || (reading.type < STACK_TYPES && reading.type != index))
        return;
    reading.type = index;

    struct step step = {.comments = comments, .module = basename(words.items[2])};
    step.arguments = (struct words){words.items + 3, words.count - 3};
    if (strcasecmp(words.items[1], "substack") == 0) {
        add_step(reading, (struct step){0});
        reading.level++;
        include(reading, words.items[2]);
    } else if (strcasecmp(words.items[1], "include") == 0) {
        include(reading, words.items[2]);
    } else if (control_parse(draft, words.items[1], &step.control)) {
        add_step(reading, step);
    } else {
        draft_fail(draft, "libpam cannot read the control \"%s\", and refuses everyone",
                   words.items[1]);
    }
}

static void read_file(struct reading reading, const char *path)
{
    static const struct reader reader = {"libpam", .minds_all = true};
    struct draft *draft = reading.draft;
    struct input input;
    if (input_read(draft, path, &reader, false, &input) != LI_FOUND)
        return;
    LI_AUTO_TEXT joined = {0};
    struct words comments = {0};
    for (size_t i = 0; i < input.lines.count && !draft->has_failed; i++) {
        const char *line = input_trim(draft, input.lines.items[i], strlen(input.lines.items[i]));
        if (*line == '#')
            words_add(&draft->arena, &comments, line);
        else if (!*line)
            comments = (struct words){0};
        if (!*line || *line == '#')
            continue;
        if (!joined.count)
            input_visit(draft, &input, i);
        size_t length = strcspn(line, "#");
        bool is_continued = !line[length] && line[length - 1] == '\\';
        li_text_bytes(&joined, line, is_continued ? length - 1 : strlen(line));
        li_text_add(&joined, is_continued ? " " : "");
        if (is_continued)
            continue;
        const char *text = draft->site.text = draft_copy(draft, need_string(&joined), joined.count);
        if (strcspn(text, "#") > LONGEST_LINE)
            draft_fail(draft, "libpam may break a line of more than %d bytes", LONGEST_LINE);
        else
            read_line(reading, draft_copy(draft, text, strcspn(text, "#")), comments);
        comments = (struct words){0};
        li_text_clear(&joined);
    }
    if (joined.count && !draft->has_failed)
        draft_fail(draft, "the file ends after a backslash, so libpam refuses everyone");
}

void stack_read(struct draft *draft, const char *path, struct stack stacks[STACK_TYPES])
{
    const char *folder = draft_copy(draft, path, (size_t)(basename(path) - path));
    read_file((struct reading){draft, STACK_TYPES, folder, .stacks = stacks}, path);
    draft->site = (struct site){0};
}
