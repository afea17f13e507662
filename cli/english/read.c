/* Finds every way to read a sentence, so that it can tell one meaning from two. */
#include "cli/english/read.h"

#include <string.h>

#include "cli/common/output.h"
#include "cli/english/nearest.h"
#include "engine/limits.h"

enum {
    DEEPEST = 3 * LI_MAX_NESTING, /* phrases within phrases */
    MOST_STEPS = 20000000,        /* for one sentence */
};

/* One way to read the words from `start` to `end`: a form, a value, or a list that ends in `item`.
 */
struct parse {
    size_t start, end;
    const struct form *form;
    const struct parse *slots[MOST_SLOTS];
    const struct gist *value;
    const struct parse *earlier, *item;
    bool is_unfinished;        /* a list that has not had its conjunction */
    const struct parse *rival; /* another reading of the same words */
    struct parse *next;        /* a reading that ends elsewhere */
};

struct parser {
    const word_list *words;
    struct li_arena *arena;
    bool takes_refused; /* phrases are tried that can only lead to an error */
    struct memo {
        bool is_known;
        struct parse *parses;
    } * memos; /* for each position and category */
    struct impasse impasse;
    unsigned depth;
    long steps_left;
};

static struct parse *parse_category(struct parser *parser, enum category category, size_t start);

/* Readings that end together are kept as rivals, so that what follows is read only once. */
static struct parse *add_parse(struct parser *parser, struct parse **parses, struct parse parse)
{
    struct parse *added = need(li_arena_copy(parser->arena, &parse, 1, sizeof parse));
    for (struct parse *known = *parses; known; known = known->next, parser->steps_left--) {
        if (known->end == parse.end && known->is_unfinished == parse.is_unfinished) {
            added->rival = known->rival;
            known->rival = added;
            return NULL;
        }
    }
    added->next = *parses;
    return *parses = added;
}

static bool has_word(const struct parser *parser, size_t position, const char *words)
{
    return position < parser->words->count && !parser->words->items[position].is_quoted &&
           is_one_of_words(words, parser->words->items[position].text);
}

static struct parse *parse_slot(struct parser *parser, const struct form *form,
                                const struct element *element, size_t start)
{
    struct parse *parses = parse_category(parser, element->category, start);
    if (!parses && element->category >= FIRST_VALUE)
        note_wish(&parser->impasse, start, form, element);
    return parses;
}

/* Every list that begins here. They are extended shortest first, with no recursion on length. */
static struct parse *parse_lists(struct parser *parser, const struct form *form,
                                 const struct element *element, size_t start)
{
    struct parse *lists = NULL;
    LI_VECTOR(const struct parse *) queue = {0};
    MUST(LI_PUSH(&queue, add_parse(parser, &lists, (struct parse){start, start, .form = NULL})));
    for (size_t i = 0; i < queue.count && parser->steps_left > 0; i++) {
        struct parse longer = {start, .earlier = queue.items[i]};
        size_t position = longer.earlier->end;
        if (i && element->repetition != IN_A_ROW) {
            position += takes_commas(element) && has_word(parser, position, ",");
            longer.is_unfinished = !has_word(parser, position, element->words);
            position += !longer.is_unfinished;
            if (position == longer.earlier->end)
                continue;
        }
        for (longer.item = parse_slot(parser, form, element, position); longer.item;
             longer.item = longer.item->next) {
            longer.end = longer.item->end;
            const struct parse *added = add_parse(parser, &lists, longer);
            MUST(!added || LI_PUSH(&queue, added));
        }
    }
    LI_VECTOR_FREE(&queue);
    return lists;
}

static bool is_whole_list(const struct element *element, const struct parse *list)
{
    if (element->repetition == IN_A_ROW)
        return true;
    return list->item && !list->is_unfinished && (!element->needs_two || list->earlier->item);
}

/* Goes on from element `index` of a form that has got as far as `so_far.end`. */
static void parse_rest(struct parser *parser, struct parse so_far, size_t index,
                       struct parse **parses)
{
    const struct form *form = so_far.form;
    for (; index < form->count && !form->elements[index].is_slot; index++) {
        const struct element *element = &form->elements[index];
        if (has_word(parser, so_far.end, element->words)) {
            so_far.end++;
        } else if (*element->words != ',') {
            note_wish(&parser->impasse, so_far.end, form, element);
            return;
        }
    }
    if (index == form->count) {
        add_parse(parser, parses, so_far);
        return;
    }

    const struct element *element = &form->elements[index];
    bool is_list = element->repetition != ONCE && element->repetition != PERHAPS;
    if (element->repetition == PERHAPS)
        parse_rest(parser, so_far, index + 1, parses);
    for (const struct parse *slot = is_list ? parse_lists(parser, form, element, so_far.end)
                                            : parse_slot(parser, form, element, so_far.end);
         slot && parser->steps_left-- > 0; slot = slot->next) {
        so_far.slots[element->slot] = slot;
        so_far.end = slot->end;
        if (!is_list || is_whole_list(element, slot))
            parse_rest(parser, so_far, index + 1, parses);
    }
}

static struct parse *parse_category(struct parser *parser, enum category category, size_t start)
{
    struct memo *memo = &parser->memos[start * CATEGORIES + category];
    if (memo->is_known)
        return memo->parses;
    memo->is_known = true;
    struct parse parse = {start, start, .form = NULL};
    if (category >= FIRST_VALUE) {
        parse.end += read_value(category, parser->words->items + start,
                                parser->words->count - start, parser->arena, &parse.value);
        return parse.end > start ? add_parse(parser, &memo->parses, parse) : NULL;
    }

    if (++parser->depth > DEEPEST)
        parser->steps_left = 0;
    const form_list *forms = forms_of(category);
    for (size_t i = 0; i < forms->count && parser->steps_left > 0; i++) {
        parse.form = &forms->items[i];
        if (parser->takes_refused || !parse.form->phrase->refusal)
            parse_rest(parser, parse, 0, &memo->parses);
    }
    parser->depth--;
    return memo->parses;
}

static const struct parse *parse_whole(struct parser *parser)
{
    parser->memos = need(calloc((parser->words->count + 1) * CATEGORIES, sizeof *parser->memos));
    const struct parse *whole = parse_category(parser, AS_SENTENCE, 0);
    free(parser->memos);
    while (whole && whole->end < parser->words->count)
        whole = whole->next;
    return parser->steps_left > 0 ? whole : NULL;
}

/* Meanings */

static const struct gist *meaning_of(struct li_arena *arena, const struct parse *parse);

static const struct gist *meaning_of_list(struct li_arena *arena, const struct parse *list)
{
    AUTO_GISTS items = {0};
    for (const struct parse *rest = list; rest->item; rest = rest->earlier)
        gists_add(&items, NULL);
    for (size_t i = items.count; i--; list = list->earlier)
        items.items[i] = meaning_of(arena, list->item);
    return gist_call(arena, "list", items.items, items.count);
}

static const struct gist *meaning_of(struct li_arena *arena, const struct parse *parse)
{
    if (!parse || parse->value)
        return parse ? parse->value : NULL;
    const struct form *form = parse->form;
    if (!form)
        return meaning_of_list(arena, parse);

    const struct gist *slots[MOST_SLOTS];
    for (size_t i = 0; i < MOST_SLOTS; i++)
        slots[i] = meaning_of(arena, parse->slots[i]);
    const struct gist *spread = form->spread ? slots[form->spread->slot] : NULL;
    AUTO_GISTS meanings = {0};
    for (size_t i = 0; i < (spread ? spread->count : 1); i++) {
        if (spread)
            slots[form->spread->slot] = spread->parts[i];
        gists_add(&meanings, pattern_fill(arena, form->pattern, slots));
    }
    const struct gist *meaning = gist_join(arena, spread ? spread_connective(form) : "", &meanings);
    return form->is_negative ? GIST(arena, "not", meaning) : meaning;
}

typedef bool parse_test(const struct parse *parse);

static const struct parse *find_part(const struct parse *parse, parse_test *test)
{
    const struct parse *found = NULL;
    for (; parse && !found; parse = parse->earlier) {
        if (test(parse))
            return parse;
        found = find_part(parse->item, test);
        for (size_t i = 0; i < MOST_SLOTS && !found; i++)
            found = find_part(parse->slots[i], test);
    }
    return found;
}

static bool is_refused(const struct parse *parse)
{
    return parse->form && parse->form->phrase->refusal;
}

/* With no window between them, it does not matter which row a circumstance is counted in. */
static const struct gist *plain_meaning(struct li_arena *arena, const struct parse *parse)
{
    const struct gist *meaning = meaning_of(arena, parse);
    if (!gist_is(meaning, "limits"))
        return meaning;
    AUTO_GISTS parts = {0};
    for (size_t i = 0; i < meaning->count; i++)
        if (i < 3)
            gist_split(meaning->parts[i], "list", &parts);
        else
            gists_add(&parts, meaning->parts[i]);
    return gist_call(arena, "limits", parts.items, parts.count);
}

static bool has_two_meanings(const struct parse *parse)
{
    AUTO_ARENA arena = {0};
    const struct gist *meaning = parse->rival ? plain_meaning(&arena, parse) : NULL;
    for (const struct parse *rival = parse->rival; rival; rival = rival->rival)
        if (!gists_equal(meaning, plain_meaning(&arena, rival)))
            return true;
    return false;
}

/* Errors */

static struct word extent_of(const struct parser *parser, const struct parse *parse)
{
    const struct word *words = parser->words->items;
    struct word extent = words[parse->start];
    for (size_t i = parse->start; i < parse->end && words[i].line == extent.line; i++)
        extent.end = words[i].end;
    return extent;
}

static void report_refusal(struct prose *prose, const struct parser *parser,
                           const struct parse *parse)
{
    LI_AUTO_TEXT hint = {0};
    for (const char *at = parse->form->phrase->refusal; *at; at++) {
        if (*at != '$') {
            li_text_bytes(&hint, at, 1);
            continue;
        }
        struct word slot = extent_of(parser, parse->slots[*++at - '1']);
        li_text_bytes(&hint, slot.start, (size_t)(slot.end - slot.start));
    }
    struct word extent = extent_of(parser, parse);
    report_at(prose, &extent, need_string(&hint), "%s",
              parse->form->phrase->meaning ? "this cannot be imported"
                                           : "this can be read in more than one way");
}

const struct gist *read_sentence(struct prose *prose, const word_list *words,
                                 struct li_arena *arena)
{
    struct parser parser = {words, arena, .steps_left = MOST_STEPS};
    const struct parse *whole = parse_whole(&parser), *fault = NULL;
    struct impasse impasse = parser.impasse;
    parser.impasse = (struct impasse){SIZE_MAX, .wishes = {0}};
    parser.takes_refused = true;

    if (whole && (fault = find_part(whole, has_two_meanings))) {
        struct word extent = extent_of(&parser, fault);
        report_at(prose, &extent, "use parentheses, or put names in double quotes",
                  "this can be read in more than one way");
    } else if (!whole && parser.steps_left <= 0) {
        report_at(prose, words->items, "split it", "this sentence is too long or too deep");
    } else if (!whole && (fault = find_part(parse_whole(&parser), is_refused))) {
        report_refusal(prose, &parser, fault);
    } else if (!whole) {
        report_impasse(prose, words, &impasse);
    }
    LI_VECTOR_FREE(&impasse.wishes);
    return whole && !fault ? meaning_of(arena, whole) : NULL;
}
