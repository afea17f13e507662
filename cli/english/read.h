/* From English to a gist. */
#ifndef CLI_ENGLISH_READ_H
#define CLI_ENGLISH_READ_H

#include "cli/english/words.h"

/* The sentence's one meaning. NULL after reporting that it has none, or two. */
const struct gist *read_sentence(struct prose *prose, const word_list *words,
                                 struct li_arena *arena);

#endif
