/*
 * A directory may take Bob, bob@corp.example and CORP\bob for the account bob. Such a spelling in
 * a policy grants nothing, but what it would refuse must not slip through.
 */
#ifndef LI_BUILTINS_SPELLING_H
#define LI_BUILTINS_SPELLING_H

#include "engine/decide/verdict.h"

/* The same for all the spellings that may be one account's. */
uint32_t li_spelling_hash(const char *name);

/* Whether NSS takes `spelling`, which is not `name`, for the account `name`. */
enum li_lookup li_is_spelling_of(struct li_identity *identity, const char *spelling,
                                 const char *name);

li_term li_make_subject(struct li_prover *prover, const char *name);

/* As li_judge. `name` is that of the subject, or NULL. */
void li_judge_any_spelling(struct li_prover *prover, const char *name, li_term subject,
                           li_term action, struct li_judgement *judgement);

#endif
