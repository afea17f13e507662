/* States a world in the flags of `lithium query`. */
#include <arpa/inet.h>
#include <string.h>

#include "cli/analysis/checks/example.h"

struct stater {
    struct analysis *analysis;
    struct world *world;
    struct circumstances *circumstances;
    unsigned aspects;
    struct li_arena arena;
    struct map stated; /* ground lookups and facts */
    bool has_failed;
};

static void state(struct stater *stater, const char *name, const char *value)
{
    stater->has_failed |= circumstances_set(stater->circumstances, name, value) != NULL;
}

static bool asks_about(const struct stater *stater, enum relation relation)
{
    return stater->analysis->relations & 1U << relation;
}

static bool needs(const struct stater *stater, enum aspect aspect)
{
    return stater->aspects & aspect;
}

static bool is_set(const struct stater *stater, enum relation relation)
{
    return world_satisfies(stater->world, flag(stater->world->store, relation));
}

static void state_address(struct stater *stater)
{
    const struct li_address *address = &stater->world->address;
    struct in6_addr bytes;
    memcpy(&bytes, address->bytes, sizeof bytes);
    bool is_v4 = IN6_IS_ADDR_V4MAPPED(&bytes) && !address->zone[0];
    char text[INET6_ADDRSTRLEN] = "";
    inet_ntop(is_v4 ? AF_INET : AF_INET6, &address->bytes[is_v4 ? 12 : 0], text, sizeof text);
    state(stater, "from",
          arena_format(&stater->arena, "%s%s%s", text, address->zone[0] ? "%" : "", address->zone));
}

static void state_request(struct stater *stater)
{
    static const struct {
        const char *name;
        enum relation given;
        term part;
    } parts[] = {
        {"from", FACT_HAS_REMOTE_NAME, THE_REMOTE_NAME},
        {"tty", FACT_HAS_TERMINAL, THE_TERMINAL},
        {"invoker", FACT_HAS_INVOKER, THE_INVOKER},
        {"share", FACT_HAS_SHARE, THE_SHARE},
    };
    struct world *world = stater->world;
    if (is_set(stater, FACT_HAS_ADDRESS))
        state_address(stater);
    for (size_t i = 0; i < LI_COUNT(parts); i++)
        if (is_set(stater, parts[i].given))
            state(stater, parts[i].name, world_text(world, parts[i].part));
    if (stater->analysis->asks_host && needs(stater, ASPECT_HOST))
        state(stater, "host", world_text(world, THE_HOST));
    if (!stater->analysis->asks_time || !needs(stater, ASPECT_TIME))
        return;
    LI_AUTO_TEXT time = {0};
    li_time_print(&time, world->zone, world_number(world, THE_TIME));
    state(stater, "at", need_string(&time));
    if (stater->analysis->options.zone)
        state(stater, "zone", stater->analysis->options.zone);
}

/* The `i`th fact of the world, if it is true and of that relation. */
static const struct node *true_fact(const struct world *world, size_t i, enum relation relation)
{
    struct map_entry entry = world->facts.entries.items[i];
    const struct node *node = formula_node(world->store, (formula)entry.key);
    return node->number == relation && !is_negated(entry.value) ? node : NULL;
}

static void add_to_list(struct li_text *list, const char *name)
{
    li_text_add(list, list->count ? "," : "");
    for (; *name; name++)
        li_text_format(list, "%s%c", *name == ',' ? "\\" : "", *name);
}

static void state_of_user(struct stater *stater, const char *name, term user, const char *value)
{
    if (user == world_value(stater->world, THE_SUBJECT))
        state(stater, name, value);
    else
        state(stater, arena_format(&stater->arena, "%s-of", name),
              arena_format(&stater->arena, "%s=%s", world_text(stater->world, user), value));
}

/* Adds the subject, and each other user of whom such a fact is true. */
static void add_users(struct world *world, enum relation relation, struct ids *users)
{
    term subject = world_value(world, THE_SUBJECT);
    if (*world_text(world, subject) != COMPOUND_MARK)
        ADD(users, subject);
    for (size_t i = 0; i < world->facts.entries.count; i++) {
        const struct node *fact = true_fact(world, i, relation);
        if (fact && !ids_have(users, fact->items[0]))
            ADD(users, fact->items[0]);
    }
}

/* A list is stated even when it is empty, or NSS would be asked. */
static void state_lists(struct stater *stater, const char *name, enum relation relation)
{
    struct world *world = stater->world;
    AUTO_IDS users = {0};
    add_users(world, relation, &users);
    for (size_t i = 0; i < users.count; i++) {
        LI_AUTO_TEXT list = {0};
        for (size_t j = 0; j < world->facts.entries.count; j++) {
            const struct node *fact = true_fact(world, j, relation);
            if (fact && fact->items[0] == users.items[i])
                add_to_list(&list, world_text(world, fact->items[1]));
        }
        state_of_user(stater, name, users.items[i], need_string(&list));
    }
}

/* The solver gives every grant a granter, who is spare where the rules call for another. */
static bool is_spare_granter(const struct world *world, const struct node *fact)
{
    const char *name = term_node(world->store, fact->items[2])->text;
    return term_node(world->store, fact->items[2])->kind == TERM_UNKNOWN && name &&
           !strcmp(name, ANY_GRANTER);
}

static void add_granters(struct world *world, const struct node *grant, struct li_text *list)
{
    AUTO_IDS granters = {0};
    for (int takes_spare = 0; takes_spare < 2 && !granters.count; takes_spare++) {
        for (size_t i = 0; i < world->literals.count; i++) {
            const struct node *fact = formula_node(world->store, world->literals.items[i]);
            if (is_negated(world->literals.items[i]) || fact->kind != ATOM_FACT ||
                fact->number != FACT_GRANTED_BY || is_spare_granter(world, fact) != takes_spare ||
                world_value(world, fact->items[0]) != grant->items[0] ||
                world_value(world, fact->items[1]) != grant->items[1])
                continue;
            term granter = world_value(world, fact->items[2]);
            ADD(&granters, granter);
        }
    }
    ids_sort(&granters);
    for (size_t i = 0; i < granters.count; i++)
        add_to_list(list, world_text(world, granters.items[i]));
}

static void state_grants(struct stater *stater)
{
    struct world *world = stater->world;
    bool has_stated = false;
    for (size_t i = 0; asks_about(stater, FACT_GRANTED_BY) && i < world->facts.entries.count; i++) {
        const struct node *grant = true_fact(world, i, FACT_GRANTED);
        if (!grant)
            continue;
        LI_AUTO_TEXT list = {0};
        add_granters(world, grant, &list);
        state_of_user(stater, "granted-by", grant->items[0],
                      arena_format(&stater->arena, "%s=%s", world_text(world, grant->items[1]),
                                   need_string(&list)));
        has_stated = true;
    }
    if (!has_stated)
        state_lists(stater, "granted", FACT_GRANTED);
}

void print_credential(struct li_text *out, struct world *world, formula ground)
{
    const struct node *fact = formula_node(world->store, ground);
    li_text_add(out, fact->number == FACT_SHOWN_NOT ? "not " : "");
    print_value(out, world->store, world->zone,
                compound_term(world->store, fact->text, fact->items, fact->count));
}

/* A function is named by the start of its term. */
static bool declares(const struct li_program *program, enum li_symbol_kind kind, const char *name)
{
    size_t length = kind == LI_FUNCTION ? strcspn(name, "(") : strlen(name);
    for (size_t i = LI_BUILTIN_SYMBOLS; i < program->symbols.count; i++) {
        const struct li_symbol *symbol = &program->symbols.items[i];
        if (symbol->kind == kind && !strncmp(symbol->name, name, length) && !symbol->name[length])
            return true;
    }
    return false;
}

static void state_value(struct stater *stater, const struct li_program *program,
                        const struct node *fact)
{
    struct world *world = stater->world;
    const char *name = world_text(world, fact->items[0]);
    if (*name == COMPOUND_MARK && !declares(program, LI_FUNCTION, name + 1))
        return;
    LI_AUTO_TEXT text = {0};
    print_value(&text, world->store, world->zone, fact->items[0]);
    li_text_add(&text, " = ");
    print_value(&text, world->store, world->zone,
                world_value(world, shown_value(world->store, fact)));
    state(stater, "fact", need_string(&text));
}

static void state_facts(struct stater *stater, const struct li_program *program)
{
    struct world *world = stater->world;
    LI_AUTO_TEXT netgroups = {0};
    LI_AUTO_TEXT methods = {0};
    for (size_t i = 0; i < world->facts.entries.count; i++) {
        const struct node *fact = NULL;
        if ((fact = true_fact(world, i, FACT_HOST_NETGROUP))) {
            add_to_list(&netgroups, world_text(world, fact->items[0]));
        } else if ((fact = true_fact(world, i, FACT_AUTHENTICATED))) {
            add_to_list(&methods, world_text(world, fact->items[0]));
        } else if ((fact = true_fact(world, i, FACT_SHOWN_NUMBER)) ||
                   (fact = true_fact(world, i, FACT_SHOWN_TIME))) {
            state_value(stater, program, fact);
        } else if ((fact = true_fact(world, i, FACT_NO_GROUP))) {
            state(stater, "no-group", world_text(world, fact->items[0]));
        } else if (((fact = true_fact(world, i, FACT_SHOWN)) ||
                    (fact = true_fact(world, i, FACT_SHOWN_NOT))) &&
                   declares(program, LI_OPEN_PREDICATE, fact->text)) {
            LI_AUTO_TEXT text = {0};
            print_credential(&text, world, (formula)world->facts.entries.items[i].key);
            state(stater, "fact", need_string(&text));
        }
    }
    if (is_set(stater, FACT_HAS_METHODS))
        state(stater, "authenticated-by", methods.count ? need_string(&methods) : "other");
    if (asks_about(stater, FACT_HOST_NETGROUP) && needs(stater, ASPECT_HOST_NETGROUPS) &&
        (is_set(stater, FACT_HAS_ADDRESS) || is_set(stater, FACT_HAS_REMOTE_NAME)))
        state(stater, "from-netgroups", need_string(&netgroups));
}

/* Whether a user or a file is one that this request could lead a rule to. */
static bool is_reached(struct stater *stater, term t)
{
    const struct node *node = term_node(stater->world->store, t);
    const struct node *action = term_node(stater->world->store, action_of_world(stater->analysis));
    if (t == THE_PATH)
        return action->count && action->items[0] == THE_PATH;
    if (t == THE_INVOKER)
        return is_set(stater, FACT_HAS_INVOKER);
    if (node->left && !is_reached(stater, node->left))
        return false;
    if (node->kind == TERM_UNKNOWN && t != THE_SUBJECT)
        return map_has(&stater->world->values, t);
    if (node->kind == TERM_LOOKUP)
        return !world_satisfies(stater->world, lacks_value(stater->world->store, t));
    const char *text = world_text(stater->world, t);
    return *text && *text != COMPOUND_MARK;
}

static const char *value_words(struct stater *stater, term t)
{
    const struct node *value = term_node(stater->world->store, world_value(stater->world, t));
    if (value->kind != TERM_NUMBER)
        return value->text;
    LI_AUTO_TEXT text = {0};
    print_value(&text, stater->world->store, stater->world->zone, world_value(stater->world, t));
    return arena_format(&stater->arena, "%s", need_string(&text));
}

static void state_lookup(struct stater *stater, term lookup)
{
    static const char *const flags[ATTRIBUTES] = {
        [ATTRIBUTE_UID] = "uid",         [ATTRIBUTE_GID] = "gid",
        [ATTRIBUTE_SHELL] = "shell",     [ATTRIBUTE_SESSIONS] = "sessions",
        [ATTRIBUTE_OWNER] = "owner",     [ATTRIBUTE_GROUP] = "file-group",
        [ATTRIBUTE_CREATED] = "created",
    };
    struct world *world = stater->world;
    const struct node *node = term_node(world->store, lookup);
    term of = world_value(world, node->left);
    if (!map_visit(&stater->stated, pair_key((uint32_t)node->number + 1, of)))
        return;
    /* Most attributes say that the user or the file is there. */
    if (node->number != ATTRIBUTE_SESSIONS)
        map_visit(&stater->stated, pair_key(0, of));
    bool has_value = !world_satisfies(world, lacks_value(world->store, lookup));
    const char *value = has_value ? value_words(stater, lookup) : UNKNOWN_TIME;
    if (node->number < ATTRIBUTE_OWNER)
        state_of_user(stater, flags[node->number], of, value);
    else if (node->left == THE_PATH)
        state(stater, flags[node->number], value);
    else
        state(stater, flags[node->number],
              arena_format(&stater->arena, "%s=%s", world_text(world, of), value));
}

static void state_presence(struct stater *stater, formula missing)
{
    struct world *world = stater->world;
    const struct node *fact = formula_node(world->store, missing);
    term of = world_value(world, fact->items[0]);
    bool is_file = fact->number == FACT_NO_FILE;
    if (!map_visit(&stater->stated, pair_key(0, of)))
        return;
    if (world_satisfies(world, missing))
        state(stater, is_file ? "absent" : "no-user", world_text(world, of));
    else if (is_file)
        state(stater, "exists", world_text(world, of));
    else
        state_lookup(stater, lookup_term(world->store, ATTRIBUTE_UID, of));
}

/* A file that is there may have no time of creation, and a flag can say that too. */
static bool can_be_stated(struct stater *stater, term lookup)
{
    struct store *store = stater->world->store;
    const struct node *node = term_node(store, lookup);
    if (node->number != ATTRIBUTE_CREATED)
        return is_reached(stater, lookup);
    return is_reached(stater, node->left) &&
           !world_satisfies(stater->world, fact_of(store, FACT_NO_FILE, node->left));
}

/* Those that the rules name, and those of the values that "for some" took in this world. */
static void state_users_and_files(struct stater *stater)
{
    struct analysis *analysis = stater->analysis;
    const struct store *store = &analysis->store;
    AUTO_IDS lookups = {0};
    AUTO_IDS presences = {0};
    for (size_t i = 0; i < analysis->lookups.count; i++)
        ADD(&lookups, analysis->lookups.items[i]);
    for (size_t i = 0; i < analysis->presences.count; i++)
        ADD(&presences, analysis->presences.items[i]);
    for (size_t i = 0; i < stater->world->literals.count; i++) {
        formula atom = unsigned_form(stater->world->literals.items[i]);
        note_attributes(store, atom, &lookups, &presences);
    }

    for (size_t i = 0; i < lookups.count; i++)
        if (needs(stater, 1U << term_node(store, lookups.items[i])->number) &&
            can_be_stated(stater, lookups.items[i]))
            state_lookup(stater, lookups.items[i]);
    for (size_t i = 0; i < presences.count; i++) {
        const struct node *fact = formula_node(store, presences.items[i]);
        if (needs(stater, fact->number == FACT_NO_FILE ? ASPECT_FILES : ASPECT_USERS) &&
            is_reached(stater, fact->items[0]))
            state_presence(stater, presences.items[i]);
    }
}

bool state_world(struct analysis *analysis, const struct model *model, unsigned aspects,
                 struct circumstances *circumstances)
{
    struct stater stater = {analysis, &analysis->world, circumstances, .aspects = aspects};
    if ((asks_about(&stater, FACT_MEMBER) || asks_about(&stater, FACT_NO_GROUP)) &&
        needs(&stater, ASPECT_GROUPS))
        state_lists(&stater, "groups", FACT_MEMBER);
    if (asks_about(&stater, FACT_NETGROUP) && needs(&stater, ASPECT_NETGROUPS))
        state_lists(&stater, "netgroups", FACT_NETGROUP);
    if (asks_about(&stater, FACT_GRANTED) && needs(&stater, ASPECT_GRANTS))
        state_grants(&stater);
    state_request(&stater);
    state_users_and_files(&stater);
    state_facts(&stater, model->policy->program);
    li_arena_free(&stater.arena);
    map_free(&stater.stated);
    return !stater.has_failed;
}
