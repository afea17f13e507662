/* The review as CSV, with one row for each right. */
#include <string.h>

#include "cli/review/report/review.h"
#include "engine/base/escape.h"

static bool starts_formula(const char *text)
{
    static const char *const starts[] = {"=", "+", "-", "@", "＝", "＋", "－", "＠"};
    text += strspn(text, " \"");
    for (size_t i = 0; i < LI_COUNT(starts); i++)
        if (!strncmp(text, starts[i], strlen(starts[i])))
            return true;
    return false;
}

/*
 * An apostrophe goes before whatever a spreadsheet would take for a formula or a number. Some split
 * rows at semicolons, so a cell may also begin after one of those.
 */
static void add_cell(struct li_text *out, const char *value, const char *after)
{
    LI_AUTO_TEXT shown = {0};
    li_text_escape(&shown, value, strlen(value), safe_in_report);
    const char *text = need_string(&shown), *quote = strpbrk(text, ",;\"") ? "\"" : "";
    bool is_numeric = *text >= '0' && *text <= '9' && !text[strspn(text, "0123456789.,:/-+eE%")];
    li_text_format(out, "%s%s", quote,
                   starts_formula(text) || is_numeric || *text == '\'' ? "'" : "");
    for (; *text; text++) {
        li_text_bytes(out, text, 1);
        if (*text == '"' || (*text == ';' && starts_formula(text + 1)))
            li_text_add(out, *text == '"' ? "\"" : "'");
    }
    li_text_format(out, "%s%s", quote, after);
}

static const char *cells_of_right(struct review *review, const struct right *right)
{
    LI_AUTO_TEXT cells = {0}, conditions = {0}, place = {0};
    struct li_rule rule = rule_of_right(&review->rights, right);
    add_conditions(&conditions, right);
    li_text_format(&place, "%s:%u", rule.file, rule.line);
    add_cell(&cells, right->action, ",");
    add_cell(&cells, right->object, ",");
    add_cell(&cells, need_string(&conditions), ",");
    add_cell(&cells, need_string(&place), "");
    return arena_format(&review->arena, "%s", need_string(&cells));
}

void print_csv_review(struct review *review)
{
    const char **cells = need(LI_NEW(&review->arena, const char *, review->rights.list.count));
    for (size_t i = 0; i < review->rights.list.count; i++)
        cells[i] = cells_of_right(review, &review->rights.list.items[i]);

    printf("account,action,object,conditions,rule%s\n", review->old ? ",change" : "");
    for (size_t i = 0; i < review->accounts.count; i++) {
        const struct ids *rights = review->accounts.items[i].rights;
        LI_AUTO_TEXT name = {0};
        add_cell(&name, review->accounts.items[i].name, ",");
        for (size_t j = 0, gained = 0; j < rights[ALL_RIGHTS].count; j++) {
            uint32_t right = rights[ALL_RIGHTS].items[j];
            bool is_gained = gained < rights[GAINED].count && rights[GAINED].items[gained] == right;
            gained += is_gained;
            printf("%s%s%s%s\n", need_string(&name), cells[right], review->old ? "," : "",
                   is_gained ? "gained" : "");
        }
        for (size_t j = 0; j < rights[LOST].count; j++)
            printf("%s%s,lost\n", need_string(&name), cells[rights[LOST].items[j]]);
    }
}
