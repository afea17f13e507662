/*
 * The compiled policy. Its image is a header, a table of sections and the sections themselves:
 * arrays that refer to each other by position. The policy is the first unit of the image; each
 * policy that it follows is another.
 */
#ifndef LI_COMPILE_IMAGE_H
#define LI_COMPILE_IMAGE_H

#include <stdatomic.h>

#include "engine/compile.h"
#include "engine/compile/chains.h"
#include "engine/compile/shelf.h"
#include "engine/limits.h"
#include "engine/logic/clause.h"

/* Where a statement came from. */
struct li_provenance {
    li_term file, because;
    uint32_t line : 29;
    uint32_t kind : 3; /* enum li_statement_kind */
};

struct li_signature {
    li_term name;
    uint32_t component;
    uint16_t kind, arity, result;
    uint16_t sorts[LI_MAX_ARITY];
};

/* Which way a literal is to be proved. Only permissions are ever blocked, by `always`. */
enum li_sense {
    LI_AFFIRMED,
    LI_DENIED,
    LI_BLOCKED,
    LI_SENSES
};

/* What can prove one predicate, or the permission for one action, in one sense. */
struct li_relation {
    uint32_t rule_count, fact_count;
    li_shelf rules; /* their literals */
    struct li_chain chain;
};

enum li_index_name {
    LI_FACT_INDEX,     /* facts */
    LI_LIST_INDEX,     /* by li_list_key, the fields of that name and then a shelf */
    LI_SPELLING_INDEX, /* by li_spelling_hash, the names of subjects */
    LI_NAME_INDEX,     /* by sort, the names of subjects and of groups */
    LI_INDEXES
};

/* The sections of each unit. Before them all come the zone, the manifest and the named zones. */
enum li_section {
    LI_TERM_WORDS,
    LI_TERM_SLOTS,
    LI_PROVENANCES,
    LI_SIGNATURES,
    LI_RELATIONS,
    LI_CLAUSES,
    LI_LITERALS,
    LI_FACTS,
    LI_TORN_TERMS,
    LI_ALIASES_BY_CONSTANT,
    LI_ALIASES_BY_REPRESENTATIVE,
    LI_SUMMARY,
    LI_SHELF_WORDS,
    LI_DRAWERS,
    LI_DRAWER_ENTRIES,
    LI_INDEX_SECTIONS, /* slots and then lists, for each index */
    LI_UNIT_SECTIONS = LI_INDEX_SECTIONS + 2 * LI_INDEXES
};

struct li_summary {
    uint32_t atom_depth;             /* of the deepest literal or fact */
    uint32_t rule_counts[LI_SENSES]; /* for all actions together */
    uint32_t has_open_permissions;   /* some clause has a permission and another open literal */
    uint32_t uses;                   /* enum li_use */
};

struct li_unit {
    struct li_frozen_terms terms;
    const struct li_provenance *provenances;
    const struct li_signature *symbols;
    const struct li_relation *relations;
    const struct li_clause *clauses;
    const struct li_literal *literals;
    const struct li_fact *facts;
    const li_term *torn;
    uint32_t symbol_count, clause_count, literal_count, fact_count, torn_count;
    struct li_aliases aliases;
    struct li_summary summary;
    struct li_shelves shelves;
    struct li_index indexes[LI_INDEXES];
};

struct li_policy {
    atomic_uint references;
    struct li_bytes image, manifest;
    void (*release)(struct li_bytes image);
    uint64_t checksum; /* which also tells one policy from another */
    struct li_zone zone;
    struct li_bytes zones; /* a catalogue of those that windows name */
    struct li_unit units[];
};

static inline enum li_sense li_sense_of(bool is_negative)
{
    return is_negative ? LI_DENIED : LI_AFFIRMED;
}

static inline uint32_t li_relation_number(uint32_t symbol, enum li_sense sense)
{
    return symbol * LI_SENSES + sense;
}

/* Writes an image one section after another. A zeroed writer is ready to start. */
struct li_image_writer {
    struct li_text bytes;
    uint32_t sections_written;
};

void li_image_start(struct li_image_writer *writer, uint32_t unit_count);
void li_image_add_section(struct li_image_writer *writer, struct li_bytes section);

/* `sections` lacks those of the terms. */
void li_image_add_unit(struct li_image_writer *writer, const struct li_terms *terms,
                       const struct li_bytes sections[static LI_UNIT_SECTIONS]);

/* Takes over the writer's memory. NULL without memory. */
struct li_policy *li_image_finish(struct li_image_writer *writer);

#endif
