#include "cli/common/name_rows.h"

#include <string.h>

enum {
    LABEL_COLUMNS = 12,
    COLUMNS = 80
};

void show_name_row(enum style style, const char *label, const li_strings *names, size_t most)
{
    if (!names->count)
        return;
    show(style, "%-*s", LABEL_COLUMNS, label);
    size_t column = LABEL_COLUMNS;
    for (size_t i = 0; i < names->count && i < most; i++) {
        size_t width = 1 + shown_width(names->items[i], strlen(names->items[i]));
        if (i && column + width > COLUMNS) {
            show(PLAIN, "\n%*s", LABEL_COLUMNS, "");
            column = LABEL_COLUMNS;
        }
        show(PLAIN, " %s", names->items[i]);
        column += width;
    }
    if (names->count > most)
        show(PLAIN, " and %zu more", names->count - most);
    show(PLAIN, "\n");
}
