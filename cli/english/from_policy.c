#include "cli/english/from_policy.h"

#include <inttypes.h>
#include <string.h>

#include "cli/common/output.h"
#include "cli/english/say.h"
#include "engine/syntax/print.h"
#include "engine/values/civil.h"

/* Values */

const struct gist *number_gist(struct li_arena *arena, int64_t number)
{
    return gist_leaf(arena, GIST_NUMBER, arena_format(arena, "%" PRId64, number));
}

const struct gist *time_gist(struct li_arena *arena, struct li_zone zone, int64_t time)
{
    LI_AUTO_TEXT text = {0};
    li_time_print(&text, zone, time);
    return gist_leaf(arena, GIST_TIME, arena_format(arena, "%s", need_string(&text)));
}

static const struct gist *bare_call(struct li_arena *arena, const char *word)
{
    return gist_call(arena, word, NULL, 0);
}

const struct gist *shift_gist(struct li_arena *arena, const struct gist *time, int64_t seconds)
{
    LI_AUTO_TEXT text = {0};
    li_print_duration(&text, imaxabs(seconds));
    char *unit = NULL;
    int64_t count = strtoll(need_string(&text), &unit, 10);
    return GIST(arena, seconds < 0 ? "-" : "+", time,
                GIST(arena, "duration", number_gist(arena, count),
                     bare_call(arena, arena_format(arena, "%s", unit))));
}

static const struct gist *day_gist(struct li_arena *arena, int day)
{
    return gist_leaf(arena, GIST_NAME, arena_format(arena, "%.3s", li_weekday_names[day]));
}

static const struct gist *clock_gist(struct li_arena *arena, unsigned minute)
{
    return gist_leaf(arena, GIST_NAME, arena_format(arena, "%02u:%02u", minute / 60, minute % 60));
}

const struct gist *window_gist(struct li_arena *arena, struct li_window window, const char *zone)
{
    AUTO_GISTS days = {0};
    for (int first = 0, end = 0; first < LI_WEEK_DAYS; first = end + 1) {
        for (end = first; window.days & 1U << end;)
            end++;
        if (end - first > 2)
            gists_add(&days, GIST(arena, "days", day_gist(arena, first), day_gist(arena, end - 1)));
        for (int day = first; end - first <= 2 && day < end; day++)
            gists_add(&days, day_gist(arena, day));
    }
    bool has_hours = window.start || window.end != LI_DAY_MINUTES;
    bool has_days = window.days != LI_EVERY_DAY || !has_hours;
    return GIST(arena, "window", has_days ? gist_call(arena, "list", days.items, days.count) : NULL,
                has_hours ? clock_gist(arena, window.start) : NULL,
                has_hours ? clock_gist(arena, window.end) : NULL,
                zone ? gist_name(arena, zone) : NULL);
}

const struct gist *verbs_gist(struct li_arena *arena, unsigned actions, bool is_forbidding)
{
    unsigned modify = 1U << LI_WRITE | 1U << LI_CREATE | 1U << LI_DELETE | 1U << LI_SETATTR |
                      (is_forbidding ? 1U << LI_APPEND : 0);
    unsigned access = modify | 1U << LI_READ | 1U << LI_LIST | 1U << LI_EXECUTE;
    AUTO_GISTS verbs = {0};
    for (enum li_action action = LI_READ; action < LI_ACTION_COUNT; action++) {
        unsigned said = 1U << action;
        if (!(actions & said))
            continue;
        if ((actions & access) == access && said & access)
            said = access;
        else if ((actions & modify) == modify && said & modify)
            said = modify;
        gists_add(&verbs, bare_call(arena, said == access   ? "access"
                                           : said == modify ? "modify"
                                                            : li_action_name(action)));
        actions &= ~said;
    }
    return gist_call(arena, "list", verbs.items, verbs.count);
}

/* Terms and conditions */

struct teller {
    struct li_arena *arena;
    const struct li_program *program;
    const struct li_statement *statement;
    const char **roles; /* for each variable, the part of the request that it is, or NULL */
};

static const struct gist *tell(const struct teller *teller, const struct li_expr *expr);

static const struct gist *tell_call(const struct teller *teller, const char *word,
                                    const struct gist *first, const struct li_expr *expr)
{
    AUTO_GISTS parts = {0};
    if (first)
        gists_add(&parts, first);
    for (uint32_t i = 0; i < expr->count; i++)
        gists_add(&parts, tell(teller, expr->arguments[i]));
    return gist_call(teller->arena, word, parts.items, parts.count);
}

static const struct gist *tell_variable(const struct teller *teller, uint32_t number)
{
    const struct li_variable *variable = &teller->statement->variables[number];
    if (teller->roles[number])
        return gist_leaf(teller->arena, GIST_ROLE, teller->roles[number]);
    if (!variable->name)
        return bare_call(teller->arena, "_");
    struct gist *gist = gist_leaf(teller->arena, GIST_VARIABLE, variable->name);
    gist->is_time = variable->sort == LI_TIME;
    return gist;
}

static const struct gist *tell_symbol(const struct teller *teller, const struct li_expr *expr)
{
    const struct li_symbol *symbol = &teller->program->symbols.items[expr->symbol];
    if (expr->symbol == LI_SYMBOL_PERMITTED)
        return tell_call(teller, "permitted", NULL, expr);
    if (expr->symbol < LI_BUILTIN_SYMBOLS)
        return tell_call(teller, "act", bare_call(teller->arena, symbol->name), expr);
    const char *word = symbol->result == LI_ACTION ? "apply" : "function";
    if (symbol->kind != LI_FUNCTION)
        word = symbol->kind == LI_OPEN_PREDICATE ? "known" : "holds";
    return GIST(teller->arena, word, gist_name(teller->arena, symbol->name),
                expr->count ? tell_call(teller, "list", NULL, expr) : NULL);
}

static const struct gist *tell_builtin(const struct teller *teller, const struct li_expr *expr)
{
    struct li_window window;
    if (expr->builtin == LI_BUILTIN_SHIFT)
        return shift_gist(teller->arena, tell(teller, expr->arguments[0]),
                          expr->arguments[1]->value);
    if (expr->builtin == LI_BUILTIN_DURING && expr->arguments[0]->kind == LI_EXPR_NAME &&
        !li_window_parse(expr->arguments[0]->name, &window))
        return window_gist(teller->arena, window, *window.zone ? window.zone : NULL);
    return tell_call(teller, li_builtins[expr->builtin].name, NULL, expr);
}

static const struct gist *tell_choices(const struct teller *teller, const struct li_expr *expr)
{
    const struct gist *left = tell(teller, expr->arguments[0]);
    AUTO_GISTS choices = {0};
    for (uint32_t i = 1; i < expr->count; i++)
        gists_add(&choices, GIST(teller->arena, "=", left, tell(teller, expr->arguments[i])));
    return gist_join(teller->arena, "or", &choices);
}

/* The `not` of an open condition means that its opposite is known, so it goes down to the atoms. */
static const struct gist *tell_opposite(const struct teller *teller, const struct li_expr *expr)
{
    if (!expr->is_open || expr->kind < LI_EXPR_NOT)
        return GIST(teller->arena, "not", tell(teller, expr));
    if (expr->kind == LI_EXPR_NOT)
        return tell(teller, expr->arguments[0]);
    AUTO_GISTS parts = {0};
    for (uint32_t i = 0; i < expr->count; i++)
        gists_add(&parts, tell_opposite(teller, expr->arguments[i]));
    return gist_join(teller->arena, expr->kind == LI_EXPR_AND ? "or" : "and", &parts);
}

static const struct gist *tell(const struct teller *teller, const struct li_expr *expr)
{
    switch ((enum li_expr_kind)expr->kind) {
    case LI_EXPR_VARIABLE:
        return tell_variable(teller, expr->variable);
    case LI_EXPR_NAME:
        return gist_name(teller->arena, expr->name);
    case LI_EXPR_NUMBER:
        return number_gist(teller->arena, expr->value);
    case LI_EXPR_TIME:
        return time_gist(teller->arena, teller->program->zone, expr->value);
    case LI_EXPR_APPLY:
    case LI_EXPR_ATOM:
        return tell_symbol(teller, expr);
    case LI_EXPR_CALL:
    case LI_EXPR_BUILTIN:
        return tell_builtin(teller, expr);
    case LI_EXPR_IN:
        return tell_choices(teller, expr);
    case LI_EXPR_NOT:
        return tell_opposite(teller, expr->arguments[0]);
    case LI_EXPR_AND:
    case LI_EXPR_OR:
        break;
    }
    return tell_call(teller, expr->kind == LI_EXPR_AND ? "and" : "or", NULL, expr);
}

/* Statements */

static const struct gist *quantified(struct li_arena *arena, const struct gist *statement)
{
    AUTO_STRINGS names = {0};
    AUTO_GISTS variables = {0};
    gist_gather(statement, GIST_VARIABLE, &names);
    for (size_t i = 0; i < names.count; i++)
        gists_add(&variables, gist_leaf(arena, GIST_VARIABLE, names.items[i]));
    return names.count ? GIST(arena, "for", gist_call(arena, "list", variables.items, names.count),
                              statement)
                       : statement;
}

static const struct gist *tell_fact_or_rule(const struct teller *teller)
{
    const struct li_statement *statement = teller->statement;
    struct li_arena *arena = teller->arena;
    const struct gist *head = statement->kind == LI_STATEMENT_RULE
                                  ? tell(teller, statement->heads[0])
                                  : tell_call(teller, "same", NULL, statement->heads[0]);
    if (statement->is_negated || statement->kind == LI_STATEMENT_DISTINCT)
        head = GIST(arena, "not", head);
    if (statement->kind != LI_STATEMENT_RULE)
        return head;
    return GIST(arena, "rule", head,
                statement->condition ? tell(teller, statement->condition) : NULL, NULL);
}

/* Heads that one sentence can say: the same actions, on one term or on several names. */
struct deed {
    const struct li_expr *action; /* of the first */
    unsigned actions;             /* a bit for each that is built in and takes one argument */
    LI_VECTOR(const struct li_expr *) objects;
};

typedef LI_VECTOR(struct deed) deed_list;

static bool are_same_term(const struct li_expr *a, const struct li_expr *b,
                          const struct li_statement *statement)
{
    if (a->kind != b->kind || a->sort != b->sort)
        return false;
    if (a->kind == LI_EXPR_VARIABLE)
        return a->variable == b->variable ||
               (!statement->variables[a->variable].name && !statement->variables[b->variable].name);
    return a->kind == LI_EXPR_NAME && !strcmp(a->name, b->name);
}

static deed_list gather_deeds(const struct li_statement *statement)
{
    deed_list deeds = {0};
    for (uint32_t head = 0; head < statement->head_count; head++) {
        const struct li_expr *action = statement->heads[head]->arguments[1];
        bool is_simple = action->kind == LI_EXPR_APPLY && action->symbol < LI_ACTION_COUNT;
        size_t i = is_simple ? 0 : deeds.count;
        while (i < deeds.count &&
               !(deeds.items[i].actions &&
                 are_same_term(deeds.items[i].objects.items[0], action->arguments[0], statement)))
            i++;
        if (i == deeds.count) {
            MUST(LI_PUSH(&deeds, (struct deed){.action = action}));
            MUST(!is_simple || LI_PUSH(&deeds.items[i].objects, action->arguments[0]));
        }
        deeds.items[i].actions |= is_simple ? 1U << action->symbol : 0;
    }

    size_t kept = 0;
    for (size_t i = 0; i < deeds.count; i++) {
        struct deed *deed = &deeds.items[i], *last = &deeds.items[kept ? kept - 1 : 0];
        if (!kept || !deed->actions || deed->actions != last->actions ||
            deed->objects.items[0]->kind != LI_EXPR_NAME ||
            last->objects.items[0]->kind != LI_EXPR_NAME) {
            deeds.items[kept++] = *deed;
            continue;
        }
        MUST(LI_PUSH(&last->objects, deed->objects.items[0]));
        LI_VECTOR_FREE(&deed->objects);
    }
    deeds.count = kept;
    return deeds;
}

/* A variable takes the role. Any other terms become the condition that the role is one of them. */
static void cast(const struct teller *teller, const char *role, const struct li_expr *const *terms,
                 size_t count, gist_list *conditions)
{
    if (terms[0]->kind == LI_EXPR_VARIABLE && !teller->roles[terms[0]->variable]) {
        teller->roles[terms[0]->variable] = role;
        return;
    }
    AUTO_GISTS choices = {0};
    for (size_t i = 0; i < count; i++)
        gists_add(&choices, GIST(teller->arena, "=", gist_leaf(teller->arena, GIST_ROLE, role),
                                 tell(teller, terms[i])));
    gists_add(conditions, gist_join(teller->arena, "or", &choices));
}

/* Returns the verbs, and sets the category of what may follow them; NULL for a declared action. */
static const struct gist *cast_deed(const struct teller *teller, const struct deed *deed,
                                    gist_list *conditions, enum category *object)
{
    struct li_arena *arena = teller->arena;
    const struct li_expr *action = deed->action;
    if (deed->actions) {
        bool is_login = deed->actions == 1U << LI_LOGIN;
        *object = is_login ? AS_SERVICES : AS_FILES;
        cast(teller, is_login ? "service" : "path", deed->objects.items, deed->objects.count,
             conditions);
        return is_login ? GIST(arena, "list", bare_call(arena, "login"))
                        : verbs_gist(arena, deed->actions,
                                     teller->statement->kind != LI_STATEMENT_PERMIT);
    }
    if (action->kind != LI_EXPR_APPLY) {
        cast(teller, "action", &action, 1, conditions);
        return GIST(arena, "list", gist_leaf(arena, GIST_ROLE, "action"));
    }
    if (action->symbol != LI_SYMBOL_GRANT)
        return NULL;
    static const char *const roles[] = {"grantee", "role", "end"};
    for (size_t i = 0; i < LI_COUNT(roles); i++)
        cast(teller, roles[i], &(const struct li_expr *){action->arguments[i]}, 1, conditions);
    *object = AS_ROLES;
    return GIST(arena, "list", bare_call(arena, "grant"));
}

static const struct gist *take_first(gist_list *conditions, enum category category)
{
    for (size_t i = 0; category != CATEGORIES && i < conditions->count; i++) {
        const struct gist *found = conditions->items[i];
        if (!can_say(category, found))
            continue;
        memmove(&conditions->items[i], &conditions->items[i + 1],
                (--conditions->count - i) * sizeof(struct gist *));
        return found;
    }
    return NULL;
}

static const struct gist *tell_policy(const struct teller *teller, const struct deed *deed)
{
    static const char *const kinds[] = {"permit", "forbid", "always"};
    const struct li_statement *statement = teller->statement;
    struct li_arena *arena = teller->arena;
    AUTO_GISTS conditions = {0};
    cast(teller, "user", &(const struct li_expr *){statement->heads[0]->arguments[0]}, 1,
         &conditions);
    enum category object = CATEGORIES;
    const struct gist *verbs = cast_deed(teller, deed, &conditions, &object);
    if (statement->condition)
        gist_split(tell(teller, statement->condition), "and", &conditions);

    const struct gist *who = take_first(&conditions, AS_WHO);
    const struct gist *action = verbs ? GIST(arena, "do", verbs, take_first(&conditions, object))
                                      : tell(teller, deed->action);
    const struct gist *reason = statement->because ? gist_name(arena, statement->because) : NULL;
    return GIST(arena, kinds[statement->kind - LI_STATEMENT_PERMIT], who, action,
                arrange_limits(arena, &conditions, reason));
}

void add_statement_gists(gist_list *sentences, struct li_arena *arena,
                         const struct li_program *program, const struct li_statement *statement)
{
    struct teller teller = {arena, program, statement,
                            need(LI_NEW(arena, const char *, statement->variable_count))};
    if (statement->kind < LI_STATEMENT_PERMIT) {
        gists_add(sentences, quantified(arena, tell_fact_or_rule(&teller)));
        return;
    }
    deed_list deeds = gather_deeds(statement);
    for (size_t i = 0; i < deeds.count; i++) {
        memset(teller.roles, 0, statement->variable_count * sizeof(char *));
        gists_add(sentences, quantified(arena, tell_policy(&teller, &deeds.items[i])));
        LI_VECTOR_FREE(&deeds.items[i].objects);
    }
    LI_VECTOR_FREE(&deeds);
}

void add_declaration_gists(gist_list *sentences, struct li_arena *arena,
                           const struct li_program *program)
{
    for (size_t i = LI_BUILTIN_SORTS; i < program->sorts.count; i++)
        gists_add(sentences, GIST(arena, "sort", gist_name(arena, program->sorts.items[i]), NULL));
    for (size_t i = LI_BUILTIN_SYMBOLS; i < program->symbols.count; i++) {
        const struct li_symbol *symbol = &program->symbols.items[i];
        AUTO_GISTS sorts = {0};
        for (size_t j = 0; j < symbol->arity; j++)
            gists_add(&sorts, gist_name(arena, program->sorts.items[symbol->sorts[j]]));
        const struct gist *name = gist_name(arena, symbol->name);
        const struct gist *list =
            sorts.count ? gist_call(arena, "list", sorts.items, sorts.count) : NULL;
        if (symbol->kind != LI_FUNCTION)
            gists_add(sentences, GIST(arena, symbol->kind == LI_OPEN_PREDICATE ? "pred" : "closed",
                                      name, list));
        else if (symbol->result == LI_ACTION)
            gists_add(sentences, GIST(arena, "action", name, list));
        else
            gists_add(sentences, GIST(arena, "func", name, list,
                                      gist_name(arena, program->sorts.items[symbol->result])));
    }
}

const char *statement_in_english(struct li_arena *arena, const struct li_program *program,
                                 const struct li_statement *statement)
{
    AUTO_ARENA scratch = {0};
    AUTO_GISTS sentences = {0};
    add_statement_gists(&sentences, &scratch, program, statement);
    LI_AUTO_TEXT text = {0};
    for (size_t i = 0; i < sentences.count; i++) {
        li_text_add(&text, i ? " " : "");
        say_sentence(&text, sentences.items[i]);
    }
    return arena_format(arena, "%s", need_string(&text));
}
