#include "cli/review/report/review.h"

#include "cli/common/accounts.h"
#include "engine/base/escape.h"
#include "engine/values/characters.h"
#include "engine/values/civil.h"

size_t safe_in_report(const char *bytes, size_t length)
{
    enum li_character_kind kind = li_character_at(bytes, length).kind;
    bool is_hidden = kind == LI_CHARACTER_INVISIBLE || kind == LI_CHARACTER_ODD_SPACE;
    return is_hidden ? 0 : li_safe_to_show(bytes, length);
}

static void fall_short(struct review *review, const char *caveat)
{
    complain("%s", caveat);
    strings_add(&review->caveats, caveat);
    review->is_whole = false;
}

static void select_rights(struct review *review, struct reviewed *account)
{
    struct rights *rights = &review->rights;
    const struct ids *all = &account->rights[ALL_RIGHTS];
    for (size_t i = 0; i < all->count; i++) {
        const struct right *right = &rights->list.items[all->items[i]];
        bool is_root = right->symbol == LI_LOGIN &&
                       (account->uid == 0 || is_one_of(right->object, "sudo sudo-i"));
        if (is_root && !right->terms->needs_grant && right->terms->until == NO_END)
            ADD(&account->rights[STANDING_ROOT], all->items[i]);
        if (right->terms->until <= review->reach.present + SOON_DAYS * LI_DAY)
            ADD(&account->rights[ENDING_SOON], all->items[i]);
    }
    if (!review->old)
        return;
    AUTO_IDS old = {0};
    add_rights(rights, 1, &old);
    add_rights_beyond(rights, all, &old, &account->rights[GAINED]);
    add_rights_beyond(rights, &old, all, &account->rights[LOST]);
}

/* A permit reaches an account if it gives it a right, and a forbid if it can apply to it. */
static void note_busy_rules(struct review *review, const struct ids *rights, struct map *busy)
{
    for (size_t i = 0; i < rights->count; i++)
        map_visit(busy, review->rights.list.items[rights->items[i]].rule);
    const residue_list *forbids = &review->reach.of_account[0].forbids;
    for (size_t i = 0; i < forbids->count; i++)
        if (!map_has(busy, forbids->items[i].number) &&
            can_ever(&review->reach, forbids->items[i].holds) != IMPOSSIBLE)
            map_visit(busy, forbids->items[i].number);
}

static void review_accounts(struct review *review)
{
    struct reach *reach = &review->reach;
    AUTO_STRINGS names = {0};
    bool is_listed = list_accounts(&names, review->policy->program, &review->arena);
    if (review->old)
        is_listed &= list_accounts(&names, review->old->program, &review->arena);
    AUTO_MAP busy = {0};
    for (size_t i = 0; i < names.count; i++) {
        progress_show(&reach->progress, "reviewing accounts", i, names.count);
        if (!reach_account(reach, names.items[i]))
            continue;
        uid_t uid = reach->account.uid;
        struct reviewed account = {names.items[i], uid, .is_system = uid && !is_personal_uid(uid)};
        add_rights(&review->rights, 0, &account.rights[ALL_RIGHTS]);
        note_busy_rules(review, &account.rights[ALL_RIGHTS], &busy);
        select_rights(review, &account);
        ADD(&review->accounts, account);
    }
    progress_erase(&reach->progress);
    if (!is_listed || reach->directory.has_failed)
        fall_short(review, "A lookup failed, so accounts or rights may be missing.");

    const struct li_program *program = review->policy->program;
    for (uint32_t i = 0; i < program->statements.count; i++)
        if (program->statements.items[i]->kind >= LI_STATEMENT_PERMIT && !map_has(&busy, i))
            ADD(&review->idle_rules, i);
}

static void read_grants(struct review *review, const char *state)
{
    LI_AUTO_TEXT problem = {0};
    if (li_grants_read(state, NULL, review->reach.present, &review->arena, &review->grants,
                       &problem) == LI_LOOKUP_FAILED)
        fall_short(review, arena_format(&review->arena, "The grants could not be read: %s.",
                                        need_string(&problem)));
}

void review_open(struct review *review, struct inquiry *inquiry, const struct policy *policies,
                 size_t count)
{
    *review = (struct review){policies, count > 1 ? &policies[1] : NULL, .is_whole = true};

    reach_open(&review->reach, inquiry, policies, count);
    if (!find_landmarks(&review->landmarks, &review->reach, inquiry->whatif.supposed->root))
        fall_short(review, "A part of the tree could not be read.");
    rights_open(&review->rights, &review->reach, &review->landmarks);
    review_accounts(review);
    read_grants(review, inquiry->whatif.supposed->state);

    size_t undecided = 0;
    for (size_t i = 0; i < review->rights.list.count; i++)
        undecided += review->rights.list.items[i].is_undecided;
    if (undecided)
        fall_short(review, "Some rights are marked undecided: the analysis could not tell whether "
                           "they can ever be used.");
    const char *unlisted = warn_of_unlisted_accounts(&review->arena);
    if (unlisted)
        strings_add(&review->caveats, unlisted);
}

void review_close(struct review *review)
{
    for (size_t i = 0; i < review->accounts.count * SELECTIONS; i++)
        ids_free(&review->accounts.items[i / SELECTIONS].rights[i % SELECTIONS]);
    LI_VECTOR_FREE(&review->accounts);
    ids_free(&review->idle_rules);
    li_grant_list_free(&review->grants);
    strings_free(&review->caveats);
    rights_close(&review->rights);
    landmarks_free(&review->landmarks);
    reach_close(&review->reach);
    li_arena_free(&review->arena);
}
