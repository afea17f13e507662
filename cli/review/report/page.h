/* What the parts of the HTML review share. */
#ifndef CLI_REVIEW_REPORT_PAGE_H
#define CLI_REVIEW_REPORT_PAGE_H

#include "cli/review/report/review.h"

/* The build makes these from page.css and page.js. */
extern const unsigned char page_css[], page_js[];

/* Prints markup. It knows %u, %zu, and %s, whose text it escapes. */
void put(const char *format, ...) LI_PRINTF(1, 2);

/* So that a name in a script that runs leftwards does not reorder its neighbours. */
void put_name(const char *name);

void put_time(const struct review *review, int64_t time);

/* "site.li:12", as a link unless the rule is the old policy's. */
void put_rule(const struct review *review, const struct right *right);

/* A line, and the accounts that have it. */
struct holding {
    struct line line;
    struct ids accounts;
};

typedef LI_VECTOR(struct holding) holding_list;

/* The accounts of the holding that `places` has under `key`. A new one gets the line. */
struct ids *holders_of(holding_list *holdings, struct map *places, uint64_t key, struct line line);

/* In the order of their rules. Free the list with holdings_free. */
holding_list gather_holdings(struct review *review, enum selection selection);
void holdings_free(holding_list *holdings);

void put_accounts(const struct review *review, const struct ids *accounts);

/* The cells for what a line allows, and on which conditions. */
void put_line(const struct review *review, struct line line);

void put_holdings(const struct review *review, const struct holding *holdings, size_t count,
                  bool with_rules);

void put_matrix(struct review *review);
void put_weeks(struct review *review, const holding_list *holdings);

#endif
