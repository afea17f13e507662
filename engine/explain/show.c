/* Compiled terms and conditions, written as policy text with the values that they have now. */
#include <inttypes.h>

#include "engine/explain/explainer.h"
#include "engine/syntax/print.h"
#include "engine/values/calendar.h"

enum {
    MOST_BYTES = 8192,
    MOST_LIST_ITEMS = 12
};

static void show_list(struct li_text *out, const struct li_explainer *explainer, struct li_ref ref,
                      const char *separator)
{
    const struct li_terms *terms = &explainer->prover->terms;
    const struct li_node *node = li_node(terms, ref.term);
    bool is_long = node->kind == LI_NODE_LIST || node->kind == LI_NODE_OR;
    for (uint32_t i = 0; i < node->count; i++) {
        li_text_add(out, i ? separator : "");
        if (out->count > MOST_BYTES || out->failed || (is_long && i == MOST_LIST_ITEMS)) {
            li_text_add(out, "...");
            return;
        }
        bool is_looser =
            node->kind == LI_NODE_AND && li_node(terms, node->arguments[i])->kind == LI_NODE_OR;
        li_text_add(out, is_looser ? "(" : "");
        struct li_ref item = li_argument(&explainer->prover->bindings, ref, i);
        if (node->kind == LI_NODE_TEST && li_builtins[li_node_builtin(node)].sorts[i] == LI_TEXT &&
            li_name_of(terms, item.term))
            li_print_string(out, li_name_of(terms, item.term));
        else
            li_show(out, explainer, item);
        li_text_add(out, is_looser ? ")" : "");
    }
}

static void show_application(struct li_text *out, const struct li_explainer *explainer,
                             const char *name, struct li_ref ref)
{
    li_text_add(out, name);
    if (!li_node(&explainer->prover->terms, ref.term)->count)
        return;
    li_text_add(out, "(");
    show_list(out, explainer, ref, ", ");
    li_text_add(out, ")");
}

static void show_builtin(struct li_text *out, const struct li_explainer *explainer,
                         struct li_ref ref)
{
    const struct li_terms *terms = &explainer->prover->terms;
    const struct li_node *node = li_node(terms, ref.term);
    const struct li_builtin_signature *signature = &li_builtins[li_node_builtin(node)];
    if (!(signature->flags & LI_INFIX)) {
        show_application(out, explainer, signature->name, ref);
        return;
    }
    int64_t seconds = 0;
    li_show(out, explainer, (struct li_ref){node->arguments[0], ref.base});
    if (node->kind == LI_NODE_CALL && li_node_value(li_node(terms, node->arguments[1]), &seconds)) {
        li_text_add(out, seconds < 0 ? " - " : " + ");
        li_print_duration(out, seconds < 0 ? -seconds : seconds);
        return;
    }
    li_text_format(out, " %s ", signature->name);
    li_show(out, explainer, (struct li_ref){node->arguments[1], ref.base});
}

static void show_negation(struct li_text *out, const struct li_explainer *explainer,
                          struct li_ref atom)
{
    const struct li_node *node = li_node(&explainer->prover->terms, atom.term);
    if (node->kind == LI_NODE_TEST && li_node_builtin(node) == LI_BUILTIN_EQUAL &&
        !(node->flags & LI_HAS_CALL)) {
        show_list(out, explainer, atom, " != ");
        return;
    }
    li_text_add(out, "not ");
    li_show(out, explainer, atom);
}

static void show_variable(struct li_text *out, const struct li_explainer *explainer,
                          struct li_ref variable)
{
    const struct li_bindings *bindings = &explainer->prover->bindings;
    const struct li_scope *scope = &explainer->scope;
    uint32_t cell = li_cell_number(variable);
    for (uint32_t i = 0; scope->statement && i < scope->statement->variable_count; i++) {
        struct li_ref own = li_resolve(bindings, (struct li_ref){li_variable(i), scope->base});
        if (scope->statement->variables[i].name && li_is_variable(own.term) &&
            li_cell_number(own) == cell) {
            li_text_format(out, "?%s", scope->statement->variables[i].name);
            return;
        }
    }
    li_text_add(out, "_");
}

void li_show(struct li_text *out, const struct li_explainer *explainer, struct li_ref ref)
{
    const struct li_prover *prover = explainer->prover;
    ref = li_resolve(&prover->bindings, ref);
    const struct li_node *node = li_node(&prover->terms, ref.term);
    int64_t value = 0;
    li_node_value(node, &value);
    if (li_is_variable(ref.term)) {
        show_variable(out, explainer, ref);
        return;
    }
    switch (node->kind) {
    case LI_NODE_NAME:
        li_print_name(out, li_node_name(node));
        break;
    case LI_NODE_NUMBER:
        li_text_format(out, "%" PRId64, value);
        break;
    case LI_NODE_TIME:
        li_time_print(out, prover->hearing->policy->zone, value);
        break;
    case LI_NODE_APPLY:
    case LI_NODE_ATOM:
        show_application(out, explainer,
                         li_name_of(&prover->terms, prover->unit->symbols[node->head].name), ref);
        break;
    case LI_NODE_CALL:
    case LI_NODE_TEST:
        show_builtin(out, explainer, ref);
        break;
    case LI_NODE_IN:
        show_list(out, explainer, ref, " in [");
        li_text_add(out, "]");
        break;
    case LI_NODE_NOT:
        show_negation(out, explainer, (struct li_ref){node->arguments[0], ref.base});
        break;
    case LI_NODE_AND:
        show_list(out, explainer, ref, " and ");
        break;
    case LI_NODE_OR:
        show_list(out, explainer, ref, " or ");
        break;
    case LI_NODE_LIST:
        show_list(out, explainer, ref, ", ");
        break;
    default:
        li_text_add(out, "_");
    }
}

const char *li_claim(struct li_explainer *explainer, struct li_ref ref, bool is_negative)
{
    struct li_text text = {0};
    li_text_add(&text, is_negative ? "not " : "");
    li_show(&text, explainer, ref);
    const char *claim = li_keep_text(explainer, &text);
    return claim ? claim : "";
}
