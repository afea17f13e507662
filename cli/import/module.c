#include "cli/import/module.h"

#include <string.h>

const char *module_option(const char *argument, const char *name)
{
    size_t length = strlen(name);
    return strncmp(argument, name, length) == 0 && argument[length] == '=' ? argument + length + 1
                                                                           : NULL;
}

bool module_is_one_of(const char *word, const char *list)
{
    for (size_t length; *list; list += length + (list[length] == ' ')) {
        length = strcspn(list, " ");
        if (strncmp(word, list, length) == 0 && !word[length])
            return true;
    }
    return false;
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
