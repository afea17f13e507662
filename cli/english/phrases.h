/* The one table of phrases. `describe`, `import english` and `report` know no other English. */
#ifndef CLI_ENGLISH_PHRASES_H
#define CLI_ENGLISH_PHRASES_H

#include <stddef.h>

/* clang-format off */
/* What phrases are made of. The second list is of single values, which words.h reads and spells. */
#define PHRASE_CATEGORIES(X) \
    X(SENTENCE) X(STATEMENT) X(PEOPLE) X(WHO) X(ACTION) X(SERVICES) X(VERB) X(FILES) X(ROLES) \
    X(LIMITS) X(CIRCUMSTANCE) X(WINDOW) X(DAYS) X(ZONE) X(PROVISO) X(EXCEPTION) X(REASON) \
    X(CONDITION) X(PART) X(TEST) X(CLAIM) X(DOING) X(ACT) X(THING) X(WHEN) X(MOMENT) \
    X(RECKONING) X(DURATION)
#define VALUE_CATEGORIES(X) \
    X(NAME) X(PATH) X(PATTERN) X(ORIGIN) X(TEXT) X(SYMBOL) X(VARIABLE) X(TIME_VARIABLE) \
    X(NUMBER) X(DATE) X(TIME) X(INSTANT) X(CLOCK) X(DAY)

enum category {
#define X(name) AS_##name,
    PHRASE_CATEGORIES(X) VALUE_CATEGORIES(X)
#undef X
    CATEGORIES,
    FIRST_VALUE = AS_NAME
};
/* clang-format on */

/*
 * `english` is a series of these, with a space between them:
 *
 *   by/via      a word in any case, or another for it; the first is the one that is printed
 *   ,           a comma, which a writer may leave out
 *   {is|is not} makes two phrases, of which the second means the negation
 *   <NAME>      a slot for that category; the meaning calls the slots $1, $2, ...
 *   <NAME?>     one that may be empty
 *   <NAME*>     any number of them, which mean list(...)
 *   <NAME,and>  "a, b and c", which means list(a, b, c)
 *   <NAME|or>   "a, b or c", which repeats the whole meaning for each, and joins those by `or`
 *   <NAME&and>  the same, but joins them by `and`; a + before the > asks for two at least
 *
 * To say something, the first phrase of its category that fits is taken. To read something, all are
 * tried, and must agree.
 */
struct phrase {
    enum category category;
    const char *english;
    const char *meaning; /* a pattern, as in gist.h; NULL if the phrase has no one meaning */
    const char *refusal; /* why it is not read, or NULL; $1 is what stood in the first slot */
};

extern const struct phrase phrases[];
extern const size_t phrase_count;

#endif
