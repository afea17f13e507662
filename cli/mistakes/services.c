/* Reads a condition with three values, knowing only the service and what it never supplies. */
#include "cli/mistakes/services.h"

#include <string.h>

#include "engine/values/glob.h"

const struct known_service known_services[SERVICES] = {
    [SERVICE_SSHD] = {"sshd", ALWAYS_GIVEN, NEVER_GIVEN, "ssh", false},
    [SERVICE_LOGIN] = {"login", SOMETIMES, NEVER_GIVEN, NULL, false},
    [SERVICE_SUDO] = {"sudo", NEVER_GIVEN, THE_USER, NULL, true},
    [SERVICE_SUDO_I] = {"sudo-i", NEVER_GIVEN, THE_USER, NULL, true},
    [SERVICE_SU] = {"su", NEVER_GIVEN, ALWAYS_GIVEN, NULL, true},
    [SERVICE_SU_L] = {"su-l", NEVER_GIVEN, ALWAYS_GIVEN, NULL, true},
    [SERVICE_CRON] = {"cron", NEVER_GIVEN, NEVER_GIVEN, "cron", false},
    [SERVICE_CROND] = {"crond", NEVER_GIVEN, NEVER_GIVEN, "cron", false},
    [SERVICE_ATD] = {"atd", NEVER_GIVEN, NEVER_GIVEN, NULL, false},
    [SERVICE_SYSTEMD_USER] = {"systemd-user", NEVER_GIVEN, NEVER_GIVEN, NULL, false},
    [SERVICE_XRDP] = {"xrdp", SOMETIMES, SOMETIMES, NULL, true},
    [SERVICE_XRDP_SESMAN] = {"xrdp-sesman", SOMETIMES, SOMETIMES, NULL, true},
    [SERVICE_COCKPIT] = {"cockpit", SOMETIMES, SOMETIMES, NULL, true},
    [SERVICE_OTHER] = {"", SOMETIMES, SOMETIMES, NULL, true},
};

enum service_number service_named(const char *name)
{
    enum service_number number = SERVICE_SSHD;
    while (number < SERVICE_OTHER && strcmp(known_services[number].name, name))
        number++;
    return number;
}

static const struct reading unknown = {true, true, NULL};

static struct reading settled(bool holds, const struct li_expr *cause)
{
    return (struct reading){holds, !holds, cause};
}

static struct reading opposite(struct reading reading)
{
    return (struct reading){reading.can_fail, reading.can_hold, reading.cause};
}

/* Where either is false for no fault of the service, nothing is to blame. */
static struct reading conjoined(struct reading one, struct reading other)
{
    struct reading both = {one.can_hold && other.can_hold, one.can_fail || other.can_fail, NULL};
    if (both.can_hold && both.can_fail)
        return both;
    if (both.can_hold || (!one.can_hold && !other.can_hold && one.cause && other.cause))
        both.cause = one.cause ? one.cause : other.cause;
    else if (one.can_hold || other.can_hold)
        both.cause = one.can_hold ? other.cause : one.cause;
    return both;
}

static struct reading disjoined(struct reading one, struct reading other)
{
    return opposite(conjoined(opposite(one), opposite(other)));
}

static struct reading is_service(const struct li_expr *term, struct login login)
{
    return term->kind == LI_EXPR_NAME
               ? settled(!strcmp(term->name, known_services[login.service].name), NULL)
               : unknown;
}

static struct reading read_match(const struct li_expr *test, struct login login)
{
    uint32_t side = !is_variable(test->arguments[0], login.service_variable);
    if (!is_variable(test->arguments[side], login.service_variable))
        return unknown;
    struct reading any = settled(false, NULL);
    for (uint32_t i = 0; i < test->count; i++)
        if (i != side)
            any = disjoined(any, is_service(test->arguments[i], login));
    return is_builtin(test, LI_BUILTIN_UNEQUAL) ? opposite(any) : any;
}

static struct reading read_supply(const struct li_expr *test, struct login login)
{
    const struct known_service *service = &known_services[login.service];
    const struct li_expr *first = test->count ? test->arguments[0] : test;
    const char *name = first->kind == LI_EXPR_NAME ? first->name : NULL;
    bool is_false = false;
    switch (test->builtin) {
    case LI_BUILTIN_LOCAL:
        if (service->remote_host == NEVER_GIVEN)
            return settled(true, NULL);
        is_false = service->remote_host == ALWAYS_GIVEN;
        break;
    case LI_BUILTIN_FROM:
        is_false = service->remote_host == NEVER_GIVEN;
        break;
    case LI_BUILTIN_INVOKER:
        is_false = service->invoker == NEVER_GIVEN || (service->invoker == THE_USER && login.user &&
                                                       (!name || strcmp(name, login.user)));
        break;
    case LI_BUILTIN_TERMINAL:
        if (service->terminal && name && li_glob_matches(name, service->terminal))
            return settled(true, NULL);
        is_false = service->terminal && name;
        break;
    case LI_BUILTIN_AUTHENTICATED_BY:
        return login.service == SERVICE_SSHD || login.service == SERVICE_OTHER
                   ? unknown
                   : (struct reading){.cause = test};
    default:
        is_false = test->builtin == LI_BUILTIN_SHARE;
    }
    return is_false ? settled(false, test) : unknown;
}

static struct reading read_definition(struct survey *survey, const struct li_statement *definition,
                                      uint32_t position, struct login login)
{
    const struct li_expr *head = definition->heads[0];
    struct reading fits = settled(true, NULL);
    login.service_variable = LI_NONE;
    for (uint32_t i = 0; i < head->count; i++) {
        const struct li_expr *term = head->arguments[i];
        if (term->kind != LI_EXPR_VARIABLE)
            fits = conjoined(fits, i == position ? is_service(term, login) : unknown);
        else if (i == position)
            login.service_variable = term->variable;
    }
    return fits.can_hold ? conjoined(fits, read_condition(survey, definition->condition, login))
                         : fits;
}

static struct reading read_atom(struct survey *survey, const struct li_expr *atom,
                                struct login login)
{
    const struct predicate *predicate = &survey->predicates[atom->symbol];
    if (atom->is_open || !predicate->definitions.count || ++login.depth > DEEPEST_DEFINITION)
        return unknown;
    uint32_t position = 0;
    while (position < atom->count &&
           !is_variable(atom->arguments[position], login.service_variable))
        position++;
    struct builtins asked = builtins_in(survey, atom);
    if (!((asked.plain | asked.negated) & BUILTIN_BIT(INVOKER)))
        login.user = NULL;

    uint32_t question[] = {atom->symbol, position, login.service, login.heeds_supplies};
    uint64_t key =
        hash_of_name(login.user ? login.user : "", li_hash(question, sizeof question, 0));
    size_t number = map_get(&survey->known_readings, key);
    if (number < survey->readings.count)
        return survey->readings.items[number];
    number = survey->readings.count;
    map_put(&survey->known_readings, key, (uint32_t)number);
    ADD(&survey->readings, unknown); /* for a definition that leads back to itself */

    struct reading any = settled(false, NULL);
    for (size_t i = 0; i < predicate->definitions.count; i++)
        any = disjoined(any,
                        read_definition(survey, predicate->definitions.items[i], position, login));
    return survey->readings.items[number] = any;
}

struct reading read_condition(struct survey *survey, const struct li_expr *condition,
                              struct login login)
{
    if (!condition)
        return settled(true, NULL);
    if (condition->kind == LI_EXPR_NOT)
        return opposite(read_condition(survey, condition->arguments[0], login));
    if (is_junction(condition)) {
        struct reading whole = read_condition(survey, condition->arguments[0], login);
        for (uint32_t i = 1; i < condition->count; i++)
            whole = (condition->kind == LI_EXPR_AND ? conjoined : disjoined)(
                whole, read_condition(survey, condition->arguments[i], login));
        return whole;
    }
    if (condition->kind == LI_EXPR_ATOM)
        return read_atom(survey, condition, login);
    if (is_match(condition))
        return read_match(condition, login);
    if (is_builtin(condition, LI_BUILTIN_MATCHES) && login.service != SERVICE_OTHER &&
        is_variable(condition->arguments[0], login.service_variable) &&
        condition->arguments[1]->kind == LI_EXPR_NAME)
        return settled(
            li_glob_matches(condition->arguments[1]->name, known_services[login.service].name),
            NULL);
    return login.heeds_supplies ? read_supply(condition, login) : unknown;
}

/* In its head, or as in `if ?user = root and ...`. */
static const char *user_of(const struct li_statement *statement)
{
    const struct li_expr *subject = statement->heads[0]->arguments[0], *all = statement->condition;
    if (subject->kind != LI_EXPR_VARIABLE || !all)
        return subject->kind == LI_EXPR_NAME ? subject->name : NULL;
    for (uint32_t i = 0; i < (all->kind == LI_EXPR_AND ? all->count : 1); i++) {
        const struct li_expr *test = all->kind == LI_EXPR_AND ? all->arguments[i] : all;
        if (is_builtin(test, LI_BUILTIN_EQUAL) &&
            is_variable(test->arguments[0], subject->variable) &&
            test->arguments[1]->kind == LI_EXPR_NAME)
            return test->arguments[1]->name;
    }
    return NULL;
}

bool login_through(const struct li_statement *statement, const struct li_expr *head,
                   enum service_number service, struct login *login)
{
    const struct li_expr *object = object_of(head, LI_LOGIN);
    if (!object && head->arguments[1]->kind != LI_EXPR_VARIABLE)
        return false;
    if (object && object->kind == LI_EXPR_NAME && service_named(object->name) != service)
        return false;
    *login = (struct login){service, LI_NONE, .user = user_of(statement)};
    if (object && object->kind == LI_EXPR_VARIABLE)
        login->service_variable = object->variable;
    return true;
}

bool can_apply(struct survey *survey, const struct li_statement *statement,
               const struct li_expr *head, enum service_number service)
{
    struct login login;
    return login_through(statement, head, service, &login) &&
           (login.service_variable == LI_NONE ||
            read_condition(survey, statement->condition, login).can_hold);
}
