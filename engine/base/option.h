/* Arguments of the form NAME=value. */
#ifndef LI_BASE_OPTION_H
#define LI_BASE_OPTION_H

#include <string.h>

/* What follows "NAME=" in `word`, which may be empty, or NULL for any other word. */
static inline const char *li_option_value(const char *word, const char *name)
{
    size_t length = strlen(name);
    return strncmp(word, name, length) == 0 && word[length] == '=' ? word + length + 1 : NULL;
}

#endif
