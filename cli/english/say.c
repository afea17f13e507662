#include "cli/english/say.h"

#include <string.h>

#include "cli/common/output.h"
#include "cli/english/grammar.h"
#include "cli/english/words.h"

/* Stands before a sentence, so that its first word gets a capital unless it is a name. */
#define SENTENCE_MARK '\n'

static char last_byte(const struct li_text *out)
{
    return (char)(out->count ? out->items[out->count - 1] : '(');
}

static void add_space(struct li_text *out)
{
    if (last_byte(out) != '(' && last_byte(out) != SENTENCE_MARK)
        li_text_add(out, " ");
}

static void say_word(struct li_text *out, const char *words)
{
    bool is_first = last_byte(out) == SENTENCE_MARK;
    if (*words == ',' && !out->count)
        return;
    if (*words != ',' && *words != ')')
        add_space(out);
    li_text_format(out, "%c%.*s", is_first ? *words - 'a' + 'A' : *words,
                   (int)strcspn(words + 1, "/"), words + 1);
}

static bool say_items(struct li_text *out, const struct element *element,
                      const struct gist *const *items, size_t count)
{
    if (element->repetition != IN_A_ROW && count < (element->needs_two ? 2U : 1U))
        return false;
    for (size_t i = 0; i < count; i++) {
        if (i && element->repetition != IN_A_ROW)
            say_word(out, i + 1 < count && takes_commas(element) ? "," : element->words);
        if (!say(out, element->category, items[i]))
            return false;
    }
    return true;
}

static bool say_slot(struct li_text *out, const struct element *element, const struct gist *gist)
{
    if (element->repetition == LISTED || element->repetition == IN_A_ROW)
        return gist_is(gist, "list") && say_items(out, element, gist->parts, gist->count);
    return (element->repetition == PERHAPS && !gist) || say(out, element->category, gist);
}

/* Whether the gist repeats the form's meaning with only the spread slot changing. */
static bool match_spread(const struct form *form, const struct gist *gist,
                         const struct gist *slots[MOST_SLOTS], gist_list *spread)
{
    bool is_joined = gist_is(gist, spread_connective(form));
    for (size_t i = 0; i < (is_joined ? gist->count : 1); i++) {
        const struct gist *own[MOST_SLOTS] = {0};
        if (!pattern_match(form->pattern, is_joined ? gist->parts[i] : gist, own))
            return false;
        for (size_t slot = 0; slot < MOST_SLOTS; slot++) {
            if (i && slot != form->spread->slot && !gists_equal(own[slot], slots[slot]))
                return false;
            slots[slot] = own[slot];
        }
        gists_add(spread, own[form->spread->slot]);
    }
    return true;
}

static bool say_form(struct li_text *out, const struct form *form, const struct gist *gist)
{
    if (!form->phrase->meaning || (form->is_negative && !gist_is(gist, "not")))
        return false;
    gist = form->is_negative ? gist->parts[0] : gist;
    const struct gist *slots[MOST_SLOTS] = {0};
    AUTO_GISTS spread = {0};
    bool fits = form->spread ? match_spread(form, gist, slots, &spread)
                             : pattern_match(form->pattern, gist, slots);
    for (size_t i = 0; fits && i < form->count; i++) {
        const struct element *element = &form->elements[i];
        if (!element->is_slot)
            say_word(out, element->words);
        else if (element == form->spread)
            fits = say_items(out, element, spread.items, spread.count);
        else
            fits = say_slot(out, element, slots[element->slot]);
    }
    return fits;
}

bool say(struct li_text *out, enum category category, const struct gist *gist)
{
    size_t before = out->count;
    const form_list *forms = category < FIRST_VALUE ? forms_of(category) : NULL;
    for (size_t i = 0; i < (forms ? forms->count : 1); i++) {
        if (!forms)
            add_space(out);
        if (forms ? say_form(out, &forms->items[i], gist) : spell_value(category, gist, out))
            return true;
        if (out->count > before)
            out->items[out->count = before] = '\0';
    }
    return false;
}

bool can_say(enum category category, const struct gist *gist)
{
    LI_AUTO_TEXT unused = {0};
    return say(&unused, category, gist);
}

static bool ends_with_stopped_reason(const struct gist *sentence)
{
    while (sentence && sentence->count && !gist_is(sentence, "limits"))
        sentence = sentence->parts[sentence->count - 1];
    const struct gist *reason = sentence && gist_is(sentence, "limits") ? sentence->parts[5] : NULL;
    return reason && *reason->word && strchr(".!?", reason->word[strlen(reason->word) - 1]);
}

void say_sentence(struct li_text *out, const struct gist *sentence)
{
    LI_AUTO_TEXT text = {0};
    li_text_format(&text, "%c", SENTENCE_MARK);
    if (!say(&text, AS_SENTENCE, sentence)) {
        complain("a statement has no English, which is a fault in lithium");
        finish(STATUS_NO_ANSWER);
    }
    li_text_format(out, "%s%s", need_string(&text) + 1,
                   ends_with_stopped_reason(sentence) ? "" : ".");
}

/* "Is known not to hold" is more than "unless it is known to hold". */
static bool is_exception(const struct gist *condition)
{
    return gist_is(condition, "not") && !gist_uses(condition, GIST_CALL, "known") &&
           !gist_uses(condition, GIST_CALL, "permitted");
}

const struct gist *arrange_limits(struct li_arena *arena, const gist_list *conditions,
                                  const struct gist *reason)
{
    AUTO_GISTS circumstances = {0};
    AUTO_GISTS provisos = {0};
    AUTO_GISTS exceptions = {0};
    const struct gist *window = NULL;
    for (size_t i = 0; i < conditions->count; i++) {
        const struct gist *condition = conditions->items[i];
        if (can_say(AS_CIRCUMSTANCE, condition))
            gists_add(&circumstances, condition);
        else if (!window && can_say(AS_WINDOW, condition))
            window = condition;
        else if (is_exception(condition))
            gists_add(&exceptions, condition->parts[0]);
        else
            gists_add(&provisos, condition);
    }
    return GIST(arena, "limits", gist_call(arena, "list", circumstances.items, circumstances.count),
                window, gist_call(arena, "list", NULL, 0), gist_join(arena, "and", &provisos),
                gist_join(arena, "or", &exceptions), reason);
}
