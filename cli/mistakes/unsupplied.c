/* Conditions on what the rule's own services never supply, such as the remote host of sudo. */
#include "cli/mistakes/inspection.h"
#include "cli/mistakes/services.h"

#define BIT(service) (1U << (service))

struct rule {
    struct inspection *inspection;
    const struct part *condition;
    uint64_t asked; /* the built-ins that a service may or may not answer */
    struct login logins[SERVICES];
    unsigned services;      /* a bit for each that it can apply to */
    bool is_for_any;        /* it applies to services that it does not name */
    bool names_only_logins; /* each head is login(NAME) */
};

/* The services under which a part is settled by what they leave out. */
struct settlement {
    unsigned services;
    unsigned unmet; /* those of them under which it cannot hold */
    enum service_number first;
    const struct li_expr *cause; /* under the first */
};

static const char *lack_of(struct inspection *inspection, struct settlement settlement)
{
    const struct known_service *service = &known_services[settlement.first];
    switch (settlement.cause->builtin) {
    case LI_BUILTIN_FROM:
        return "never names a remote host";
    case LI_BUILTIN_LOCAL:
        return "always names a remote host";
    case LI_BUILTIN_INVOKER:
        return service->invoker == THE_USER
                   ? "asks about the user who runs it, who is thus the invoker too"
                   : "never names an invoker";
    case LI_BUILTIN_TERMINAL:
        return WORDS(inspection, "always gives the terminal as \"%s\"", service->terminal);
    case LI_BUILTIN_AUTHENTICATED_BY:
        return "never says how the user authenticated";
    default:
        return "comes through no share";
    }
}

/* The services that answer each kind of test. */
static const struct supplier {
    uint64_t answers;
    const char *actions;
} suppliers[] = {
    {BUILTIN_BIT(FROM) | BUILTIN_BIT(AUTHENTICATED_BY), "login(sshd)"},
    {BUILTIN_BIT(LOCAL) | BUILTIN_BIT(TERMINAL) | BUILTIN_BIT(FROM), "login(login)"},
    {BUILTIN_BIT(INVOKER) | BUILTIN_BIT(TERMINAL), "login(su), login(su-l)"},
};

/* The actions, as text, under which all that the rule asks has an answer; or NULL. */
static const char *supplier_for(const struct rule *rule)
{
    for (size_t i = 0; i < LI_COUNT(suppliers); i++)
        if (!(rule->asked & ~suppliers[i].answers))
            return suppliers[i].actions;
    return NULL;
}

/* Makes the invoker the subject, which is how sudo asks. */
static const char *advise_caller(const struct rule *rule, const struct part *test)
{
    struct inspection *inspection = rule->inspection;
    const struct li_expr *subject = test->statement->heads[0]->arguments[0];
    if (!is_builtin(test->expr, LI_BUILTIN_INVOKER) || subject->kind != LI_EXPR_NAME)
        return "make the user who runs sudo the subject of the rule";
    const struct li_expr *invoker = test->expr->arguments[0];
    const char *user = text_of(inspection, invoker);
    struct correction correction = {0};
    if (invoker->kind != LI_EXPR_VARIABLE) {
        user = new_variable(inspection, test->statement, "user");
        correction =
            replacing(test, WORDS(inspection, "%s = %s", user, text_of(inspection, invoker)));
    }
    correction.replacements[1] = (struct replacement){subject->span, user};
    return advise(inspection, test, "to mean whoever runs sudo", correction);
}

static const char *advise_services(const struct rule *rule, const struct part *test,
                                   struct settlement settlement)
{
    struct inspection *inspection = rule->inspection;
    const struct li_statement *statement = test->statement;
    const unsigned sudo = BIT(SERVICE_SUDO) | BIT(SERVICE_SUDO_I);
    if (settlement.cause->builtin == LI_BUILTIN_INVOKER && !(rule->services & ~sudo))
        return advise_caller(rule, test);

    const char *supplier = supplier_for(rule);
    const struct li_expr *object = object_of(statement->heads[0], LI_LOGIN);
    bool is_blank = statement->head_count == 1 && object && object->kind == LI_EXPR_VARIABLE &&
                    !statement->variables[object->variable].name;
    static const char in_words[] = "ask it only in a rule for a service that has an answer";
    if (!rule->names_only_logins && !is_blank)
        return in_words;
    LI_AUTO_TEXT heads = {0};
    for (uint32_t i = 0; i < statement->head_count && !is_blank; i++)
        if (!(settlement.services &
              BIT(service_named(object_of(statement->heads[i], LI_LOGIN)->name))))
            li_text_format(&heads, "%s%s", heads.count ? ", " : "",
                           text_of(inspection, statement->heads[i]));
    if (!heads.count && !supplier)
        return in_words;
    return advise(
        inspection, test, "to ask it only where it has an answer",
        (struct correction){
            {replacing_heads(statement, heads.count ? need_string(&heads) : supplier)}, NULL});
}

static void report(const struct rule *rule, const struct part *part, struct settlement settlement)
{
    struct inspection *inspection = rule->inspection;
    const char *name = known_services[settlement.first].name;
    struct reading whole =
        read_condition(&inspection->survey, rule->condition->expr, rule->logins[settlement.first]);
    bool is_unsure = settlement.cause->builtin == LI_BUILTIN_AUTHENTICATED_BY;
    const char *outcome = "";
    if (part->statement->kind != LI_STATEMENT_PERMIT && is_unsure)
        outcome = WORDS(inspection, ", and the rule refuses %s", name);
    else if (!whole.can_hold)
        outcome = WORDS(inspection, ", and the rule never applies to %s", name);
    else if (part->statement->kind != LI_STATEMENT_PERMIT && !part->is_positive)
        outcome = WORDS(inspection, ", and this exception never lets %s through", name);
    WARN_AT(inspection, part, "never-supplied", advise_services(rule, part, settlement),
            "%s %s, so there %s %s%s", name, lack_of(inspection, settlement),
            text_of(inspection, settlement.cause), is_unsure ? "cannot be established" : "is false",
            outcome);
}

/*
 * Whether it is a mistake that a part which the rule needs is settled under only some services. A
 * rule for any service is expected to meet those, unless it then shuts them for everybody.
 */
static bool is_mistaken_for_some(const struct rule *rule, struct settlement settlement)
{
    bool is_forbid = rule->condition->statement->kind != LI_STATEMENT_PERMIT;
    enum li_builtin cause = (enum li_builtin)settlement.cause->builtin;
    if (cause == LI_BUILTIN_AUTHENTICATED_BY && is_forbid)
        return !rule->is_for_any || settlement.services & (BIT(SERVICE_SUDO) | BIT(SERVICE_CRON));
    if (!rule->is_for_any)
        return settlement.unmet || (is_forbid && cause == LI_BUILTIN_FROM);
    const struct li_expr *subject = rule->condition->statement->heads[0]->arguments[0];
    return is_forbid && cause == LI_BUILTIN_FROM && subject->kind == LI_EXPR_VARIABLE &&
           !read_condition(&rule->inspection->survey, rule->condition->expr,
                           rule->logins[settlement.first])
                .can_fail;
}

/* `services` are those under which the part still matters. `is_needed`: it is a conjunct. */
static void check_part(const struct rule *rule, const struct part *part, unsigned services,
                       bool is_needed)
{
    struct survey *survey = &rule->inspection->survey;
    struct settlement settlement = {0};
    for (enum service_number service = SERVICE_SSHD; service < SERVICES; service++) {
        if (!(services & BIT(service)))
            continue;
        struct reading reading = read_condition(survey, part->expr, rule->logins[service]);
        if (reading.can_hold && reading.can_fail)
            continue;
        if (!reading.cause) {
            services &= ~BIT(service);
            continue;
        }
        if (!settlement.services || (rule->is_for_any && service == SERVICE_SUDO))
            settlement.first = service, settlement.cause = reading.cause;
        settlement.services |= BIT(service);
        if (!(part->is_positive ? reading.can_hold : reading.can_fail))
            settlement.unmet |= BIT(service);
    }

    bool has_parts = part->expr->kind >= LI_EXPR_NOT;
    bool needs_each =
        !is_junction(part->expr) || (part->expr->kind == LI_EXPR_AND) == part->is_positive;
    /* `local or from(...)` is right for any service, whichever half it has use for. */
    bool is_whole = !rule->is_for_any && settlement.services && settlement.services == services &&
                    (is_needed || settlement.cause->builtin != LI_BUILTIN_LOCAL);
    if (settlement.services && (!has_parts || !needs_each) &&
        (is_whole || (is_needed && is_mistaken_for_some(rule, settlement)))) {
        report(rule, part, settlement);
        return;
    }
    const struct part *inner = part;
    for (uint32_t i = 0; has_parts && services && i < part->expr->count; i++) {
        do
            inner = survey->parts.items[inner->number + 1];
        while (inner->parent != part);
        check_part(rule, inner, services, is_needed && needs_each);
    }
}

static void check_rule(struct inspection *inspection, const struct part *condition, uint64_t asked)
{
    const struct li_statement *statement = condition->statement;
    struct rule rule = {inspection, condition, asked, .names_only_logins = true};
    for (uint32_t i = 0; i < statement->head_count; i++) {
        const struct li_expr *head = statement->heads[i], *object = object_of(head, LI_LOGIN);
        bool is_named = object && object->kind == LI_EXPR_NAME;
        rule.names_only_logins &= is_named;
        rule.is_for_any |= !object && head->arguments[1]->kind != LI_EXPR_VARIABLE;
        for (enum service_number service = SERVICE_SSHD; service < SERVICES; service++) {
            if (!can_apply(&inspection->survey, statement, head, service))
                continue;
            login_through(statement, head, service, &rule.logins[service]);
            rule.logins[service].heeds_supplies = true;
            rule.services |= BIT(service);
            rule.is_for_any |= service == SERVICE_OTHER && !is_named;
        }
    }
    /* Of a service that is not known here, nothing can be said. */
    if (rule.services & ~BIT(SERVICE_OTHER))
        check_part(&rule, condition, rule.services, true);
}

void warn_of_unsupplied(struct inspection *inspection)
{
    const uint64_t supplies = BUILTIN_BIT(FROM) | BUILTIN_BIT(LOCAL) | BUILTIN_BIT(TERMINAL) |
                              BUILTIN_BIT(INVOKER) | BUILTIN_BIT(AUTHENTICATED_BY) |
                              BUILTIN_BIT(SHARE);
    EACH_PART (part, &inspection->survey) {
        if (part->parent || part->is_in_head || part->statement->kind < LI_STATEMENT_PERMIT)
            continue;
        uint64_t asked = builtins_asked(&inspection->survey, part->expr) & supplies;
        if (asked)
            check_rule(inspection, part, asked);
    }
}
