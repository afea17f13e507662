#include "cli/import/module.h"

#include <string.h>

int module_position_in(const char *list, const char *word)
{
    for (int position = 0; *list; position++) {
        size_t length = strcspn(list, " ");
        if (strncmp(list, word, length) == 0 && !word[length])
            return position;
        list += length + (list[length] == ' ');
    }
    return -1;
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
