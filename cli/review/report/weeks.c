/* The grids of the week. They are drawings, which print where backgrounds do not. */
#include <string.h>

#include "cli/english/from_policy.h"
#include "cli/review/report/page.h"
#include "engine/values/civil.h"

/* In the drawing's own units. */
enum {
    CELLS_A_DAY = HALF_HOURS / LI_WEEK_DAYS,
    LEFT = 30,
    TOP = 14,
    CELL_WIDTH = 6,
    ROW_HEIGHT = 14,
    BAR_HEIGHT = 10,
    HOURS_A_LABEL = 3,
};

static void put_frame(void)
{
    put("<svg class=parts aria-hidden=true><g id=week>");
    for (unsigned day = 0; day < LI_WEEK_DAYS; day++) {
        char name[sizeof "Mon"];
        snprintf(name, sizeof name, "%.3s", li_weekday_names[day]);
        unsigned top = TOP + day * ROW_HEIGHT;
        put("<text x=0 y=%u>%s</text><rect x=%u y=%u width=%u height=%u />", top + BAR_HEIGHT - 1,
            name, LEFT, top, CELLS_A_DAY * CELL_WIDTH, BAR_HEIGHT);
    }
    for (unsigned hour = 0; hour <= 24; hour += HOURS_A_LABEL) {
        unsigned x = LEFT + 2 * hour * CELL_WIDTH;
        put("<text x=%u y=9 text-anchor=middle>%u</text><path d=\"M%u %uv%u\"/>", x, hour, x,
            TOP - 2, LI_WEEK_DAYS * ROW_HEIGHT - 2);
    }
    put("</g></svg>\n");
}

/* A half hour that is open only in part gets a bar of half the height. */
static void put_bars(const char *week)
{
    for (unsigned cell = 0, end = 0; cell < HALF_HOURS; cell = end) {
        for (end = cell + 1; end % CELLS_A_DAY && week[end] == week[cell];)
            end++;
        unsigned height = week[cell] == '#' ? BAR_HEIGHT : BAR_HEIGHT / 2;
        if (week[cell] != '.')
            put("M%u %uh%uv-%uh-%uz", LEFT + cell % CELLS_A_DAY * CELL_WIDTH,
                TOP + cell / CELLS_A_DAY * ROW_HEIGHT + BAR_HEIGHT, (end - cell) * CELL_WIDTH,
                height, (end - cell) * CELL_WIDTH);
    }
}

static void put_week(struct review *review, const struct right *right, struct ids *accounts)
{
    ids_sort(accounts);
    put("<figure class=item><svg viewBox=\"0 0 %u %u\" role=img aria-label=\"%s\">",
        LEFT + (CELLS_A_DAY + 2) * CELL_WIDTH, TOP + LI_WEEK_DAYS * ROW_HEIGHT,
        right->terms->words);
    put("<use href=#week /><a href=#r%u><path class=open d=\"", right->rule);
    put_bars(right->terms->week);
    put("\"/></a></svg><figcaption><p>%s ",
        statement_in_english(&review->arena, review->policy->program, right->statement));
    put_rule(review, right);
    put("</p> <div class=quiet>");
    put_accounts(review, accounts);
    put("</div></figcaption></figure>\n");
}

void put_weeks(struct review *review, const holding_list *holdings)
{
    holding_list weeks = {0};
    AUTO_MAP places = {0};
    for (size_t i = 0; i < holdings->count; i++) {
        const struct holding *holding = &holdings->items[i];
        const struct right *right = &review->rights.list.items[holding->line.right];
        if (!right->terms->week)
            continue;
        uint64_t key = pair_key(right->rule, name_term(review->reach.store, right->terms->week));
        struct ids *holders = holders_of(&weeks, &places, key, holding->line);
        for (size_t j = 0; j < holding->accounts.count; j++)
            ADD(holders, holding->accounts.items[j]);
    }
    if (!weeks.count) {
        put("<p class=none>No right depends on the day or the hour.</p>\n");
        return;
    }
    put_frame();
    put("<div class=weeks>\n");
    for (size_t i = 0; i < weeks.count; i++)
        put_week(review, &review->rights.list.items[weeks.items[i].line.right],
                 &weeks.items[i].accounts);
    put("</div>\n");
    holdings_free(&weeks);
}
