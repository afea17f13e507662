#include "cli/english/gist.h"

#include <string.h>

#include "cli/common/output.h"
#include "engine/base/ascii.h"
#include "engine/syntax/print.h"

void gists_add(gist_list *list, const struct gist *gist)
{
    MUST(LI_PUSH(list, gist));
}

void gists_free(gist_list *list)
{
    LI_VECTOR_FREE(list);
}

struct gist *gist_leaf(struct li_arena *arena, enum gist_kind kind, const char *word)
{
    struct gist *gist = need(LI_NEW(arena, struct gist, 1));
    *gist = (struct gist){kind, .word = word};
    return gist;
}

const struct gist *gist_call(struct li_arena *arena, const char *word,
                             const struct gist *const *parts, size_t count)
{
    struct gist *gist = gist_leaf(arena, GIST_CALL, word);
    gist->count = count;
    gist->parts = count ? need(li_arena_copy(arena, parts, count, sizeof(struct gist *))) : NULL;
    return gist;
}

const struct gist *gist_name(struct li_arena *arena, const char *name)
{
    LI_AUTO_TEXT quoted = {0};
    li_print_string(&quoted, name);
    return gist_leaf(arena, GIST_NAME,
                     need(li_arena_string(arena, need_string(&quoted) + 1, quoted.count - 2)));
}

const struct gist *gist_join(struct li_arena *arena, const char *word, const gist_list *parts)
{
    if (parts->count < 2)
        return parts->count ? parts->items[0] : NULL;
    return gist_call(arena, word, parts->items, parts->count);
}

void gist_split(const struct gist *gist, const char *word, gist_list *parts)
{
    if (gist_is(gist, word))
        for (size_t i = 0; i < gist->count; i++)
            gist_split(gist->parts[i], word, parts);
    else if (gist)
        gists_add(parts, gist);
}

bool gist_is(const struct gist *gist, const char *word)
{
    return gist && gist->kind == GIST_CALL && !strcmp(gist->word, word);
}

bool gist_is_role(const struct gist *gist, const char *role)
{
    return gist && gist->kind == GIST_ROLE && !strcmp(gist->word, role);
}

static bool have_same_top(const struct gist *a, const struct gist *b)
{
    return a && b && a->kind == b->kind && a->count == b->count && !strcmp(a->word, b->word);
}

bool gists_equal(const struct gist *a, const struct gist *b)
{
    if (a == b)
        return true;
    bool is_equal = have_same_top(a, b);
    for (size_t i = 0; is_equal && i < a->count; i++)
        is_equal = gists_equal(a->parts[i], b->parts[i]);
    return is_equal;
}

size_t gist_uses(const struct gist *gist, enum gist_kind kind, const char *word)
{
    size_t uses = gist && gist->kind == kind && !strcmp(gist->word, word);
    for (size_t i = 0; gist && i < gist->count; i++)
        uses += gist_uses(gist->parts[i], kind, word);
    return uses;
}

void gist_gather(const struct gist *gist, enum gist_kind kind, li_strings *words)
{
    for (size_t i = 0; gist && i < gist->count; i++)
        gist_gather(gist->parts[i], kind, words);
    if (gist && gist->kind == kind && !strings_have(words, gist->word))
        strings_add(words, gist->word);
}

static const struct gist *take_pattern(struct li_arena *arena, const char **text)
{
    size_t length = strcspn(*text, "(),");
    const char *word = need(li_arena_string(arena, *text, length));
    *text += length;
    if (*word == '$' || *word == '?' || *word == '\'')
        return gist_leaf(arena,
                         *word == '$'   ? GIST_SLOT
                         : *word == '?' ? GIST_ROLE
                                        : GIST_NAME,
                         word + 1);
    if (li_is_digit(*word))
        return gist_leaf(arena, GIST_NUMBER, word);

    AUTO_GISTS parts = {0};
    for (bool has_more = **text == '('; has_more; has_more = **text == ',') {
        *text += 1 + ((*text)[1] == ' ');
        gists_add(&parts, take_pattern(arena, text));
    }
    *text += parts.count > 0;
    return strcmp(word, "none") ? gist_call(arena, word, parts.items, parts.count) : NULL;
}

const struct gist *pattern_parse(struct li_arena *arena, const char *text)
{
    return take_pattern(arena, &text);
}

static size_t slot_number(const struct gist *slot)
{
    return (size_t)(slot->word[0] - '1');
}

bool pattern_match(const struct gist *pattern, const struct gist *gist,
                   const struct gist *slots[MOST_SLOTS])
{
    if (!pattern)
        return !gist;
    if (pattern->kind == GIST_SLOT) {
        slots[slot_number(pattern)] = gist;
        return true;
    }
    bool fits = have_same_top(pattern, gist);
    for (size_t i = 0; fits && i < pattern->count; i++)
        fits = pattern_match(pattern->parts[i], gist->parts[i], slots);
    return fits;
}

const struct gist *pattern_fill(struct li_arena *arena, const struct gist *pattern,
                                const struct gist *const slots[MOST_SLOTS])
{
    if (pattern && pattern->kind == GIST_SLOT)
        return slots[slot_number(pattern)];
    if (!pattern || !pattern->count)
        return pattern;
    const struct gist *filled = gist_call(arena, pattern->word, pattern->parts, pattern->count);
    for (size_t i = 0; i < pattern->count; i++)
        filled->parts[i] = pattern_fill(arena, pattern->parts[i], slots);
    return filled;
}
