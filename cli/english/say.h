/* From a gist to English. */
#ifndef CLI_ENGLISH_SAY_H
#define CLI_ENGLISH_SAY_H

#include "cli/english/gist.h"
#include "cli/english/phrases.h"

/* Adds a phrase of that category, after a space. False, having added nothing, if none fits. */
bool say(struct li_text *out, enum category category, const struct gist *gist);

bool can_say(enum category category, const struct gist *gist);

/* With its capital and its stop. */
void say_sentence(struct li_text *out, const struct gist *sentence);

/* Sorts conditions that all hold into the parts of a LIMITS. `reason` may be NULL. */
const struct gist *arrange_limits(struct li_arena *arena, const gist_list *conditions,
                                  const struct gist *reason);

#endif
