/* From a draft to the text of its policy. */
#include <string.h>

#include "cli/import/draft/statement.h"
#include "cli/import/draft/tidy.h"
#include "engine/base/escape.h"
#include "engine/limits.h"
#include "engine/values/characters.h"

enum {
    TAG_DIGITS = 6 /* hexadecimal */
};

/*
 * Settling a rule shows which bounds of its predicates are wanted. Most are defined before they
 * are used, so going backwards takes few rounds.
 */
static void settle(struct draft *draft)
{
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        for (size_t i = draft->entries.count; i-- > 0;) {
            struct entry *entry = &draft->entries.items[i];
            for (enum bound bound = AT_LEAST; bound < BOUNDS; bound++) {
                bool is_wanted = entry->kind == ENTRY_CLAUSE
                                     ? entry->predicate->is_wanted[bound]
                                     : entry->kind == (bound ? ENTRY_FORBID : ENTRY_PERMIT);
                if (!is_wanted || entry->settled[bound])
                    continue;
                entry->settled[bound] = cond_settle(draft, entry->condition, bound);
                has_changed = true;
            }
        }
    }
}

static bool is_same_in_effect(const struct cond *a, const struct cond *b)
{
    if (a == b)
        return true;
    if (a->kind != b->kind || a->count != b->count)
        return false;
    if (a->kind == COND_CALL)
        return a->predicate == b->predicate && a->rank == b->rank && !a->predicate->is_split;
    for (size_t i = 0; i < a->count; i++)
        if (!is_same_in_effect(a->parts[i], b->parts[i]))
            return false;
    return a->count > 0;
}

/* Passes on to a predicate what one of its clauses shows. Tells whether that was news. */
static bool learn_from(const struct entry *clause)
{
    struct predicate *predicate = clause->predicate;
    struct predicate old = *predicate;
    struct cond *const *settled = clause->settled;
    for (enum bound bound = AT_LEAST; bound < BOUNDS; bound++)
        predicate->variables |= settled[bound] ? cond_variables(settled[bound]) : 0;
    if (predicate->is_of_invoker)
        predicate->variables &= ~(unsigned)OF_USER;
    if (settled[AT_LEAST] && settled[AT_MOST])
        predicate->is_split |= !is_same_in_effect(settled[AT_LEAST], settled[AT_MOST]);
    return predicate->variables != old.variables || predicate->is_split != old.is_split;
}

static void shape_predicates(struct draft *draft)
{
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        for (size_t i = 0; i < draft->entries.count; i++)
            if (draft->entries.items[i].kind == ENTRY_CLAUSE)
                has_changed |= learn_from(&draft->entries.items[i]);
    }
}

/* Where the two bounds of a predicate agree, one is enough. */
static void drop_equal_bounds(struct draft *draft)
{
    for (size_t i = 0; i < draft->entries.count; i++) {
        struct entry *entry = &draft->entries.items[i];
        if (entry->kind == ENTRY_CLAUSE && !entry->predicate->is_split && entry->settled[AT_LEAST])
            entry->settled[AT_MOST] = NULL;
    }
}

/* Nothing from the original may end a comment, or hide from whoever reads it. */
static size_t safe_in_comment(const char *bytes, size_t length)
{
    struct li_character character = li_character_at(bytes, length);
    bool is_safe = !li_character_misleads(character) || *bytes == '\t' ||
                   character.kind == LI_CHARACTER_ACCENT;
    return is_safe ? character.size : 0;
}

static void write_comment(struct li_text *out, const char *comment, size_t length)
{
    while (length && (comment[length - 1] == ' ' || comment[length - 1] == '\t'))
        length--;
    li_text_escape(out, comment, length, safe_in_comment);
    li_text_add(out, "\n");
}

static void write_note(struct li_text *out, const struct note *note)
{
    const char *lead = note->is_error ? "# NOT EXACT: " : "# Warning: ";
    for (const char *rest = note->message; *rest; lead = "#   ") {
        size_t room = POLICY_COLUMNS - strlen(lead);
        size_t length = strnlen(rest, room + 1);
        if (length > room) {
            const char *space = memrchr(rest, ' ', length);
            length = space ? (size_t)(space - rest) : strcspn(rest, " ");
        }
        li_text_add(out, lead);
        write_comment(out, rest, length);
        rest += length + (rest[length] != '\0');
    }
}

static bool ends_with(const struct li_text *text, const char *end)
{
    return text->count >= strlen(end) && strcmp(text->items + text->count - strlen(end), end) == 0;
}

static void write_blank(struct li_text *out)
{
    if (out->count && !ends_with(out, "\n\n"))
        li_text_add(out, "\n");
}

static void write_declarations(struct li_text *out, const struct predicate *predicate)
{
    if (predicate->is_wanted[AT_LEAST] || predicate->is_wanted[AT_MOST])
        write_declaration(out, predicate, AT_LEAST);
    if (predicate->is_split)
        write_declaration(out, predicate, AT_MOST);
}

/* False if it has come to nothing. */
static bool write_rule(struct li_text *out, const struct entry *entry)
{
    bool is_written = false;
    for (enum bound bound = AT_LEAST; bound < BOUNDS; bound++) {
        if (!entry->settled[bound] || entry->settled[bound] == NEVER)
            continue;
        write_statement(out, entry, bound);
        const char *comment = entry->comment ? entry->comment : "";
        li_text_add(out, *comment ? "  " : "");
        write_comment(out, comment, strlen(comment));
        is_written = true;
    }
    return is_written;
}

/*
 * In a policy, two predicates of one name are one, and hold for whom either does. So every name
 * gets a tag that is a hash of the statements: only imports that say the same then share a name.
 */
static void tag_names(struct draft *draft)
{
    LI_AUTO_TEXT statements = {0};
    for (size_t i = 0; i < draft->entries.count && draft->predicates.count; i++) {
        struct entry entry = draft->entries.items[i];
        entry.comment = NULL;
        if (entry.kind == ENTRY_DECLARATION)
            write_declarations(&statements, entry.predicate);
        else if (entry.kind >= ENTRY_CLAUSE)
            write_rule(&statements, &entry);
    }
    unsigned tag = li_hash(need_string(&statements), statements.count, 0) % (1U << 4 * TAG_DIGITS);
    for (size_t i = 0; i < draft->predicates.count; i++) {
        struct predicate *predicate = draft->predicates.items[i];
        predicate->name = draft_format(draft, "%s_%0*x", predicate->name, TAG_DIGITS, tag);
        if (predicate->before)
            predicate->before = draft_format(draft, "%s_%0*x", predicate->before, TAG_DIGITS, tag);
    }
}

enum import_result draft_finish(struct draft *draft, struct li_text *policy)
{
    if (draft->has_failed)
        return IMPORT_FAILED;
    settle(draft);
    tidy_conditions(draft);
    shape_predicates(draft);
    drop_equal_bounds(draft);
    tidy_repeats(draft);
    shape_predicates(draft);
    tidy_remarks(draft);
    tag_names(draft);

    enum import_result result = IMPORT_EXACT;
    bool has_rule = false; /* since the last comment */
    for (size_t i = 0; i < draft->entries.count; i++) {
        const struct entry *entry = &draft->entries.items[i];
        if (entry->kind == ENTRY_BLANK) {
            write_blank(policy);
        } else if (entry->kind == ENTRY_COMMENT) {
            write_comment(policy, entry->comment, strlen(entry->comment));
            has_rule = false;
        } else if (entry->kind == ENTRY_DECLARATION) {
            write_declarations(policy, entry->predicate);
        } else if (entry->kind >= ENTRY_CLAUSE) {
            has_rule |= write_rule(policy, entry);
            bool is_last = i + 1 == draft->entries.count || entry[1].kind < ENTRY_DECLARATION;
            if (!has_rule && is_last && !entry->comment)
                li_text_add(policy, "# (This needs no rule.)\n");
        } else if (entry->kind == ENTRY_NOTE && !entry->note->is_hidden) {
            note_report(entry->note, draft->reporter);
            write_note(policy, entry->note);
            result = entry->note->is_error ? IMPORT_INEXACT : result;
        }
    }
    MUST(!policy->failed);
    if (ends_with(policy, "\n\n"))
        policy->items[--policy->count] = '\0';
    if (policy->count <= LI_MAX_POLICY_BYTES)
        return result;
    li_text_clear(policy);
    draft->site = (struct site){0};
    draft_fail(draft, "the policy would be larger than %d MiB", LI_MAX_POLICY_BYTES >> 20);
    return IMPORT_FAILED;
}
