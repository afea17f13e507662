/* Findings as text: one block for each rule to edit, which says what they have in common once. */
#include <string.h>

#include "cli/analysis/report/grouping.h"
#include "engine/base/utf8.h"
#include "engine/syntax/print.h"

enum {
    TALLIES_SHOWN = 10,
    RULES_SHOWN = 8, /* in a block, and as many cures */
    EXAMPLES_SHOWN = 3,
    ACCOUNTS_SHOWN = 20,
    LONGEST_STATEMENT_SHOWN = 300
};

static const struct {
    const char *label, *one, *several;
    enum style style;
} kinds[FINDING_KINDS] = {
    [FINDING_CONFLICT] = {"conflict", "conflict", "conflicts", RED},
    [FINDING_INCONSISTENT] = {"inconsistent", "contradiction", "contradictions", RED},
    [FINDING_GRANT_FROM_FORBID] = {"grant from a forbid", "grant from a forbid",
                                   "grants from forbids", RED},
    [FINDING_GAIN] = {"gain", "gain", "gains", GREEN},
    [FINDING_LOSS] = {"loss", "loss", "losses", RED},
    [FINDING_CHANGE] = {"change", "other change", "other changes", CYAN},
    [FINDING_VIOLATION] = {"violation", "violation", "violations", RED},
    [FINDING_UNDECIDED] = {"cannot decide", "undecided", "undecided", YELLOW},
};

void add_counts(struct li_text *out, const size_t counts[static FINDING_KINDS])
{
    for (size_t kind = 0; kind < FINDING_KINDS; kind++)
        if (counts[kind])
            li_text_format(out, "%s%zu %s", out->count ? ", " : "", counts[kind],
                           counts[kind] == 1 ? kinds[kind].one : kinds[kind].several);
}

static void show_row(enum style style, const char *label, const char *text)
{
    show(PLAIN, "  %-9s ", label);
    show(style, "%s\n", text);
}

static void show_rest(size_t count, size_t shown)
{
    if (count > shown)
        show(PLAIN, "  %-9s and %zu more\n", "", count - shown);
}

static void show_citation(struct citation citation)
{
    LI_AUTO_TEXT text = {0};
    li_print_statement(&text, citation.program, citation.statement);
    int length = text.count > LONGEST_STATEMENT_SHOWN ? LONGEST_STATEMENT_SHOWN : (int)text.count;
    while (li_utf8_continues(need_string(&text)[length]) && length)
        length--;
    show(PLAIN, "  %-9s", citation.role);
    show(FAINT, " %s:%u:", cited_file(citation), citation.statement->line);
    show(PLAIN, " %.*s%s\n", length, need_string(&text), (size_t)length < text.count ? "..." : "");
}

/* The statement to look at: the first that was added, or removed, or cited at all. Or NULL. */
static const struct citation *lead_of(finding_group group)
{
    const struct citation *lead = NULL;
    for (size_t i = 0; i < group.count; i++) {
        for (size_t j = 0; j < group.items[i]->citations.count; j++) {
            const struct citation *citation = &group.items[i]->citations.items[j];
            if (!strcmp(citation->role, "added"))
                return citation;
            if (!lead || (is_edit(*citation) && !is_edit(*lead)))
                lead = citation;
        }
    }
    return lead;
}

/* Several findings of one edit cite only the edit: the rules that it reaches did not change. */
static void show_citations(finding_group group, bool only_edits)
{
    AUTO_MAP shown = {0};
    size_t most = group.count == 1 ? SIZE_MAX : RULES_SHOWN;
    for (size_t i = 0; i < group.count; i++) {
        for (size_t j = 0; j < group.items[i]->citations.count; j++) {
            struct citation citation = group.items[i]->citations.items[j];
            if ((is_edit(citation) || !only_edits) &&
                map_visit(&shown, (uintptr_t)citation.statement) && shown.entries.count <= most)
                show_citation(citation);
        }
    }
    show_rest(shown.entries.count, most);
}

static bool is_new(struct map *seen, const char *text)
{
    return map_visit(seen, li_hash(text, strlen(text), 0));
}

static void show_accounts(finding_group group)
{
    AUTO_MAP seen = {0};
    LI_AUTO_TEXT names = {0};
    bool has_any = false, has_all = true, has_more = false;
    for (size_t i = 0; i < group.count; i++) {
        const struct finding *finding = group.items[i];
        has_any |= finding->has_accounts;
        has_all &= finding->has_accounts;
        has_more |= finding->has_more_accounts;
        for (size_t j = 0; j < finding->accounts.count; j++) {
            if (!is_new(&seen, finding->accounts.items[j]))
                continue;
            if (i && seen.entries.count > ACCOUNTS_SHOWN) {
                has_more = true;
                break;
            }
            li_text_add(&names, names.count ? ", " : "");
            li_print_name(&names, finding->accounts.items[j]);
        }
    }
    if (!has_any || (!has_all && !names.count))
        return;
    li_text_add(&names, names.count ? "" : "none at present");
    if (has_more || !has_all)
        li_text_add(&names, has_more ? " and more" : " and perhaps more");
    show_row(PLAIN, "accounts", need_string(&names));
}

/* Each finding has its likeliest cure first, so all the first ones come before any second. */
static void show_cures(finding_group group)
{
    AUTO_MAP shown = {0};
    size_t ranks = group.count == 1 ? group.items[0]->cures.count : 2;
    for (size_t rank = 0; rank < ranks; rank++) {
        for (size_t i = 0; i < group.count; i++) {
            const li_strings *cures = &group.items[i]->cures;
            if (rank < cures->count && is_new(&shown, cures->items[rank]) &&
                shown.entries.count <= RULES_SHOWN)
                show_row(PLAIN, shown.entries.count == 1 ? "cures" : "", cures->items[rank]);
        }
    }
    show_rest(shown.entries.count, RULES_SHOWN);
}

/* Of findings with one kind and message. `is_brief` leaves out the old policy's command. */
static void show_evidence(finding_group alike, bool is_brief, const char *label)
{
    const struct example *example = &alike.items[0]->example;
    AUTO_MAP described = {0};
    for (size_t i = 0; example->subject && i < alike.count; i++) {
        const char *description = alike.items[i]->example.description;
        if (!description || !is_new(&described, description) ||
            described.entries.count > EXAMPLES_SHOWN)
            continue;
        show_row(PLAIN, i ? "also" : label, description);
        for (size_t j = is_brief && example->replays[1].command;
             !i && j < LI_COUNT(example->replays); j++)
            if (example->replays[j].command)
                show_row(CYAN, "", example->replays[j].command);
    }
    show_rest(described.entries.count, EXAMPLES_SHOWN);
    show_accounts(alike);
    show_cures(alike);
}

/* A gain or a loss matters more than a change from one refusal to another, so it comes first. */
static finding_groups split_by_message(finding_group group)
{
    AUTO_MAP places = {0};
    finding_groups parts = {0};
    for (size_t kind = 0; kind < FINDING_KINDS; kind++) {
        for (size_t i = 0; i < group.count; i++) {
            const char *message = group.items[i]->message;
            if (group.items[i]->kind == kind)
                add_to_group(&parts, &places, li_hash(message, strlen(message), kind),
                             group.items[i]);
        }
    }
    return parts;
}

static void add_group_counts(struct li_text *out, finding_group group)
{
    size_t counts[FINDING_KINDS] = {0};
    for (size_t i = 0; i < group.count; i++)
        counts[group.items[i]->kind]++;
    add_counts(out, counts);
}

static void show_heading(finding_group group, bool has_one_message)
{
    const struct finding *first = group.items[0];
    const struct citation *lead = lead_of(group);
    LI_AUTO_TEXT counts = {0};
    add_group_counts(&counts, group);
    show(PLAIN, "\n");
    if (lead)
        show(BOLD, "%s:%u: ", cited_file(*lead), lead->statement->line);
    if (!has_one_message) {
        show(BOLD, "%s\n", need_string(&counts));
        return;
    }
    bool is_counted = group.count > 1 && first->kind != FINDING_UNDECIDED;
    show(kinds[first->kind].style,
         "%s:", is_counted ? need_string(&counts) : kinds[first->kind].label);
    show(PLAIN, " %s\n", first->message);
}

static void show_group(finding_group group)
{
    finding_groups parts = split_by_message(group);
    const struct citation *lead = lead_of(group);
    show_heading(group, parts.count == 1);
    show_citations(group, group.count > 1 && lead && is_edit(*lead));
    for (size_t i = 0; i < parts.count; i++) {
        const struct finding *first = parts.items[i].items[0];
        if (parts.count > 1) {
            show(kinds[first->kind].style, "  %-9s", kinds[first->kind].label);
            show(PLAIN, " %s\n", first->message);
        }
        /* Beside a gain or a loss, who is refused either way needs no more than a word. */
        if (first->kind == FINDING_CHANGE && parts.items[0].items[0]->kind != FINDING_CHANGE)
            show_row(PLAIN, "", first->example.description);
        else
            show_evidence(parts.items[i], group.count > 1, parts.count > 1 ? "" : "example");
    }
    finding_groups_free(&parts);
}

static void tally_groups(const finding_group *groups, size_t count)
{
    size_t left = 0;
    for (size_t i = 0; i < count; i++)
        left += groups[i].count;
    show(BOLD, "\n%zu more not shown; --all shows everything:\n", left);
    for (size_t i = 0; i < count && i < TALLIES_SHOWN; i++) {
        const struct citation *lead = lead_of(groups[i]);
        if (!lead)
            continue;
        show(PLAIN, "  %zu for %s:%u\n", groups[i].count, cited_file(*lead), lead->statement->line);
        left -= groups[i].count;
    }
    if (left)
        show(PLAIN, "  %zu for other rules\n", left);
}

static void show_list(const struct finding *list, size_t count, bool shows_all)
{
    finding_groups groups = group_findings(list, count);
    size_t at = 0;
    for (; at < groups.count && (shows_all || at < FINDINGS_SHOWN); at++) {
        finding_group group = groups.items[at];
        if (!shows_all)
            show_group(group);
        for (size_t i = 0; shows_all && i < group.count; i++)
            show_group((finding_group){.items = &group.items[i], .count = 1});
    }
    if (at < groups.count)
        tally_groups(groups.items + at, groups.count - at);
    finding_groups_free(&groups);
}

void show_findings(const struct findings *findings, bool shows_all)
{
    show_list(findings->found.items, findings->found.count, shows_all);
    show_list(findings->undecided.items, findings->undecided.count, shows_all);
}
