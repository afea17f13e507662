#include "cli/review/replay/needs.h"

#include <arpa/inet.h>
#include <string.h>

#include "cli/common/output.h"
#include "cli/english/say.h"
#include "engine/values/network.h"
#include "engine/values/path.h"

enum {
    IPV4_AT = 12, /* in a mapped address */
    AREA_DEPTH = 2,
    FEWEST_FOR_A_SHALLOW_DIRECTORY = 3,
};

/* Sorted lists of "WIDER\nNARROWER" tell how many narrower things each wider one holds. */
struct widening {
    struct li_arena *arena;
    li_strings addresses, networks, paths;
};

/* The first of those that begin with `prefix`, and their number. */
static size_t find_run(const li_strings *list, const char *prefix, const char *const **first)
{
    size_t bounds[2];
    for (int side = 0; side < 2; side++) {
        size_t low = 0, high = list->count;
        while (low < high) {
            size_t middle = low + (high - low) / 2;
            if (strncmp(list->items[middle], prefix, strlen(prefix)) < side)
                low = middle + 1;
            else
                high = middle;
        }
        bounds[side] = low;
    }
    *first = list->items + bounds[0];
    return bounds[1] - bounds[0];
}

static bool holds_several(const struct widening *widening, const li_strings *list,
                          const char *wider)
{
    const char *const *first = NULL;
    return find_run(list, arena_format(widening->arena, "%s\n", wider), &first) > 1;
}

/* An address, its /24 or /64, and its /16 if that is private or else the same again. */
static void name_networks(struct li_arena *arena, const char *text, const char *names[3])
{
    struct li_address address;
    li_address_parse(text, &address);
    const uint8_t *four = address.bytes + IPV4_AT;
    char six[INET6_ADDRSTRLEN];
    if (memcmp(address.bytes, (uint8_t[IPV4_AT]){[10] = 0xff, 0xff}, IPV4_AT)) {
        names[0] = arena_format(arena, "%s", inet_ntop(AF_INET6, address.bytes, six, sizeof six));
        memset(address.bytes + LI_ADDRESS_BYTES / 2, 0, LI_ADDRESS_BYTES / 2);
        names[1] = names[2] =
            arena_format(arena, "%s/64", inet_ntop(AF_INET6, address.bytes, six, sizeof six));
        return;
    }
    bool is_private = four[0] == 10 || (four[0] == 172 && four[1] >> 4 == 1) ||
                      (four[0] == 192 && four[1] == 168);
    names[0] = arena_format(arena, "%u.%u.%u.%u", four[0], four[1], four[2], four[3]);
    names[1] = arena_format(arena, "%u.%u.%u.0/24", four[0], four[1], four[2]);
    names[2] = is_private ? arena_format(arena, "%u.%u.0.0/16", four[0], four[1]) : names[1];
}

/* The directory that a request is in, or lists. */
static char *directory_of(struct li_arena *arena, const struct li_request *request)
{
    size_t length =
        request->action == LI_LIST ? strlen(request->object) : li_path_parent(request->object);
    return arena_format(arena, "%.*s", (int)length, request->object);
}

/* Requests are never widened past the first two levels, as /projects/apollo, that they share. */
static const char *area_of(struct li_arena *arena, const struct li_request *request, bool *is_deep)
{
    char *directory = directory_of(arena, request);
    size_t length = 0;
    const char *last = *directory ? li_path_segment(directory, AREA_DEPTH, &length) : NULL;
    *is_deep = last;
    if (last)
        directory[(size_t)(last - directory) + length] = '\0';
    /* Paths may hold newlines, so the length keeps one key from beginning another. */
    bool is_listing = !last && request->action == LI_LIST;
    return arena_format(arena, "%d %zu %s\n", is_listing, strlen(directory), directory);
}

static void note_request(struct widening *widening, const struct li_request *request)
{
    struct li_arena *arena = widening->arena;
    const char *names[3];
    bool is_deep = false;
    if (request->action != LI_LOGIN) {
        const char *area = area_of(arena, request, &is_deep);
        strings_add(&widening->paths,
                    arena_format(arena, "%s%s/", area,
                                 is_deep ? directory_of(arena, request) : request->object));
    } else if (request->remote_address) {
        name_networks(arena, request->remote_address, names);
        strings_add(&widening->addresses, arena_format(arena, "%s\n%s", names[1], names[0]));
        strings_add(&widening->networks, arena_format(arena, "%s\n%s", names[2], names[1]));
    }
}

static const struct gist *widen_path(const struct widening *widening,
                                     const struct li_request *request)
{
    struct li_arena *arena = widening->arena;
    const struct gist *path = gist_leaf(arena, GIST_ROLE, "path");
    bool is_deep = false;
    const char *area = area_of(arena, request, &is_deep), *const *first = NULL;
    size_t count = find_run(&widening->paths, area, &first);
    if (!is_deep && (count < FEWEST_FOR_A_SHALLOW_DIRECTORY || !request->object[1]))
        return GIST(arena, "=", path, gist_name(arena, request->object));
    if (!is_deep)
        return GIST(arena, "=", GIST(arena, "parent", path),
                    gist_name(arena, directory_of(arena, request)));

    const char *a = first[0] + strlen(area), *b = first[count - 1] + strlen(area);
    int shared = 0;
    for (int i = 0; a[i] && a[i] == b[i]; i++)
        shared = a[i] == '/' ? i : shared;
    return GIST(arena, "under", path, gist_name(arena, arena_format(arena, "%.*s", shared, a)));
}

/* A remote name comes from whoever runs its DNS, and must not become a pattern. */
static bool is_plain_host(const char *name)
{
    struct li_origin_pattern pattern;
    return !strpbrk(name, "*?[\\@") && strcmp(name, LI_UNKNOWN_HOST) &&
           !li_origin_pattern_parse(name, &pattern) && pattern.kind == LI_ORIGIN_NAME;
}

static const struct gist *widen_origin(const struct widening *widening,
                                       const struct li_request *request)
{
    struct li_arena *arena = widening->arena;
    const struct gist *origin = gist_call(arena, "local", NULL, 0);
    const char *names[3] = {request->remote_name};
    if (request->remote_address) {
        name_networks(arena, request->remote_address, names);
        if (holds_several(widening, &widening->networks, names[2]))
            names[0] = names[2];
        else if (holds_several(widening, &widening->addresses, names[1]))
            names[0] = names[1];
    }
    if (names[0])
        origin = GIST(arena, "from", gist_name(arena, names[0]));
    /* Without this, a rule for su would let anyone ask to be that user. */
    if (request->invoker && strcmp(request->invoker, request->subject))
        return GIST(arena, "and", GIST(arena, "invoker", gist_name(arena, request->invoker)),
                    origin);
    return origin;
}

static bool can_be_named(const struct li_request *request)
{
    if (request->action != LI_LOGIN)
        return true;
    return !strpbrk(request->object, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") && *request->object &&
           *request->subject &&
           (request->remote_address || !request->remote_name ||
            is_plain_host(request->remote_name));
}

static struct need widen(const struct widening *widening, const struct batch *batch)
{
    struct li_arena *arena = widening->arena;
    const struct li_request *request = &batch->request;
    struct need need = {.batch = batch};
    if (request->action == LI_LOGIN) {
        need.object = GIST(arena, "=", gist_leaf(arena, GIST_ROLE, "service"),
                           gist_name(arena, request->object));
        need.origin = widen_origin(widening, request);
    } else {
        need.object = widen_path(widening, request);
        need.origin =
            request->share ? GIST(arena, "share", gist_name(arena, request->share)) : NULL;
    }
    LI_AUTO_TEXT key = {0};
    say(&key, AS_CONDITION, need.object);
    say(&key, AS_CONDITION, need.origin);
    need.key = arena_format(arena, "%d%s %d", request->action != LI_LOGIN, need_string(&key),
                            request->action);
    return need;
}

static int compare_needs(const void *left, const void *right)
{
    const struct need *a = left, *b = right;
    int order = strcmp(a->key, b->key);
    return order ? order : strcmp(a->batch->request.subject, b->batch->request.subject);
}

size_t add_needs(need_list *needs, const struct tally *tally, struct li_arena *arena)
{
    struct widening widening = {.arena = arena};
    size_t left_out = 0;
    for (size_t i = 0; i < tally->batches.count; i++) {
        const struct batch *batch = &tally->batches.items[i];
        if (batch->verdict == LI_UNREGULATED && !can_be_named(&batch->request)) {
            left_out += batch->count;
        } else if (batch->verdict == LI_UNREGULATED) {
            note_request(&widening, &batch->request);
            MUST(LI_PUSH(needs, (struct need){.batch = batch}));
        }
    }
    li_strings *lists[] = {&widening.addresses, &widening.networks, &widening.paths};
    for (size_t i = 0; i < LI_COUNT(lists); i++)
        strings_sort(lists[i]);
    for (size_t i = 0; i < needs->count; i++)
        needs->items[i] = widen(&widening, needs->items[i].batch);
    if (needs->count)
        qsort(needs->items, needs->count, sizeof *needs->items, compare_needs);
    for (size_t i = 0; i < LI_COUNT(lists); i++)
        strings_free(lists[i]);
    return left_out;
}
