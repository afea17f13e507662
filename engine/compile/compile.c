/* Statements -> clauses -> indexes -> image, for a policy and each one that it follows. */
#include "engine/compile.h"

#include "engine/compile/filing.h"

/* One unit, while it is being made. */
struct raw_unit {
    struct li_translation translation;
    struct li_terms terms;
    struct li_clauses clauses;
    struct li_arena arena;
    struct li_provenance *provenances;
    struct li_signature *signatures;
    size_t statement_count, symbol_count;
    uint32_t uses;
};

struct compiler {
    LI_VECTOR(const struct li_program *) programs; /* one for each unit */
    struct raw_unit *raw_units;
    struct li_image_writer writer;
    struct li_work work;
};

/* Adds the program if it is new. */
static uint32_t unit_of(struct compiler *compiler, const struct li_program *program)
{
    uint32_t unit = 0;
    while (unit < compiler->programs.count && compiler->programs.items[unit] != program)
        unit++;
    if (unit == compiler->programs.count)
        li_allocated(&compiler->work, LI_PUSH(&compiler->programs, program));
    return unit;
}

static bool translate(struct compiler *compiler, struct raw_unit *raw,
                      struct li_statement *const *statements)
{
    struct li_translation *translation = &raw->translation;
    const struct li_program *program = translation->program;
    uint32_t *units = LI_NEW(&raw->arena, uint32_t, program->followed.count);
    if (!li_allocated(&compiler->work, units))
        return false;
    for (size_t i = 0; i < program->followed.count; i++)
        units[i] = unit_of(compiler, program->followed.items[i]);
    translation->followed_units = units;

    if (!li_find_aliases(program, statements, raw->statement_count, &raw->terms, &raw->arena,
                         &translation->aliases))
        return false;
    for (size_t i = 0; i < translation->aliases.count; i++)
        if (translation->aliases.by_constant[i].sort == LI_GROUP)
            li_mark_group_name(&raw->terms, translation->aliases.by_constant[i].constant);
    for (uint32_t i = 0; i < raw->statement_count; i++)
        if (!li_add_clauses(translation, statements[i], i))
            return false;
    return true;
}

static bool describe(struct raw_unit *raw, struct li_statement *const *statements)
{
    const struct li_program *program = raw->translation.program;
    struct li_terms *terms = &raw->terms;
    raw->provenances = LI_NEW(&raw->arena, struct li_provenance, raw->statement_count);
    raw->signatures = LI_NEW(&raw->arena, struct li_signature, program->symbols.count);
    if (!li_allocated(terms->work, raw->provenances && raw->signatures))
        return false;

    for (size_t i = 0; i < raw->statement_count; i++) {
        const struct li_statement *statement = statements[i];
        bool is_same_file = i && statement->span.file == statements[i - 1]->span.file;
        raw->provenances[i] = (struct li_provenance){
            .file = is_same_file
                        ? raw->provenances[i - 1].file
                        : li_make_string(terms, program->files.items[statement->span.file].path),
            .because = statement->because ? li_make_string(terms, statement->because) : LI_NO_TERM,
            .line = statement->line & (UINT32_MAX >> 3),
            .kind = statement->kind & 7U,
        };
    }
    for (size_t i = 0; i < program->symbols.count; i++) {
        const struct li_symbol *symbol = &program->symbols.items[i];
        struct li_signature *signature = &raw->signatures[i];
        signature->name = li_make_string(terms, symbol->name);
        signature->component = symbol->kind == LI_CLOSED_PREDICATE ? symbol->component : 0;
        signature->kind = (uint16_t)symbol->kind;
        signature->arity = symbol->arity;
        signature->result = symbol->result;
        for (size_t slot = 0; slot < symbol->arity; slot++)
            signature->sorts[slot] = symbol->sorts[slot];
    }
    return !terms->work->stop;
}

#define ARRAY(items, count) ((struct li_bytes){items, (count) * sizeof *(items)})
#define VECTOR(vector) ARRAY((vector).items, (vector).count)

static bool write_unit(struct li_image_writer *writer, struct raw_unit *raw)
{
    const struct li_clauses *clauses = &raw->clauses;
    const struct li_aliases *aliases = &raw->translation.aliases;
    struct li_filing filing = {raw->provenances, raw->signatures,
                               .symbol_count = raw->symbol_count};
    if (!li_file(&filing, &raw->translation)) {
        li_filing_free(&filing);
        return false;
    }
    filing.summary.uses = raw->uses;
    struct li_bytes sections[LI_UNIT_SECTIONS] = {
        [LI_PROVENANCES] = ARRAY(raw->provenances, raw->statement_count),
        [LI_SIGNATURES] = ARRAY(raw->signatures, raw->symbol_count),
        [LI_RELATIONS] = ARRAY(filing.relations, raw->symbol_count * LI_SENSES),
        [LI_CLAUSES] = VECTOR(clauses->clauses),
        [LI_LITERALS] = VECTOR(clauses->literals),
        [LI_FACTS] = VECTOR(clauses->facts),
        [LI_TORN_TERMS] = VECTOR(clauses->torn),
        [LI_ALIASES_BY_CONSTANT] = ARRAY(aliases->by_constant, aliases->count),
        [LI_ALIASES_BY_REPRESENTATIVE] = ARRAY(aliases->by_representative, aliases->count),
        [LI_SUMMARY] = ARRAY(&filing.summary, 1),
        [LI_SHELF_WORDS] = VECTOR(filing.shelves.words),
        [LI_DRAWERS] = VECTOR(filing.shelves.drawers),
        [LI_DRAWER_ENTRIES] = VECTOR(filing.shelves.entries),
    };
    for (size_t i = 0; i < LI_INDEXES; i++) {
        const struct li_index_builder *index = &filing.indexes[i];
        sections[LI_INDEX_SECTIONS + 2 * i] = ARRAY(index->table.slots, index->table.size);
        sections[LI_INDEX_SECTIONS + 2 * i + 1] = VECTOR(index->lists);
    }
    li_image_add_unit(writer, &raw->terms, sections);
    li_filing_free(&filing);
    return true;
}

static bool make_raw_unit(struct compiler *compiler, size_t unit,
                          struct li_statement *const *statements, size_t count)
{
    struct raw_unit *raw = &compiler->raw_units[unit];
    const struct li_program *program = compiler->programs.items[unit];
    raw->translation =
        (struct li_translation){.program = program, .terms = &raw->terms, .out = &raw->clauses};
    raw->statement_count = count;
    raw->symbol_count = program->symbols.count;
    raw->uses = program->uses;
    li_terms_start(&raw->terms, NULL, &compiler->work);
    return translate(compiler, raw, statements) && describe(raw, statements);
}

/* Takes all that is needed from the program. */
static bool make_raw_units(struct compiler *compiler, const struct li_program *program,
                           struct li_statement *const *statements, size_t count)
{
    unit_of(compiler, program);
    for (size_t i = 0; i < compiler->programs.count; i++)
        for (size_t j = 0; j < compiler->programs.items[i]->followed.count; j++)
            unit_of(compiler, compiler->programs.items[i]->followed.items[j]);
    if (compiler->work.stop)
        return false;
    compiler->raw_units = calloc(compiler->programs.count, sizeof *compiler->raw_units);
    if (!li_allocated(&compiler->work, compiler->raw_units) ||
        !make_raw_unit(compiler, 0, statements, count))
        return false;
    for (size_t i = 1; i < compiler->programs.count; i++) {
        const struct li_program *followed = compiler->programs.items[i];
        if (!make_raw_unit(compiler, i, followed->statements.items, followed->statements.count))
            return false;
    }

    struct li_image_writer *writer = &compiler->writer;
    li_image_start(writer, (uint32_t)compiler->programs.count);
    li_image_add_section(writer, (struct li_bytes){program->zone.bytes, program->zone.length});
    li_image_add_section(writer, VECTOR(program->sources.manifest));
    li_image_add_section(writer, VECTOR(program->root->zones));
    return true;
}

static void report_stop(struct li_reporter reporter, enum li_stop stop)
{
    static const char *const messages[] = {
        [LI_OUT_OF_MEMORY] = "out of memory",
        [LI_OUT_OF_STEPS] = "the policy is too large to index",
        [LI_TOO_DEEP] = "the equality facts make a term that is nested too deeply",
    };
    struct li_diagnostic diagnostic = {.severity = LI_SEVERITY_ERROR, .message = messages[stop]};
    if (stop && reporter.report)
        reporter.report(reporter.context, &diagnostic);
}

static struct li_policy *finish(struct compiler *compiler, bool is_sound,
                                struct li_reporter reporter)
{
    for (size_t i = 0; compiler->raw_units && i < compiler->programs.count; i++) {
        struct raw_unit *raw = &compiler->raw_units[i];
        is_sound = is_sound && write_unit(&compiler->writer, raw);
        li_clauses_free(&raw->clauses);
        li_terms_free(&raw->terms);
        li_arena_free(&raw->arena);
    }
    free(compiler->raw_units);
    LI_VECTOR_FREE(&compiler->programs);

    struct li_policy *policy = is_sound ? li_image_finish(&compiler->writer) : NULL;
    li_allocated(&compiler->work, policy || !is_sound);
    li_text_free(&compiler->writer.bytes);
    report_stop(reporter, compiler->work.stop);
    return policy;
}

struct li_policy *li_compile(const struct li_program *program,
                             struct li_statement *const *statements, size_t count)
{
    struct compiler compiler = {.work.steps_left = LI_MAX_COMPILE_STEPS};
    return finish(&compiler, make_raw_units(&compiler, program, statements, count),
                  program->reporter);
}

struct li_policy *li_compile_and_free(struct li_program *program)
{
    struct compiler compiler = {.work.steps_left = LI_MAX_COMPILE_STEPS};
    struct li_reporter reporter = program->reporter;
    bool is_sound =
        make_raw_units(&compiler, program, program->statements.items, program->statements.count);
    li_program_free(program);
    return finish(&compiler, is_sound, reporter);
}
