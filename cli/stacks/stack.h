/* PAM stacks as libpam reads them, with their includes in place: for import, doctor and mode. */
#ifndef CLI_STACKS_STACK_H
#define CLI_STACKS_STACK_H

#include <security/_pam_types.h>
#include <string.h>

#include "cli/common/strings.h"
#include "cli/stacks/site.h"

/* libpam uses its stacks for a service that has none of that type. */
#define FALLBACK_SERVICE "other"

/* `password` stacks admit nobody, and are left out. */
enum stack_type {
    STACK_ACCOUNT,
    STACK_AUTH,
    STACK_SESSION,
    STACK_TYPES
};

enum {
    DEEPEST_INCLUDE = 15
};

extern const char *const stack_types[STACK_TYPES];

/* A positive action is the number of lines to skip. */
enum control_action {
    CONTROL_IGNORE = 0,
    CONTROL_OK = -1,
    CONTROL_DONE = -2,
    CONTROL_BAD = -3,
    CONTROL_DIE = -4,
    CONTROL_RESET = -5
};

struct control {
    int actions[_PAM_RETURN_VALUES]; /* for each code that the module may return */
};

/* One line of a stack. */
struct step {
    struct site site;    /* its text has any continued lines joined on */
    unsigned last_line;  /* of those */
    li_strings comments; /* those just above it */
    enum stack_type type;
    unsigned level;          /* of substacks */
    const char *module;      /* such as "pam_access.so"; NULL for the head of a substack */
    const char *module_path; /* as it is written */
    struct control control;
    li_strings arguments;
};

struct stack {
    struct step *items;
    size_t count, capacity;
};

static inline bool step_is(const struct step *step, const char *module)
{
    return step->module && strcmp(step->module, module) == 0;
}

/* Reads a word such as "required", or the text between the brackets. False if it is neither. */
bool control_parse(const char *text, struct control *control);

/* As a control spells it, such as "perm_denied". */
const char *code_name(struct li_arena *arena, int code);

/*
 * Finds the step that runs after the one `at` takes `action`. `done`, `die` and jumps stay within
 * their substack, and a jump counts a deeper substack as one line. False for a jump that is too
 * long, which makes libpam fail the stack.
 */
bool stack_advance(const struct stack *stack, size_t at, int action, size_t *next);

/* Words between spaces, of which one in [brackets] may hold spaces. */
li_strings stack_split(struct li_arena *arena, const char *line);

/* Whether distributions keep a file of that name for services to include. */
bool is_shared_stack(const char *name);

/* False for a backup, and for a name with capitals, since libpam asks in lower case. */
bool may_be_service(const char *name);

struct stack_file {
    const char *path;
    li_strings lines; /* without their ends */
};

/* Where files come from, and where trouble goes. The steps' strings are put in `arena`. */
struct stack_reader {
    struct li_arena *arena;
    void *context;
    /* `from` is the line that includes the file, or zeroed. False after reporting. */
    bool (*open)(void *context, const char *name, struct site from, struct stack_file *file);
    void (*fail)(void *context, struct site site, const char *message);
};

/* Adds to a stack of each type. False after reporting the first trouble. */
bool stack_read(const struct stack_reader *reader, const char *name,
                struct stack stacks[STACK_TYPES]);
void stacks_free(struct stack stacks[STACK_TYPES]);

#endif
