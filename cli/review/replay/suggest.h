/* A few readable rules that would admit the unregulated requests of a log. */
#ifndef CLI_REVIEW_REPLAY_SUGGEST_H
#define CLI_REVIEW_REPLAY_SUGGEST_H

#include "cli/english/gist.h"
#include "cli/review/replay/tally.h"

/* A rule permits every combination of one from each of these. */
enum facet {
    OF_VERBS,
    OF_OBJECTS,
    OF_ORIGINS,
    OF_PEOPLE,
    FACETS
};

struct suggestion {
    const char *rule; /* policy text, with its newline */
    size_t requests;
    li_strings users, others; /* who made them; whom else it gives something new */
    li_strings forbids;       /* the places of those that it can meet, and could not leave out */
    bool is_unauthenticated;

    enum li_action action; /* of one of its verbs */
    gist_list facets[FACETS];
    const struct gist *exception;
};

/* Zeroed, it is empty. */
struct suggestions {
    LI_VECTOR(struct suggestion) list;
    size_t left_out; /* requests that no rule can safely name */
    bool is_whole;   /* no lookup failed */
    struct li_arena arena;
};

void find_suggestions(struct suggestions *suggestions, const struct tally *tally,
                      const struct policy *policy);
void suggestions_free(struct suggestions *suggestions);

#define AUTO_SUGGESTIONS __attribute__((cleanup(suggestions_free))) struct suggestions

/* For suggest.c: covers the needs by groups and names, with one verb, object and origin a rule. */
void cover_needs(struct suggestions *suggestions, const struct tally *tally,
                 const li_strings *accounts);

#endif
