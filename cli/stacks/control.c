/* The second field of a line of a PAM stack. */
#include <limits.h>
#include <string.h>
#include <strings.h>

#include "cli/stacks/stack.h"

/* In the order of their values. */
#define CODES                                                                                      \
    "success open_err symbol_err service_err system_err buf_err perm_denied auth_err "             \
    "cred_insufficient authinfo_unavail user_unknown maxtries new_authtok_reqd acct_expired "      \
    "session_err cred_unavail cred_expired cred_err no_module_data conv_err authtok_err "          \
    "authtok_recover_err authtok_lock_busy authtok_disable_aging try_again ignore abort "          \
    "authtok_expired module_unknown bad_item conv_again incomplete"
#define ACTIONS "ignore ok done bad die reset"

enum {
    UNSET = INT_MIN,
    JUMP_DIGITS = 6
};

static const char *spell_out(const char *text)
{
    static const char *const words[][2] = {
        {"required", "success=ok new_authtok_reqd=ok ignore=ignore default=bad"},
        {"requisite", "success=ok new_authtok_reqd=ok ignore=ignore default=die"},
        {"sufficient", "success=done new_authtok_reqd=done default=ignore"},
        {"optional", "success=ok new_authtok_reqd=ok default=ignore"},
    };
    for (size_t i = 0; i < LI_COUNT(words); i++)
        if (strcasecmp(text, words[i][0]) == 0)
            return words[i][1];
    return text;
}

static int action_named(const char *name)
{
    if (!name[strspn(name, "0123456789")] && *name != '0' && strlen(name) <= JUMP_DIGITS)
        return (int)strtol(name, NULL, 10);
    return is_one_of(name, ACTIONS) ? -position_among(ACTIONS, name) : UNSET;
}

static void fill_unset(struct control *control, int action)
{
    for (size_t code = 0; code < LI_COUNT(control->actions); code++)
        if (control->actions[code] == UNSET)
            control->actions[code] = action;
}

bool control_parse(const char *text, struct control *control)
{
    text = spell_out(text);
    AUTO_ARENA arena = {0};
    li_strings words = strings_split(&arena, text, " \t\v\f\r=");
    size_t signs = 0;
    for (const char *c = text; *c; c++)
        signs += *c == '=';
    if (words.count != 2 * signs)
        return false;

    for (size_t code = 0; code < LI_COUNT(control->actions); code++)
        control->actions[code] = UNSET;
    for (size_t i = 0; i < words.count; i += 2) {
        int code = position_among(CODES, words.items[i]);
        int action = action_named(words.items[i + 1]);
        if (action == UNSET || (code < 0 && strcmp(words.items[i], "default") != 0))
            return false;
        if (code < 0)
            fill_unset(control, action);
        else
            control->actions[code] = action;
    }
    fill_unset(control, CONTROL_BAD);
    return true;
}

const char *code_name(struct li_arena *arena, int code)
{
    return strings_split(arena, CODES, " ").items[code];
}

bool stack_advance(const struct stack *stack, size_t at, int action, size_t *next)
{
    bool leaves = action == CONTROL_DONE || action == CONTROL_DIE;
    unsigned level = stack->items[at].level;
    for (*next = at + 1; *next < stack->count && stack->items[*next].level >= level; ++*next) {
        if (leaves || stack->items[*next].level > level)
            continue;
        if (action <= 0)
            break;
        action--;
    }
    return action <= 0;
}
