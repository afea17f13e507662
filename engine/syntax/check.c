/* What each kind of statement may hold. */
#include "engine/syntax/checker.h"
#include "engine/syntax/walk.h"

static bool refuse_calls(struct li_reader *reader, const struct li_expr *term, bool allows_time)
{
    struct li_walk walk;
    LI_WALK (part, &walk, term) {
        if (part->kind != LI_EXPR_CALL)
            continue;
        bool is_time = li_is_clock(part->builtin) || part->builtin == LI_BUILTIN_SHIFT;
        const char *hint = is_time ? "write the time out, as in 2027-03-31T18:00" : NULL;
        if (!is_time || !allows_time)
            return li_fail(reader, part->span,
                           allows_time ? "put a variable here, and compare it after 'if'" : hint,
                           "'%s' is for conditions, and cannot stand here",
                           li_builtins[part->builtin].name);
    }
    return true;
}

static bool refuse_variables(struct li_reader *reader, const struct li_expr *term, const char *role)
{
    const struct li_expr *variable = li_first_variable(term);
    return !variable || li_fail(reader, variable->span, NULL, "%s cannot hold a variable", role);
}

/* Puts its value in place of each `now` and `today`, with any duration that is added to it. */
static void read_clocks(struct li_zone zone, int64_t now, struct li_expr *term)
{
    for (uint32_t i = 0; i < term->count; i++)
        read_clocks(zone, now, term->arguments[i]);
    if (term->kind != LI_EXPR_CALL)
        return;
    int64_t time = now;
    if (term->builtin == LI_BUILTIN_TODAY)
        time = li_start_of_day(zone, now, &(int64_t){0});
    else if (term->builtin == LI_BUILTIN_SHIFT && term->arguments[0]->kind == LI_EXPR_TIME)
        time = term->arguments[0]->value + term->arguments[1]->value;
    else if (term->builtin != LI_BUILTIN_NOW)
        return;
    *term = (struct li_expr){LI_EXPR_TIME, .sort = LI_TIME, .span = term->span, .value = time};
}

bool li_check_ground_term(struct li_reader *reader, struct li_expr *term, uint16_t sort)
{
    struct li_checker checker = {.reader = reader};
    if (!refuse_variables(reader, term, "a request") || !li_resolve_term(&checker, term, sort))
        return false;
    if (reader->now)
        read_clocks(reader->program->zone, *reader->now, term);
    return term->kind == LI_EXPR_NAME || refuse_calls(reader, term, false);
}

static bool add_head(struct li_reader *reader, li_exprs *heads, struct li_expr *head)
{
    if (!head)
        return false;
    head->symbol = LI_SYMBOL_PERMITTED;
    head->is_open = true;
    return LI_PUSH(heads, head) || li_out_of_memory(reader);
}

static bool is_hidden(const struct li_program *program, uint32_t action)
{
    const char *text = li_action_name((enum li_action)action);
    return li_name_find(program->dictionary, LI_CALLABLE_NAMES, text)->value != action;
}

/* A rule that names a hidden action could not take back what its shorthand gives. */
static bool refuse_hidden(struct li_reader *reader, const struct li_expr *shorthand,
                          uint32_t action)
{
    return !is_hidden(reader->program, action) ||
           li_fail(reader, shorthand->span, "give the declaration another name",
                   "'%s' includes the built-in action '%s', which a declaration hides",
                   shorthand->name, li_action_name((enum li_action)action));
}

static bool spell_out(struct li_checker *checker, li_exprs *heads, const struct li_expr *head,
                      uint32_t actions)
{
    struct li_reader *reader = checker->reader;
    const struct li_expr *shorthand = head->arguments[1];
    if (shorthand->count != 1)
        return li_fail(reader, shorthand->span,
                       li_hint(reader, "it is written %s(Path)", shorthand->name),
                       "'%s' takes 1 argument, but has %u here", shorthand->name, shorthand->count);
    if (!li_resolve_term(checker, shorthand->arguments[0], LI_PATH))
        return false;
    /* To forbid every change is to forbid appending too, but only its own name permits it. */
    if (checker->statement->kind != LI_STATEMENT_PERMIT && actions >> LI_WRITE & 1 &&
        !is_hidden(reader->program, LI_APPEND))
        actions |= 1U << LI_APPEND;
    for (uint32_t i = 0; i < LI_ACTION_COUNT; i++) {
        if (!(actions >> i & 1))
            continue;
        struct li_expr *action = li_expr_new(reader, LI_EXPR_APPLY, shorthand->span, NULL, 0);
        if (!action || !refuse_hidden(reader, shorthand, i))
            return false;
        *action = (struct li_expr){LI_EXPR_APPLY,
                                   .sort = LI_ACTION,
                                   .count = 1,
                                   .arguments = shorthand->arguments,
                                   .span = shorthand->span,
                                   .symbol = i};
        struct li_expr *request[] = {head->arguments[0], action};
        if (!add_head(reader, heads, li_expr_new(reader, LI_EXPR_ATOM, head->span, request, 2)))
            return false;
    }
    return true;
}

static bool resolve_policy_head(struct li_checker *checker, li_exprs *heads, struct li_expr *head)
{
    struct li_expr *action = head->arguments[1];
    const struct li_name *name =
        action->kind == LI_RAW_WORD
            ? li_name_find(checker->reader->program->dictionary, LI_CALLABLE_NAMES, action->name)
            : NULL;
    if (name && name->meaning == LI_MEANS_SHORTHAND)
        return spell_out(checker, heads, head, name->value) &&
               refuse_calls(checker->reader, action, true);
    return li_resolve_term(checker, action, LI_ACTION) &&
           refuse_calls(checker->reader, action, true) && add_head(checker->reader, heads, head);
}

static bool resolve_policy_heads(struct li_checker *checker)
{
    struct li_statement *statement = checker->statement;
    struct li_expr *subject = statement->heads[0]->arguments[0];
    bool is_sound = li_resolve_term(checker, subject, LI_SUBJECT) &&
                    refuse_calls(checker->reader, subject, true);
    li_exprs heads = {0};
    for (uint32_t i = 0; i < statement->head_count; i++)
        is_sound &= resolve_policy_head(checker, &heads, statement->heads[i]);
    if (is_sound && heads.count > statement->head_count) {
        statement->head_count = (uint32_t)heads.count;
        statement->heads = li_exprs_copy(checker->reader, heads.items, heads.count);
        is_sound = statement->heads;
    }
    LI_VECTOR_FREE(&heads);
    return is_sound;
}

static bool resolve_rule_head(struct li_checker *checker, struct li_expr *head)
{
    struct li_reader *reader = checker->reader;
    if (!li_resolve_condition(checker, head))
        return false;
    if (head->kind == LI_EXPR_BUILTIN)
        return li_fail(reader, head->span, "declare a closed predicate of your own instead",
                       "'%s' is built in, so a policy cannot say when it holds",
                       li_builtins[head->builtin].name);
    if (head->symbol == LI_SYMBOL_PERMITTED)
        return li_fail(reader, head->span, "write 'permit' or 'forbid', the subject and the action",
                       "'permitted' can only be a condition");
    if (checker->statement->is_negated && !head->is_open)
        return li_fail(reader, head->span,
                       "what does not follow is false already; for an exception, use 'unless'",
                       "'%s' is closed, so it cannot be stated with 'not'",
                       reader->program->symbols.items[head->symbol].name);
    return refuse_calls(reader, head, true);
}

static bool refuse_open(struct li_reader *reader, const struct li_expr *condition, const char *role)
{
    while (condition->kind != LI_EXPR_ATOM) {
        struct li_expr *const *part = condition->arguments;
        while (!(*part)->is_open)
            part++;
        condition = *part;
    }
    return li_fail(reader, condition->span,
                   condition->symbol == LI_SYMBOL_PERMITTED
                       ? "test the conditions of that permission instead"
                       : "if what is not stated is false, declare it with 'closed pred'",
                   "%s needs conditions that are known to be true or false, but '%s' is open", role,
                   reader->program->symbols.items[condition->symbol].name);
}

static bool check_openness(struct li_reader *reader, const struct li_statement *statement)
{
    const struct li_expr *condition = statement->condition;
    if (!condition || !condition->is_open)
        return true;
    if (statement->kind == LI_STATEMENT_ALWAYS_FORBID)
        return refuse_open(reader, condition, "'always'");
    if (statement->kind != LI_STATEMENT_RULE)
        return true;
    if (!statement->heads[0]->is_open)
        return refuse_open(reader, condition, "a closed predicate");
    struct li_walk walk;
    LI_WALK (part, &walk, condition)
        if (part->kind == LI_EXPR_ATOM && part->symbol == LI_SYMBOL_PERMITTED)
            return li_fail(reader, part->span, NULL,
                           "only 'permit' and 'forbid' can depend on 'permitted'");
    return true;
}

static bool check_equality(struct li_checker *checker, struct li_expr *head)
{
    return refuse_variables(checker->reader, head, "an equality fact") &&
           li_resolve_condition(checker, head) && li_settle_sorts(checker) &&
           refuse_calls(checker->reader, head, false);
}

static bool check(struct li_checker *checker, struct li_statement *statement)
{
    if (statement->kind == LI_STATEMENT_EQUAL || statement->kind == LI_STATEMENT_DISTINCT)
        return check_equality(checker, statement->heads[0]);
    bool is_sound = statement->kind == LI_STATEMENT_RULE
                        ? resolve_rule_head(checker, statement->heads[0])
                        : resolve_policy_heads(checker);
    if (statement->condition)
        is_sound &= li_resolve_condition(checker, statement->condition);
    return is_sound && li_settle_sorts(checker) && check_openness(checker->reader, statement);
}

bool li_check_statement(struct li_reader *reader, struct li_statement *statement)
{
    struct li_checker checker = {reader, .statement = statement};
    bool is_sound = check(&checker, statement);
    LI_VECTOR_FREE(&checker.comparisons);
    return is_sound;
}
