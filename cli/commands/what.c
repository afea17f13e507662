/* lithium what: all that one subject may do. */
#include <string.h>

#include "cli/common/json.h"
#include "cli/common/mentions.h"
#include "cli/common/output.h"
#include "cli/common/services.h"
#include "cli/review/assumptions.h"
#include "cli/review/ever/answers.h"
#include "cli/review/paths.h"
#include "engine/limits.h"
#include "engine/syntax/print.h"

enum {
    MOST_REQUESTS = 1000000, /* for one action */
    WIDEST_PATH_COLUMN = 48
};

struct value {
    const char *text;
    struct li_expr *expr;
};

typedef LI_VECTOR(struct value) value_list;

struct listing {
    struct inquiry *inquiry;
    struct li_arena arena;
    value_list *by_sort; /* the values that the policy mentions */
    json_t *actions;     /* NULL for text */
    size_t permitted;
    bool is_whole;
};

static bool is_constant(const struct li_expr *expr)
{
    for (uint32_t i = 0; expr->kind == LI_EXPR_APPLY && i < expr->count; i++)
        if (!is_constant(expr->arguments[i]))
            return false;
    return expr->kind >= LI_EXPR_NAME && expr->kind <= LI_EXPR_APPLY;
}

static void note_value(void *context, const struct li_expr *expr)
{
    struct listing *listing = context;
    if (!is_constant(expr) || expr->sort >= listing->inquiry->program->sorts.count)
        return;
    LI_AUTO_TEXT text = {0};
    li_print_expr(&text, listing->inquiry->program, NULL, expr);
    struct value value = {arena_format(&listing->arena, "%s", need_string(&text)),
                          need(li_arena_copy(&listing->arena, expr, 1, sizeof *expr))};
    MUST(LI_PUSH(&listing->by_sort[expr->sort], value));
}

static void note_name(void *context, const struct li_expr *expr)
{
    if (expr->kind == LI_EXPR_NAME && expr->sort < LI_BUILTIN_SORTS)
        note_value(context, expr);
}

static void note_service_pattern(void *is_found, const struct li_expr *test)
{
    *(bool *)is_found |= test->kind == LI_EXPR_BUILTIN && test->builtin == LI_BUILTIN_MATCHES &&
                         test->arguments[0]->sort == LI_SERVICE;
}

/* A pattern names no service, so the machine's are tried against it. */
static void note_services(struct listing *listing)
{
    bool has_pattern = false;
    visit_program(listing->inquiry->program, note_service_pattern, &has_pattern);
    AUTO_STRINGS services = {0};
    if (has_pattern)
        list_services(&services, &listing->arena);
    for (size_t i = 0; i < services.count; i++)
        note_value(listing,
                   &(struct li_expr){LI_EXPR_NAME, .sort = LI_SERVICE, .name = services.items[i]});
}

static int compare_values(const void *left, const void *right)
{
    return strcmp(((const struct value *)left)->text, ((const struct value *)right)->text);
}

/* Sorts the values, and ends them with `_`: a name that the policy does not mention. */
static void finish_values(value_list *values, uint16_t sort, struct li_arena *arena)
{
    if (values->count)
        qsort(values->items, values->count, sizeof *values->items, compare_values);
    size_t kept = 0;
    for (size_t i = 0; i < values->count; i++)
        if (!kept || compare_values(&values->items[i], &values->items[kept - 1]))
            values->items[kept++] = values->items[i];
    values->count = kept;

    if (sort == LI_ACTION || sort == LI_NUMBER || sort == LI_TIME)
        return;
    struct li_expr *other = need(LI_NEW(arena, struct li_expr, 1));
    *other = (struct li_expr){LI_EXPR_NAME, .sort = sort,
                              .name = sort == LI_PATH ? "/any other" : "any other"};
    MUST(LI_PUSH(values, ((struct value){"_", other})));
}

static void gather_values(struct listing *listing)
{
    const struct inquiry *inquiry = listing->inquiry;
    const struct li_program *program = inquiry->program;
    listing->by_sort = need(LI_NEW(&listing->arena, value_list, program->sorts.count));
    visit_statements(inquiry->statements, inquiry->statement_count, note_value, listing);
    if (followed_count(program))
        visit_program(program, note_name, listing);
    note_services(listing);
    for (size_t sort = 0; sort < program->sorts.count; sort++)
        finish_values(&listing->by_sort[sort], (uint16_t)sort, &listing->arena);
}

static void try_action(struct listing *listing, const struct li_expr *action, const char *text)
{
    struct li_decision decision;
    inquiry_set_action(listing->inquiry, action);
    if (inquiry_decide(listing->inquiry, &decision) == LI_ERROR) {
        complain("no answer for %s: %s", text, decision.problem);
        listing->is_whole = false;
    }
    if (decision.verdict != LI_PERMITTED)
        return;
    listing->permitted++;
    if (listing->actions)
        json_push(listing->actions, json_pack("{so so}", "action", json_bytes(text), "rule",
                                              json_rule(decision.rule)));
    else
        show(PLAIN, "%s\n", text);
}

/* Tries combination `number` of the values that the action's arguments can take, if there is one.
 */
static bool try_combination(struct listing *listing, uint32_t symbol_number, size_t number)
{
    const struct li_symbol *symbol = &listing->inquiry->program->symbols.items[symbol_number];
    struct li_expr *arguments[LI_MAX_ARITY] = {NULL};
    const char *texts[LI_MAX_ARITY] = {NULL};
    for (size_t i = symbol->arity; i--;) {
        const value_list *values = &listing->by_sort[symbol->sorts[i]];
        if (!values->count)
            return false;
        arguments[i] = values->items[number % values->count].expr;
        texts[i] = values->items[number % values->count].text;
        number /= values->count;
    }
    if (number)
        return false;

    LI_AUTO_TEXT text = {0};
    li_text_add(&text, symbol->name);
    for (size_t i = 0; i < symbol->arity; i++)
        li_text_format(&text, "%s%s%s", i ? ", " : "(", texts[i], i + 1 < symbol->arity ? "" : ")");
    struct li_expr action = {LI_EXPR_APPLY, .sort = LI_ACTION, .count = symbol->arity,
                             .arguments = arguments, .symbol = symbol_number};
    try_action(listing, &action, need_string(&text));
    return true;
}

static void list_actions(struct listing *listing)
{
    const struct li_program *program = listing->inquiry->program;
    gather_values(listing);
    for (uint32_t i = 0; i < program->symbols.count; i++) {
        const struct li_symbol *symbol = &program->symbols.items[i];
        bool is_file_action = i > LI_LOGIN && i < LI_ACTION_COUNT;
        if (symbol->kind != LI_FUNCTION || symbol->result != LI_ACTION || is_file_action)
            continue;
        size_t tried = 0;
        while (tried <= MOST_REQUESTS && try_combination(listing, i, tried))
            tried++;
        if (tried > MOST_REQUESTS) {
            complain("`%s` has too many forms to try them all", symbol->name);
            listing->is_whole = false;
        }
    }
    for (size_t sort = 0; sort < program->sorts.count; sort++)
        LI_VECTOR_FREE(&listing->by_sort[sort]);
}

static json_t *json_rights(const path_rights_list *changes)
{
    json_t *paths = json_array();
    for (size_t i = 0; i < changes->count; i++)
        json_push(paths, json_pack("{so so so}", "path", json_bytes(changes->items[i].path),
                                   "permitted", json_actions(changes->items[i].permitted),
                                   "unanswered", json_actions(changes->items[i].unanswered)));
    return paths;
}

static void show_rights(const path_rights_list *changes)
{
    size_t column = 0;
    for (size_t i = 0; i < changes->count; i++) {
        size_t width = shown_width(changes->items[i].path, strlen(changes->items[i].path));
        column = width > column && width <= WIDEST_PATH_COLUMN ? width : column;
    }
    for (size_t i = 0; i < changes->count; i++) {
        const struct path_rights *rights = &changes->items[i];
        size_t width = shown_width(rights->path, strlen(rights->path));
        show(PLAIN, "%s %*s", rights->path, width < column ? (int)(column - width) : 0, "");
        for (enum li_action action = LI_READ; action < LI_ACTION_COUNT; action++) {
            if (rights->permitted & (1U << action))
                show(PLAIN, " %s", li_action_name(action));
            if (rights->unanswered & (1U << action))
                show(RED, " %s?", li_action_name(action));
        }
        show(FAINT, "%s\n", rights->permitted || rights->unanswered ? "" : " nothing");
    }
}

static void list_rights(struct listing *listing)
{
    path_rights_list changes = {0};
    listing->is_whole &= survey_rights(listing->inquiry, &listing->arena, &changes);
    unsigned unanswered = 0;
    for (size_t i = 0; i < changes.count; i++) {
        listing->permitted += changes.items[i].permitted != 0;
        unanswered |= changes.items[i].unanswered;
    }

    if (listing->actions) {
        json_print(need(
            json_pack("{so so}", "actions", listing->actions, "paths", json_rights(&changes))));
    } else if (changes.count) {
        show_rights(&changes);
        if (!listing->inquiry->whatif.supposed->root)
            show_on(stderr, FAINT,
                    "These paths are samples from the policy; --root DIR asks about real files.\n");
    }
    if (unanswered) {
        complain("some paths have no answer; `lithium explain` says why");
        listing->is_whole = false;
    }
    LI_VECTOR_FREE(&changes);
}

enum status command_what(int argc, char **argv)
{
    bool is_ever = false;
    const struct flag flags[] = {{"ever", NULL, EVER_HELP, .is_set = &is_ever}, {0}};
    const struct usage usage = {
        .operands = "SUBJECT",
        .fewest = 1,
        .most = 1,
        .about = "Lists what the subject is permitted, with _ for any name that the policy does\n"
                 "not mention. For files it lists the paths at which the rights change: in the\n"
                 "tree at --root, or else among samples. Exits with 1 if there is nothing.\n"
                 "\n"
                 "  lithium what -p site.li alice --root /srv/projects\n",
        .shared = TAKES_POLICY | TAKES_JSON | TAKES_CIRCUMSTANCES,
        .flags = flags,
    };
    AUTO_ARGUMENTS arguments = arguments_parse(&usage, argc, argv);
    if (is_ever)
        check_ever_circumstances("what", &arguments.circumstances);
    AUTO_POLICY policy = {0};
    AUTO_INQUIRY inquiry = {0};
    if (!inquiry_open_given(&inquiry, &policy, &arguments) ||
        !inquiry_parse_subject(&inquiry, arguments.operands.items[0]))
        return STATUS_NO_ANSWER;
    if (is_ever)
        return show_what_ever(&inquiry, &policy, arguments.json);

    struct listing listing = {&inquiry, .actions = arguments.json ? need(json_array()) : NULL,
                              .is_whole = true};
    list_actions(&listing);
    list_rights(&listing);
    li_arena_free(&listing.arena);
    tell_assumptions(&inquiry, &arguments.circumstances, OF_SUBJECT);
    if (!listing.is_whole)
        return STATUS_NO_ANSWER;
    if (!listing.permitted && !arguments.json)
        show_on(stderr, PLAIN, "Nothing was found that %s may do in these circumstances.\n",
                arguments.operands.items[0]);
    return listing.permitted ? STATUS_YES : STATUS_NO;
}
