#include "cli/english/words.h"

#include <string.h>

#include "cli/common/output.h"
#include "cli/english/grammar.h"
#include "engine/base/utf8.h"
#include "engine/values/calendar.h"
#include "engine/values/characters.h"
#include "engine/values/civil.h"

#define DIGITS "0123456789"
#define BLANKS " \t\n\f"

/* Sentences */

static unsigned count_characters(const char *start, const char *end)
{
    unsigned count = 0;
    for (; start < end; start++)
        count += !li_utf8_continues(*start);
    return count;
}

void report_at(struct prose *prose, const struct word *word, const char *hint, const char *format,
               ...)
{
    LI_AUTO_TEXT message = {0};
    va_list arguments;
    va_start(arguments, format);
    li_text_vformat(&message, format, arguments);
    va_end(arguments);

    const char *line = word->start;
    while (line > prose->text && line[-1] != '\n')
        line--;
    struct li_diagnostic diagnostic = {
        .message = need_string(&message),
        .hint = hint,
        .file = prose->file,
        .line = word->line,
        .column = count_characters(line, word->start) + 1,
        .width = count_characters(word->start, word->end),
        .source_line = line,
    };
    prose->reporter.report(prose->reporter.context, &diagnostic);
    prose->errors++;
}

static void skip_blanks(struct prose *prose)
{
    for (;; prose->at++) {
        if (*prose->at == '#')
            prose->at += strcspn(prose->at, "\n");
        if (!*prose->at || !strchr(BLANKS, *prose->at))
            return;
        prose->line += *prose->at == '\n';
    }
}

static void check_characters(struct prose *prose, const struct word *word)
{
    for (const char *at = word->start; at < word->end;) {
        struct li_character character = li_character_at(at, (size_t)(word->end - at));
        if (character.kind > LI_CHARACTER_OTHER) {
            struct li_complaint complaint = li_character_complaint(character.kind);
            report_at(prose, word, complaint.hint, "%s", complaint.message);
            return;
        }
        at += character.size;
    }
}

/* What a string holds is left for the policy's own reader to check. */
static struct word take_word(struct prose *prose, struct li_arena *arena)
{
    const char *at = prose->at;
    struct word word = {.is_quoted = *at == '"', .start = at, .line = prose->line};
    size_t length = 1;
    if (word.is_quoted) {
        while (!strchr("\"\n", at[length]))
            length += at[length] == '\\' && !strchr("\n", at[length + 1]) ? 2 : 1;
        word.text = need(li_arena_string(arena, at + 1, length - 1));
        word.end = prose->at = at + length + (at[length] == '"');
        if (at[length] != '"')
            report_at(prose, &word, "quoted text ends on the line where it begins",
                      "this has no closing quote");
        return word;
    }
    if (!strchr("(),", *at))
        length = strcspn(at, BLANKS "(),\"");
    length -= length > 1 && at[length - 1] == '.';
    word.text = need(li_arena_string(arena, at, length));
    word.end = prose->at = at + length;
    check_characters(prose, &word);
    return word;
}

static bool is_word(const struct word *word, const char *text)
{
    return !word->is_quoted && is_one_of_words(text, word->text);
}

/* A reason may carry the sentence's stop within its quotes. False if there is no stop. */
static bool take_to_stop(struct prose *prose, struct li_arena *arena, word_list *words)
{
    for (skip_blanks(prose); *prose->at; skip_blanks(prose)) {
        struct word word = take_word(prose, arena);
        if (is_word(&word, "."))
            return true;
        MUST(LI_PUSH(words, word));
        if (word.is_quoted && words->count > 1 &&
            is_word(&words->items[words->count - 2], "because")) {
            prose->at += *prose->at == '.';
            return true;
        }
    }
    return false;
}

bool next_sentence(struct prose *prose, struct li_arena *arena, word_list *words)
{
    while (*prose->at) {
        size_t errors = prose->errors;
        words->count = 0;
        bool has_stop = take_to_stop(prose, arena, words);
        if (!words->count || prose->errors > errors)
            continue;
        if (has_stop)
            return true;
        report_at(prose, &words->items[words->count - 1], NULL, "this sentence has no full stop");
    }
    return false;
}

/* Values */

/* As names these need quotes: a writer who uses one most likely means something else. */
static bool is_reserved(const char *text)
{
    return is_one_of_words(
        "all/and/any/anybody/anyone/anything/anywhere/at/because/both/by/each/either/every/"
        "everybody/everyone/everything/except/for/from/he/her/him/if/in/is/it/key/local/locally/"
        "may/neither/never/no/none/nor/not/nothing/now/of/on/only/or/others/part/password/"
        "publickey/remotely/she/some/someone/something/ssh/that/the/their/them/themselves/they/"
        "this/to/today/unless/with/_",
        text);
}

/* Whether it is all letters, digits and these marks, and does not end as a sentence does. */
static bool is_plain(const char *text, const char *marks)
{
    size_t length = strlen(text);
    for (size_t at = 0; at < length;) {
        struct li_character character = li_character_at(text + at, length - at);
        if (character.kind != LI_CHARACTER_LETTER && !li_is_digit(text[at]) &&
            !strchr(marks, text[at]))
            return false;
        at += character.size;
    }
    return length && text[length - 1] != '.';
}

static bool is_identifier(const char *text)
{
    return *text && li_word_length(text, strlen(text)) == strlen(text);
}

/* Whether a name of that category is taken without quotes. */
static bool may_be_bare(enum category category, const char *text)
{
    switch (category) {
    case AS_TEXT:
        return false;
    case AS_ORIGIN:
        return is_plain(text, "-./:@*") && strpbrk(text, ".:@*");
    case AS_PATTERN:
        return is_plain(text, "-./*") &&
               (!is_reserved(text) || is_one_of_words("password/publickey/ssh", text));
    default:
        return is_plain(text, "-./@") && !strchr(DIGITS "-", *text) && !is_reserved(text);
    }
}

static bool fits(enum category category, const char *text)
{
    if (category == AS_PATH)
        return *text == '/';
    return category < AS_SYMBOL || (is_identifier(text) && strcmp(text, "_"));
}

static bool is_number(const char *text)
{
    text += *text == '-';
    return *text && !text[strspn(text, DIGITS)];
}

/* Both digits of the hour are needed, so that 5:00 is not written for five in the afternoon. */
static bool starts_with_clock(const char *text)
{
    return strspn(text, DIGITS) == 2 && text[2] == ':' && strspn(text + 3, DIGITS) == 2;
}

static size_t read_time(enum category category, const struct word *words, size_t count,
                        struct li_arena *arena, const struct gist **value)
{
    bool has_clock = count >= 3 && is_word(&words[1], "at") && !words[2].is_quoted &&
                     starts_with_clock(words[2].text);
    const char *text =
        has_clock ? arena_format(arena, "%sT%s", words[0].text, words[2].text) : words[0].text;
    int64_t time = 0;
    if (!li_is_digit(*text) || li_time_parse(text, strlen(text), (struct li_zone){0}, &time) ||
        category == (strchr(text, ':') ? AS_DATE : AS_INSTANT))
        return 0;
    *value = gist_leaf(arena, GIST_TIME, text);
    return has_clock ? 3 : 1;
}

static size_t read_day(const char *text, struct li_arena *arena, const struct gist **value)
{
    for (int day = 0; day < LI_WEEK_DAYS; day++) {
        const char *name = li_weekday_names[day];
        size_t length = strlen(name);
        if (!strncasecmp(text, name, length) && is_one_of_words("/s", text + length)) {
            *value = gist_leaf(arena, GIST_NAME, arena_format(arena, "%.3s", name));
            return 1;
        }
    }
    return 0;
}

static enum gist_kind kind_of(enum category category)
{
    if (category == AS_VARIABLE || category == AS_TIME_VARIABLE)
        return GIST_VARIABLE;
    if (category >= AS_DATE && category <= AS_INSTANT)
        return GIST_TIME;
    return category == AS_NUMBER ? GIST_NUMBER : GIST_NAME;
}

size_t read_value(enum category category, const struct word *words, size_t count,
                  struct li_arena *arena, const struct gist **value)
{
    if (!count || (words->is_quoted && category >= AS_NUMBER))
        return 0;
    const char *text = words->text;
    if (kind_of(category) == GIST_TIME)
        return read_time(category, words, count, arena, value);
    if (category == AS_DAY)
        return read_day(text, arena, value);

    bool is_value = false;
    if (category == AS_NUMBER)
        is_value = is_number(text);
    else if (category == AS_CLOCK)
        is_value = starts_with_clock(text) && strlen(text) == sizeof "00:00" - 1;
    else
        is_value = fits(category, text) && (words->is_quoted || may_be_bare(category, text));
    *value = is_value ? gist_leaf(arena, kind_of(category), text) : NULL;
    return is_value;
}

static bool spell_time(enum category category, const char *text, struct li_text *out)
{
    const char *clock = strchr(text, 'T');
    if (clock && category == AS_DATE)
        return false;
    li_text_bytes(out, text, strcspn(text, "T"));
    if (clock || category == AS_INSTANT)
        li_text_format(out, " at %s", clock ? clock + 1 : "00:00");
    return true;
}

bool spell_value(enum category category, const struct gist *value, struct li_text *out)
{
    if (!value || value->kind != kind_of(category) ||
        (category == AS_TIME_VARIABLE && !value->is_time))
        return false;
    const char *text = value->word;
    if (value->kind == GIST_TIME)
        return spell_time(category, text, out);
    for (int day = 0; category == AS_DAY && day < LI_WEEK_DAYS; day++)
        if (!strncmp(value->word, li_weekday_names[day], 3))
            text = li_weekday_names[day];
    if (category < AS_NUMBER && !fits(category, text))
        return false;
    const char *quote = category >= AS_NUMBER || may_be_bare(category, text) ? "" : "\"";
    li_text_format(out, "%s%s%s", quote, text, quote);
    return true;
}

const char *value_advice(enum category category)
{
    static const char *const advice[CATEGORIES] = {
        [AS_NAME] = "a name needs double quotes if it is a common word or holds odd marks",
        [AS_PATH] = "a path begins with /, and needs double quotes if it holds odd marks",
        [AS_ORIGIN] = "an origin is as in 10.0.0.0/8, *.example.com, @gateways or \"localhost\"",
        [AS_TEXT] = "a reason stands in double quotes",
        [AS_TIME] = "a time is as in 2027-03-31, or 2027-03-31 at 18:00",
        [AS_CLOCK] = "a time of day is on the 24-hour clock, as in 08:00 or 17:30",
    };
    return advice[category];
}
