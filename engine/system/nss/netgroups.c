#include "engine/system/nss/netgroups.h"

#include <errno.h>
#include <limits.h>
#include <netdb.h>
#include <string.h>
#include <unistd.h>

#include "engine/base/arena.h"
#include "engine/base/ascii.h"
#include "engine/base/vector.h"
#include "engine/system/nss/source.h"

/* In a netgroup's entry and in a question alike, NULL stands for any. */
struct triple {
    const char *host, *user, *domain;
};

/* glibc's struct __netgrent. It is in no header, but every source depends on this layout. */
struct reader {
    int is_nested;
    union {
        struct triple triple;
        const char *nested;
    };
    void *left_to_the_source[16];
};

struct search {
    struct triple wanted;
    bool is_member;
    li_strings netgroups; /* the first and all that are nested in it, each once */
    struct li_arena arena;
    char *buffer;
};

static bool same_in_any_case(const char *a, const char *b)
{
    if (!a || !b)
        return true;
    for (; *a && li_to_lower(*a) == li_to_lower(*b); a++)
        b++;
    return *a == *b;
}

static bool fits(struct triple a, struct triple b)
{
    return same_in_any_case(a.host, b.host) && same_in_any_case(a.domain, b.domain) &&
           (!a.user || !b.user || strcmp(a.user, b.user) == 0);
}

static bool add_netgroup(struct search *search, const char *name)
{
    for (size_t i = 0; i < search->netgroups.count; i++)
        if (strcmp(search->netgroups.items[i], name) == 0)
            return true;
    const char *copy = li_arena_string(&search->arena, name, strlen(name));
    return copy && LI_PUSH(&search->netgroups, copy);
}

/* False unless it came to the end. */
static bool read_entries(struct search *search, const struct li_nss_source *source,
                         struct reader *reader)
{
    enum nss_status (*next)(struct reader *, char *, size_t, int *) = NULL;
    if (!li_nss_source_find(source, "getnetgrent_r", &next))
        return false;
    enum nss_status status;
    while ((status = next(reader, search->buffer, LI_NSS_FIRST_ENTRY_BYTES, &errno)) ==
           NSS_STATUS_SUCCESS) {
        if (!reader->is_nested)
            search->is_member |= fits(reader->triple, search->wanted);
        else if (!add_netgroup(search, reader->nested))
            return false;
    }
    return status == NSS_STATUS_RETURN || status == NSS_STATUS_NOTFOUND;
}

static enum li_nss_answer read_from(struct search *search, const char *name, const char *netgroup)
{
    LI_AUTO_NSS_SOURCE source = li_nss_source_open(name);
    enum nss_status (*begin)(const char *, struct reader *) = NULL;
    enum nss_status (*end)(struct reader *) = NULL;
    if (!li_nss_source_find(&source, "setnetgrent", &begin))
        return li_nss_silence(&source);

    struct reader reader = {0};
    errno = 0;
    enum nss_status status = begin(netgroup, &reader);
    /* Most machines have no /etc/netgroup. */
    bool has_no_file =
        status == NSS_STATUS_UNAVAIL && errno == ENOENT && strcmp(name, "files") == 0;
    enum li_nss_answer answer =
        has_no_file ? LI_NSS_UNUSED : li_nss_interpret(&source, status, errno);
    if (answer == LI_NSS_KNOWS && !read_entries(search, &source, &reader))
        answer = LI_NSS_DOWN;
    if (li_nss_source_find(&source, "endnetgrent", &end))
        end(&reader);
    return answer;
}

/* The first source that knows a netgroup gives all of it. */
static enum li_nss_answer read_netgroup(struct search *search, struct li_nss_order *order,
                                        const char *netgroup)
{
    order->at = 0;
    for (struct li_nss_step step; li_nss_order_next(order, &step);) {
        enum li_nss_answer answer = read_from(search, step.source, netgroup);
        if (!li_nss_goes_on(&step, answer))
            return answer;
    }
    return LI_NSS_KNOWS_NOT;
}

/* False if some part of the netgroup could not be read. */
static bool read_all(struct search *search, const char *netgroup)
{
    LI_AUTO_NSS_ORDER order = {0};
    search->buffer = li_arena_take(&search->arena, LI_NSS_FIRST_ENTRY_BYTES, 1);
    if (!search->buffer || !li_nss_order_read(&order, "netgroup") ||
        !add_netgroup(search, netgroup) || read_netgroup(search, &order, netgroup) != LI_NSS_KNOWS)
        return false;
    for (size_t i = 1; i < search->netgroups.count && !search->is_member; i++)
        if (read_netgroup(search, &order, search->netgroups.items[i]) == LI_NSS_DOWN)
            return false;
    return true;
}

enum li_lookup li_nss_in_netgroup(const char *netgroup, const char *host, const char *user)
{
    /* As for pam_access, a triple that names a NIS domain counts only in that domain. */
    char domain[HOST_NAME_MAX + 1] = "";
    if (!li_nis_domain(domain))
        return LI_LOOKUP_FAILED;
    struct search search = {.wanted = {host, user, *domain ? domain : NULL}};
    if (innetgr(netgroup, host, user, search.wanted.domain) == 1)
        return LI_FOUND;

    bool is_whole = read_all(&search, netgroup);
    LI_VECTOR_FREE(&search.netgroups);
    li_arena_free(&search.arena);
    if (search.is_member)
        return LI_FOUND;
    return is_whole ? LI_ABSENT : LI_LOOKUP_FAILED;
}
