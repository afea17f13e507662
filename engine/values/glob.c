/* Checks globs, matches them, and reads them as automata whose states are their byte offsets. */
#include "engine/values/glob.h"

#include "engine/base/utf8.h"
#include "engine/limits.h"
#include "engine/values/cursor.h"
#include "engine/values/path.h"

#include <stdint.h>
#include <string.h>

enum {
    WORD_BITS = 64
};

static const char special[] = "*?[\\";

static bool is_special(char byte)
{
    return byte == '*' || byte == '?' || byte == '[' || byte == '\\';
}

static bool is_plain(char byte)
{
    return li_is_letter(byte) || li_is_digit(byte) || byte == '.' || byte == '-';
}

static int take_character(struct li_cursor *cursor)
{
    uint32_t character = (unsigned char)*cursor->at;
    size_t left = (size_t)(cursor->end - cursor->at);
    cursor->at += character < 0x80 ? 1 : li_utf8_character_or_byte(cursor->at, left, &character);
    return (int)character;
}

/* A character that may be escaped; -1 where the glob ends instead. */
static int take_literal(struct li_cursor *glob)
{
    li_cursor_take(glob, '\\');
    return li_cursor_is_done(glob) ? -1 : take_character(glob);
}

static bool take_negation(struct li_cursor *glob)
{
    return li_cursor_take(glob, '!') || li_cursor_take(glob, '^');
}

struct range {
    int first, last;
};

static struct range take_range(struct li_cursor *glob)
{
    int first = take_literal(glob);
    if (glob->end - glob->at < 2 || glob->at[0] != '-' || glob->at[1] == ']')
        return (struct range){first, first};
    glob->at++;
    return (struct range){first, take_literal(glob)};
}

/* Checking */

static const char *bracket_problem(struct li_cursor *glob)
{
    take_negation(glob);
    do {
        if (strncmp(glob->at, "[:", 2) == 0)
            return "classes such as [:digit:] are not supported: write a range, as in [0-9]";
        struct range range = take_range(glob);
        if (range.last < 0)
            return "a [ is never closed: for the character itself, write [[]";
        if (range.first > range.last)
            return "a range in brackets runs backward";
    } while (!li_cursor_take(glob, ']'));
    return NULL;
}

const char *li_glob_problem(const char *glob)
{
    size_t length = strlen(glob);
    if (length > LI_MAX_PATTERN_BYTES)
        return "the pattern is too long";
    struct li_cursor cursor = {glob + strcspn(glob, "[{\\"), glob + length};
    const char *problem = NULL;
    while (!problem && !li_cursor_is_done(&cursor)) {
        if (li_cursor_take(&cursor, '[')) {
            problem = bracket_problem(&cursor);
        } else if (li_cursor_take(&cursor, '{')) {
            /* Read literally, a shell's {a,b} would let through what it was meant to forbid. */
            const char *stop = cursor.at + strcspn(cursor.at, ",}");
            if (*stop == ',' && strchr(stop, '}'))
                problem = "a pattern has no {a,b}: join two conditions with `or`, or write [{] "
                          "for the character itself";
        } else if (take_literal(&cursor) < 0) {
            problem = "the pattern ends in a backslash that escapes nothing";
        }
    }
    return problem;
}

size_t li_glob_directory(const char *glob)
{
    if (glob[0] != '/')
        return 0;
    const char *slash = memrchr(glob, '/', strcspn(glob, special));
    return (size_t)(slash - glob);
}

size_t li_glob_next_literal(const char **start, const char *end)
{
    struct li_cursor glob = {*start, end};
    while (!li_cursor_is_done(&glob) && is_special(*glob.at)) {
        if (li_cursor_take(&glob, '['))
            (void)bracket_problem(&glob);
        else
            take_literal(&glob);
    }
    *start = glob.at;
    while (!li_cursor_is_done(&glob) && !is_special(*glob.at))
        glob.at++;
    return (size_t)(glob.at - *start);
}

/* Matching */

/* A character of the text in both cases, which are the same unless case is ignored. */
struct character {
    int lower, upper;
};

static struct character in_cases(int character, bool any_case)
{
    if (any_case && li_is_letter(character))
        return (struct character){li_to_lower(character), li_to_lower(character) - ('a' - 'A')};
    return (struct character){character, character};
}

static bool range_has(struct range range, struct character c)
{
    return (c.lower >= range.first && c.lower <= range.last) ||
           (c.upper >= range.first && c.upper <= range.last);
}

static size_t take_stars(struct li_cursor *glob)
{
    size_t count = 0;
    while (li_cursor_take(glob, '*'))
        count++;
    return count;
}

/* Moves to the state that follows on reading `c`, if there is one. */
static bool step(struct li_cursor *glob, struct character c)
{
    if (li_cursor_is_done(glob))
        return false;
    if (*glob->at == '*')
        return c.lower != '/' || (glob->end - glob->at > 1 && glob->at[1] == '*');
    if (li_cursor_take(glob, '?'))
        return c.lower != '/';
    if (!li_cursor_take(glob, '[')) {
        int literal = take_literal(glob);
        return literal == c.lower || literal == c.upper;
    }
    bool negated = take_negation(glob);
    bool found = false;
    do
        found |= range_has(take_range(glob), c);
    while (!li_cursor_is_done(glob) && !li_cursor_take(glob, ']'));
    return found != negated && c.lower != '/';
}

/* Moves past what may match nothing: stars, or a double star that is a whole component. */
static bool skip(struct li_cursor *glob)
{
    if (li_cursor_take(glob, '/'))
        return take_stars(glob) > 1 && li_cursor_peek(glob) == '/';
    return take_stars(glob) > 0;
}

static bool has_state(const uint64_t *states, size_t state)
{
    return states[state / WORD_BITS] >> state % WORD_BITS & 1;
}

static void add_state(uint64_t *states, const char *start, struct li_cursor glob)
{
    do {
        size_t state = (size_t)(glob.at - start);
        if (has_state(states, state))
            return;
        states[state / WORD_BITS] |= UINT64_C(1) << state % WORD_BITS;
    } while (skip(&glob));
}

void li_glob_start(struct li_glob glob, uint64_t *states)
{
    memset(states, 0, li_glob_words(glob) * sizeof *states);
    add_state(states, glob.text, (struct li_cursor){glob.text, glob.text + glob.length});
}

bool li_glob_step(struct li_glob glob, const uint64_t *states, int character, uint64_t *next)
{
    struct character c = in_cases(character, glob.any_case);
    bool alive = false;
    memset(next, 0, li_glob_words(glob) * sizeof *next);
    for (size_t word = 0; word < li_glob_words(glob); word++) {
        for (uint64_t bits = states[word]; bits; bits &= bits - 1) {
            size_t state = word * WORD_BITS + (size_t)__builtin_ctzll(bits);
            struct li_cursor rest = {glob.text + state, glob.text + glob.length};
            if (step(&rest, c)) {
                add_state(next, glob.text, rest);
                alive = true;
            }
        }
    }
    return alive;
}

bool li_glob_accepts(struct li_glob glob, const uint64_t *states)
{
    return has_state(states, glob.length);
}

/*
 * Matching one text needs no sets of states. Each star takes as little as it can, and after a
 * mismatch the latest one takes a character more. An earlier star could do no better, except that
 * a double star can cross the slash that stops a single one.
 */
struct retry {
    const char *glob, *text; /* after the star; NULL while there is none */
};

struct match {
    struct li_cursor glob, text;
    struct retry single, twin;
    bool any_case;
};

static bool match_next(struct match *match)
{
    struct li_cursor *glob = &match->glob, *text = &match->text;
    if (li_cursor_is_done(glob))
        return false;
    struct li_cursor rest = *glob;

    /* A double star between slashes may take nothing, and then the two slashes are one. */
    bool is_component = *glob->at == '/' && skip(&rest);
    if (is_component && li_cursor_peek(text) != '/')
        return false;
    if (is_component || *glob->at == '*') {
        bool is_twin = is_component || take_stars(&rest) > 1;
        glob->at = rest.at;
        match->single.glob = NULL;
        *(is_twin ? &match->twin : &match->single) = (struct retry){glob->at, text->at};
        return true;
    }
    return !li_cursor_is_done(text) && step(glob, in_cases(take_character(text), match->any_case));
}

static bool take_more(struct match *match)
{
    struct li_cursor *text = &match->text;
    struct retry *retry = &match->single;
    if (!retry->glob || retry->text == text->end || *retry->text == '/') {
        retry = &match->twin;
        if (!retry->glob)
            return false;

        /* The single star has tried all that a later start in the same component would. */
        if (match->single.glob)
            retry->text = memchr(retry->text, '/', (size_t)(text->end - retry->text));
        match->single.glob = NULL;
        if (!retry->text || retry->text == text->end)
            return false;
    }
    text->at = retry->text;
    take_character(text);

    /* Where a dot or a slash must come next, there is no need to try anywhere else. */
    if (retry->glob == match->glob.end || *retry->glob == '.' || *retry->glob == '/') {
        int wanted = retry->glob == match->glob.end ? -1 : *retry->glob;
        while (!li_cursor_is_done(text) && *text->at != '/' && (unsigned char)*text->at != wanted)
            text->at++;
    }
    retry->text = text->at;
    match->glob.at = retry->glob;
    return true;
}

static bool run(struct li_cursor glob, struct li_cursor text, bool any_case)
{
    struct match match = {glob, text, .any_case = any_case};
    if (glob.end - glob.at > LI_MAX_PATTERN_BYTES)
        return false;
    for (;;) {
        /* Most of a glob is plain ASCII that stands for itself. */
        while (!li_cursor_is_done(&match.glob) && !li_cursor_is_done(&match.text) &&
               *match.glob.at == *match.text.at && is_plain(*match.glob.at)) {
            match.glob.at++;
            match.text.at++;
        }
        if (li_cursor_is_done(&match.glob) && li_cursor_is_done(&match.text))
            return true;
        if (!match_next(&match) && !take_more(&match))
            return false;
    }
}

bool li_glob_matches(const char *glob, const char *text)
{
    if (glob[0] == '/' && strcmp(text, "/") == 0)
        return glob[1] == '\0';

    /* Most texts already differ in the leading directories, which are quickly compared. */
    size_t directory = li_glob_directory(glob);
    if (strncmp(glob, text, directory) != 0)
        return false;
    return run((struct li_cursor){glob + directory, glob + strlen(glob)},
               (struct li_cursor){text + directory, text + strlen(text)}, false);
}

bool li_glob_matches_any_case(const char *glob, size_t glob_length, const char *text,
                              size_t text_length)
{
    return run((struct li_cursor){glob, glob + glob_length},
               (struct li_cursor){text, text + text_length}, true);
}

bool li_glob_fits_paths(const char *glob)
{
    if (strncmp(glob, "**", 2) != 0)
        return li_path_is_normal(glob);
    const char *slash = strchr(glob, '/');
    return !slash || (slash[1] && li_path_is_normal(slash));
}
