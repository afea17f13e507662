/* Nothing is reported on the word of the formulas alone: each example is replayed first. */
#include "cli/analysis/checks/evidence.h"

#include "cli/common/accounts.h"
#include "cli/common/remembered_names.h"

enum {
    MOST_ATTEMPTS = 4,
    MOST_ACCOUNTS_SHOWN = 20,
    STATEMENTS_TO_ONE_EFFORT = 100,
    GLANCE_DEPTH = 3,
    MOST_RULES_SURVEYED = 300000, /* past the findings that are shown */
};

void investigation_close(struct investigation *investigation)
{
    directory_close(&investigation->directory);
    LI_VECTOR_FREE(&investigation->accounts);
}

static enum outcome confirm_example(struct investigation *investigation, const struct claim *claim,
                                    struct example *example)
{
    struct analysis *analysis = investigation->analysis;
    struct findings *findings = investigation->findings;
    struct question question = claim->question;
    enum obstacle obstacle = NO_OBSTACLE;
    for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
        enum outcome outcome = find_world(analysis, &question);
        if (outcome != POSSIBLE && !attempt)
            return outcome;
        if (outcome != POSSIBLE)
            break;
        bool has_replayed = replay_world(analysis, &findings->arena, example);
        /* Credentials mean compiling the policy again. */
        for (size_t i = 0; i < analysis->model_count; i++)
            if (example->replays[i].shows_credentials)
                findings->effort += analysis->models[i].policy->program->statements.count /
                                    STATEMENTS_TO_ONE_EFFORT;
        if (has_replayed && claim->is_shown_by(claim, analysis, example))
            return POSSIBLE;
        obstacle = obstacle ? obstacle : obstacle_in(&analysis->world);
        const struct ids *literals = &analysis->world.literals;
        question.base = both(&analysis->store, question.base,
                             negation(all_of(&analysis->store, literals->items, literals->count)));
    }
    return give_up(&analysis->world, obstacle ? obstacle : OBSTACLE_UNCONFIRMED);
}

enum outcome find_example(struct investigation *investigation, const struct claim *claim,
                          struct example *example)
{
    struct analysis *analysis = investigation->analysis;
    struct claim plain = *claim;
    plain.question.wants_plain = investigation->findings->found.count < FINDINGS_SHOWN ||
                                 investigation->rules_surveyed < MOST_RULES_SURVEYED;
    enum outcome outcome = confirm_example(investigation, &plain, example);
    if (outcome != POSSIBLE || !plain.question.wants_plain)
        return outcome;
    shorten_example(analysis, &investigation->findings->arena, example);
    for (size_t i = 0; i < analysis->model_count * SENSES; i++)
        investigation->rules_surveyed += analysis->models[i / SENSES].rules[i % SENSES].list.count;
    return outcome;
}

const char *undecided_message(struct investigation *investigation, const char *question,
                              enum obstacle obstacle)
{
    return arena_format(&investigation->findings->arena, "%s, because %s", question,
                        obstacle_words(obstacle));
}

/* What is known of one account, which the solver is told atom by atom. */
struct acquaintance {
    struct knowledge knowledge;
    struct analysis *analysis;
    struct particulars *particulars;
};

static formula know_of_account(const struct knowledge *knowledge, formula atom)
{
    const struct acquaintance *known = (const struct acquaintance *)knowledge;
    struct store *store = &known->analysis->store;
    formula meaning = particularise(known->analysis, known->particulars, atom);
    return both(store, implication(store, atom, meaning), implication(store, meaning, atom));
}

/* Spares the solver most accounts. */
static bool fails_at_a_glance(const struct store *store, const struct account *account, formula f,
                              unsigned depth)
{
    const struct node *node = formula_node(store, f);
    if (node->left == THE_SUBJECT && node->kind <= ATOM_DEEP)
        return atom_accepts(store, node, term_node(store, account->name)->text) == is_negated(f);
    if (node->kind == ATOM_FACT && node->number == FACT_MEMBER && node->items[0] == THE_SUBJECT &&
        term_node(store, node->items[1])->kind == TERM_NAME)
        return set_has(store, term_node(store, account->groups),
                       term_node(store, node->items[1])->text) == is_negated(f);
    if (node->kind != ALL_OF || is_list(node) || !depth)
        return is_credential(node) && !is_negated(f);
    for (uint32_t i = 0; i < node->count; i++)
        if (fails_at_a_glance(store, account, negated_if(is_negated(f), node->items[i]),
                              depth - 1) != is_negated(f))
            return !is_negated(f);
    return is_negated(f);
}

/* That the subject is this account, in words that an example can state. */
static formula is_account(struct store *store, const struct account *account)
{
    const struct node *groups = term_node(store, account->groups);
    AUTO_IDS facts = {0};
    for (uint32_t i = 0; i < groups->count; i++)
        ADD(&facts, fact(store, FACT_MEMBER, NULL, (term[]){THE_SUBJECT, groups->items[i]}, 2));
    ADD(&facts, are_equal(store, THE_SUBJECT, account->name));
    return all_of(store, facts.items, facts.count);
}

static void list_present_accounts(struct investigation *investigation)
{
    struct analysis *analysis = investigation->analysis;
    AUTO_STRINGS names = {0};
    for (size_t i = 0; i < analysis->model_count; i++)
        list_accounts(&names, analysis->models[i].policy->program, &investigation->findings->arena);
    investigation->directory =
        (struct directory){.store = &analysis->store, .provider = machine_accounts()};
    __typeof__(investigation->accounts) others = {0};
    for (size_t i = 0; i < names.count; i++) {
        progress_show(analysis->progress, "looking up accounts", i, names.count);
        struct account account;
        if (read_account(&investigation->directory, names.items[i], &account) == LI_FOUND)
            ADD(is_personal_uid(account.uid) ? &investigation->accounts : &others, account);
    }
    for (size_t i = 0; i < others.count; i++)
        ADD(&investigation->accounts, others.items[i]);
    LI_VECTOR_FREE(&others);
    investigation->has_listed_accounts = true;
}

static bool holds_of(struct investigation *investigation, struct claim claim,
                     const struct account *account)
{
    struct analysis *analysis = investigation->analysis;
    if (fails_at_a_glance(&analysis->store, account, claim.question.base, GLANCE_DEPTH))
        return false;
    struct particulars particulars = {&investigation->directory, .account = account};
    struct acquaintance known = {{know_of_account}, analysis, &particulars};
    claim.question.base =
        both(&analysis->store, claim.question.base, is_account(&analysis->store, account));
    claim.question.knowledge = &known.knowledge;
    struct example example;
    analysis->work_left++;
    bool holds = confirm_example(investigation, &claim, &example) == POSSIBLE;
    particulars_free(&particulars);
    return holds;
}

void find_accounts(struct investigation *investigation, const struct claim *claim,
                   struct finding *finding)
{
    struct analysis *analysis = investigation->analysis;
    bool wants_all = analysis->options.is_exhaustive;
    if (!wants_all && investigation->findings->found.count >= FINDINGS_SHOWN)
        return;
    if (!investigation->has_listed_accounts)
        list_present_accounts(investigation);

    for (size_t i = 0; i < investigation->accounts.count && !finding->has_more_accounts; i++) {
        const struct account *account = &investigation->accounts.items[i];
        if (!holds_of(investigation, *claim, account))
            continue;
        finding->has_more_accounts = !wants_all && finding->accounts.count == MOST_ACCOUNTS_SHOWN;
        if (!finding->has_more_accounts)
            strings_add(&finding->accounts,
                        arena_format(&investigation->findings->arena, "%s",
                                     term_node(&analysis->store, account->name)->text));
    }
    finding->has_accounts = analysis->work_left > 0;
}

bool has_enough(struct investigation *investigation, size_t effort)
{
    struct findings *findings = investigation->findings;
    size_t count = findings->found.count + findings->undecided.count;
    bool is_enough = !investigation->analysis->options.is_exhaustive && findings->found.count &&
                     count >= FINDINGS_SHOWN && count + findings->effort >= effort;
    findings->is_cut_short |= is_enough;
    return is_enough;
}

bool must_give_up(struct investigation *investigation)
{
    if (investigation->analysis->work_left > 0)
        return false;
    if (!investigation->has_given_up)
        add_finding(investigation->findings,
                    &(struct finding){.kind = FINDING_UNDECIDED,
                                      .message = "the limit on work was reached before every rule "
                                                 "was examined; --all lifts it"});
    investigation->has_given_up = true;
    return true;
}
