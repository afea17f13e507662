/*
 * Times the engine alone, and prints NAME VALUE lines in seconds or bytes:
 *
 *     engine load POLICY
 *     engine new POLICY REQUESTS             each request once
 *     engine repeated POLICY REQUESTS THREADS
 *
 * A request is a line "SUBJECT login SERVICE ADDRESS NAME" or "SUBJECT read PATH - -", and must be
 * permitted. NAME serves as the remote host's, this machine's and the terminal's.
 * The user uN is in the groups staff and gN.
 */
#include "engine/base/arena.h"
#include "engine/base/vector.h"
#include "engine/lithium.h"
#include "tests/bench/stopwatch.h"

#include <err.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

enum {
    MEMORY_MS = 1000, /* as in the guard */
    REPETITIONS = 2000000,
    STAFF = 1 << 30,
    MOST_THREADS = 64
};

static struct li_policy *policy;
static LI_VECTOR(struct li_request) requests;

static id_t id_of(const char *name)
{
    return strcmp(name, "staff") == 0 ? STAFF : (id_t)strtoul(name + 1, NULL, 10);
}

static const char *name_of(struct li_arena *arena, char letter, id_t id)
{
    char name[16];
    int length = snprintf(name, sizeof name, "%c%u", letter, id);
    return id == STAFF ? "staff" : li_arena_string(arena, name, (size_t)length);
}

static enum li_lookup user_by_id(void *context, uid_t uid, struct li_arena *arena,
                                 struct li_user *user)
{
    (void)context;
    *user = (struct li_user){name_of(arena, 'u', uid), "/bin/sh", uid, STAFF};
    return LI_FOUND;
}

static enum li_lookup group_by_id(void *context, gid_t gid, struct li_arena *arena,
                                  struct li_group *group)
{
    (void)context;
    *group = (struct li_group){.name = name_of(arena, 'g', gid), .gid = gid};
    return LI_FOUND;
}

static enum li_lookup user_by_name(void *context, const char *name, struct li_arena *arena,
                                   struct li_user *user)
{
    return user_by_id(context, id_of(name), arena, user);
}

static enum li_lookup group_by_name(void *context, const char *name, struct li_arena *arena,
                                    struct li_group *group)
{
    return group_by_id(context, id_of(name), arena, group);
}

static enum li_lookup groups_of(void *context, const char *subject, const struct li_user *account,
                                struct li_arena *arena, struct li_gids *groups)
{
    (void)context;
    const gid_t gids[] = {account->gid, id_of(subject)};
    *groups = (struct li_gids){li_arena_copy(arena, gids, 2, sizeof *gids), 2};
    return LI_FOUND;
}

static const struct li_provider provider = {.user_by_name = user_by_name,
                                            .user_by_id = user_by_id,
                                            .group_by_name = group_by_name,
                                            .group_by_id = group_by_id,
                                            .groups_of = groups_of};

static void report(void *context, const struct li_diagnostic *diagnostic)
{
    (void)context;
    if (diagnostic->severity == LI_SEVERITY_ERROR)
        warnx("line %u: %s", diagnostic->line, diagnostic->message);
}

static const char *keep(const char *string)
{
    static struct li_arena strings;
    const char *copy = li_arena_string(&strings, string, strlen(string));
    if (!copy)
        errx(EXIT_FAILURE, "out of memory");
    return copy;
}

static void read_requests(const char *path)
{
    FILE *file = fopen(path, "re");
    if (!file)
        err(EXIT_FAILURE, "%s", path);
    for (char subject[16], action[8], object[64], address[16], name[64];
         fscanf(file, "%15s %7s %63s %15s %63s", subject, action, object, address, name) == 5;) {
        bool is_login = strcmp(action, "login") == 0;
        struct li_request request = {.subject = keep(subject),
                                     .action = is_login ? LI_LOGIN : LI_READ,
                                     .object = keep(object),
                                     .remote_address = is_login ? keep(address) : NULL};
        if (strcmp(name, "-") != 0)
            request.remote_name = request.host = request.terminal = keep(name);
        if (!LI_PUSH(&requests, request))
            errx(EXIT_FAILURE, "out of memory");
    }
    fclose(file);
    if (requests.count == 0)
        errx(EXIT_FAILURE, "%s: no requests", path);

    /* Growing moved the array, and a virtual machine may fault on the next use of each page. */
    for (size_t i = 0; i < requests.count; i++)
        (void)*(const volatile uid_t *)&requests.items[i].uid;
}

static void *decide_all(void *passes)
{
    struct li_decider *decider = li_decider_new(&provider, MEMORY_MS);
    struct li_decision decision;
    for (size_t pass = 0; pass < *(size_t *)passes; pass++)
        for (size_t i = 0; i < requests.count; i++)
            if (li_decide(decider, policy, &requests.items[i], &decision) != LI_PERMITTED)
                errx(EXIT_FAILURE, "request %zu is %s", i + 1, li_verdict_name(decision.verdict));
    li_decider_free(decider);
    return NULL;
}

/* The time between decisions, over all threads together. */
static double time_decisions(size_t passes, size_t thread_count)
{
    pthread_t threads[MOST_THREADS];
    if (thread_count < 1 || thread_count > MOST_THREADS)
        errx(EXIT_FAILURE, "from 1 to %d threads", MOST_THREADS);
    double start = seconds_now();
    for (size_t i = 0; i < thread_count; i++)
        if (pthread_create(&threads[i], NULL, decide_all, &passes) != 0)
            errx(EXIT_FAILURE, "cannot start a thread");
    for (size_t i = 0; i < thread_count; i++)
        pthread_join(threads[i], NULL);
    return (seconds_now() - start) / (double)(passes * requests.count * thread_count);
}

/* getrusage would count the parent's memory from before the exec. */
static long peak_bytes(void)
{
    FILE *status = fopen("/proc/self/status", "re");
    if (!status)
        err(EXIT_FAILURE, "/proc/self/status");
    long bytes = 0;
    for (char line[256]; fgets(line, sizeof line, status);)
        if (strncmp(line, "VmHWM:", strlen("VmHWM:")) == 0)
            bytes = strtol(line + strlen("VmHWM:"), NULL, 10) * 1024;
    fclose(status);
    return bytes;
}

int main(int argc, char **argv)
{
    if (argc < 3)
        errx(EXIT_FAILURE, "see the top of tests/bench/engine.c");
    double start = seconds_now();
    policy = li_policy_load(&(struct li_load_options){
        .paths = (const char *[]){argv[2]}, .path_count = 1, .reporter = {report, NULL}});
    if (!policy)
        return EXIT_FAILURE;
    if (strcmp(argv[1], "load") == 0) {
        printf("time %g\nmemory %ld\n", seconds_now() - start, peak_bytes());
    } else if (strcmp(argv[1], "new") == 0 && argc == 4) {
        read_requests(argv[3]);
        printf("time %g\n", time_decisions(1, 1));
    } else if (strcmp(argv[1], "repeated") == 0 && argc == 5) {
        read_requests(argv[3]);
        printf("time %g\n",
               time_decisions(REPETITIONS / requests.count + 1, strtoul(argv[4], NULL, 10)));
    } else {
        errx(EXIT_FAILURE, "see the top of tests/bench/engine.c");
    }
    return EXIT_SUCCESS;
}
