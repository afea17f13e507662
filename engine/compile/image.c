/* Writes the sections of an image, and opens one as a policy. The layout is in image.h. */
#include "engine/compile/image.h"

#include <string.h>

/* The build passes a digest of the engine's sources, since any change may alter their meaning. */
#ifndef LI_ENGINE_DIGEST
#define LI_ENGINE_DIGEST ""
#endif

enum {
    ALIGNMENT = 8,
    LEADING_SECTIONS = 3
};

struct extent {
    uint32_t offset, length;
};

struct header {
    uint64_t checksum; /* of all that follows it */
    uint64_t format;
    uint32_t length, unit_count;
    struct extent sections[];
};

static uint64_t this_format(void)
{
    static const char identity[] = "Lithium " LI_VERSION " " LI_ENGINE_DIGEST;
    return li_hash(identity, sizeof identity, sizeof(void *));
}

static uint64_t checksum_of(const struct header *header)
{
    return li_hash(&header->format, header->length - sizeof header->checksum, 0);
}

static size_t section_count(uint32_t unit_count)
{
    return (size_t)unit_count * LI_UNIT_SECTIONS + LEADING_SECTIONS;
}

static size_t header_length(uint32_t unit_count)
{
    return sizeof(struct header) + section_count(unit_count) * sizeof(struct extent);
}

static size_t aligned(size_t length)
{
    return (length + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
}

static void pad_to(struct li_image_writer *writer, size_t length)
{
    while (writer->bytes.count < length && !writer->bytes.failed)
        li_text_bytes(&writer->bytes, "", 1);
}

void li_image_start(struct li_image_writer *writer, uint32_t unit_count)
{
    struct header header = {.format = this_format(), .unit_count = unit_count};
    li_text_bytes(&writer->bytes, &header, sizeof header);
    pad_to(writer, header_length(unit_count));
}

static void end_section(struct li_image_writer *writer)
{
    if (writer->bytes.count > UINT32_MAX - ALIGNMENT)
        writer->bytes.failed = true;
    if (writer->bytes.failed)
        return;
    struct header *header = (struct header *)writer->bytes.items;
    struct extent *section = &header->sections[writer->sections_written];
    size_t start = writer->sections_written++ ? aligned(section[-1].offset + section[-1].length)
                                              : header_length(header->unit_count);
    *section = (struct extent){(uint32_t)start, (uint32_t)(writer->bytes.count - start)};
    pad_to(writer, aligned(writer->bytes.count));
}

void li_image_add_section(struct li_image_writer *writer, struct li_bytes section)
{
    li_text_bytes(&writer->bytes, section.start, section.length);
    end_section(writer);
}

void li_image_add_unit(struct li_image_writer *writer, const struct li_terms *terms,
                       const struct li_bytes sections[static LI_UNIT_SECTIONS])
{
    struct li_text *bytes = &writer->bytes;
    size_t nodes = li_terms_end(terms) * sizeof(uint32_t);
    struct li_bytes slots = {terms->table.slots, terms->table.size * sizeof(struct li_slot)};

    /* Asked for at once, the memory can be what the parser gave up. Doubling would outgrow that. */
    size_t length = aligned(nodes) + slots.length;
    for (size_t i = LI_TERM_SLOTS + 1; i < LI_UNIT_SECTIONS; i++)
        length += aligned(sections[i].length);
    bytes->failed = bytes->failed || !LI_RESERVE(bytes, length + 1);
    if (bytes->failed)
        return;

    li_freeze_terms(terms, (uint32_t *)(bytes->items + bytes->count));
    bytes->count += nodes;
    end_section(writer);
    li_image_add_section(writer, slots);
    for (size_t i = LI_TERM_SLOTS + 1; i < LI_UNIT_SECTIONS; i++)
        li_image_add_section(writer, sections[i]);
}

static const void *section_items(const struct header *header, struct extent section)
{
    return (const char *)header + section.offset;
}

static struct li_table table_in(const struct header *header, struct extent section)
{
    /* Nothing ever adds to this table. */
    return (struct li_table){(struct li_slot *)section_items(header, section),
                             section.length / (uint32_t)sizeof(struct li_slot), 0};
}

static void open_unit(struct li_unit *unit, const struct header *header,
                      const struct extent *sections)
{
#define ITEMS(section) section_items(header, sections[section])
#define COUNT(section, type) (sections[section].length / (uint32_t)sizeof(type))
    *unit = (struct li_unit){
        .terms = {ITEMS(LI_TERM_WORDS), COUNT(LI_TERM_WORDS, uint32_t),
                  table_in(header, sections[LI_TERM_SLOTS])},
        .provenances = ITEMS(LI_PROVENANCES),
        .symbols = ITEMS(LI_SIGNATURES),
        .symbol_count = COUNT(LI_SIGNATURES, struct li_signature),
        .relations = ITEMS(LI_RELATIONS),
        .clauses = ITEMS(LI_CLAUSES),
        .clause_count = COUNT(LI_CLAUSES, struct li_clause),
        .literals = ITEMS(LI_LITERALS),
        .literal_count = COUNT(LI_LITERALS, struct li_literal),
        .facts = ITEMS(LI_FACTS),
        .fact_count = COUNT(LI_FACTS, struct li_fact),
        .torn = ITEMS(LI_TORN_TERMS),
        .torn_count = COUNT(LI_TORN_TERMS, li_term),
        .aliases = {ITEMS(LI_ALIASES_BY_CONSTANT), ITEMS(LI_ALIASES_BY_REPRESENTATIVE),
                    COUNT(LI_ALIASES_BY_CONSTANT, struct li_alias)},
        .summary = *(const struct li_summary *)ITEMS(LI_SUMMARY),
        .shelves = {ITEMS(LI_SHELF_WORDS), ITEMS(LI_DRAWERS), ITEMS(LI_DRAWER_ENTRIES)},
    };
    for (size_t i = 0; i < LI_INDEXES; i++)
        unit->indexes[i] = (struct li_index){table_in(header, sections[LI_INDEX_SECTIONS + 2 * i]),
                                             ITEMS(LI_INDEX_SECTIONS + 2 * i + 1)};
#undef COUNT
#undef ITEMS
}

static struct li_policy *open_image(struct li_bytes image, void (*release)(struct li_bytes image))
{
    const struct header *header = image.start;
    struct li_policy *policy = malloc(sizeof *policy + header->unit_count * sizeof(struct li_unit));
    if (!policy)
        return NULL;

    const struct extent *sections = header->sections;
    for (size_t i = 0; i < header->unit_count; i++)
        open_unit(&policy->units[i], header, sections + LEADING_SECTIONS + i * LI_UNIT_SECTIONS);
    atomic_init(&policy->references, 1);
    policy->image = image;
    policy->release = release;
    policy->checksum = header->checksum;
    policy->zone = (struct li_zone){sections[0].length ? section_items(header, sections[0]) : NULL,
                                    sections[0].length};
    policy->manifest = (struct li_bytes){section_items(header, sections[1]), sections[1].length};
    policy->zones = (struct li_bytes){section_items(header, sections[2]), sections[2].length};
    return policy;
}

static void free_image(struct li_bytes image)
{
    free((void *)image.start);
}

struct li_policy *li_image_finish(struct li_image_writer *writer)
{
    struct li_policy *policy = NULL;
    if (!writer->bytes.failed) {
        struct header *header = (struct header *)writer->bytes.items;
        header->length = (uint32_t)writer->bytes.count;
        header->checksum = checksum_of(header);
        policy = open_image((struct li_bytes){header, header->length}, free_image);
    }
    if (!policy)
        li_text_free(&writer->bytes);
    *writer = (struct li_image_writer){0};
    return policy;
}

/*
 * The checksum finds damage, not forgery. Whoever can write an image could as well write any
 * policy, so the caller takes one only from a place that it trusts.
 */
struct li_policy *li_policy_adopt(struct li_bytes image, void (*release)(struct li_bytes image))
{
    const struct header *header = image.start;
    if (image.length < sizeof *header || header->length != image.length ||
        header->format != this_format() || header->checksum != checksum_of(header))
        return NULL;
    return open_image(image, release);
}

struct li_bytes li_policy_image(const struct li_policy *policy)
{
    return policy->image;
}

struct li_bytes li_policy_manifest(const struct li_policy *policy)
{
    return policy->manifest;
}

struct li_policy *li_policy_retain(struct li_policy *policy)
{
    atomic_fetch_add_explicit(&policy->references, 1, memory_order_relaxed);
    return policy;
}

void li_policy_release(struct li_policy *policy)
{
    if (!policy || atomic_fetch_sub_explicit(&policy->references, 1, memory_order_acq_rel) > 1)
        return;
    policy->release(policy->image);
    free(policy);
}
