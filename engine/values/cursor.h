/* Reading short ASCII texts, such as dates and networks, whatever the locale. */
#ifndef LI_VALUES_CURSOR_H
#define LI_VALUES_CURSOR_H

#include <stdbool.h>

struct li_scan {
    const char *at, *end;
};

static inline bool li_is_digit(int c)
{
    return c >= '0' && c <= '9';
}

static inline int li_lower(int c)
{
    return c >= 'A' && c <= 'Z' ? c + ('a' - 'A') : c;
}

static inline bool li_is_letter(int c)
{
    return li_lower(c) >= 'a' && li_lower(c) <= 'z';
}

static inline bool li_scan_is_done(const struct li_scan *scan)
{
    return scan->at == scan->end;
}

/* The next byte, or -1 at the end. */
static inline int li_scan_peek(const struct li_scan *scan)
{
    return li_scan_is_done(scan) ? -1 : (unsigned char)*scan->at;
}

static inline bool li_scan_take(struct li_scan *scan, char wanted)
{
    if (li_scan_peek(scan) != wanted)
        return false;
    scan->at++;
    return true;
}

/* Takes up to `most` digits, and tells whether there were at least `fewest`. */
static inline bool li_scan_digits(struct li_scan *scan, int fewest, int most, int *number)
{
    int count = 0;
    for (*number = 0; count < most && li_is_digit(li_scan_peek(scan)); count++)
        *number = *number * 10 + (*scan->at++ - '0');
    return count >= fewest;
}

#endif
