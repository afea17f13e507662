#include "cli/analysis/checks/evidence.h"

#include "cli/common/accounts.h"

enum {
    MOST_ATTEMPTS = 4,
    MOST_ACCOUNTS_SHOWN = 20,
    STATEMENTS_TO_ONE_EFFORT = 100,
    GLANCE_DEPTH = 3,
};

struct account {
    struct knowledge knowledge;
    struct store *store;
    const char *name;
    uint32_t groups; /* a set */
    formula identity;
};

void investigation_close(struct investigation *investigation)
{
    LI_VECTOR_FREE(&investigation->accounts);
}

enum outcome find_example(struct investigation *investigation, const struct claim *claim,
                          struct example *example)
{
    struct analysis *analysis = investigation->analysis;
    struct findings *findings = investigation->findings;
    struct question question = claim->question;
    for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
        enum outcome outcome = find_world(analysis, &question);
        if (outcome != POSSIBLE)
            return attempt ? UNDECIDED : outcome;
        bool has_replayed = replay_world(analysis, &findings->arena, example);
        /* Credentials mean compiling the policy again. */
        for (size_t i = 0; i < analysis->model_count; i++)
            if (example->replays[i].shows_credentials)
                findings->effort += analysis->models[i].policy->program->statements.count /
                                    STATEMENTS_TO_ONE_EFFORT;
        if (has_replayed && claim->is_shown_by(claim, analysis, example))
            return POSSIBLE;
        const struct ids *literals = &analysis->world.literals;
        question.base = both(&analysis->store, question.base,
                             negation(all_of(&analysis->store, literals->items, literals->count)));
    }
    return UNDECIDED;
}

/* What an atom comes to for this account, or the atom itself. */
static formula for_account(const struct account *account, formula atom)
{
    const struct node *node = formula_node(account->store, atom);
    if (node->left == THE_SUBJECT && node->kind <= ATOM_DEEP)
        return truth_value(atom_accepts(account->store, node, account->name));
    if (node->kind != ATOM_FACT)
        return atom;
    if (node->number == FACT_SHOWN || node->number == FACT_SHOWN_NOT)
        return NEVER;
    if (node->count != 2 || node->items[0] != THE_SUBJECT)
        return atom;
    if (node->number == FACT_MEMBER)
        return is_among(account->store, node->items[1], account->groups);
    const char *netgroup = term_node(account->store, node->items[1])->text;
    if (node->number != FACT_NETGROUP || !netgroup)
        return atom;
    return truth_value(li_nss_provider.in_netgroup(li_nss_provider.context, netgroup, NULL,
                                                   account->name) == LI_FOUND);
}

static formula know_of_account(const struct knowledge *knowledge, formula atom)
{
    const struct account *account = (const struct account *)knowledge;
    formula meaning = for_account(account, atom);
    return either(account->store, both(account->store, atom, meaning),
                  both(account->store, negation(atom), negation(meaning)));
}

/* Spares the solver most accounts. */
static bool fails_at_a_glance(const struct account *account, formula f, unsigned depth)
{
    const struct node *node = formula_node(account->store, f);
    if (node->kind != ALL_OF)
        return negated_if(is_negated(f), for_account(account, unsigned_form(f))) == NEVER;
    if (!depth)
        return false;
    for (uint32_t i = 0; i < node->count; i++)
        if (fails_at_a_glance(account, negated_if(is_negated(f), node->items[i]), depth - 1) !=
            is_negated(f))
            return !is_negated(f);
    return is_negated(f);
}

static void add_account(struct investigation *investigation, const char *name)
{
    const struct li_provider *nss = &li_nss_provider;
    struct store *store = &investigation->analysis->store;
    AUTO_ARENA arena = {0};
    struct li_user user;
    struct li_gids gids = {0};
    if (nss->user_by_name(nss->context, name, &arena, &user) != LI_FOUND ||
        nss->groups_of(nss->context, name, &user, &arena, &gids) == LI_LOOKUP_FAILED)
        return;

    AUTO_IDS groups = {0};
    AUTO_IDS facts = {0};
    for (size_t i = 0; i < gids.count; i++) {
        struct li_group group;
        if (nss->group_by_id(nss->context, gids.items[i], &arena, &group) != LI_FOUND)
            continue;
        term arguments[] = {THE_SUBJECT, name_term(store, group.name)};
        ADD(&groups, arguments[1]);
        ADD(&facts, fact(store, FACT_MEMBER, NULL, arguments, 2));
    }
    ADD(&facts, fact_of(store, FACT_HAS_GROUP, THE_SUBJECT));
    ADD(&facts, negation(fact_of(store, FACT_NO_USER, THE_SUBJECT)));
    ADD(&facts, are_equal(store, THE_SUBJECT, name_term(store, name)));
    ADD(&facts, are_equal(store, lookup_term(store, ATTRIBUTE_UID, THE_SUBJECT),
                          number_term(store, user.uid, DOMAIN_UID)));
    ADD(&facts, are_equal(store, lookup_term(store, ATTRIBUTE_SHELL, THE_SUBJECT),
                          name_term(store, user.shell ? user.shell : "")));
    ADD(&investigation->accounts, (struct account){{know_of_account},
                                                   store,
                                                   name,
                                                   name_set(store, &groups),
                                                   all_of(store, facts.items, facts.count)});
}

static void list_present_accounts(struct investigation *investigation)
{
    struct analysis *analysis = investigation->analysis;
    AUTO_STRINGS names = {0};
    for (size_t i = 0; i < analysis->model_count; i++)
        list_accounts(&names, analysis->models[i].policy->program, &investigation->findings->arena);
    for (size_t i = 0; i < names.count; i++) {
        progress_show(analysis->progress, "looking up accounts", i, names.count);
        add_account(investigation, names.items[i]);
    }
    investigation->has_listed_accounts = true;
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

    finding->has_accounts = true;
    for (size_t i = 0; i < investigation->accounts.count && !finding->has_more_accounts; i++) {
        const struct account *account = &investigation->accounts.items[i];
        if (fails_at_a_glance(account, claim->question.base, GLANCE_DEPTH))
            continue;
        struct claim narrower = *claim;
        narrower.question.base = both(account->store, claim->question.base, account->identity);
        narrower.question.knowledge = &account->knowledge;
        struct example example;
        analysis->work_left++;
        if (find_example(investigation, &narrower, &example) != POSSIBLE)
            continue;
        finding->has_more_accounts = !wants_all && finding->accounts.count == MOST_ACCOUNTS_SHOWN;
        if (!finding->has_more_accounts)
            strings_add(&finding->accounts, account->name);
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
