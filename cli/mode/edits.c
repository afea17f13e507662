#include "cli/mode/edits.h"

#include "cli/common/output.h"

/* What follows it on a line is the gate that stood there. */
#define WAS_GATE "#lithium-off: "

/* A line that only holds a place. */
#define NO_EFFECT "[default=ignore]"

static size_t find_line(const struct pam_file *file, const char *start)
{
    for (size_t i = 0; i < file->lines.count; i++)
        if (!strncmp(file->lines.items[i], start, strlen(start)))
            return i + 1;
    return 0;
}

size_t managed_block_start(const struct pam_file *file)
{
    return find_line(file, "# here are the per-package modules (the \"Primary\" block)");
}

bool is_in_managed_block(const struct pam_file *file, size_t line)
{
    size_t start = managed_block_start(file);
    return start && start < line && line < find_line(file, "# end of pam-auth-update config");
}

/* Puts `text`, unless it is NULL, in place of `count` lines from `index` on. */
static void splice(struct pam_files *files, struct pam_file *file, size_t index, size_t count,
                   const char *text)
{
    li_strings lines = {0};
    for (size_t i = 0; i <= file->lines.count; i++) {
        if (i == index && text)
            strings_add_in(&files->arena, &lines, text);
        if (i < file->lines.count && (i < index || i >= index + count))
            strings_add_in(&files->arena, &lines, file->lines.items[i]);
    }
    file->lines = lines;
    file->is_edited = true;
}

static struct pam_file *file_of(struct pam_files *files, const struct step *step)
{
    return need(pam_file_named(files, step->site.file));
}

void replace_step(struct pam_files *files, const struct step *step, const char *text)
{
    splice(files, file_of(files, step), step->site.line - 1, step->last_line - step->site.line + 1,
           text);
}

void add_first_line(struct pam_files *files, struct pam_file *file, const char *text)
{
    splice(files, file, find_line(file, "#%PAM") == 1, 0, text);
}

void add_last_line(struct pam_files *files, struct pam_file *file, const char *text)
{
    splice(files, file, file->lines.count, 0, text);
}

static void add_word(struct li_text *line, const char *word, bool is_bracketed)
{
    li_text_add(line, is_bracketed ? "[" : "");
    for (; *word; word++)
        li_text_format(line, "%s%c", is_bracketed && *word == ']' ? "\\" : "", *word);
    li_text_add(line, is_bracketed ? "]" : "");
}

/* The type and the control as they are written. pam-auth-update compares even their spacing. */
static int head_length(const struct step *step)
{
    const char *end = step->site.text + strcspn(step->site.text, " \t");
    end += strspn(end, " \t");
    end += *end == '[' ? strcspn(end, "]") + 1 : strcspn(end, " \t");
    return (int)(end + strspn(end, " \t") - step->site.text);
}

const char *gate_text(struct li_arena *arena, const struct step *step, const char *control,
                      bool is_permissive)
{
    LI_AUTO_TEXT line = {0};
    if (control)
        li_text_format(&line, "%s %s ", stack_types[STACK_ACCOUNT], control);
    else
        li_text_format(&line, "%.*s", head_length(step), step->site.text);
    add_word(&line, step->module_path, strpbrk(step->module_path, " \t"));
    for (size_t i = 0; i < step->arguments.count; i++) {
        const char *word = step->arguments.items[i];
        if (!strcmp(word, "permissive") || (control && !strcmp(word, "track")))
            continue;
        li_text_add(&line, " ");
        add_word(&line, word, strpbrk(word, " \t") || *word == '[' || !*word);
    }
    const char *comment = control ? NULL : strchr(step->site.text, '#');
    return arena_format(arena, "%s%s%s%s", need_string(&line), is_permissive ? " permissive" : "",
                        comment ? " " : "", comment ? comment : "");
}

bool is_same_line(const struct step *left, const struct step *right)
{
    return left->site.file == right->site.file && left->site.line == right->site.line;
}

bool is_jumped_over(const struct stack *stack, const struct step *step)
{
    for (size_t at = 0, next = 0; &stack->items[at] < step; at++) {
        for (int code = 0; code < _PAM_RETURN_VALUES; code++) {
            int action = stack->items[at].control.actions[code];
            if (action <= 0 || stack->items[at].level != step->level)
                continue;
            stack_advance(stack, at, action, &next);
            if (&stack->items[next] > step)
                return true;
        }
    }
    return false;
}

/* Whether the stack admits someone if the gate succeeds, and nobody without it. */
static bool needs_success(const struct stack *stack, const struct step *gate)
{
    AUTO_ARENA arena = {0};
    struct stack copy = *stack;
    copy.items = need(li_arena_copy(&arena, stack->items, stack->count, sizeof *stack->items));
    struct step *permit = &copy.items[gate - stack->items];
    permit->module = "pam_permit.so";
    if (!can_admit(&copy))
        return false;
    permit->control.actions[PAM_SUCCESS] = CONTROL_IGNORE;
    return !can_admit(&copy);
}

/* The line that must take the gate's place, or NULL if none need. */
static const char *stand_in(struct li_arena *arena, const struct survey *survey,
                            const struct step *gate)
{
    bool holds_place = false, must_succeed = false;
    for (size_t i = 0; i < survey->lines.count; i++) {
        const struct surveyed_line *use = &survey->lines.items[i];
        if (!is_same_line(use->step, gate))
            continue;
        holds_place |= use->stack->count == 1 || is_jumped_over(use->stack, use->step);
        must_succeed |= needs_success(use->stack, use->step);
    }
    /* In an `auth` stack the module never succeeds, and pam_permit would pass for a password. */
    if (must_succeed && gate->type != STACK_AUTH)
        return arena_format(arena, "%.*spam_permit.so", head_length(gate), gate->site.text);
    return holds_place
               ? arena_format(arena, "%s " NO_EFFECT " pam_permit.so", stack_types[gate->type])
               : NULL;
}

/* Whether `lithium mode` would write the same line again by itself. */
static bool is_usual(const struct step *gate)
{
    for (size_t i = 0; i < gate->arguments.count; i++)
        if (!is_one_of(gate->arguments.items[i], USUAL_ARGUMENT " permissive"))
            return false;
    return gate->type == STACK_ACCOUNT && !strcmp(gate->module_path, MODULE) &&
           strings_have(&gate->arguments, USUAL_ARGUMENT) && !strchr(gate->site.text, '#');
}

void take_gate_out(struct pam_files *files, const struct survey *survey, const struct step *gate,
                   bool remembers)
{
    struct li_arena *arena = &files->arena;
    struct pam_file *file = file_of(files, gate);
    const char *text = stand_in(arena, survey, gate);
    const char *memory = arena_format(arena, WAS_GATE "%s", gate->site.text);
    if (!remembers || (!text && is_usual(gate))) {
        replace_step(files, gate, text);
    } else if (text) {
        replace_step(files, gate, arena_format(arena, "%s %s", text, memory));
    } else if (is_in_managed_block(file, gate->site.line)) {
        /* A comment in its block would stop pam-auth-update for good. */
        replace_step(files, gate, NULL);
        splice(files, file, managed_block_start(file) - 1, 0, memory);
    } else {
        replace_step(files, gate, memory);
    }
}

void take_stray_gates_out(struct pam_files *files, struct pam_file *file)
{
    struct li_arena *arena = &files->arena;
    for (size_t i = 0; i < file->lines.count; i++) {
        const char *line = file->lines.items[i];
        const char *live = arena_format(arena, "%.*s", (int)strcspn(line, "#\r"), line);
        li_strings words = stack_split(arena, live);
        if (words.count < 3 || strcmp(basename(words.items[2]), MODULE) || strstr(live, "ask=") ||
            strchr(live, '\\'))
            continue;
        splice(files, file, i, 1,
               arena_format(arena, "%s " NO_EFFECT " pam_permit.so " WAS_GATE "%s", words.items[0],
                            line));
    }
}

bool is_remembered_gate(const char *line)
{
    return !strncmp(line + strcspn(line, "#"), WAS_GATE, strlen(WAS_GATE));
}

void restore_gates(struct pam_file *file)
{
    for (size_t i = 0; i < file->lines.count; i++) {
        if (!is_remembered_gate(file->lines.items[i]))
            continue;
        file->lines.items[i] = strchr(file->lines.items[i], '#') + strlen(WAS_GATE);
        file->is_edited = true;
    }
}
