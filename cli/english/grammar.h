/* The table of phrases, taken apart for those who read and say them. */
#ifndef CLI_ENGLISH_GRAMMAR_H
#define CLI_ENGLISH_GRAMMAR_H

#include "cli/english/gist.h"
#include "cli/english/phrases.h"

/* Each is its mark in the table. */
enum repetition {
    ONCE = '>',
    PERHAPS = '?',
    IN_A_ROW = '*',
    LISTED = ',',
    ANY_OF_THEM = '|',
    ALL_OF_THEM = '&',
};

struct element {
    const char *words; /* "by/via": a literal, or the conjunction of a list */
    bool is_slot, needs_two;
    enum category category;
    enum repetition repetition;
    size_t slot;
};

struct form {
    const struct phrase *phrase;
    const struct element *elements;
    size_t count;
    const struct gist *pattern;
    bool is_negative;
    const struct element *spread; /* the slot over which the meaning is repeated, or NULL */
};

typedef LI_VECTOR(struct form) form_list;

/* In the table's order. They last as long as the process. */
const form_list *forms_of(enum category category);

const char *category_name(enum category category);

/* "or" or "and": what joins the repeated meanings of a form that has a spread. */
const char *spread_connective(const struct form *form);

/* Whether `word` is one of "by/via", in any case. */
bool is_one_of_words(const char *words, const char *word);

/* Conditions hold lists of their own, so commas between them would mislead. */
static inline bool takes_commas(const struct element *element)
{
    return element->category != AS_PART;
}

#endif
