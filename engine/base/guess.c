/* Finds the name that is nearest to a misspelt one. */
#include "engine/base/guess.h"

#include <string.h>

#include "engine/base/ascii.h"

enum {
    LONGEST_GUESS = 64
};

static unsigned smaller(unsigned a, unsigned b)
{
    return a < b ? a : b;
}

/* Insertions, deletions, changes and swaps of neighbours. A change of case is free. */
static unsigned edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    unsigned rows[3][LONGEST_GUESS + 1] = {{0}};
    for (size_t j = 0; j <= b_length; j++)
        rows[0][j] = (unsigned)j;
    for (size_t i = 1; i <= a_length; i++) {
        unsigned *row = rows[i % 3];
        const unsigned *above = rows[(i + 2) % 3];
        row[0] = (unsigned)i;
        for (size_t j = 1; j <= b_length; j++) {
            unsigned change = above[j - 1] + (li_to_lower(a[i - 1]) != li_to_lower(b[j - 1]));
            row[j] = smaller(change, smaller(above[j], row[j - 1]) + 1);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                row[j] = smaller(row[j], rows[(i + 1) % 3][j - 2] + 1);
        }
    }
    return rows[a_length % 3][b_length];
}

void li_guess_consider(struct li_guess *guess, const char *name)
{
    size_t typed = strnlen(guess->typed, LONGEST_GUESS + 1);
    size_t length = strnlen(name, LONGEST_GUESS + 1);
    size_t tolerance = smaller((unsigned)(typed + 1) / 3, 3);
    if (typed > LONGEST_GUESS || length > LONGEST_GUESS || length > typed + tolerance ||
        typed > length + tolerance || strcmp(name, guess->typed) == 0)
        return;
    unsigned distance = edit_distance(guess->typed, typed, name, length);
    if (distance <= tolerance && (!guess->best || distance < guess->distance)) {
        guess->best = name;
        guess->distance = distance;
    }
}
