/* Findings belong together if they are about one rule, or if one edit lies behind them. */
#include "cli/analysis/report/grouping.h"

#include <string.h>

#include "engine/base/partition.h"
#include "engine/syntax/print.h"

static bool is_addition(struct citation citation)
{
    return !strcmp(citation.role, "added");
}

bool is_edit(struct citation citation)
{
    return is_addition(citation) || !strcmp(citation.role, "removed");
}

static uint64_t key_of(struct citation citation)
{
    return (uintptr_t)citation.statement;
}

/* Its first edit or else its first rule. A finding that cites nothing stands alone. */
static uint64_t topic_of(const struct finding *finding)
{
    for (size_t i = 0; i < finding->citations.count; i++)
        if (is_edit(finding->citations.items[i]))
            return key_of(finding->citations.items[i]);
    return finding->citations.count ? key_of(finding->citations.items[0]) : (uintptr_t)finding;
}

typedef LI_VECTOR(struct citation) citation_list;

static uint64_t hash_of_head(struct citation citation, bool with_line)
{
    const struct li_statement *statement = citation.statement;
    LI_AUTO_TEXT head = {0};
    li_print_expr(&head, citation.program, statement, statement->heads[0]);
    return li_hash(need_string(&head), head.count,
                   pair_key(with_line ? statement->line : 0, statement->kind));
}

/* A removal and an addition are one edit if they, and no others, have the same head. */
static void join_rewritten(struct li_partition *topics, const citation_list *edits, bool with_line)
{
    const uint32_t several = LI_NONE - 1;
    struct map sides[2] = {0}; /* from a head to the edit that has it: removals, then additions */
    for (uint32_t i = 0; i < edits->count; i++) {
        struct map *side = &sides[is_addition(edits->items[i])];
        uint64_t head = hash_of_head(edits->items[i], with_line);
        map_put(side, head, map_has(side, head) ? several : i);
    }
    for (size_t i = 0; i < sides[0].entries.count; i++) {
        struct map_entry removal = sides[0].entries.items[i];
        uint32_t addition = map_get(&sides[1], removal.key);
        if (removal.value < edits->count && addition < edits->count)
            MUST(li_partition_join(topics, key_of(edits->items[addition]),
                                   key_of(edits->items[removal.value])));
    }
    map_free(&sides[0]);
    map_free(&sides[1]);
}

static void join_edits(struct li_partition *topics, const struct finding *list, size_t count)
{
    AUTO_MAP seen = {0};
    citation_list edits = {0};
    for (const struct finding *finding = list; count--; finding++) {
        for (size_t i = 0; i < finding->citations.count; i++) {
            struct citation citation = finding->citations.items[i];
            if (!is_edit(citation))
                continue;
            MUST(li_partition_join(topics, topic_of(finding), key_of(citation)));
            if (map_visit(&seen, key_of(citation)))
                ADD(&edits, citation);
        }
    }
    join_rewritten(topics, &edits, false);
    join_rewritten(topics, &edits, true);
    LI_VECTOR_FREE(&edits);
}

void add_to_group(finding_groups *groups, struct map *places, uint64_t key,
                  const struct finding *finding)
{
    size_t place = map_get(places, key);
    if (place >= groups->count) {
        place = groups->count;
        map_put(places, key, (uint32_t)place);
        ADD(groups, (finding_group){0});
    }
    ADD(&groups->items[place], finding);
}

finding_groups group_findings(const struct finding *list, size_t count)
{
    LI_AUTO_PARTITION topics = {0};
    join_edits(&topics, list, count);

    AUTO_MAP places = {0};
    finding_groups groups = {0};
    for (size_t i = 0; i < count; i++)
        add_to_group(&groups, &places, li_partition_leader(&topics, topic_of(&list[i])), &list[i]);
    return groups;
}

void finding_groups_free(finding_groups *groups)
{
    for (size_t i = 0; i < groups->count; i++)
        LI_VECTOR_FREE(&groups->items[i]);
    LI_VECTOR_FREE(groups);
}
