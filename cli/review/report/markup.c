/* The pieces that the HTML review is made of. */
#include <string.h>

#include "cli/english/from_policy.h"
#include "cli/english/words.h"
#include "cli/review/report/page.h"
#include "engine/base/escape.h"

enum {
    NAMES_SHOWN = 12
};

static void put_text(const char *text)
{
    LI_AUTO_TEXT shown = {0};
    li_text_escape(&shown, text, strlen(text), safe_in_report);
    for (text = need_string(&shown); *text;) {
        text += fwrite(text, 1, strcspn(text, "&<>\"'"), stdout);
        if (ferror(stdout))
            finish(STATUS_NO_ANSWER);
        if (*text)
            printf("&#%d;", *text++);
    }
}

void put(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    for (; *format; format++) {
        if (*format != '%')
            putchar(*format);
        else if (*++format == 's')
            put_text(va_arg(arguments, const char *));
        else if (*format == 'u')
            printf("%u", va_arg(arguments, unsigned));
        else if (*format++ == 'z')
            printf("%zu", va_arg(arguments, size_t));
    }
    va_end(arguments);
}

void put_name(const char *name)
{
    if (li_safe_prefix(name, strlen(name), li_safe_in_field) == strlen(name) &&
        !strpbrk(name, ", "))
        put("%s", name);
    else
        put("<bdi>%s</bdi>", name);
}

void put_time(const struct review *review, int64_t time)
{
    AUTO_ARENA arena = {0};
    LI_AUTO_TEXT text = {0};
    spell_value(AS_TIME, time_gist(&arena, review->policy->program->zone, time - time % 60), &text);
    put("<span class=whole>%s</span>", need_string(&text));
}

void put_rule(const struct review *review, const struct right *right)
{
    struct li_rule rule = rule_of_right(&review->rights, right);
    if (right->model)
        put("%s:%u", basename(rule.file), rule.line);
    else
        put("<a href=#r%u>%s:%u</a>", right->rule, basename(rule.file), rule.line);
}

static int compare_holdings(const void *left, const void *right, void *context)
{
    const struct right *rights = context;
    const struct holding *a = left, *b = right;
    uint64_t a_key = pair_key(rights[a->line.right].rule, a->line.right);
    uint64_t b_key = pair_key(rights[b->line.right].rule, b->line.right);
    if (a_key != b_key)
        return a_key < b_key ? -1 : 1;
    return (a->line.deed > b->line.deed) - (a->line.deed < b->line.deed);
}

struct ids *holders_of(holding_list *holdings, struct map *places, uint64_t key, struct line line)
{
    size_t place = map_get(places, key);
    if (place >= holdings->count) {
        place = holdings->count;
        map_put(places, key, (uint32_t)place);
        ADD(holdings, (struct holding){.line = line});
    }
    return &holdings->items[place].accounts;
}

holding_list gather_holdings(struct review *review, enum selection selection)
{
    holding_list holdings = {0};
    line_list lines = {0};
    AUTO_MAP places = {0};
    for (uint32_t account = 0; account < review->accounts.count; account++) {
        lines.count = 0;
        add_lines(&review->rights, &review->accounts.items[account].rights[selection], &lines);
        for (size_t i = 0; i < lines.count; i++) {
            uint64_t key = pair_key(lines.items[i].deed, lines.items[i].right);
            struct ids *holders = holders_of(&holdings, &places, key, lines.items[i]);
            ADD(holders, account);
        }
    }
    LI_VECTOR_FREE(&lines);
    if (holdings.count)
        qsort_r(holdings.items, holdings.count, sizeof *holdings.items, compare_holdings,
                review->rights.list.items);
    return holdings;
}

void holdings_free(holding_list *holdings)
{
    for (size_t i = 0; i < holdings->count; i++)
        ids_free(&holdings->items[i].accounts);
    LI_VECTOR_FREE(holdings);
}

/* People come before the accounts of programs. */
void put_accounts(const struct review *review, const struct ids *accounts)
{
    if (accounts->count == review->accounts.count && accounts->count > 1) {
        put("<span class=everyone>Every account</span>");
        return;
    }
    bool folds = accounts->count > NAMES_SHOWN + 2;
    size_t shown = 0;
    for (size_t i = 0; i < 2 * accounts->count; i++) {
        bool wants_system = i >= accounts->count;
        const struct reviewed *account =
            &review->accounts.items[accounts->items[wants_system ? i - accounts->count : i]];
        if (account->is_system != wants_system)
            continue;
        if (folds && shown == NAMES_SHOWN)
            put(" <details><summary>and %zu more</summary> ", accounts->count - shown);
        else if (shown)
            put(", ");
        put_name(account->name);
        shown++;
    }
    if (folds)
        put("</details>");
}

void put_line(const struct review *review, struct line line)
{
    const struct right *right = &review->rights.list.items[line.right];
    put("<td>%s <td>", term_node(review->reach.store, line.deed)->text);
    if (right->is_undecided)
        put("<strong>Undecided:</strong> ");
    if (*right->terms->words)
        put("%s ", right->terms->words);
    else
        put("<span class=quiet>no conditions</span> ");
}

void put_holdings(const struct review *review, const struct holding *holdings, size_t count,
                  bool with_rules)
{
    put("<table class=lines><thead><tr><th>Who<th>May<th>Conditions");
    if (with_rules)
        put("<th class=place>Rule");
    put("<tbody>\n");
    for (size_t i = 0; i < count; i++) {
        put("<tr><td>");
        put_accounts(review, &holdings[i].accounts);
        put(" ");
        put_line(review, holdings[i].line);
        if (with_rules) {
            put("<td>");
            put_rule(review, &review->rights.list.items[holdings[i].line.right]);
        }
        put("\n");
    }
    put("</table>\n");
}
