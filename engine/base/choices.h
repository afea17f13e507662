/*
 * Runs a piece of code once for each combination of the choices that it makes:
 *
 *     do { ... li_choose(&choices, n) ... } while (li_choose_again(&choices));
 */
#ifndef LI_BASE_CHOICES_H
#define LI_BASE_CHOICES_H

#include <stdbool.h>
#include <stdint.h>

enum {
    LI_MAX_CHOICES = 32
};

struct li_choices {
    unsigned made, known;
    struct {
        uint32_t taken, options;
    } list[LI_MAX_CHOICES];
};

static inline void li_choices_start(struct li_choices *choices)
{
    choices->made = choices->known = 0;
}

/* Whether one more choice would make so many that they could never all be tried. */
static inline bool li_choices_are_full(const struct li_choices *choices)
{
    return choices->made == LI_MAX_CHOICES;
}

/* One of 0 to `options` - 1. Once the choices are full it is always 0, so ask that first. */
static inline uint32_t li_choose(struct li_choices *choices, uint32_t options)
{
    if (options < 2 || li_choices_are_full(choices))
        return 0;
    if (choices->made == choices->known) {
        choices->list[choices->known].taken = 0;
        choices->list[choices->known++].options = options;
    }
    return choices->list[choices->made++].taken;
}

static inline bool li_choose_again(struct li_choices *choices)
{
    for (choices->made = 0; choices->known; choices->known--)
        if (++choices->list[choices->known - 1].taken < choices->list[choices->known - 1].options)
            return true;
    return false;
}

#endif
