/* Opens a translator: files each statement under what it defines, and notes what is asked about. */
#include "cli/analysis/translate/translator.h"

#include "cli/analysis/translate/topics.h"
#include "cli/analysis/translate/two_way_rules.h"
#include "cli/common/mentions.h"
#include "engine/syntax/walk.h"

static void note_builtin(struct interests *interests, struct store *store,
                         const struct li_expr *part)
{
    const struct li_expr *last = part->count ? part->arguments[part->count - 1] : part;
    if (part->builtin == LI_BUILTIN_IS_USER || part->builtin == LI_BUILTIN_UID ||
        part->builtin == LI_BUILTIN_GID || part->builtin == LI_BUILTIN_SHELL)
        interests->in_accounts = true;
    else if (part->builtin == LI_BUILTIN_IS_GROUP && last->kind == LI_EXPR_NAME)
        map_visit(&interests->optional_groups, name_term(store, last->name));
    else if (part->builtin == LI_BUILTIN_IS_GROUP)
        interests->in_any_missing_group = true;
}

static void note_own_interests(struct interests *interests, struct store *store,
                               const struct li_program *program)
{
    struct li_walk walk;
    for (size_t i = 0; i < program->statements.count; i++) {
        const struct li_statement *statement = program->statements.items[i];
        LI_WALK (part, &walk, statement->condition) {
            if (part->kind == LI_EXPR_BUILTIN || part->kind == LI_EXPR_CALL)
                note_builtin(interests, store, part);
        }
    }
}

void note_interests(struct interests *interests, struct store *store,
                    const struct li_program *program)
{
    note_own_interests(interests, store, program);
    for (size_t i = 0; i < followed_count(program); i++)
        note_own_interests(interests, store, followed_program(program, i));
}

bool is_open_atom(const struct translator *translator, const struct li_expr *expr)
{
    return expr->kind == LI_EXPR_ATOM &&
           translator->program->symbols.items[expr->symbol].kind == LI_OPEN_PREDICATE;
}

bool is_plain_fact(const struct li_statement *statement)
{
    return statement->kind == LI_STATEMENT_RULE && !statement->condition &&
           !statement->variable_count && !li_calls_builtin(statement->heads[0]);
}

static void file_statement(struct translator *translator, const struct li_statement *statement)
{
    enum sense sense = statement->is_negated ? DENIED : AFFIRMED;
    if (statement->kind == LI_STATEMENT_FORBID)
        sense = DENIED;
    else if (statement->kind == LI_STATEMENT_ALWAYS_FORBID)
        sense = ALWAYS_DENIED;
    for (uint32_t i = 0; i < statement->head_count; i++) {
        const struct li_expr *head = statement->heads[i];
        if (head->kind != LI_EXPR_ATOM)
            continue;
        struct definition *definition = &translator->definitions[head->symbol][sense];
        ADD(&definition->heads, (struct defining_head){statement, head, NULL});
        definition->has_rules |= !is_plain_fact(statement);
    }
    if (!statement->condition || !statement->condition->is_open)
        return;
    translator->tests_open = true;
    if (translator->reads_both_ways)
        add_backward_readings(translator, statement);
    struct li_walk walk;
    LI_WALK (part, &walk, statement->condition) {
        translator->tests_denials |=
            part->kind == LI_EXPR_ATOM && part->symbol == LI_SYMBOL_PERMITTED && !walk.is_positive;
    }
}

static bool is_two_sided(struct translator *translator, const struct definition *sides)
{
    if (!sides[AFFIRMED].heads.count || !sides[DENIED].heads.count)
        return false;
    AUTO_MAP stated = {0};
    for (uint32_t sense = AFFIRMED; sense <= DENIED; sense++) {
        for (size_t i = 0; i < sides[sense].heads.count; i++) {
            struct defining_head fact = sides[sense].heads.items[i];
            uint64_t key = text_fingerprint(translator, fact.head);
            if (fact.statement->condition || fact.statement->variable_count ||
                translator->equalities || map_get(&stated, key) == !sense)
                return true;
            map_put(&stated, key, sense);
        }
    }
    return false;
}

static void read_program(struct translator *translator, const struct translator *root);

static struct translator *descendant_for(const struct translator *root,
                                         const struct li_program *program)
{
    size_t number = 0;
    while (followed_program(root->program, number) != program)
        number++;
    struct translator *descendant = &root->descendants[number];
    if (!descendant->program) {
        descendant->store = root->store;
        descendant->interests = root->interests;
        descendant->program = program;
        descendant->reads_both_ways = true;
        read_program(descendant, root);
    }
    return descendant;
}

static void read_program(struct translator *translator, const struct translator *root)
{
    const struct li_program *program = translator->program;
    translator->definitions = need(calloc(program->symbols.count, sizeof *translator->definitions));
    translator->followed = need(calloc(program->followed.count + 1, sizeof(struct translator *)));
    for (size_t i = 0; i < program->followed.count; i++)
        translator->followed[i] = descendant_for(root, program->followed.items[i]);
    for (size_t i = 0; i < program->statements.count; i++)
        file_statement(translator, program->statements.items[i]);
    find_aliases(translator);
    for (uint32_t symbol = LI_BUILTIN_SYMBOLS; symbol < program->symbols.count; symbol++)
        if (is_two_sided(translator, translator->definitions[symbol]))
            ADD(&translator->two_sided, symbol);
}

void translator_open(struct translator *translator, struct store *store,
                     const struct interests *interests, const struct li_program *program,
                     bool reads_both_ways)
{
    *translator = (struct translator){
        store, interests, program, reads_both_ways,
        .descendants = need(calloc(followed_count(program) + 1, sizeof *translator))};
    read_program(translator, translator);
    translator->takes_values = true;
}

void translator_close(struct translator *translator)
{
    if (!translator->program)
        return;
    for (size_t i = 0; translator->descendants && i < followed_count(translator->program); i++)
        translator_close(&translator->descendants[i]);
    for (size_t symbol = 0; symbol < translator->program->symbols.count; symbol++) {
        for (int sense = 0; sense < SENSES; sense++) {
            struct definition *definition = &translator->definitions[symbol][sense];
            LI_VECTOR_FREE(&definition->heads);
            map_free(&definition->last_with);
            ids_free(&definition->earlier);
        }
    }
    for (size_t i = 0; i < translator->tables.count; i++)
        LI_VECTOR_FREE(&translator->tables.items[i]->answers);
    free(translator->followed);
    free(translator->descendants);
    free(translator->definitions);
    ids_free(&translator->two_sided);
    topics_free(translator->topics);
    map_free(&translator->gives_values);
    map_free(&translator->aliased);
    ids_free(&translator->distinct);
    LI_VECTOR_FREE(&translator->equated);
    map_free(&translator->alias_class);
    map_free(&translator->classes);
    map_free(&translator->table_numbers);
    LI_VECTOR_FREE(&translator->tables);
}

void add_alternative(struct alternatives *alternatives, struct truth truth)
{
    ADD(&alternatives->sure, truth.sure);
    ADD(&alternatives->maybe, truth.maybe);
}

struct truth join_alternatives(struct store *store, struct alternatives *alternatives)
{
    bool is_exact = true;
    for (size_t i = 0; i < alternatives->sure.count; i++)
        is_exact &= alternatives->sure.items[i] == alternatives->maybe.items[i];
    struct truth truth = exactly(any_of(store, alternatives->sure.items, alternatives->sure.count));
    if (!is_exact)
        truth.maybe = any_of(store, alternatives->maybe.items, alternatives->maybe.count);
    ids_free(&alternatives->sure);
    ids_free(&alternatives->maybe);
    return truth;
}
