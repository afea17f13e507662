#include "cli/english/grammar.h"

#include <string.h>

#include "cli/common/output.h"
#include "engine/base/assert.h"

static struct li_arena arena;
static form_list forms[FIRST_VALUE];

const char *category_name(enum category category)
{
#define X(name) #name,
    static const char *const names[] = {PHRASE_CATEGORIES(X) VALUE_CATEGORIES(X)};
#undef X
    return names[category];
}

/* `text` follows the "<", and is cut up. */
static struct element parse_slot(char *text, size_t slot)
{
    size_t length = strcspn(text, ">?*,|&");
    struct element element = {text + length + 1, true, strchr(text, '+'),
                              .repetition = (enum repetition)text[length], .slot = slot};
    text[strcspn(text, "+>")] = '\0';
    text[length] = '\0';
    while (element.category < CATEGORIES && strcmp(category_name(element.category), text))
        element.category++;
    LI_ASSERT(element.category < CATEGORIES && slot < MOST_SLOTS);
    return element;
}

static void add_form(const struct phrase *phrase, char *english, bool is_negative)
{
    struct element *elements = need(LI_NEW(&arena, struct element, strlen(english) / 2 + 1));
    struct form form = {phrase, elements, .is_negative = is_negative,
                        .pattern = phrase->meaning ? pattern_parse(&arena, phrase->meaning) : NULL};
    size_t slots = 0;
    for (char *word = NULL; (word = strsep(&english, " "));) {
        if (!*word)
            continue;
        struct element *element = &elements[form.count++];
        *element = *word == '<' ? parse_slot(word + 1, slots++) : (struct element){.words = word};
        if (element->repetition == ANY_OF_THEM || element->repetition == ALL_OF_THEM)
            form.spread = element;
    }
    MUST(LI_PUSH(&forms[phrase->category], form));
}

static void add_phrase(const struct phrase *phrase)
{
    const char *text = phrase->english, *open = strchr(text, '{');
    if (!open) {
        add_form(phrase, arena_format(&arena, "%s", text), false);
        return;
    }
    const char *marks[] = {open, strchr(open, '|'), strchr(open, '}')};
    for (int side = 0; side < 2; side++)
        add_form(phrase,
                 arena_format(&arena, "%.*s%.*s%s", (int)(open - text), text,
                              (int)(marks[side + 1] - marks[side] - 1), marks[side] + 1,
                              marks[2] + 1),
                 side);
}

const form_list *forms_of(enum category category)
{
    if (!forms[AS_SENTENCE].count)
        for (size_t i = 0; i < phrase_count; i++)
            add_phrase(&phrases[i]);
    return &forms[category];
}

const char *spread_connective(const struct form *form)
{
    return form->spread->repetition == ANY_OF_THEM ? "or" : "and";
}

bool is_one_of_words(const char *words, const char *word)
{
    for (size_t length = 0, wanted = strlen(word);; words += length + 1) {
        length = strcspn(words, "/");
        if (length == wanted && !strncasecmp(words, word, length))
            return true;
        if (!words[length])
            return false;
    }
}
