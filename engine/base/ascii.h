/* Classes of ASCII characters. Unlike <ctype.h>, these know no locale. */
#ifndef LI_BASE_ASCII_H
#define LI_BASE_ASCII_H

#include <stdbool.h>

static inline bool li_is_digit(int c)
{
    return c >= '0' && c <= '9';
}

static inline bool li_is_capital(int c)
{
    return c >= 'A' && c <= 'Z';
}

static inline int li_to_lower(int c)
{
    return li_is_capital(c) ? c + ('a' - 'A') : c;
}

static inline bool li_is_letter(int c)
{
    return li_to_lower(c) >= 'a' && li_to_lower(c) <= 'z';
}

#endif
