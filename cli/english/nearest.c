#include "cli/english/nearest.h"

#include <string.h>

#include "cli/common/output.h"
#include "engine/base/guess.h"

enum {
    FORMS_SHOWN = 4,
    WORDS_COMPARED = 5
};

void note_wish(struct impasse *impasse, size_t position, const struct form *form,
               const struct element *element)
{
    /* Any word can be taken for a declared name, so a form has not begun by taking one. */
    if (element == form->elements + 1 && form->elements->is_slot &&
        form->elements->category == AS_SYMBOL) {
        element--;
        position--;
    }
    if (position < impasse->position || form->phrase->refusal)
        return;
    if (position > impasse->position)
        impasse->wishes.count = 0;
    impasse->position = position;
    for (size_t i = 0; i < impasse->wishes.count; i++)
        if (impasse->wishes.items[i].element == element)
            return;
    MUST(LI_PUSH(&impasse->wishes, (struct wish){form, element, 0}));
}

static bool resembles(const struct element *element, const struct word *word)
{
    char first[32];
    snprintf(first, sizeof first, "%.*s", (int)strcspn(element->words, "/"), element->words);
    struct li_guess guess = {.typed = word->text};
    li_guess_consider(&guess, first);
    return is_one_of_words(element->words, word->text) || (guess.best && strlen(first) > 3) ||
           (strlen(first) > 2 && !strncasecmp(word->text, first, strlen(first)));
}

/* A form gains by words that it has already taken, and by its words among those that follow. */
static unsigned likeness(const struct wish *wish, const word_list *words, size_t position)
{
    const struct element *end = wish->form->elements + wish->form->count;
    unsigned score = 0;
    for (const struct element *element = wish->form->elements; element < end; element++) {
        bool is_seen = element < wish->element;
        score += element == wish->element && element > wish->form->elements;
        for (size_t i = position; i < words->count && i < position + WORDS_COMPARED; i++)
            if (!is_seen && !element->is_slot && *element->words != ',' &&
                resembles(element, &words->items[i])) {
                score += i == position ? 4 : strlen(element->words) > 3 ? 2 : 1;
                is_seen = true;
            }
    }
    return score;
}

/* False if it has no word of its own, and so would tell nothing. */
static bool add_form(struct li_text *out, const struct form *form)
{
    bool has_word = false;
    for (size_t i = 0; i < form->count; i++) {
        const struct element *element = &form->elements[i];
        if (element->is_slot ? element->repetition == PERHAPS : *element->words == ',')
            continue;
        const char *text = element->is_slot ? category_name(element->category) : element->words;
        text = element->is_slot && element->category == AS_LIMITS ? "..." : text;
        li_text_format(out, "%s%.*s", out->count ? " " : "", (int)strcspn(text, "/"), text);
        has_word |= !element->is_slot;
    }
    return has_word;
}

static int compare_wishes(const void *left, const void *right)
{
    const struct wish *a = left, *b = right;
    if (a->likeness != b->likeness)
        return a->likeness < b->likeness ? 1 : -1;
    if (a->form->phrase != b->form->phrase)
        return a->form->phrase < b->form->phrase ? -1 : 1;
    return a->form->is_negative - b->form->is_negative;
}

void report_impasse(struct prose *prose, const word_list *words, struct impasse *impasse)
{
    struct wish *wishes = impasse->wishes.items;
    for (size_t i = 0; i < impasse->wishes.count; i++)
        wishes[i].likeness = likeness(&wishes[i], words, impasse->position);
    if (wishes)
        qsort(wishes, impasse->wishes.count, sizeof *wishes, compare_wishes);

    LI_AUTO_TEXT hint = {0};
    const char *advice = NULL;
    size_t shown = 0;
    for (size_t i = 0; i < impasse->wishes.count && shown < FORMS_SHOWN; i++) {
        if (!advice && wishes[i].element->is_slot && impasse->position < words->count)
            advice = value_advice(wishes[i].element->category);
        LI_AUTO_TEXT form = {0};
        if (add_form(&form, wishes[i].form))
            li_text_format(&hint, "%s\"%s\"", shown++ ? ", " : "the nearest forms are ",
                           need_string(&form));
    }
    if (advice)
        li_text_format(&hint, "%s%s", shown ? "; " : "", advice);

    const char *said = hint.count ? need_string(&hint) : "end the sentence before it";
    const struct word *word =
        &words->items[impasse->position - (impasse->position == words->count)];
    if (impasse->position == words->count)
        report_at(prose, word, said, "this sentence ends too soon");
    else
        report_at(prose, word, said, "no known phrase goes on with \"%s\"", word->text);
}
