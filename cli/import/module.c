#include "cli/import/module.h"

enum li_lookup module_admits(struct draft *draft, struct import_trial trial)
{
    const char *key = draft_format(draft, "%s\n%s\n%s", trial.line, trial.remote_host, trial.input);
    for (size_t answer = 0; answer < LI_COUNT(draft->trials); answer++)
        if (strings_have(&draft->trials[answer], key))
            return (enum li_lookup)answer;
    enum li_lookup answer = draft->machine->admits(draft->machine->context, trial);
    strings_add_in(&draft->arena, &draft->trials[answer], key);
    return answer;
}

void module_misuse(struct draft *draft, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *message = draft_vformat(draft, format, arguments);
    va_end(arguments);
    if (module_is_in_stack(draft))
        draft_warn(draft, "%s", message);
    else
        draft_fail(draft, "%s", message);
}
