/* The table of accounts by services. */
#include <string.h>

#include "cli/review/report/page.h"

enum {
    MOST_COLUMNS = 12,
    MOST_EXTRAS = 4,    /* named in the last column */
    ROWS_A_TABLE = 100, /* so that a browser lays out only the tables that are in sight */
    MOST_WITH_TIPS = 1000
};

/* From the weakest. */
enum mark {
    NO_MARK,
    UNKNOWN,
    WITH_GRANT,
    LIMITED,
    FREE
};

static const struct {
    const char *sign, *meaning;
} marks[] = {
    [UNKNOWN] = {"?", "undecided"},
    [WITH_GRANT] = {"◇", "only with a grant"},
    [LIMITED] = {"◐", "on conditions"},
    [FREE] = {"●", "with no conditions"},
};

struct column {
    term service;       /* none for any other */
    int usual;          /* its place among USUAL_SERVICES, or -1 */
    size_t people;      /* who can use it */
    uint64_t signature; /* of its cells */
    struct ids twins;   /* further services with the same cells */
};

struct matrix {
    struct review *review;
    LI_VECTOR(struct column) columns;
    struct map places; /* from a service to its column */
};

static enum mark mark_of(const struct right *right)
{
    if (!right || right->is_undecided)
        return right ? UNKNOWN : NO_MARK;
    return right->terms->needs_grant ? WITH_GRANT : *right->terms->words ? LIMITED : FREE;
}

static int compare_columns(const void *left, const void *right)
{
    const struct column *a = left, *b = right;
    if (a->usual != b->usual)
        return (unsigned)a->usual < (unsigned)b->usual ? -1 : 1;
    if (!a->service != !b->service)
        return a->service ? 1 : -1;
    if (a->people != b->people)
        return a->people > b->people ? -1 : 1;
    return (a->service > b->service) - (a->service < b->service);
}

static void measure_columns(struct matrix *matrix)
{
    const struct review *review = matrix->review;
    const struct ids *services = &review->rights.services;
    AUTO_MAP places = {0};
    for (uint32_t i = 0; i <= services->count; i++) {
        term service = i ? services->items[i - 1] : 0;
        const char *name = i ? term_node(review->reach.store, service)->text : ANY_OBJECT;
        ADD(&matrix->columns,
            (struct column){service, .usual = position_among(USUAL_SERVICES, name)});
        map_put(&places, service, i);
    }
    for (uint32_t i = 0; i < review->accounts.count; i++) {
        const struct ids *own = &review->accounts.items[i].rights[ALL_RIGHTS];
        for (size_t j = 0; j < own->count; j++) {
            const struct right *right = &review->rights.list.items[own->items[j]];
            if (right->symbol != LI_LOGIN)
                continue;
            struct column *column = &matrix->columns.items[map_get(&places, right->place)];
            column->people += !review->accounts.items[i].is_system;
            column->signature = li_hash_mix(
                li_hash_mix(column->signature, pair_key(i, right->rule)), right->holds + 1);
        }
    }
}

/* The usual services, then the most used. Those that are alike share a column, and "any other" is
 * last. */
static void choose_columns(struct matrix *matrix)
{
    measure_columns(matrix);
    struct column *columns = matrix->columns.items;
    qsort(columns, matrix->columns.count, sizeof *columns, compare_columns);
    size_t kept = 0, others = 0;
    for (size_t i = 0; i < matrix->columns.count; i++) {
        size_t twin = columns[i].usual < 0 && columns[i].service ? others : kept;
        while (twin < kept && columns[twin].signature != columns[i].signature)
            twin++;
        others = columns[i].service ? others : kept;
        if (twin < kept)
            ADD(&columns[twin].twins, columns[i].service);
        else if (kept < MOST_COLUMNS)
            columns[kept++] = columns[i];
    }
    matrix->columns.count = kept;
    struct column last = columns[others];
    memmove(&columns[others], &columns[others + 1], (kept - others - 1) * sizeof *columns);
    columns[kept - 1] = last;
    for (uint32_t i = 0; i < kept; i++) {
        map_put(&matrix->places, columns[i].service, i);
        for (size_t j = 0; j < columns[i].twins.count; j++)
            map_put(&matrix->places, columns[i].twins.items[j], i);
    }
}

static void put_head(const struct matrix *matrix, const char *title)
{
    const struct store *store = matrix->review->reach.store;
    put("<div class=chunk><table class=matrix><thead><tr><th class=account>%s", title);
    for (size_t i = 0; i < matrix->columns.count; i++) {
        const struct column *column = &matrix->columns.items[i];
        size_t count = column->service ? column->twins.count : 0;
        put("<th scope=col>%s",
            column->service ? term_node(store, column->service)->text : "any other");
        for (size_t j = 0; j < count && j < MOST_EXTRAS; j++)
            put(", %s", term_node(store, column->twins.items[j])->text);
        if (count > MOST_EXTRAS)
            put(" and %zu more", count - MOST_EXTRAS);
    }
    put("<th class=extras>Directories and more<tbody>\n");
}

static void put_cell(const struct review *review, const struct right *right)
{
    put("<td>");
    if (!right)
        return;
    enum mark mark = mark_of(right);
    put("<a href=#r%u", right->rule);
    if (review->accounts.count <= MOST_WITH_TIPS)
        put(" title=\"%s\"", *right->terms->words ? right->terms->words : marks[mark].meaning);
    put(">%s</a>", marks[mark].sign);
}

static void put_row(const struct matrix *matrix, const struct reviewed *account)
{
    const struct review *review = matrix->review;
    const struct ids *own = &account->rights[ALL_RIGHTS];
    const struct right *best[MOST_COLUMNS] = {NULL}, *extras[MOST_EXTRAS], *last = NULL;
    size_t extra_count = 0;
    for (size_t i = 0; i < own->count; i++) {
        const struct right *right = &review->rights.list.items[own->items[i]];
        uint32_t place =
            right->symbol == LI_LOGIN ? map_get(&matrix->places, right->place) : LI_NONE;
        if (place != LI_NONE && mark_of(right) > mark_of(best[place]))
            best[place] = right;
        if (place != LI_NONE ||
            (last && (right->place ? last->place == right->place : last->tag == right->tag)))
            continue;
        if (extra_count < MOST_EXTRAS)
            extras[extra_count] = right;
        extra_count++;
        last = right;
    }

    put("<tr><th scope=row>");
    put_name(account->name);
    put(" ");
    for (size_t i = 0; i < matrix->columns.count; i++)
        put_cell(review, best[i]);
    put("<td class=extras>");
    for (size_t i = 0; i < extra_count && i < MOST_EXTRAS; i++)
        put("%s<a href=#r%u>%s</a>", i ? ", " : " ", extras[i]->rule,
            extras[i]->place ? extras[i]->object : extras[i]->action);
    if (extra_count > MOST_EXTRAS)
        put(" and %zu more", extra_count - MOST_EXTRAS);
    put("\n");
}

static void put_rows(const struct matrix *matrix, bool of_system)
{
    size_t rows = 0;
    for (size_t i = 0; i < matrix->review->accounts.count; i++) {
        if (matrix->review->accounts.items[i].is_system != of_system)
            continue;
        if (rows && rows % ROWS_A_TABLE == 0)
            put("</table></div>\n");
        if (rows++ % ROWS_A_TABLE == 0)
            put_head(matrix, of_system ? "System account" : "Account");
        put_row(matrix, &matrix->review->accounts.items[i]);
    }
    if (rows)
        put("</table></div>\n");
}

void put_matrix(struct review *review)
{
    struct matrix matrix = {.review = review};
    choose_columns(&matrix);
    put("<p class=legend>");
    for (enum mark mark = FREE; mark > (review->is_whole ? UNKNOWN : NO_MARK); mark--)
        put("<span><b>%s</b> %s</span> ", marks[mark].sign, marks[mark].meaning);
    put("<span>blank: never</span> <span class=screen>Each mark leads to its rule.</span></p>\n");
    put_rows(&matrix, false);
    put_rows(&matrix, true);

    for (size_t i = 0; i < matrix.columns.count; i++)
        ids_free(&matrix.columns.items[i].twins);
    LI_VECTOR_FREE(&matrix.columns);
    map_free(&matrix.places);
}
