/* From a policy's statements and values to gists. */
#ifndef CLI_ENGLISH_FROM_POLICY_H
#define CLI_ENGLISH_FROM_POLICY_H

#include "cli/english/gist.h"
#include "engine/syntax/program.h"
#include "engine/values/calendar.h"

/* Adds one sentence, or one for each kind of action that the statement has. */
void add_statement_gists(gist_list *sentences, struct li_arena *arena,
                         const struct li_program *program, const struct li_statement *statement);

/* Adds a sentence for each sort, predicate, action and function that the policy declares. */
void add_declaration_gists(gist_list *sentences, struct li_arena *arena,
                           const struct li_program *program);

/* The statement in English, from `arena`. */
const char *statement_in_english(struct li_arena *arena, const struct li_program *program,
                                 const struct li_statement *statement);

const struct gist *number_gist(struct li_arena *arena, int64_t number);
const struct gist *time_gist(struct li_arena *arena, struct li_zone zone, int64_t time);
const struct gist *shift_gist(struct li_arena *arena, const struct gist *time, int64_t seconds);

/* `zone` is a name, or NULL for the machine's. */
const struct gist *window_gist(struct li_arena *arena, struct li_window window, const char *zone);

/* The list of verbs for a set of file actions, a bit for each. A forbid's "modify" has append. */
const struct gist *verbs_gist(struct li_arena *arena, unsigned actions, bool is_forbidding);

#endif
