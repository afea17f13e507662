/* The rules that define each closed predicate, and the checks that look across them. */
#ifndef LI_SYNTAX_DEFINITIONS_H
#define LI_SYNTAX_DEFINITIONS_H

#include "engine/syntax/reader.h"

/* Ground facts are left out, since they depend on nothing and bind everything. */
struct li_definition {
    const struct li_statement *rule;
    const struct li_definition *next;
};

/* Both take each symbol's list of definitions, and scratch memory. */
void li_check_dependencies(struct li_reader *reader, const struct li_definition *const *definitions,
                           struct li_arena *scratch);
void li_check_bindings(struct li_reader *reader, const struct li_definition *const *definitions);

/* Fills in every `text_uses`. The second is for a fact that is parsed afterwards. */
void li_check_text_uses(struct li_reader *reader);
bool li_check_texts_of(struct li_reader *reader, const struct li_statement *statement);

/* Once every statement is checked by itself. */
void li_check_across_statements(struct li_reader *reader);

#endif
