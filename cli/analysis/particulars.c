/* Reads accounts from a provider, and puts what is known of one in place of the unknown subject. */
#include "cli/analysis/particulars.h"

#include "cli/analysis/formulas/rewriting.h"
#include "cli/common/strings.h"

void directory_close(struct directory *directory)
{
    map_free(&directory->group_names);
    map_free(&directory->absences);
}

static enum li_lookup noted(struct directory *directory, enum li_lookup lookup)
{
    directory->has_failed |= lookup == LI_LOOKUP_FAILED;
    return lookup;
}

static term group_name(struct directory *directory, gid_t gid)
{
    const struct li_provider *provider = directory->provider;
    if (!map_has(&directory->group_names, gid)) {
        AUTO_ARENA arena = {0};
        struct li_group group;
        bool is_found = noted(directory, provider->group_by_id(provider->context, gid, &arena,
                                                               &group)) == LI_FOUND;
        map_put(&directory->group_names, gid,
                is_found ? name_term(directory->store, group.name) : 0);
    }
    return map_get(&directory->group_names, gid);
}

enum li_lookup read_account(struct directory *directory, const char *name, struct account *account)
{
    const struct li_provider *provider = directory->provider;
    AUTO_ARENA arena = {0};
    struct li_user user = {0};
    struct li_gids gids = {0};
    enum li_lookup lookup =
        noted(directory, provider->user_by_name(provider->context, name, &arena, &user));
    const struct li_user *found = lookup == LI_FOUND ? &user : NULL;
    if (lookup == LI_LOOKUP_FAILED ||
        noted(directory, provider->groups_of(provider->context, name, found, &arena, &gids)) ==
            LI_LOOKUP_FAILED)
        return LI_LOOKUP_FAILED;

    AUTO_IDS groups = {0};
    for (size_t i = 0; i < gids.count; i++)
        if (group_name(directory, gids.items[i]))
            ADD(&groups, group_name(directory, gids.items[i]));
    *account = (struct account){
        .name = name_term(directory->store, name),
        .shell = name_term(directory->store, found && user.shell ? user.shell : ""),
        .groups = name_set(directory->store, &groups),
        .uid = user.uid,
        .gid = user.gid,
        .exists = found,
    };
    return lookup;
}

struct narrowing {
    struct rewriter rewriter;
    const struct particulars *particulars;
};

static term known_term(struct rewriter *rewriter, term t)
{
    const struct particulars *known = ((struct narrowing *)rewriter)->particulars;
    const struct account *account = known->account;
    const term parts[REQUEST_TERMS] = {[THE_SUBJECT] = account ? account->name : 0,
                                       [THE_ACTION] = known->action,
                                       [THE_SERVICE] = known->service,
                                       [THE_PATH] = known->path};
    const struct node *node = term_node(rewriter->store, t);
    if (t < REQUEST_TERMS)
        return parts[t] ? parts[t] : t;
    if (!account || node->kind != TERM_LOOKUP || node->left != account->name)
        return t;
    if (node->number == ATTRIBUTE_UID || node->number == ATTRIBUTE_GID)
        return number_term(rewriter->store,
                           node->number == ATTRIBUTE_UID ? account->uid : account->gid, DOMAIN_UID);
    return node->number == ATTRIBUTE_SHELL ? account->shell : t;
}

static formula is_absent(struct directory *directory, formula missing, const char *name)
{
    const struct li_provider *provider = directory->provider;
    if (!map_has(&directory->absences, missing)) {
        AUTO_ARENA arena = {0};
        struct li_user user;
        struct li_group group;
        enum li_lookup lookup =
            formula_node(directory->store, missing)->number == FACT_NO_USER
                ? provider->user_by_name(provider->context, name, &arena, &user)
                : provider->group_by_name(provider->context, name, &arena, &group);
        map_put(&directory->absences, missing, truth_value(noted(directory, lookup) != LI_FOUND));
    }
    return map_get(&directory->absences, missing);
}

static formula known_fact(struct rewriter *rewriter, formula f)
{
    const struct particulars *known = ((struct narrowing *)rewriter)->particulars;
    const struct account *account = known->account;
    struct store *store = rewriter->store;
    const struct node *fact = formula_node(store, f);
    if (account && (is_credential(fact) || shows_a_value(fact)))
        return NEVER;
    if (!known->directory || fact->kind != ATOM_FACT || !fact->count ||
        term_node(store, fact->items[0])->kind != TERM_NAME)
        return f;
    const char *name = term_node(store, fact->items[0])->text;
    bool is_own = account && fact->items[0] == account->name;
    if (is_own && fact->number == FACT_NO_USER)
        return truth_value(!account->exists);
    if (fact->number == FACT_NO_USER || fact->number == FACT_NO_GROUP)
        return is_absent(known->directory, f, name);
    if (is_own && fact->number == FACT_MEMBER)
        return is_among(store, fact->items[1], account->groups);
    if (!is_own || fact->number != FACT_NETGROUP ||
        term_node(store, fact->items[1])->kind != TERM_NAME)
        return f;
    const struct li_provider *provider = known->directory->provider;
    const char *netgroup = term_node(store, fact->items[1])->text;
    return truth_value(noted(known->directory, provider->in_netgroup(provider->context, netgroup,
                                                                     NULL, name)) == LI_FOUND);
}

formula particularise(struct analysis *analysis, struct particulars *particulars, formula f)
{
    struct narrowing narrowing = {
        {&analysis->store, known_term, known_fact, .done = &particulars->memo}, particulars};
    return rewrite(&narrowing.rewriter, f);
}

void particulars_free(struct particulars *particulars)
{
    map_free(&particulars->memo);
}
