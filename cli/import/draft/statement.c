#include "cli/import/draft/statement.h"

#include <string.h>

#include "engine/syntax/print.h"

/* Strings are escaped by now, so a newline is free to mark a space at which a line may break. */
#define BREAK "\n"
#define INDENT "    "

enum {
    DEEPEST_INDENT = 6 /* in brackets */
};

#define ACTION(name) (1U << LI_##name)
#define BROWSE (ACTION(READ) | ACTION(LIST))
#define MODIFY (ACTION(WRITE) | ACTION(CREATE) | ACTION(DELETE) | ACTION(SETATTR))

/* What stands for each argument of a predicate. */
struct places {
    const char *rank, *user, *object;
};

static void write_call(struct li_text *out, const struct predicate *predicate, const char *name,
                       enum bound bound, struct places places)
{
    const char *arguments[] = {
        predicate->before ? places.rank : NULL,
        predicate->variables & OF_USER ? places.user : NULL,
        predicate->variables & OF_OBJECT ? places.object : NULL,
    };
    li_text_format(out, "%s%s", predicate->is_split && bound == AT_MOST ? "Perhaps" : "", name);
    size_t count = 0;
    for (size_t i = 0; i < LI_COUNT(arguments); i++)
        if (arguments[i])
            li_text_format(out, "%s%s", count++ ? ", " : "(", arguments[i]);
    li_text_add(out, count ? ")" : "");
}

static void write_use(struct li_text *out, const struct cond *call)
{
    const struct predicate *predicate = call->predicate;
    char rank[sizeof "4294967295"];
    snprintf(rank, sizeof rank, "%u", call->rank);
    write_call(out, predicate, predicate->before ? predicate->before : predicate->name, call->bound,
               (struct places){rank, "?user", "?service"});
}

void write_declaration(struct li_text *out, const struct predicate *predicate, enum bound bound)
{
    static const struct places sorts = {"Number", "Subject", "Service"};
    li_text_add(out, "closed pred ");
    if (predicate->list) {
        li_text_format(out, "%s(%s) from ", predicate->name, predicate->sort);
        li_print_string(out, predicate->list);
        li_text_add(out, ";\n");
        return;
    }
    write_call(out, predicate, predicate->name, bound, sorts);
    li_text_add(out, ";\n");
    if (!predicate->before)
        return;
    li_text_add(out, "\n# The first line that matches decides, so a refusal yields to the lines "
                     "before it.\nclosed pred ");
    write_call(out, predicate, predicate->before, bound, sorts);
    li_text_add(out, ";\n");
    write_call(out, predicate, predicate->before, bound,
               (struct places){"?line", "?user", "?service"});
    li_text_add(out, "\n" INDENT "if ");
    write_call(out, predicate, predicate->name, bound,
               (struct places){"?earlier", "?user", "?service"});
    li_text_add(out, " and ?earlier < ?line;\n");
}

/* Conditions */

static bool is_equality_on(const struct cond *cond, const char *term)
{
    return term && cond->kind == COND_EQUALS && strcmp(cond->text, term) == 0;
}

static bool is_list_on(const struct cond *cond, const char *term)
{
    const char *listed = cond_list_term(cond);
    return listed && strcmp(listed, term) == 0;
}

/* Where a term such as parent(?path) has no value, != is false, though `not` of = is true. */
static bool is_inequality(const struct cond *cond)
{
    return cond->kind == COND_NOT && cond->parts[0]->kind == COND_EQUALS &&
           (*cond->parts[0]->text == '?' || cond->parts[0]->variables == OF_USER);
}

/* Writes "uid(?user) >= 1000" for the negation of "uid(?user) < 1000". False for other tests. */
static bool write_opposite(struct li_text *out, const struct cond *cond)
{
    static const char *const signs[] = {"< ", ">= ", "> ", "<= "};
    if (!cond_opens_with(cond, "uid(?user) ") && !cond_opens_with(cond, "gid(?user) "))
        return false;
    const char *sign = strchr(cond->text, ' ') + 1;
    for (size_t i = 0; i < LI_COUNT(signs); i++) {
        if (strncmp(sign, signs[i], strlen(signs[i])) != 0)
            continue;
        li_text_bytes(out, cond->text, (size_t)(sign - cond->text));
        li_text_format(out, "%s%s", signs[i ^ 1], sign + strlen(signs[i]));
        return true;
    }
    return false;
}

static void write_condition(struct li_text *out, const struct cond *cond);

static void write_operand(struct li_text *out, const struct cond *cond, bool is_negated)
{
    bool is_bare = cond_list_term(cond) ? !is_negated : !cond_is_junction(cond);
    li_text_add(out, is_bare ? "" : "(");
    write_condition(out, cond);
    li_text_add(out, is_bare ? "" : ")");
}

/* The equalities on the first term that has any become one list. Each `and` comes last. */
static void write_alternatives(struct li_text *out, struct cond *const *parts, size_t count)
{
    const char *term = NULL;
    size_t listed = 0;
    for (size_t i = 0; i < count; i++) {
        if (!term && parts[i]->kind == COND_EQUALS)
            term = parts[i]->text;
        listed += is_equality_on(parts[i], term);
    }
    size_t written = 0;
    if (listed > 1) {
        li_text_format(out, "%s in [", term);
        for (size_t i = 0; i < count; i++)
            if (is_equality_on(parts[i], term))
                li_text_format(out, "%s%s", written++ ? "," BREAK : "", parts[i]->value);
        li_text_add(out, "]");
    }
    for (int wants_and = false; wants_and <= true; wants_and++) {
        for (size_t i = 0; i < count; i++) {
            if ((parts[i]->kind == COND_AND) != wants_and ||
                (listed > 1 && is_equality_on(parts[i], term)))
                continue;
            li_text_add(out, written++ ? BREAK "or " : "");
            if (count > 1)
                write_operand(out, parts[i], false);
            else
                write_condition(out, parts[i]);
        }
    }
}

static void write_requirements(struct li_text *out, struct cond *const *parts, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        li_text_add(out, i ? BREAK "and " : "");
        if (count > 1)
            write_operand(out, parts[i], false);
        else
            write_condition(out, parts[i]);
    }
}

static void write_condition(struct li_text *out, const struct cond *cond)
{
    if (cond->kind == COND_AND) {
        write_requirements(out, cond->parts, cond->count);
    } else if (cond->kind == COND_OR) {
        write_alternatives(out, cond->parts, cond->count);
    } else if (is_inequality(cond)) {
        li_text_format(out, "%s != %s", cond->parts[0]->text, cond->parts[0]->value);
    } else if (cond->kind == COND_NOT) {
        if (write_opposite(out, cond->parts[0]))
            return;
        li_text_add(out, "not ");
        write_operand(out, cond->parts[0], true);
    } else if (cond->kind == COND_EQUALS) {
        li_text_format(out, "%s = %s", cond->text, cond->value);
    } else if (cond->kind == COND_CALL) {
        write_use(out, cond);
    } else {
        li_text_format(out, "%s%s", cond->predicate ? cond->predicate->name : "", cond->text);
    }
}

/* Heads */

/* Takes from the guard the one condition on a variable, if the head can say it instead. */
static const struct cond *lift(struct conds *guard, unsigned variable, const char *name,
                               bool takes_list)
{
    size_t mentions = 0;
    size_t at = 0;
    for (size_t i = 0; i < guard->count; i++) {
        if (cond_variables(guard->items[i]) & variable) {
            mentions++;
            at = i;
        }
    }
    if (mentions != 1 || !(takes_list ? is_list_on : is_equality_on)(guard->items[at], name))
        return NULL;
    const struct cond *lifted = guard->items[at];
    guard->items[at] = ALWAYS;
    return lifted;
}

static void write_actions(struct li_text *out, unsigned actions, const char *object)
{
    static const struct {
        const char *name;
        unsigned actions;
    } sets[] = {
        {"access", BROWSE | MODIFY | ACTION(EXECUTE)}, {"browse", BROWSE}, {"modify", MODIFY}};
    size_t count = 0;
    for (size_t i = 0; i < LI_COUNT(sets); i++) {
        if ((actions & sets[i].actions) == sets[i].actions) {
            li_text_format(out, "%s%s(%s)", count++ ? ", " : "", sets[i].name, object);
            actions &= ~sets[i].actions;
        }
    }
    for (enum li_action action = LI_LOGIN; action < LI_ACTION_COUNT; action++)
        if (actions & 1U << action)
            li_text_format(out, "%s%s(%s)", count++ ? ", " : "", li_action_name(action), object);
}

static void write_head(struct li_text *out, const struct entry *entry, enum bound bound,
                       struct conds *guard)
{
    unsigned variables = cond_variables(entry->settled[bound]);
    bool is_login = entry->actions == ACTION(LOGIN);
    const char *variable = entry->actions && !is_login ? "?path" : "?service";
    bool takes_user = entry->kind != ENTRY_CLAUSE || !entry->predicate->is_of_invoker;
    const struct cond *users = takes_user ? lift(guard, OF_USER, "?user", false) : NULL;
    const struct cond *objects = lift(guard, OF_OBJECT, variable, is_login);
    const char *user = users ? users->value : variables & OF_USER ? "?user" : "_";
    const char *object = objects ? objects->value : variables & OF_OBJECT ? variable : "_";

    if (entry->kind == ENTRY_CLAUSE) {
        char rank[sizeof "4294967295"];
        snprintf(rank, sizeof rank, "%u", entry->rank);
        write_call(out, entry->predicate, entry->predicate->name, bound,
                   (struct places){rank, user, object});
        return;
    }
    li_text_format(out, "%s %s ", entry->kind == ENTRY_PERMIT ? "permit" : "always forbid", user);
    if (object)
        write_actions(out, entry->actions, object);
    for (size_t i = 0; objects && i < objects->count; i++) {
        li_text_add(out, i ? "," BREAK : "");
        write_actions(out, entry->actions, objects->parts[i]->value);
    }
}

/* Statements */

/* Steps over the bytes up to the next break, and counts the brackets that open and close. */
static const char *next_break(const char *text, int *depth)
{
    for (bool is_quoted = false; *text && *text != *BREAK; text++) {
        char c = *text;
        text += is_quoted && c == '\\';
        is_quoted ^= c == '"';
        if (!is_quoted)
            *depth += (c == '(' || c == '[') - (c == ')' || c == ']');
    }
    return text;
}

/* The bytes up to the next break that is outside any brackets which open on the way. */
static size_t unbroken_length(const char *text)
{
    int depth = 0;
    const char *end = next_break(text, &depth);
    while (*end && depth > 0)
        end = next_break(end + 1, &depth);
    return (size_t)(end - text);
}

/*
 * Adds the text to a line that holds `column` bytes. A line breaks outside brackets if it can. One
 * that begins within brackets is indented further, and ends with them.
 */
static void fill(struct li_text *out, const char *text, size_t column)
{
    int depth = 0;
    int line_depth = 0;
    for (bool is_first = true; *text; is_first = false) {
        if (!is_first && depth >= line_depth &&
            column + unbroken_length(text) + strlen(" ;") <= POLICY_COLUMNS) {
            li_text_add(out, " ");
            column++;
        } else if (!is_first) {
            line_depth = depth;
            column =
                strlen(INDENT) * (size_t)(2 + (depth < DEEPEST_INDENT ? depth : DEEPEST_INDENT));
            li_text_format(out, "\n%*s", (int)column, "");
        }
        const char *end = next_break(text, &depth);
        li_text_bytes(out, text, (size_t)(end - text));
        column += (size_t)(end - text);
        text = end + (*end != '\0');
    }
}

static void write_guard(struct li_text *when, struct li_text *unless, const struct conds *guard)
{
    struct conds required = {0};
    struct conds excepted = {0};
    for (size_t i = 0; i < guard->count; i++) {
        struct cond *cond = guard->items[i];
        if (cond->kind == COND_NOT)
            conds_add_operands(&excepted, cond->parts[0], COND_OR);
        else if (cond != ALWAYS)
            conds_add(&required, cond);
    }
    li_text_add(when, required.count ? "if " : "");
    write_requirements(when, required.items, required.count);
    li_text_add(unless, excepted.count ? "unless " : "");
    write_alternatives(unless, excepted.items, excepted.count);
    LI_VECTOR_FREE(&required);
    LI_VECTOR_FREE(&excepted);
}

void write_statement(struct li_text *out, const struct entry *entry, enum bound bound)
{
    LI_AUTO_TEXT head = {0};
    LI_AUTO_TEXT when = {0};
    LI_AUTO_TEXT unless = {0};
    struct conds guard = {0};
    conds_add_operands(&guard, entry->settled[bound], COND_AND);
    write_head(&head, entry, bound, &guard);
    write_guard(&when, &unless, &guard);
    LI_VECTOR_FREE(&guard);

    bool is_short = head.count + when.count + unless.count + strlen("  ;") <= POLICY_COLUMNS;
    fill(out, need_string(&head), 0);
    const char *rest[] = {need_string(&when), need_string(&unless)};
    for (size_t i = 0; i < LI_COUNT(rest); i++) {
        if (*rest[i])
            li_text_add(out, is_short ? " " : "\n" INDENT);
        fill(out, rest[i], is_short ? 0 : strlen(INDENT));
    }
    li_text_add(out, ";");
}
