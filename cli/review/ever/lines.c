#include "cli/review/ever/lines.h"

#include "cli/english/from_policy.h"
#include "cli/english/say.h"

static bool share_a_line(const struct right *a, const struct right *b)
{
    bool are_on_file = is_on_file(a->symbol) && is_on_file(b->symbol);
    return a->model == b->model && a->rule == b->rule && a->terms == b->terms &&
           a->is_undecided == b->is_undecided &&
           (are_on_file ? a->place == b->place && a->is_one_path == b->is_one_path
                        : a->symbol == b->symbol);
}

/* `services` has 0 for any other, and then those that are left out are named instead. */
static const struct gist *services_gist(const struct rights *rights, struct li_arena *arena,
                                        const struct map *services)
{
    bool has_others = map_has(services, 0);
    AUTO_GISTS named = {0};
    for (size_t i = 0; i < (has_others ? rights->services.count : services->entries.count); i++) {
        term name = has_others ? rights->services.items[i] : (term)services->entries.items[i].key;
        if (map_has(services, name) != has_others)
            gists_add(&named, GIST(arena, "=", gist_leaf(arena, GIST_ROLE, "service"),
                                   gist_name(arena, term_node(rights->reach->store, name)->text)));
    }
    const struct gist *choice = gist_join(arena, "or", &named);
    return has_others && choice ? GIST(arena, "not", choice) : choice;
}

static term word_deed(const struct rights *rights, const struct right *right, unsigned actions,
                      const struct map *services)
{
    AUTO_ARENA arena = {0};
    const struct gist *deed = NULL;
    if (is_on_file(right->symbol)) {
        const struct gist *files =
            GIST(&arena, right->is_one_path ? "=" : "under", gist_leaf(&arena, GIST_ROLE, "path"),
                 gist_name(&arena, right->object));
        deed = GIST(&arena, "do", verbs_gist(&arena, actions, false),
                    right->is_one_path || right->object[1] ? files : NULL);
    } else if (right->symbol < LI_BUILTIN_SYMBOLS) {
        deed = GIST(&arena, "do", GIST(&arena, "list", gist_call(&arena, right->action, NULL, 0)),
                    right->symbol == LI_LOGIN ? services_gist(rights, &arena, services) : NULL);
    } else {
        deed = GIST(&arena, "apply", gist_name(&arena, right->action), NULL);
    }
    LI_AUTO_TEXT text = {0};
    say(&text, AS_ACTION, deed);
    if (right->symbol == LI_LOGIN && !deed->parts[1])
        li_text_add(&text, " by any service");
    return name_term(rights->reach->store, need_string(&text));
}

void add_lines(struct rights *rights, const struct ids *numbers, line_list *lines)
{
    const struct right *list = rights->list.items;
    bool *is_told = need(calloc(numbers->count + 1, sizeof *is_told));
    for (size_t first = 0; first < numbers->count; first++) {
        const struct right *right = &list[numbers->items[first]];
        if (is_told[first])
            continue;
        unsigned actions = 0;
        AUTO_MAP services = {0};
        for (size_t i = first; i < numbers->count; i++) {
            const struct right *other = &list[numbers->items[i]];
            if (is_on_file(right->symbol) ? other->place != right->place
                                          : other->symbol != right->symbol)
                break;
            if (!share_a_line(right, other))
                continue;
            is_told[i] = true;
            actions |= is_on_file(other->symbol) ? 1U << other->symbol : 0;
            map_visit(&services, other->place);
        }
        ADD(lines, (struct line){word_deed(rights, right, actions, &services),
                                 numbers->items[first], actions});
    }
    free(is_told);
}

void add_conditions(struct li_text *out, const struct right *right)
{
    const char *parts[] = {right->is_undecided ? "undecided" : "",
                           right->is_one_path ? "this path only" : "", right->terms->words};
    for (size_t i = 0, start = out->count; i < LI_COUNT(parts); i++)
        li_text_format(out, "%s%s", *parts[i] && out->count > start ? "; " : "", parts[i]);
}

struct li_rule rule_of_statement(const struct li_program *program,
                                 const struct li_statement *statement)
{
    return (struct li_rule){program->files.items[statement->span.file].path, statement->line,
                            .because = statement->because};
}

struct li_rule rule_of_right(const struct rights *rights, const struct right *right)
{
    return rule_of_statement(rights->reach->analysis.models[right->model].policy->program,
                             right->statement);
}

json_t *json_right(const struct rights *rights, const struct right *right)
{
    LI_AUTO_TEXT conditions = {0};
    add_conditions(&conditions, right);
    int64_t until = right->terms->until;
    return need(json_pack(
        "{so so so so sb sb so}", "action", json_bytes(right->action), "object",
        json_bytes(right->object), "conditions", json_bytes(need_string(&conditions)), "until",
        until == NO_END ? json_null() : json_time(rights->reach->inquiry->program->zone, until),
        "needs_grant", right->terms->needs_grant, "undecided", right->is_undecided, "rule",
        json_rule(rule_of_right(rights, right))));
}
