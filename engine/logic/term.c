/* In: the parts of a term. Out: its number, which is new only if no equal term is stored. */
#include "engine/logic/term.h"

#include <string.h>

#include "engine/builtins/table.h"
#include "engine/limits.h"
#include "engine/values/path.h"

enum {
    INHERITED_FLAGS = LI_NAMES_GROUP - 1,
    HEADER_WORDS = sizeof(struct li_node) / 4
};

const struct li_node li_variable_node = {.flags = LI_HAS_VARIABLE};

void li_terms_start(struct li_terms *terms, const struct li_frozen_terms *frozen,
                    struct li_work *work)
{
    static const uint32_t zeroes[HEADER_WORDS];
    static const struct li_frozen_terms only_no_term = {zeroes, HEADER_WORDS, {0}};

    terms->frozen = frozen ? *frozen : only_no_term;
    terms->is_compiling = !frozen;
    terms->work = work;
    terms->stack.count = 0;
    li_table_clear(&terms->table);
    if (terms->pages.count > 1) {
        terms->pages.count = 0;
        li_arena_reset(&terms->arena);
    }
    terms->spare_words = (uint32_t)terms->pages.count * LI_PAGE_WORDS;
}

void li_terms_free(struct li_terms *terms)
{
    LI_VECTOR_FREE(&terms->pages);
    LI_VECTOR_FREE(&terms->stack);
    li_table_free(&terms->table);
    li_arena_free(&terms->arena);
}

void li_freeze_terms(const struct li_terms *terms, uint32_t *words)
{
    size_t left = li_terms_end(terms) - terms->frozen.end;
    words = mempcpy(words, terms->frozen.words, terms->frozen.end * sizeof *words);
    for (size_t page = 0; left; page++) {
        size_t count = left < LI_PAGE_WORDS ? left : LI_PAGE_WORDS;
        words = mempcpy(words, terms->pages.items[page], count * sizeof *words);
        left -= count;
    }
}

/* Leaves the rest of the last page blank, and adds enough for `words`. False without memory. */
static bool add_pages(struct li_terms *terms, size_t words)
{
    size_t count = (words + LI_PAGE_WORDS - 1) / LI_PAGE_WORDS;
    if (li_terms_end(terms) + (count + 1) * LI_PAGE_WORDS >= LI_VARIABLE_BIT)
        return false;
    uint32_t *pages = li_arena_take(&terms->arena, count, LI_PAGE_WORDS * sizeof *pages);
    if (!pages || !LI_RESERVE(&terms->pages, count))
        return false;
    if (terms->spare_words)
        memset(li_own_node(terms, (li_term)li_terms_end(terms)), 0,
               terms->spare_words * sizeof *pages);
    for (size_t i = 0; i < count; i++)
        terms->pages.items[terms->pages.count++] = pages + i * LI_PAGE_WORDS;
    terms->spare_words = (uint32_t)count * LI_PAGE_WORDS;
    return true;
}

/*
 * The three functions below are compiled anew for names, values and compound terms, since every
 * request makes several terms. `bytes` is the size of the payload.
 */
#define SPECIALISED static inline __attribute__((always_inline))

SPECIALISED li_term find(const struct li_terms *terms, const struct li_table *table, uint64_t hash,
                         const struct li_node *header, const void *payload, size_t bytes)
{
    struct li_probe probe = li_table_probe(table, hash);
    for (li_term term; (term = li_probe_next(&probe)) != LI_NONE;) {
        const struct li_node *node = li_node(terms, term);
        if (li_have_same_root(node, header) && (!bytes || !memcmp(node->arguments, payload, bytes)))
            return term;
    }
    return LI_NO_TERM;
}

SPECIALISED li_term store(struct li_terms *terms, const struct li_node *header, const void *payload,
                          size_t bytes)
{
    size_t words = HEADER_WORDS + (bytes + (header->kind == LI_NODE_NAME) + 3) / 4;
    if (words > terms->spare_words && !li_allocated(terms->work, add_pages(terms, words)))
        return LI_NO_TERM;
    li_term term = (li_term)li_terms_end(terms);
    struct li_node *node = li_own_node(terms, term);
    terms->spare_words -= (uint32_t)words;
    ((uint32_t *)node)[words - 1] = 0; /* a name's terminator and padding */
    memcpy(node, header, sizeof *node);
    if (bytes)
        memcpy(node->arguments, payload, bytes);
    if (header->kind == LI_NODE_NAME && li_path_is_normal(li_node_name(node)))
        node->flags |= LI_NAMES_PATH;
    return term;
}

SPECIALISED li_term intern(struct li_terms *terms, const struct li_node *header,
                           const void *payload, size_t bytes, uint64_t hash, bool may_be_frozen)
{
    li_term term =
        may_be_frozen ? find(terms, &terms->frozen.table, hash, header, payload, bytes) : 0;
    if (term || (term = find(terms, &terms->table, hash, header, payload, bytes)))
        return term;
    term = store(terms, header, payload, bytes);
    return term && li_allocated(terms->work, li_table_add(&terms->table, hash, term)) ? term
                                                                                      : LI_NO_TERM;
}

li_term li_make_name(struct li_terms *terms, const char *bytes, size_t length)
{
    if (!li_allocated(terms->work, length < UINT32_MAX))
        return LI_NO_TERM;
    struct li_node header = {.kind = LI_NODE_NAME, .head = (uint32_t)length};
    return intern(terms, &header, bytes, length, li_hash(bytes, length, 0), true);
}

li_term li_make_string(struct li_terms *terms, const char *string)
{
    return li_make_name(terms, string, strlen(string));
}

li_term li_make_value(struct li_terms *terms, enum li_node_kind kind, int64_t value)
{
    struct li_node header = {.kind = (uint8_t)kind};
    uint64_t hash = li_hash_mix(li_hash_mix(kind, (uint64_t)value), 0);
    return intern(terms, &header, &value, sizeof value, hash, true);
}

bool li_node_value(const struct li_node *node, int64_t *value)
{
    if (node->kind != LI_NODE_NUMBER && node->kind != LI_NODE_TIME)
        return false;
    memcpy(value, node->arguments, sizeof *value);
    return true;
}

static uint8_t own_flags(const struct li_node *node)
{
    if (node->kind == LI_NODE_WILDCARD)
        return LI_HAS_WILDCARD;
    if (node->kind == LI_NODE_OPEN)
        return LI_HAS_OPEN;
    if (node->kind != LI_NODE_CALL && node->kind != LI_NODE_TEST)
        return 0;
    unsigned flags = li_builtins[li_node_builtin(node)].flags;
    return (uint8_t)((node->kind == LI_NODE_CALL ? LI_HAS_CALL : 0) |
                     (flags & LI_SLOW ? LI_HAS_SLOW : 0) |
                     (flags & LI_VARIES ? LI_HAS_VARYING : 0));
}

li_term li_make(struct li_terms *terms, enum li_node_kind kind, uint32_t head,
                const li_term *arguments, size_t count)
{
    struct li_node header = {.kind = (uint8_t)kind, .head = head, .count = (uint32_t)count};
    header.flags = own_flags(&header);
    uint64_t hash = li_hash_mix(kind, (uint64_t)head << 8);
    bool may_be_frozen = true;
    for (size_t i = 0; i < count; i++) {
        const struct li_node *argument = li_node(terms, arguments[i]);
        header.flags |= argument->flags & INHERITED_FLAGS;
        if (header.depth <= argument->depth)
            header.depth = (uint16_t)(argument->depth + 1);
        may_be_frozen &= arguments[i] < terms->frozen.end || li_is_variable(arguments[i]);
        hash = li_hash_mix(hash, arguments[i]);
    }
    if (header.depth > LI_MAX_TERM_DEPTH)
        li_stop(terms->work, LI_TOO_DEEP);
    if (terms->work->stop)
        return LI_NO_TERM;
    return terms->is_compiling && header.flags & LI_HAS_OPEN
               ? store(terms, &header, arguments, count * sizeof *arguments)
               : intern(terms, &header, arguments, count * sizeof *arguments, hash, may_be_frozen);
}

li_term li_make_pushed(struct li_terms *terms, enum li_node_kind kind, uint32_t head, size_t first)
{
    static const li_term none[1];
    size_t count = terms->stack.count - first;
    terms->stack.count = first;
    return li_make(terms, kind, head, count ? terms->stack.items + first : none, count);
}

void li_mark_group_name(struct li_terms *terms, li_term name)
{
    if (li_name_of(terms, name))
        li_own_node(terms, name)->flags |= LI_NAMES_GROUP;
}

int li_compare_numbers(const void *left, const void *right)
{
    uint32_t first = *(const uint32_t *)left;
    uint32_t second = *(const uint32_t *)right;
    return (first > second) - (first < second);
}

size_t li_sort_unique(uint32_t *numbers, size_t count)
{
    size_t kept = count > 0;
    while (kept < count && numbers[kept - 1] < numbers[kept])
        kept++;
    if (kept == count)
        return count;

    qsort(numbers, count, sizeof *numbers, li_compare_numbers);
    kept = 1;
    for (size_t i = 1; i < count; i++)
        if (numbers[i] != numbers[kept - 1])
            numbers[kept++] = numbers[i];
    return kept;
}
