#include "cli/import/module.h"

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
