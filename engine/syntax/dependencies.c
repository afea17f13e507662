/*
 * How closed predicates depend on each other: their components, by Tarjan's algorithm, and what a
 * component may not do if asking about it is to have an answer and an end.
 */
#include "engine/syntax/definitions.h"
#include "engine/syntax/walk.h"

struct edge {
    uint32_t target;
    const struct edge *next;
};

struct node {
    const struct edge *unvisited;
    uint32_t order, lowest; /* from 1 */
    uint32_t caller, below; /* on the search path, and on the stack of open components */
};

struct component {
    unsigned depth;
    const struct li_expr *origin;  /* a built-in within reach that needs one */
    const struct li_expr *builder; /* a term within reach that can make ever new values */
};

struct graph {
    struct li_reader *reader;
    const struct li_definition *const *definitions;
    struct li_symbol *symbols;
    struct node *nodes;
    struct component *components;
    uint32_t visited, component_count, top;
};

static bool is_closed_atom(const struct li_expr *part)
{
    return part->kind == LI_EXPR_ATOM && !part->is_open;
}

static struct component *component_of(const struct graph *graph, const struct li_expr *atom)
{
    return &graph->components[graph->symbols[atom->symbol].component];
}

static const struct li_expr *origin_in(const struct graph *graph, const struct li_expr *part)
{
    if (part->kind == LI_EXPR_BUILTIN && li_builtins[part->builtin].flags & LI_NEEDS_ORIGIN)
        return part;
    return is_closed_atom(part) ? component_of(graph, part)->origin : NULL;
}

/* An action such as read(?path) cannot hold another, so it cannot grow. */
static bool can_grow(const struct li_expr *term)
{
    if (term->kind == LI_EXPR_CALL)
        return term->builtin == LI_BUILTIN_SHIFT;
    if (term->kind != LI_EXPR_APPLY)
        return false;
    bool holds_action = false;
    for (uint32_t i = 0; i < term->count; i++)
        holds_action |= term->arguments[i]->sort == LI_ACTION;
    return term->sort != LI_ACTION || holds_action;
}

static const struct li_expr *builder_in(const struct li_expr *expr)
{
    if (can_grow(expr))
        return li_first_variable(expr) ? expr : NULL;
    const struct li_expr *found = NULL;
    for (uint32_t i = 0; i < expr->count && !found; i++)
        found = builder_in(expr->arguments[i]);
    return found;
}

/* A built term matters only where a positive condition can hand it to a variable. */
static const struct li_expr *builder_passed_by(const struct graph *graph,
                                               const struct li_expr *part)
{
    if (part->kind == LI_EXPR_BUILTIN && part->builtin == LI_BUILTIN_EQUAL)
        return builder_in(part);
    if (!is_closed_atom(part))
        return NULL;
    const struct li_expr *own = builder_in(part);
    return own || part->count < 2 ? own : component_of(graph, part)->builder;
}

static void refuse_negation(struct graph *graph, const struct li_expr *head,
                            const struct li_expr *atom)
{
    li_fail(graph->reader, atom->span, "move the exception to a predicate that does not lead back",
            "'%s' depends on itself through 'not' or 'unless', so it has no clear meaning",
            graph->symbols[head->symbol].name);
}

static void survey_rule(struct graph *graph, const struct li_statement *rule,
                        struct component *found)
{
    const struct li_expr *head = rule->heads[0];
    const struct li_expr *builder = builder_in(head);
    bool is_recursive = false;
    struct li_walk walk;
    LI_WALK (part, &walk, rule->condition) {
        found->origin = found->origin ? found->origin : origin_in(graph, part);
        if (!builder && walk.is_positive)
            builder = builder_passed_by(graph, part);
        if (!is_closed_atom(part))
            continue;
        const struct component *used = component_of(graph, part);
        if (used != component_of(graph, head))
            found->depth = used->depth > found->depth ? used->depth : found->depth;
        else if (walk.is_positive)
            is_recursive = true;
        else
            refuse_negation(graph, head, part);
    }
    if (builder && is_recursive)
        li_fail(graph->reader, builder->span, "state the values as facts instead",
                "'%s' is defined in terms of itself and builds new values here, so it might never "
                "end",
                graph->symbols[head->symbol].name);
    else if (builder)
        found->builder = builder;
}

/* Every component that this one uses is closed already. */
static void close_component(struct graph *graph, uint32_t root)
{
    uint32_t number = ++graph->component_count;
    uint32_t end = graph->nodes[root].below;
    for (uint32_t member = graph->top; member != end; member = graph->nodes[member].below)
        graph->symbols[member].component = number;

    struct component found = {0};
    for (; graph->top != end; graph->top = graph->nodes[graph->top].below)
        for (const struct li_definition *at = graph->definitions[graph->top]; at; at = at->next)
            survey_rule(graph, at->rule, &found);
    if (found.depth++ == LI_MAX_CLOSED_DEPTH)
        li_fail(graph->reader, graph->symbols[root].span, NULL,
                "'%s' rests on a chain of closed predicates longer than the limit of %d",
                graph->symbols[root].name, LI_MAX_CLOSED_DEPTH);
    graph->components[number] = found;
}

static uint32_t enter(struct graph *graph, uint32_t symbol, uint32_t caller)
{
    struct node *node = &graph->nodes[symbol];
    node->order = node->lowest = ++graph->visited;
    node->caller = caller;
    node->below = graph->top;
    graph->top = symbol;
    return symbol;
}

static void lower(struct node *node, uint32_t order)
{
    node->lowest = order < node->lowest ? order : node->lowest;
}

static void search_from(struct graph *graph, uint32_t start)
{
    for (uint32_t at = enter(graph, start, LI_NONE); at != LI_NONE;) {
        struct node *node = &graph->nodes[at];
        if (node->unvisited) {
            uint32_t target = node->unvisited->target;
            node->unvisited = node->unvisited->next;
            if (!graph->nodes[target].order)
                at = enter(graph, target, at);
            else if (!graph->symbols[target].component)
                lower(node, graph->nodes[target].order);
            continue;
        }
        if (node->lowest == node->order)
            close_component(graph, at);
        else
            lower(&graph->nodes[node->caller], node->lowest);
        at = node->caller;
    }
}

static bool add_edges(struct node *node, const struct li_definition *list, struct li_arena *scratch)
{
    struct li_walk walk;
    for (; list; list = list->next)
        LI_WALK (part, &walk, list->rule->condition) {
            if (!is_closed_atom(part))
                continue;
            struct edge edge = {part->symbol, node->unvisited};
            if (!(node->unvisited = li_arena_copy(scratch, &edge, 1, sizeof edge)))
                return false;
        }
    return true;
}

static bool regulates_files(const struct li_statement *statement)
{
    for (uint32_t i = 0; statement->kind >= LI_STATEMENT_PERMIT && i < statement->head_count; i++) {
        const struct li_expr *action = statement->heads[i]->arguments[1];
        if (action->kind == LI_EXPR_APPLY && action->symbol != LI_LOGIN &&
            action->symbol < LI_ACTION_COUNT)
            return true;
    }
    return false;
}

static void refuse_origin(const struct graph *graph, const struct li_expr *condition)
{
    struct li_reader *reader = graph->reader;
    struct li_walk walk;
    LI_WALK (part, &walk, condition) {
        const struct li_expr *origin = origin_in(graph, part);
        if (!origin)
            continue;
        const char *hint =
            origin == part
                ? "it is known only for logins; give them a rule of their own"
                : li_hint(reader, "'%s' depends on it at %s:%u", graph->symbols[part->symbol].name,
                          reader->program->files.items[origin->span.file].path,
                          li_span_line(reader->program, origin->span));
        li_fail(reader, part->span, hint,
                "a file request has no origin, so a rule about files cannot use '%s'",
                li_builtins[origin->builtin].name);
        return;
    }
}

void li_check_dependencies(struct li_reader *reader, const struct li_definition *const *definitions,
                           struct li_arena *scratch)
{
    const struct li_program *program = reader->program;
    size_t count = program->symbols.count;
    struct graph graph = {reader,
                          definitions,
                          program->symbols.items,
                          LI_NEW(scratch, struct node, count),
                          LI_NEW(scratch, struct component, count + 1),
                          .top = LI_NONE};
    bool has_memory = graph.nodes && graph.components;
    for (uint32_t i = 0; i < count && has_memory; i++)
        has_memory = add_edges(&graph.nodes[i], definitions[i], scratch);
    if (!has_memory) {
        li_out_of_memory(reader);
        return;
    }
    for (uint32_t i = 0; i < count; i++)
        if (graph.symbols[i].kind == LI_CLOSED_PREDICATE && !graph.nodes[i].order)
            search_from(&graph, i);
    for (size_t i = 0; i < program->statements.count; i++)
        if (regulates_files(program->statements.items[i]))
            refuse_origin(&graph, program->statements.items[i]->condition);
}
