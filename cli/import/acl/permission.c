#include "cli/import/acl/permission.h"

#include <sys/stat.h>

struct person {
    bool is_group;
    id_t id;
    struct cond *condition;
};

static struct cond *look_up(struct draft *draft, bool is_group, id_t id)
{
    const struct li_provider *accounts = draft->machine->accounts;
    struct li_user user;
    struct li_group group;
    enum li_lookup lookup =
        is_group ? accounts->group_by_id(accounts->context, id, &draft->arena, &group)
                 : accounts->user_by_id(accounts->context, id, &draft->arena, &user);
    if (lookup == LI_LOOKUP_FAILED && !draft->has_failed)
        draft_fail(draft, "cannot find the name of %s %u: the lookup failed",
                   is_group ? "gid" : "uid", id);
    if (!is_group)
        return if_account(draft, lookup == LI_FOUND ? user.name : draft_format(draft, "#%u", id));
    if (lookup == LI_FOUND)
        return if_member(draft, group.name);
    struct note *note =
        draft_warn(draft, "gid %u has no name, so a policy cannot tell its members", id);
    note->hint = "name the group, or give its files to another";
    note->is_hidden = true;
    return cond_doubt(draft, NEVER, ALWAYS, note);
}

static struct cond *person(struct people *people, bool is_group, id_t id)
{
    uint64_t hash = li_hash_mix(is_group, id);
    struct li_probe probe = li_table_probe(&people->table, hash);
    for (uint32_t i; (i = li_probe_next(&probe)) != LI_NONE;)
        if (people->known.items[i].id == id && people->known.items[i].is_group == is_group)
            return people->known.items[i].condition;
    struct cond *condition = look_up(people->draft, is_group, id);
    MUST(li_table_add(&people->table, hash, (uint32_t)people->known.count));
    MUST(LI_PUSH(&people->known, (struct person){is_group, id, condition}));
    return condition;
}

struct cond *people_user(struct people *people, uid_t uid)
{
    return person(people, false, uid);
}

void people_free(struct people *people)
{
    LI_VECTOR_FREE(&people->known);
    li_table_free(&people->table);
}

/* The entries of one class, by whether they have what is wanted. */
struct class
{
    struct conds granted, denied;
};

static void classify(struct class *class, struct cond *who, unsigned permissions, unsigned wanted)
{
    conds_add((permissions & wanted) == wanted ? &class->granted : &class->denied, who);
}

/* Someone whom an entry of the class names is judged by that class, and not as `others`. */
static struct cond *decide(struct draft *draft, struct class *class, struct cond *others)
{
    struct cond *denied = cond_any(draft, &class->denied);
    struct cond *granted = cond_any(draft, &class->granted);
    return cond_or(draft, granted, cond_unless(draft, others, denied));
}

struct cond *people_allowed(struct people *people, const struct import_acl *acl, gid_t gid,
                            struct cond *is_owner, unsigned wanted)
{
    struct class owner = {0};
    struct class users = {0};
    struct class groups = {0};
    unsigned mask = (acl->mode & S_IRWXG) >> 3;
    classify(&owner, is_owner, acl->mode >> 6, wanted);
    classify(&groups, person(people, true, gid), acl->has_mask ? acl->group & mask : mask, wanted);

    /* With an empty mask, Linux does not look at the ACL at all. */
    for (size_t i = 0; mask && i < acl->grant_count; i++) {
        struct import_grant grant = acl->grants[i];
        classify(grant.is_group ? &groups : &users, person(people, grant.is_group, grant.id),
                 grant.permissions & mask, wanted);
    }
    struct cond *others = &cond_constants[(acl->mode & wanted) == wanted];
    struct draft *draft = people->draft;
    return decide(draft, &owner, decide(draft, &users, decide(draft, &groups, others)));
}
