/* Pads each column to its widest cell. */
#include "cli/state/table.h"

#include <string.h>

#include "cli/common/output.h"

enum {
    GAP = 2
};

void add_row(li_strings *cells, const char *const *row, size_t columns)
{
    for (size_t i = 0; i < columns; i++)
        strings_add(cells, row[i] ? row[i] : "-");
}

void show_table(const li_strings *cells, size_t columns)
{
    AUTO_ARENA arena = {0};
    size_t *widths = need(LI_NEW(&arena, size_t, columns));
    for (size_t i = 0; i < cells->count; i++) {
        size_t width = shown_width(cells->items[i], strlen(cells->items[i]));
        if (width > widths[i % columns])
            widths[i % columns] = width;
    }
    for (size_t i = 0; i < cells->count; i++) {
        const char *cell = cells->items[i];
        show(i < columns ? BOLD : PLAIN, "%s", cell);
        if ((i + 1) % columns)
            printf("%*s", (int)(widths[i % columns] + GAP - shown_width(cell, strlen(cell))), "");
        else
            putchar('\n');
    }
}
