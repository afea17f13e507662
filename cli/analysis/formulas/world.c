/* Works out terms and formulas in a world, and gives ordinary values to what was left open. */
#include "cli/analysis/formulas/world.h"

#include "cli/analysis/formulas/variables.h"
#include "engine/base/assert.h"
#include "engine/values/civil.h"

void world_clear(struct world *world)
{
    world->literals.count = 0;
    map_clear(&world->values);
    map_clear(&world->facts);
    map_clear(&world->known);
}

void world_free(struct world *world)
{
    ids_free(&world->literals);
    map_free(&world->values);
    map_free(&world->facts);
    map_free(&world->known);
}

static bool is_taken(const struct world *world, term value)
{
    for (size_t i = 0; i < world->values.entries.count; i++)
        if (world->values.entries.items[i].value == value)
            return true;
    return false;
}

static const char *ordinary_name(const struct store *store, term t)
{
    static const char *const of_request[REQUEST_TERMS] = {
        [THE_SUBJECT] = "someone", [THE_ACTION] = "none",   [THE_SERVICE] = "sshd",
        [THE_PATH] = "/file",      [THE_INVOKER] = "other", [THE_TERMINAL] = "tty",
        [THE_SHARE] = "share",     [THE_HOST] = "host",     [THE_REMOTE_NAME] = "client.example",
    };
    static const char *const of_lookup[] = {
        [ATTRIBUTE_SHELL] = "/bin/sh", [ATTRIBUTE_OWNER] = "owner", [ATTRIBUTE_GROUP] = "group"};
    const struct node *node = term_node(store, t);
    if (t < REQUEST_TERMS)
        return of_request[t];
    if (node->kind == TERM_LOOKUP)
        return of_lookup[node->number];
    if (node->text)
        return node->text;
    return node->domain == DOMAIN_PATH ? "/other" : "something";
}

void add_ordinary_names(struct world *world, term t, struct ids *names)
{
    LI_AUTO_TEXT name = {0};
    for (unsigned number = 1, wanted = 2; wanted; number++) {
        li_text_clear(&name);
        li_text_add(&name, ordinary_name(world->store, t));
        if (t == THE_SERVICE && number == 2) {
            li_text_clear(&name);
            li_text_add(&name, "login");
        } else if (number > 1) {
            li_text_format(&name, "%u", number);
        }
        term value = name_term(world->store, need_string(&name));
        if (!is_taken(world, value)) {
            ADD(names, value);
            wanted--;
        }
    }
}

int64_t ordinary_number(const struct world *world, term t)
{
    enum domain domain = term_node(world->store, t)->domain;
    if (domain == DOMAIN_TIME)
        return world->usual_time;
    int64_t number = domain == DOMAIN_UID ? 5000 : 0;
    while (domain != DOMAIN_COUNT && is_taken(world, number_term(world->store, number, domain)))
        number++;
    return number;
}

static term chosen_value(struct world *world, term t)
{
    term value = map_get(&world->values, t);
    if (value != LI_NONE)
        return value;
    if (is_numeric(world->store, t)) {
        enum domain domain = term_node(world->store, t)->domain;
        value = number_term(world->store, ordinary_number(world, t), domain);
    } else {
        AUTO_IDS names = {0};
        add_ordinary_names(world, t, &names);
        value = names.items[0];
    }
    map_put(&world->values, t, value);
    return value;
}

static void add_values(struct world *world, const struct node *node, struct ids *values)
{
    for (uint32_t i = 0; i < node->count; i++) {
        term value = world_value(world, node->items[i]);
        ADD(values, value);
    }
}

term world_value(struct world *world, term t)
{
    struct store *store = world->store;
    const struct node *node = term_node(store, t);
    AUTO_IDS arguments = {0};
    int64_t until = 0;
    LI_ASSERT(!node->variables);
    switch (node->kind) {
    case TERM_UNKNOWN:
        if (t != THE_TODAY)
            return chosen_value(world, t);
        return number_term(store,
                           li_start_of_day(world->zone, world_number(world, THE_TIME), &until),
                           DOMAIN_TIME);
    case TERM_NUMERAL:
        return numeral_term(store, world_value(world, node->left));
    case TERM_LOOKUP:
        if (!map_has(&world->values, t))
            t = lookup_term(store, (enum attribute)node->number, world_value(world, node->left));
        return chosen_value(world, t);
    case TERM_PARENT:
        return parent_term(store, world_value(world, node->left), node->number);
    case TERM_SEGMENT:
        return segment_term(store, world_value(world, node->left), node->number);
    case TERM_SHIFT:
        return shift_term(store, world_value(world, node->left), node->number);
    case TERM_COMPOUND:
        add_values(world, node, &arguments);
        return flattened(store, compound_term(store, node->text, arguments.items, arguments.count));
    default:
        return t;
    }
}

const char *world_text(struct world *world, term t)
{
    const char *text = term_node(world->store, world_value(world, t))->text;
    return text ? text : "";
}

int64_t world_number(struct world *world, term t)
{
    return t ? term_node(world->store, world_value(world, t))->number : 0;
}

int minute_of_week(struct world *world)
{
    int64_t until = 0, time = world_number(world, THE_TIME);
    time += li_zone_offset(world->zone, time, &until);
    return (li_weekday(li_floor_divide(time, LI_DAY)) * LI_DAY + li_floor_remainder(time, LI_DAY)) /
           LI_MINUTE;
}

formula world_ground(struct world *world, formula f)
{
    const struct node *node = formula_node(world->store, f);
    AUTO_IDS values = {0};
    add_values(world, node, &values);
    return fact(world->store, (enum relation)node->number, node->text, values.items, values.count);
}

static bool evaluate(struct world *world, formula f)
{
    const struct node *node = formula_node(world->store, f);
    struct li_origin_pattern network;
    int64_t until = 0;
    formula settled = 0;
    switch (node->kind) {
    case ALL_OF:
        if (is_list(node))
            return !world->has_true_row(world, f);
        for (uint32_t i = 0; i < node->count; i++)
            if (!world_satisfies(world, node->items[i]))
                return false;
        return true;
    case ATOM_EQUAL:
        return world_value(world, node->left) == world_value(world, node->right);
    case ATOM_AT_MOST:
        return world_number(world, node->left) - world_number(world, node->right) <= node->number;
    case ATOM_WINDOW:
        return li_window_has_time(window_of(node), zone_of(world->store, node, world->zone),
                                  world_number(world, THE_TIME), &until);
    case ATOM_SOME:
        return true_instance(world, f) != NEVER;
    case ATOM_NETWORK:
        return !li_origin_pattern_parse(node->text, &network) &&
               li_network_contains(&network, &world->address);
    case ATOM_FACT:
        settled = map_get(&world->facts, world_ground(world, f));
        return settled != LI_NONE && !is_negated(settled);
    default:
        return atom_accepts(world->store, node, world_text(world, node->left));
    }
}

bool world_satisfies(struct world *world, formula f)
{
    uint32_t truth = map_get(&world->known, unsigned_form(f));
    if (truth == LI_NONE) {
        truth = evaluate(world, unsigned_form(f));
        map_put(&world->known, unsigned_form(f), truth);
    }
    return truth != is_negated(f);
}
