/* From a gist to the policy language. */
#ifndef CLI_ENGLISH_TO_POLICY_H
#define CLI_ENGLISH_TO_POLICY_H

#include "cli/english/gist.h"

/* Adds a statement and a newline. Returns NULL, or what is wrong with the sentence. */
const char *write_sentence(struct li_text *out, struct li_arena *arena,
                           const struct gist *sentence);

#endif
