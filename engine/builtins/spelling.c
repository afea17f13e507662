#include "engine/builtins/spelling.h"

#include <string.h>

#include "engine/compile/keys.h"

uint32_t li_spelling_hash(const char *name)
{
    const char *domain_end = strrchr(name, '\\');
    const char *stem = domain_end ? domain_end + 1 : name;
    return li_folded_hash_of(stem, strcspn(stem, "@"));
}

enum li_lookup li_is_spelling_of(struct li_identity *identity, const char *spelling,
                                 const char *name)
{
    if (!strcmp(spelling, name) || li_spelling_hash(spelling) != li_spelling_hash(name))
        return LI_ABSENT;
    const struct li_known_user *known = li_user_named(identity, spelling);
    return known->status == LI_FOUND && strcmp(known->user.name, name) != 0 ? LI_ABSENT
                                                                            : known->status;
}

li_term li_make_subject(struct li_prover *prover, const char *name)
{
    return li_representative(&prover->unit->aliases, LI_SUBJECT,
                             li_make_string(&prover->terms, name));
}

static bool is_refusal(enum li_verdict verdict)
{
    return verdict != LI_PERMITTED && verdict != LI_UNREGULATED;
}

static void heed(struct li_prover *prover, struct li_judgement *judgement, const char *spelling,
                 const char *name, li_term action)
{
    enum li_lookup is_same = li_is_spelling_of(prover->hearing->identity, spelling, name);
    if (is_same == LI_ABSENT)
        return;

    struct li_judgement other;
    li_judge(prover, li_make_subject(prover, spelling), action, &other);
    if (other.verdict == LI_PERMITTED || other.verdict == judgement->verdict)
        return;
    if (is_refusal(other.verdict) && is_same == LI_FOUND) {
        *judgement = other;
        return;
    }
    judgement->verdict = LI_ERROR;
    judgement->doubt = li_new_doubt(
        prover,
        li_problem(prover, "the policy spells the account %s as %s, which changes the verdict",
                   name, spelling),
        LI_NONE);
}

void li_judge_any_spelling(struct li_prover *prover, const char *name, li_term subject,
                           li_term action, struct li_judgement *judgement)
{
    li_judge(prover, subject, action, judgement);
    const struct li_index *index = &prover->unit->indexes[LI_SPELLING_INDEX];
    if (!name || !index->table.size)
        return;
    struct li_list spellings = li_index_find(index, li_spelling_hash(name));
    for (uint32_t i = 0; i < spellings.count && !is_refusal(judgement->verdict); i++)
        heed(prover, judgement, li_name_of(&prover->terms, spellings.items[i]), name, action);
}
