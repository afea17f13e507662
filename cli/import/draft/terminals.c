/* Makes few patterns of many numbered terminals: tty1 to tty63 take three. */
#include <string.h>

#include "cli/import/draft/tidy.h"
#include "engine/base/ascii.h"

enum {
    DIGITS = 10,
    MOST_PLACES = 3 /* digits of a terminal's number */
};

/* A digit of a pattern, or a set of digits in brackets. */
struct place {
    const char *start, *end;
    unsigned digits; /* a bit for each */
};

/* No digits, if there is anything else between the brackets. */
static unsigned digits_in(const char *set, const char *end)
{
    unsigned digits = 0;
    for (; set < end; set++) {
        char first = *set;
        if (set[1] == '-' && set + 2 < end)
            set += 2;
        if (!li_is_digit(first) || !li_is_digit(*set))
            return 0;
        for (int digit = first - '0'; digit <= *set - '0'; digit++)
            digits |= 1U << digit;
    }
    return digits;
}

/* Finds the digit that has `skipped` more after it. It leaves any intricate pattern alone. */
static bool find_place(const struct cond *cond, size_t skipped, struct place *found)
{
    struct place last[MOST_PLACES];
    size_t count = 0;
    if (!cond_opens_with(cond, "terminal(\"") || strchr(cond->text, '\\'))
        return false;
    for (const char *at = cond->text, *end; *at; at = end) {
        end = at + 1;
        unsigned digits = digits_in(at, end);
        if (*at == '[') {
            while (li_is_letter(*end) || li_is_digit(*end) || *end == '-')
                end++;
            if (*end != ']' || end == at + 1)
                return false;
            digits = digits_in(at + 1, end++);
        }
        if (digits)
            last[count++ % MOST_PLACES] = (struct place){at, end, digits};
    }
    if (count > skipped)
        *found = last[(count - 1 - skipped) % MOST_PLACES];
    return count > skipped;
}

static struct cond *with_digits(struct draft *draft, const struct cond *cond, struct place place,
                                unsigned digits)
{
    LI_AUTO_TEXT set = {0};
    for (int first = 0, last; first < DIGITS; first = last + 1) {
        for (last = first; (digits >> first & 1) && (digits >> (last + 1) & 1);)
            last++;
        if (digits >> first & 1)
            li_text_format(&set, "%d", first);
        if (last > first)
            li_text_format(&set, "%s%d", last > first + 1 ? "-" : "", last);
    }
    bool is_set = set.count != 1;
    return cond_atom(draft, 0, "%.*s%s%s%s%s", (int)(place.start - cond->text), cond->text,
                     is_set ? "[" : "", need_string(&set), is_set ? "]" : "", place.end);
}

/* Terminals that differ only at one place are the same without its digits, and tally them there. */
static struct cond *merge_at(struct draft *draft, struct cond *cond, size_t skipped)
{
    struct conds parts = {0};
    struct place place;
    for (size_t i = 0; i < cond->count; i++)
        if (find_place(cond->parts[i], skipped, &place))
            with_digits(draft, cond->parts[i], place, 0)->tally = 0;
    for (size_t i = 0; i < cond->count; i++)
        if (find_place(cond->parts[i], skipped, &place))
            with_digits(draft, cond->parts[i], place, 0)->tally |= place.digits;
    for (size_t i = 0; i < cond->count; i++) {
        struct cond *part = cond->parts[i];
        if (find_place(part, skipped, &place))
            part = with_digits(draft, part, place,
                               (unsigned)with_digits(draft, part, place, 0)->tally);
        conds_add(&parts, part);
    }
    return cond_join(draft, COND_OR, &parts);
}

struct cond *cond_merge_terminals(struct draft *draft, struct cond *cond)
{
    for (size_t skipped = 0; skipped < MOST_PLACES && cond->kind == COND_OR; skipped++)
        cond = merge_at(draft, cond, skipped);
    return cond;
}
