/* Mistakes with grants, counts of sessions, and ways of authenticating. */
#include <inttypes.h>
#include <string.h>

#include "cli/mistakes/inspection.h"
#include "cli/mistakes/services.h"
#include "engine/base/guess.h"

static void check_method(struct inspection *inspection, const struct part *part)
{
    static const char *const methods[] = {
        "publickey", "password", "keyboard-interactive", "gssapi-with-mic", "gssapi-keyex",
        "hostbased", "none"};
    const char *name = part->expr->name;
    struct li_guess guess = {.typed = WORDS(inspection, "%.*s", (int)strcspn(name, "/"), name)};
    for (size_t i = 0; i < LI_COUNT(methods); i++) {
        if (!strcmp(methods[i], guess.typed))
            return;
        li_guess_consider(&guess, methods[i]);
    }
    if (!guess.best && (strcasestr(name, "key") || strcasestr(name, "cert")))
        guess.best = strcasestr(name, "board") ? "keyboard-interactive" : "publickey";
    WARN_AT(inspection, part, "unknown-method",
            guess.best ? advise(inspection, part, "if that is what was meant",
                                replacing_value(inspection, part, guess.best))
                       : "they are publickey, password, keyboard-interactive, gssapi-with-mic and "
                         "hostbased",
            "sshd has no method called %s, so this never holds", in_quotes(inspection, name));
}

/* A role that may be given, that no rule asks for, and that is nearly one which a rule does. */
static void check_roles(struct inspection *inspection)
{
    enum {
        MOST_GUESSES = 100
    };
    AUTO_STRINGS held = {0};
    EACH_PART (part, &inspection->survey)
        if (is_name_used(part, AS_HELD_ROLE))
            strings_add(&held, part->expr->name);
    strings_sort(&held);
    unsigned guesses = 0;
    EACH_PART (part, &inspection->survey) {
        if (!is_name_used(part, AS_GIVEN_ROLE) || sorted_strings_have(&held, part->expr->name) ||
            guesses++ >= MOST_GUESSES)
            continue;
        struct li_guess guess = {.typed = part->expr->name};
        for (size_t i = 0; i < held.count; i++)
            li_guess_consider(&guess, held.items[i]);
        if (guess.best)
            WARN_AT(inspection, part, "unknown-role",
                    advise(inspection, part, "if that is what was meant",
                           replacing_value(inspection, part, guess.best)),
                    "no rule asks for the role %s, so this says nothing of who may grant %s",
                    in_quotes(inspection, guess.typed), in_quotes(inspection, guess.best));
    }
}

/* Whether two tests differ only in the variables at `position`. */
static bool differ_only_there(const struct li_expr *one, const struct li_expr *other,
                              uint32_t position)
{
    bool is = one->kind == other->kind && one->symbol == other->symbol;
    for (uint32_t i = 0; is && i < one->count; i++)
        is = are_the_same(one->arguments[i], other->arguments[i]) == (i != position);
    return is && other->arguments[position]->kind == LI_EXPR_VARIABLE;
}

static bool are_related(const struct survey *survey, const struct part *one,
                        const struct li_expr *other)
{
    EACH_PART_BESIDE (part, survey, one) {
        bool has_one = false, has_other = false;
        for (uint32_t i = 0; !part->is_in_head && i < part->expr->count; i++) {
            has_one |= is_variable(part->expr->arguments[i], one->expr->variable);
            has_other |= is_variable(part->expr->arguments[i], other->variable);
        }
        if (has_one && has_other)
            return true;
    }
    return false;
}

static void check_granters(struct inspection *inspection, const struct part *granter)
{
    const struct part *test = granter->parent, *all = test->parent;
    bool asks_grant = test->expr->kind == LI_EXPR_ATOM ||
                      (is_builtin(test->expr, LI_BUILTIN_GRANTED_BY) && granter->position);
    if (!asks_grant || !all || all->expr->kind != LI_EXPR_AND || !test->is_positive)
        return;
    for (uint32_t i = 0; i < test->position; i++) {
        const struct li_expr *earlier = all->expr->arguments[i];
        if (!differ_only_there(test->expr, earlier, granter->position))
            continue;
        const struct li_expr *first = earlier->arguments[granter->position];
        bool is_grant =
            is_builtin(test->expr, LI_BUILTIN_GRANTED_BY) ||
            builtins_in(&inspection->survey, test->expr).plain & BUILTIN_BIT(GRANTED_BY);
        if (!is_grant || are_related(&inspection->survey, granter, first))
            continue;
        const char *one = text_of(inspection, first), *other = text_of(inspection, granter->expr);
        bool has_names = *one == '?' && *other == '?';
        WARN_AT(inspection, test, "one-granter",
                has_names
                    ? advise(inspection, test, "to need two people",
                             replacing(test, WORDS(inspection, "%s and %s != %s",
                                                   text_of(inspection, test->expr), one, other)))
                    : "to need two people, call them ?one and ?other, and add ?one != ?other",
                "%s and %s can be the same person, so one grant is enough", one, other);
        return;
    }
}

/* `sessions` leaves out the one that is being opened, so a limit of 3 is `< 3` or `>= 3`. */
static void check_count(struct inspection *inspection, const struct part *count)
{
    const struct part *test = count->parent;
    if (test->expr->kind != LI_EXPR_BUILTIN || test->expr->count != 2)
        return;
    const struct li_expr *limit = test->expr->arguments[!count->position];
    if (limit->kind != LI_EXPR_NUMBER || limit->value < 1 || limit->value == INT64_MAX)
        return;
    const char *term = text_of(inspection, count->expr);
    const char *purpose = WORDS(inspection, "to allow %" PRId64 " in all", limit->value);
    if (is_match(test->expr) && can_refuse(count->reach))
        WARN_AT(inspection, test, "session-count",
                advise(inspection, test, purpose,
                       replacing_test(inspection, test,
                                      WORDS(inspection, "%s >= %" PRId64, term, limit->value))),
                "this refuses at exactly %" PRId64 " other sessions, and not at more",
                limit->value);
    if (!is_ordering(test->expr))
        return;
    enum li_builtin order = ordering_from(test->expr, count->position);
    if ((order == LI_BUILTIN_AT_MOST && can_grant(count->reach)) ||
        (order == LI_BUILTIN_GREATER && can_refuse(count->reach)))
        WARN_AT(
            inspection, test, "session-count",
            advise(inspection, test, purpose,
                   replacing(test, WORDS(inspection, "%s %s %" PRId64, term,
                                         order == LI_BUILTIN_GREATER ? ">=" : "<", limit->value))),
            "`sessions` counts the user's other sessions, so this allows %" PRId64 " in all",
            limit->value + 1);
}

static void check_limited_services(struct inspection *inspection, const struct part *service)
{
    struct survey *survey = &inspection->survey;
    const struct li_statement *statement = service->statement;
    const struct li_expr *head = service->parent->parent->expr;
    uint64_t asked = builtins_asked(survey, statement->condition);
    if (!(asked & BUILTIN_BIT(SESSIONS)) || !can_apply(survey, statement, head, SERVICE_SUDO) ||
        !can_apply(survey, statement, head, SERVICE_OTHER))
        return;
    WARN_AT(inspection, service->parent, "session-count",
            statement->variables[service->expr->variable].name
                ? "leave sudo, su and cron out of the rule"
                : advise(inspection, service, "to limit only new logins",
                         replacing(service->parent, "login(sshd), login(login)")),
            "this limit covers every service, so a user who has reached it cannot run sudo, and "
            "their cron jobs stop");
}

static bool is_service_of_head(const struct part *part)
{
    const struct part *head = part->parent->parent;
    return is_in_policy_head(part) && head && !head->parent &&
           object_of(head->expr, LI_LOGIN) == part->expr;
}

void warn_of_state(struct inspection *inspection)
{
    check_roles(inspection);
    EACH_PART (part, &inspection->survey) {
        bool is_any = part->expr->kind == LI_EXPR_VARIABLE;
        if (is_name_used(part, AS_METHOD))
            check_method(inspection, part);
        else if (is_builtin(part->expr, LI_BUILTIN_SESSIONS))
            check_count(inspection, part);
        else if (is_any && part->uses & AS_GRANTER && !part->is_in_head)
            check_granters(inspection, part);
        else if (is_any && is_service_of_head(part))
            check_limited_services(inspection, part);
    }
}
