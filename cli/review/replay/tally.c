#include "cli/review/replay/tally.h"

#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "cli/common/output.h"

enum {
    TEXTS = 7
};

/* The parts of a request that tell one batch from another. */
static const char **text_of(struct li_request *request, size_t number)
{
    const char **texts[TEXTS] = {&request->subject,     &request->object,  &request->remote_address,
                                 &request->remote_name, &request->invoker, &request->share,
                                 &request->host};
    return texts[number];
}

static int compare_texts(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) : !b - !a;
}

static int compare_outcomes(const struct batch *a, const struct batch *b)
{
    if (a->verdict != b->verdict)
        return (int)a->verdict - (int)b->verdict;
    int order = compare_texts(a->rule.file, b->rule.file);
    if (order || a->rule.line != b->rule.line)
        return order ? order : a->rule.line < b->rule.line ? -1 : 1;
    return (int)a->logged - (int)b->logged;
}

static int compare_requests(struct li_request a, struct li_request b)
{
    int order = 0;
    for (size_t i = 0; !order && i < TEXTS; i++)
        order = compare_texts(*text_of(&a, i), *text_of(&b, i));
    return order ? order : (int)a.action - (int)b.action;
}

static const char *keep(struct tally *tally, const char *text)
{
    return text ? arena_format(&tally->arena, "%s", text) : NULL;
}

static struct batch *find_batch(struct tally *tally, struct batch like)
{
    uint64_t hash = like.request.action;
    for (size_t i = 0; i < TEXTS; i++) {
        const char *text = *text_of(&like.request, i);
        hash = text ? li_hash(text, strlen(text), hash) : hash;
    }
    struct li_probe probe = li_table_probe(&tally->table, hash);
    for (uint32_t i = 0; (i = li_probe_next(&probe)) != LI_NONE;)
        if (!compare_outcomes(&tally->batches.items[i], &like) &&
            !compare_requests(tally->batches.items[i].request, like.request))
            return &tally->batches.items[i];

    for (size_t i = 0; i < TEXTS; i++)
        *text_of(&like.request, i) = keep(tally, *text_of(&like.request, i));
    like.request.terminal = keep(tally, like.request.terminal);
    like.request.authenticated_by = keep(tally, like.request.authenticated_by);
    like.problem = keep(tally, like.problem);
    MUST(li_table_add(&tally->table, hash, (uint32_t)tally->batches.count) &&
         LI_PUSH(&tally->batches, like));
    return &tally->batches.items[tally->batches.count - 1];
}

/* Syslog often keeps only the first label of the name that `host` tests. */
static bool is_this_machine(const char *host)
{
    char own[HOST_NAME_MAX + 1] = "";
    size_t length = strlen(host);
    return !gethostname(own, HOST_NAME_MAX) && !strncasecmp(own, host, length) &&
           (!own[length] || own[length] == '.');
}

/* The sessions of the time are gone, so the count is the logged one. Grants are still recorded. */
struct past {
    struct li_state records;
    uint32_t sessions;
};

static enum li_lookup past_grants(void *context, const char *subject, int64_t time,
                                  struct li_arena *arena, struct li_grants *grants)
{
    const struct li_state *records = &((struct past *)context)->records;
    return records->grants(records->context, subject, time, arena, grants);
}

static enum li_lookup past_sessions(void *context, const char *subject, uint32_t *count)
{
    (void)subject;
    *count = ((struct past *)context)->sessions;
    return LI_FOUND;
}

static enum li_lookup unlogged_method(void *context, const char *method)
{
    (void)context, (void)method;
    return LI_LOOKUP_FAILED;
}

static struct batch decide_again(struct tally *tally, const struct logged *logged)
{
    struct inquiry *inquiry = tally->inquiry;
    struct li_request usual = inquiry->request, request = logged->request;
    if (usual.host || (request.host && is_this_machine(request.host)))
        request.host = usual.host;

    struct past past = {history_state(&tally->history), logged->sessions};
    inquiry->request = request;
    inquiry->request.state =
        (struct li_state){.context = &past,
                          .grants = past_grants,
                          .sessions = past_sessions,
                          .authenticated_by = logged->has_more_methods ? unlogged_method : NULL};
    if (request.action == LI_LOGIN)
        inquiry->request.files = li_machine_files;
    else if (tally->has_files)
        inquiry->request.files = usual.files;
    else
        tally->without_files += logged->count;
    struct li_decision decision;
    inquiry_decide(inquiry, &decision);
    inquiry->request = usual;

    request.subject = request.subject ? request.subject : decision.subject;
    return (struct batch){request,
                          logged->verdict,
                          decision.verdict,
                          decision.rule,
                          decision.permit,
                          decision.verdict == LI_ERROR ? decision.problem : NULL,
                          .first = request.time,
                          .last = request.time};
}

static void take_request(struct log_reader *reader, const struct logged *logged)
{
    struct tally *tally = (struct tally *)reader;
    struct batch like = decide_again(tally, logged);
    tally->requests += logged->count;
    tally->refused += like.verdict != LI_PERMITTED ? logged->count : 0;
    tally->errors += like.verdict == LI_ERROR ? logged->count : 0;
    tally->changed += like.verdict != like.logged ? logged->count : 0;
    if (like.verdict == LI_PERMITTED && like.logged == LI_PERMITTED)
        return;

    struct batch *batch = find_batch(tally, like);
    batch->count += logged->count;
    batch->first = like.first < batch->first ? like.first : batch->first;
    batch->last = like.last > batch->last ? like.last : batch->last;
    batch->is_unauthenticated |= logged->is_unauthenticated;
}

bool tally_log(struct tally *tally, const char *path)
{
    tally->reader.take = take_request;
    tally->reader.zone = tally->inquiry->program->zone;
    return read_log_file(&tally->reader, path);
}

static int compare_batches(const void *left, const void *right)
{
    const struct batch *a = left, *b = right;
    int order = compare_outcomes(a, b);
    if (order || a->count != b->count)
        return order ? order : a->count > b->count ? -1 : 1;
    return compare_requests(a->request, b->request);
}

void tally_sort(struct tally *tally)
{
    if (tally->batches.count)
        qsort(tally->batches.items, tally->batches.count, sizeof(struct batch), compare_batches);
}

void tally_free(struct tally *tally)
{
    history_free(&tally->history);
    LI_VECTOR_FREE(&tally->batches);
    li_table_free(&tally->table);
    li_arena_free(&tally->arena);
}
