/*
 * Windows, networks and patterns. One that stands in a condition is checked as the policy loads,
 * but one that comes from a fact or a list would otherwise fail only when a request meets it.
 */
#include <arpa/inet.h>
#include <string.h>

#include "cli/mistakes/inspection.h"
#include "engine/base/ascii.h"
#include "engine/base/guess.h"
#include "engine/values/calendar.h"
#include "engine/values/civil.h"
#include "engine/values/glob.h"
#include "engine/values/network.h"

enum {
    NOON = 12 * 60,
    LATEST_CLOSING = 3 * 60, /* minutes; "10:00-02:00" may well be a bar's hours */
    IPV4_BYTES = 4
};

static const char *window_problem(const char *text)
{
    return li_window_parse(text, &(struct li_window){0});
}

static const char *origin_problem(const char *text)
{
    return li_origin_pattern_parse(text, &(struct li_origin_pattern){0});
}

static const char *path_pattern_problem(const char *text)
{
    return li_glob_fits_paths(text) ? NULL : "a pattern for a path begins with / or **";
}

/* Respells the days, and gives a bare hour its minutes. */
static const char *mend_window(struct inspection *inspection, const char *text)
{
    LI_AUTO_TEXT mended = {0};
    for (const char *at = text; *at;) {
        size_t letters = 0, digits = strspn(at, "0123456789:");
        while (li_is_letter(at[letters]))
            letters++;
        size_t length = letters + digits ? letters + digits : 1;
        struct li_guess guess = {.typed = WORDS(inspection, "%.*s", (int)length, at)};
        for (size_t day = 0; letters && window_problem(guess.typed) && day < LI_WEEK_DAYS; day++) {
            li_guess_consider(&guess, WORDS(inspection, "%.3s", li_weekday_names[day]));
            li_guess_consider(&guess, li_weekday_names[day]);
        }
        li_text_add(&mended, guess.best ? guess.best : guess.typed);
        li_text_add(&mended, digits && !memchr(at, ':', digits) ? ":00" : "");
        at += length;
    }
    return WORDS(inspection, "%s", need_string(&mended));
}

/* For IPv4: "10.1.*", "10.1." and "10.1.2.3/16" all become 10.1.0.0/16. */
static const char *mend_origin(struct inspection *inspection, const char *text)
{
    uint32_t address = 0;
    unsigned long bits = 0;
    char *at = (char *)text;
    for (; bits < 8 * IPV4_BYTES && li_is_digit(*at); bits += 8, at += *at == '.') {
        unsigned long byte = strtoul(at, &at, 10);
        if (byte > UINT8_MAX)
            return text;
        address |= (uint32_t)byte << (24 - bits);
    }
    if (*at == '/' && li_is_digit(at[1]))
        bits = strtoul(at + 1, &at, 10);
    if (!bits || bits > 8 * IPV4_BYTES || at[strspn(at, "*.xX")])
        return text;
    struct in_addr network = {htonl(address & UINT32_MAX << (8 * IPV4_BYTES - bits))};
    char dotted[INET_ADDRSTRLEN];
    return WORDS(inspection, "%s/%lu", inet_ntop(AF_INET, &network, dotted, sizeof dotted), bits);
}

static const char *mend_path_pattern(struct inspection *inspection, const char *text)
{
    return WORDS(inspection, "/**/%s", text);
}

static const struct grammar {
    enum use use;
    const char *name, *example;
    const char *(*problem)(const char *text);
    const char *(*mend)(struct inspection *inspection, const char *text); /* or NULL */
} grammars[] = {
    {AS_WINDOW, "window", "Mon-Fri 08:00-18:00", window_problem, mend_window},
    {AS_ORIGIN, "network or host", "10.1.0.0/16", origin_problem, mend_origin},
    {AS_PATTERN, "pattern", "web-[0-9]*", li_glob_problem, NULL},
    {AS_PATH_PATTERN, "pattern for a path", "/docs/**", path_pattern_problem, mend_path_pattern},
};

static const char *fate_of(const struct part *part)
{
    return can_refuse(part->reach) ? "gives `error` when it is asked" : "never holds";
}

static void check_grammar(struct inspection *inspection, const struct part *part,
                          const struct grammar *grammar)
{
    const char *text = part->expr->name, *problem = grammar->problem(text);
    if (!problem)
        return;
    const char *mended = grammar->mend ? grammar->mend(inspection, text) : text;
    WARN_AT(inspection, part, "malformed",
            grammar->problem(mended)
                ? WORDS(inspection, "one looks like this: %s", grammar->example)
                : advise(inspection, part, "if that is what was meant",
                         replacing_value(inspection, part, mended)),
            "%s is no %s, so it %s: %s", in_quotes(inspection, text), grammar->name, fate_of(part),
            problem);
}

/* 9:00-5:00 starts in the morning, and would end the same day if its end were after noon. */
static void check_afternoon(struct inspection *inspection, const struct part *part)
{
    const char *text = part->expr->name, *colon = strchr(text, ':');
    struct li_window window;
    if (!colon || li_window_parse(text, &window) || !window.end || window.end > window.start ||
        window.end >= NOON || window.end + NOON <= window.start || window.start >= NOON + 60)
        return;
    const char *end = strchr(colon, '-') + 1;
    end += strspn(end, " \t");
    if (*end == '0' && window.end < LATEST_CLOSING)
        return;
    const char *meant = WORDS(inspection, "%.*s%d%s", (int)(end - text), text, window.end / 60 + 12,
                              strchr(end, ':'));
    WARN_AT(inspection, part, "twelve-hour-clock",
            advise(inspection, part, "to end in the afternoon",
                   replacing_value(inspection, part, meant)),
            "hours are on the 24-hour clock, so this runs through the night to %02d:%02d the next "
            "morning",
            window.end / 60, window.end % 60);
}

static void check_zone(struct inspection *inspection, const struct part *part)
{
    struct li_window window;
    if (!li_window_parse(part->expr->name, &window) &&
        !li_window_zone(inspection->survey.program, &window, &(struct li_zone){0}))
        WARN_AT(inspection, part, "malformed", "`timedatectl list-timezones` lists them",
                "this machine has no time zone %s, so this window %s", window.zone, fate_of(part));
}

void warn_of_texts(struct inspection *inspection)
{
    EACH_PART (part, &inspection->survey) {
        for (size_t i = 0; i < LI_COUNT(grammars); i++)
            if (is_name_used(part, grammars[i].use))
                check_grammar(inspection, part, &grammars[i]);
        if (!is_name_used(part, AS_WINDOW))
            continue;
        check_afternoon(inspection, part);
        check_zone(inspection, part);
    }
}
