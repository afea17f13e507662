/* Compares the fingerprints of statements, to say which edit lies behind a difference. */
#include "cli/analysis/checks/edits.h"

#include <string.h>

#include "engine/syntax/walk.h"

enum {
    MOST_CITED = 5
};

static struct edits edits_against(struct translator *own, struct translator *other)
{
    AUTO_MAP texts = {0};
    for (size_t i = 0; i < other->program->statements.count; i++)
        map_visit(&texts, statement_fingerprint(other, other->program->statements.items[i]));

    struct edits edits = {.program = own->program};
    for (size_t i = 0; i < own->program->statements.count; i++) {
        const struct li_statement *statement = own->program->statements.items[i];
        if (map_has(&texts, statement_fingerprint(own, statement)))
            continue;
        map_visit(&edits.statements, (uintptr_t)statement);
        if (statement->kind == LI_STATEMENT_RULE)
            ADD(&edits.definitions, statement);
    }
    return edits;
}

void find_edits(struct edits edits[static 2], struct translator *first, struct translator *second)
{
    edits[0] = edits_against(first, second);
    edits[1] = edits_against(second, first);
}

void edits_free(struct edits *edits)
{
    map_free(&edits->statements);
    LI_VECTOR_FREE(&edits->definitions);
}

bool is_edited(const struct edits *edits, const struct li_statement *statement)
{
    return map_has(&edits->statements, (uintptr_t)statement);
}

static void visit_declared(const struct li_expr *condition, struct map *symbols)
{
    struct li_walk walk;
    LI_WALK (part, &walk, condition)
        if (part->kind == LI_EXPR_ATOM && part->symbol != LI_SYMBOL_PERMITTED)
            map_visit(symbols, part->symbol);
}

/* The two policies number their symbols apart, so predicates are told by name. */
static uint64_t name_key(const struct li_program *program, uint64_t symbol)
{
    const char *name = program->symbols.items[symbol].name;
    return li_hash(name, strlen(name), 0);
}

static void name_predicates_behind(const struct translator *owner,
                                   const struct li_statement *statement, struct map *names)
{
    AUTO_MAP reached = {0};
    visit_declared(statement->condition, &reached);
    for (size_t i = 0; i < reached.entries.count; i++) {
        uint64_t symbol = reached.entries.items[i].key;
        map_visit(names, name_key(owner->program, symbol));
        for (int sense = AFFIRMED; sense <= DENIED; sense++) {
            const struct definition *definition = &owner->definitions[symbol][sense];
            for (size_t j = 0; definition->has_rules && j < definition->heads.count; j++)
                visit_declared(definition->heads.items[j].statement->condition, &reached);
        }
    }
}

void cite_edits_behind(struct finding *finding, const char *role, const struct edits *edits,
                       const struct translator *owner, const struct li_statement *statement)
{
    AUTO_MAP names = {0};
    name_predicates_behind(owner, statement, &names);
    size_t cited = 0;
    for (size_t i = 0; names.entries.count && i < edits->definitions.count && cited < MOST_CITED;
         i++) {
        const struct li_statement *definition = edits->definitions.items[i];
        if (map_has(&names, name_key(edits->program, definition->heads[0]->symbol))) {
            cite(finding, role, edits->program, definition);
            cited++;
        }
    }
}
