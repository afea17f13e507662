/* Splits English into sentences and words, and reads and spells single values. */
#ifndef CLI_ENGLISH_WORDS_H
#define CLI_ENGLISH_WORDS_H

#include "cli/english/gist.h"
#include "cli/english/phrases.h"
#include "engine/lithium.h"

/* A word, a comma, a parenthesis, or what stood between quotes. */
struct word {
    const char *text;
    bool is_quoted;
    const char *start, *end; /* in the source */
    unsigned line;
};

typedef LI_VECTOR(struct word) word_list;

struct prose {
    const char *file;
    const char *text; /* UTF-8, with plain newlines and no NUL but the last */
    struct li_reporter reporter;
    const char *at; /* how far it has been read */
    unsigned line;
    size_t errors;
};

/* Replaces `words` with the next sentence that is well spelt, less its stop. False at the end. */
bool next_sentence(struct prose *prose, struct li_arena *arena, word_list *words);

void report_at(struct prose *prose, const struct word *word, const char *hint, const char *format,
               ...) LI_PRINTF(4, 5);

/* Returns how many of the words make one value of that category; 0 if they do not. */
size_t read_value(enum category category, const struct word *words, size_t count,
                  struct li_arena *arena, const struct gist **value);

/* False, having added nothing, if the gist is no value of that category. */
bool spell_value(enum category category, const struct gist *value, struct li_text *out);

/* How a value of that category is written, for a message. */
const char *value_advice(enum category category);

#endif
