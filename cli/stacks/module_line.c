#include "cli/stacks/module_line.h"

#include "engine/base/option.h"
#include "engine/lithium.h"

static bool take_argument(struct li_arena *arena, const char *word, struct module_line *line)
{
    const char *value = NULL;
    if ((value = li_option_value(word, "policy"))) {
        if (*value == '/')
            strings_add_in(arena, &line->policies, value);
        return *value == '/';
    }
    if ((value = li_option_value(word, "rescue"))) {
        li_strings users = strings_split(arena, value, ",");
        for (size_t i = 0; i < users.count; i++)
            strings_add_in(arena, &line->rescued, users.items[i]);
        return *value;
    }
    if ((value = li_option_value(word, "unregulated"))) {
        line->admits_unregulated = is_one_of(value, "ignore allow");
        return line->admits_unregulated || !strcmp(value, "deny");
    }
    if ((value = li_option_value(word, "cache")))
        return *value == '/' || !strcmp(value, "none");
    if ((value = li_option_value(word, "state")))
        return *(line->state = value) == '/';
    if ((value = li_option_value(word, "ask"))) {
        bool is_first = !line->ask;
        line->ask = value;
        return is_first && *value;
    }
    line->is_permissive |= !strcmp(word, "permissive");
    line->tracks |= !strcmp(word, "track");
    return is_one_of(word, "permissive track quiet debug");
}

bool module_line_read(struct li_arena *arena, const struct step *step, struct module_line *line)
{
    *line = (struct module_line){0};
    if (!step_is(step, MODULE))
        return false;
    for (size_t i = 0; i < step->arguments.count; i++)
        if (!take_argument(arena, step->arguments.items[i], line) && !line->bad_argument)
            line->bad_argument = step->arguments.items[i];
    if (line->tracks && (step->type != STACK_SESSION || line->ask))
        line->bad_argument = "track";
    if (!line->policies.count)
        strings_add_in(arena, &line->policies, LI_DEFAULT_POLICY);
    return true;
}

bool gate_read(struct li_arena *arena, const struct step *step, struct module_line *line)
{
    return module_line_read(arena, step, line) && !line->ask;
}

bool have_same_policy(const struct module_line *left, const struct module_line *right)
{
    for (size_t i = 0; i < left->policies.count; i++)
        if (!strings_have(&right->policies, left->policies.items[i]))
            return false;
    return left->policies.count == right->policies.count;
}
