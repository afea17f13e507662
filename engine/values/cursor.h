/* Reading short ASCII texts, such as dates and networks, whatever the locale. */
#ifndef LI_VALUES_CURSOR_H
#define LI_VALUES_CURSOR_H

#include <stdbool.h>

#include "engine/base/ascii.h"

struct li_cursor {
    const char *at, *end;
};

static inline bool li_cursor_is_done(const struct li_cursor *cursor)
{
    return cursor->at == cursor->end;
}

/* The next byte, or -1 at the end. */
static inline int li_cursor_peek(const struct li_cursor *cursor)
{
    return li_cursor_is_done(cursor) ? -1 : (unsigned char)*cursor->at;
}

static inline bool li_cursor_take(struct li_cursor *cursor, char wanted)
{
    if (li_cursor_peek(cursor) != wanted)
        return false;
    cursor->at++;
    return true;
}

/* Takes up to `most` digits, and tells whether there were at least `fewest`. */
static inline bool li_cursor_digits(struct li_cursor *cursor, int fewest, int most, int *number)
{
    int count = 0;
    for (*number = 0; count < most && li_is_digit(li_cursor_peek(cursor)); count++)
        *number = *number * 10 + (*cursor->at++ - '0');
    return count >= fewest;
}

#endif
