/* Chooses the remote address of a world: one in some networks and outside others. */
#include <limits.h>
#include <string.h>

#include "cli/analysis/solve/theories.h"

enum {
    MANY_NETWORKS = 8
};

struct demand {
    formula literal;
    struct li_origin_pattern network;
};

struct demands {
    LI_VECTOR(struct demand) list; /* the positive ones first */
    size_t wanted;                 /* how many those are */
    const char *zone;
    struct ids broken; /* for each address that was tried, one literal against it */
};

void network_ends(const struct li_origin_pattern *network, struct li_address ends[static 2])
{
    ends[0] = ends[1] = network->network;
    for (unsigned bit = network->prefix_length; bit < LI_ADDRESS_BYTES * CHAR_BIT; bit++)
        ends[1].bytes[bit / CHAR_BIT] |= (uint8_t)(0x80U >> bit % CHAR_BIT);
}

static struct li_address successor(struct li_address address)
{
    for (size_t i = LI_ADDRESS_BYTES; i-- && ++address.bytes[i] == 0;)
        continue;
    return address;
}

static bool try_address(struct demands *demands, struct li_address address, struct world *world)
{
    snprintf(address.zone, sizeof address.zone, "%s", demands->zone);
    for (size_t i = 0; i < demands->list.count; i++) {
        const struct demand *demand = &demands->list.items[i];
        if (li_network_contains(&demand->network, &address) == is_negated(demand->literal)) {
            ADD(&demands->broken, demand->literal);
            return false;
        }
    }
    world->address = address;
    return true;
}

/* Each range of addresses that will do begins where a network begins, or just past its end. */
static bool try_ends(struct demands *demands, const struct li_origin_pattern *network,
                     struct world *world)
{
    struct li_address ends[2];
    network_ends(network, ends);
    return try_address(demands, successor(ends[0]), world) ||
           try_address(demands, ends[0], world) ||
           try_address(demands, successor(successor(ends[1])), world) ||
           try_address(demands, successor(ends[1]), world);
}

static bool try_all(struct demands *demands, struct world *world)
{
    static const char *const landmarks[] = {"192.0.2.0/24", "2001:db8::/32", "0.0.0.0/0", "::/0"};
    struct li_origin_pattern landmark;
    for (size_t i = 0; i < LI_COUNT(landmarks); i++) {
        li_origin_pattern_parse(landmarks[i], &landmark);
        if (try_address(demands, successor(landmark.network), world) && i < 2)
            return true;
    }
    /* Networks are handed out from the bottom, so past many of them the top is likely free. */
    for (size_t i = 0; i < demands->wanted && demands->list.count > MANY_NETWORKS; i++) {
        struct li_address ends[2];
        network_ends(&demands->list.items[i].network, ends);
        if (try_address(demands, ends[1], world))
            return true;
    }
    /* Of those to be avoided, the newest comes first: the last attempt ran into it. */
    for (size_t i = 0, count = demands->list.count; i < count; i++) {
        size_t next = i < demands->wanted ? i : count - 1 - (i - demands->wanted);
        if (try_ends(demands, &demands->list.items[next].network, world))
            return true;
    }
    for (size_t i = 0; i < LI_COUNT(landmarks); i++) {
        li_origin_pattern_parse(landmarks[i], &landmark);
        if (try_ends(demands, &landmark, world))
            return true;
    }
    return false;
}

enum outcome choose_address(struct world *world, struct ids *clash)
{
    struct demands demands = {.zone = ""};
    for (int negated = 0; negated < 2; negated++) {
        for (size_t i = 0; i < world->literals.count; i++) {
            struct demand demand = {.literal = world->literals.items[i]};
            const struct node *atom = formula_node(world->store, demand.literal);
            if (atom->kind == ATOM_NETWORK && is_negated(demand.literal) == negated &&
                !li_origin_pattern_parse(atom->text, &demand.network))
                ADD(&demands.list, demand);
        }
    }
    for (size_t i = 0; i < demands.list.count; i++) {
        const struct demand *demand = &demands.list.items[i];
        if (is_negated(demand->literal))
            break;
        demands.wanted++;
        ADD(&demands.broken, demand->literal);
        if (demand->network.network.zone[0])
            demands.zone = demand->network.network.zone;
    }

    bool is_found = try_all(&demands, world);
    ids_sort(&demands.broken);
    for (size_t i = 0; !is_found && i < demands.broken.count; i++)
        ADD(clash, demands.broken.items[i]);
    LI_VECTOR_FREE(&demands.list);
    ids_free(&demands.broken);
    return is_found ? POSSIBLE : IMPOSSIBLE;
}
