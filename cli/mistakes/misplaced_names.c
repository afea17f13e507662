/* A group in a user's place, and the ways in which sudoers and access.conf write names. */
#include <string.h>

#include "cli/mistakes/inspection.h"

enum {
    /* A long list of users that are not on this machine would be looked up twice over. */
    MOST_LOOKUPS = 200
};

static const char purpose[] = "to mean its members";

static const char *advise_members(struct inspection *inspection, const struct part *part,
                                  const char *builtin, const char *group)
{
    const struct part *above = part->parent;
    const char *name = spelt(inspection, group);
    if (is_in_policy_head(part))
        return advise_variable(inspection, part, purpose, builtin, name);
    if (part->is_in_head && above->expr->kind == LI_EXPR_ATOM && !is_row(part->statement))
        return advise_variable(inspection, part, purpose, builtin, name);
    if (part->is_in_head)
        return WORDS(inspection, "%s, give the predicate a rule with `if %s(?user, %s)` instead",
                     purpose, builtin, name);
    if (is_match(above->expr))
        return advise(
            inspection, part, purpose,
            replacing_choice(inspection, part,
                             WORDS(inspection, "%s(%s, %s)", builtin,
                                   text_of(inspection, above->expr->arguments[!part->position]),
                                   name)));
    if (!can_give_values(above) || !is_builtin(above->expr, LI_BUILTIN_INVOKER))
        return WORDS(inspection, "%s, put a variable here, and test it with `%s`", purpose,
                     builtin);
    const char *user = new_variable(inspection, part->statement, "caller");
    return advise(
        inspection, part, purpose,
        replacing_test(inspection, above,
                       WORDS(inspection, "invoker(%s) and %s(%s, %s)", user, builtin, user, name)));
}

static bool is_known(struct inspection *inspection, const char *name, uint16_t sort)
{
    return look_up_name(inspection, name, sort).status != LI_ABSENT;
}

static void check_user(struct inspection *inspection, const struct part *part,
                       const struct map *groups, unsigned *lookups)
{
    const char *name = part->expr->name;
    /* A statement that names both the user and the group means both. */
    if (map_has(groups, hash_of_name(name, (uintptr_t)part->statement)) ||
        is_known(inspection, name, LI_SUBJECT))
        return;
    bool is_marked = *name && strchr("%@+", *name) && name[1];
    if (is_marked || map_has(groups, hash_of_name(name, 0)) ||
        ((!is_row(part->statement) || ++*lookups <= MOST_LOOKUPS) &&
         look_up_name(inspection, name, LI_GROUP).status == LI_FOUND))
        WARN_AT(inspection, part, "group-as-user",
                advise_members(inspection, part, is_marked && *name != '%' ? "netgroup" : "member",
                               name + is_marked),
                "this means one user who is called %s, and not the members of a group",
                spelt(inspection, name));
    else if (is_in_policy_head(part) && is_one_of(name, "ALL all any anyone everyone everybody"))
        WARN_AT(inspection, part, "group-as-user",
                advise(inspection, part, "to mean everyone", replacing(part, "_")),
                "this means one user who is called %s, and not everyone", name);
}

void warn_of_misplaced_names(struct inspection *inspection)
{
    AUTO_MAP groups = {0}; /* by name, and by name and statement */
    EACH_PART (part, &inspection->survey) {
        if (part->expr->kind != LI_EXPR_NAME || part->expr->sort != LI_GROUP)
            continue;
        map_visit(&groups, hash_of_name(part->expr->name, 0));
        map_visit(&groups, hash_of_name(part->expr->name, (uintptr_t)part->statement));
    }

    unsigned lookups = 0;
    EACH_PART (part, &inspection->survey) {
        bool is_user = li_serves_as(part->expr, LI_SUBJECT);
        bool is_group = li_serves_as(part->expr, LI_GROUP);
        const char *name = is_user || is_group ? part->expr->name : "";
        if (is_user && !is_group)
            check_user(inspection, part, &groups, &lookups);
        else if (*name && strchr("%@", *name) && name[1] && !is_known(inspection, name, LI_GROUP))
            WARN_AT(inspection, part, "group-as-user",
                    advise(inspection, part, "to mean that group",
                           replacing_value(inspection, part, name + 1)),
                    "the %c is taken for a part of the group's name", *name);
    }
}
