/* A stock access.conf is a hundred lines about its own syntax, which a policy has no use for. */
#include <string.h>

#include "cli/import/draft/tidy.h"

enum {
    MOST_REMARKS = 20 /* lines in a row that are copied */
};

static bool has_words(const struct entry *remark)
{
    return remark->comment[strspn(remark->comment, "#-=* \t")] != '\0';
}

/* The paragraph just above a rule is kept, since it may be about the rule. */
static void leave_out(struct draft *draft, struct entry *first, struct entry *end, bool has_rule)
{
    struct entry *kept = end;
    while (has_rule && end - kept < MOST_REMARKS / 2 && has_words(kept - 1))
        kept--;
    first->kind = ENTRY_COMMENT;
    first->comment = draft_format(draft, "# (The comments at %s:%u-%u are left out.)",
                                  basename(first->site.file), first->site.line, kept[-1].site.line);
    while (++first < kept)
        first->kind = ENTRY_BLANK;
}

void tidy_remarks(struct draft *draft)
{
    struct entry *last = draft->entries.items + draft->entries.count;
    for (struct entry *first = draft->entries.items, *end; first < last; first = end) {
        for (end = first + 1; first->is_remark && end < last && end->is_remark;)
            end++;
        if (end - first > MOST_REMARKS)
            leave_out(draft, first, end, end < last && end->kind != ENTRY_BLANK);
    }
}
