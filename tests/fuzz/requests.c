#include <string.h>

#include "engine/syntax/print.h"
#include "tests/fuzz/fuzz.h"

enum {
    MOST_REQUESTS = 8,
    MONDAY_MORNING = 1799053200 /* 2027-01-04T09:00Z */
};

static const char *sample_of(uint16_t sort)
{
    static const char *const samples[LI_BUILTIN_SORTS] = {
        [LI_SUBJECT] = "alice",
        [LI_ACTION] = "login(su)",
        [LI_TIME] = "2027-01-01",
        [LI_NUMBER] = "1",
        [LI_GROUP] = "staff",
        [LI_SERVICE] = "sshd",
        [LI_PATH] = "\"/projects/staff/a\"",
        [LI_TEXT] = "a",
    };
    return sort < LI_BUILTIN_SORTS ? samples[sort] : "a";
}

/* The term, with a sample in place of whatever a request cannot hold. */
static void write_instance(struct li_text *out, const struct li_program *program,
                           const struct li_expr *term)
{
    if (term->kind == LI_EXPR_VARIABLE || term->kind == LI_EXPR_CALL) {
        li_text_add(out, sample_of(term->sort));
    } else if (!term->count) {
        li_print_expr(out, program, NULL, term);
    } else {
        li_text_add(out, program->symbols.items[term->symbol].name);
        for (uint32_t i = 0; i < term->count; i++) {
            li_text_add(out, i ? ", " : "(");
            write_instance(out, program, term->arguments[i]);
        }
        li_text_add(out, ")");
    }
}

static const struct li_expr *instance_of(struct li_program *program, struct li_arena *arena,
                                         const struct li_expr *term)
{
    LI_AUTO_TEXT text = {0};
    write_instance(&text, program, term);
    return li_parse_term(program, arena, "request", li_text_string(&text), term->sort);
}

/* Alice has a grant that is live on Monday morning and one that is not, and bob's cannot be read.
 */
static enum li_lookup grants_of(void *context, const char *subject, int64_t time,
                                struct li_arena *arena, struct li_grants *grants)
{
    static const struct li_grant held[] = {{"a", "bob", MONDAY_MORNING, MONDAY_MORNING + 100000},
                                           {"staff", "root", 0, MONDAY_MORNING}};
    (void)context, (void)time, (void)arena;
    *grants = (struct li_grants){held, LI_COUNT(held)};
    if (!strcmp(subject, "bob"))
        return LI_LOOKUP_FAILED;
    return strcmp(subject, "alice") ? LI_ABSENT : LI_FOUND;
}

static enum li_lookup sessions_of(void *context, const char *subject, uint32_t *count)
{
    (void)context;
    *count = (uint32_t)strlen(subject);
    return strcmp(subject, "bob") ? LI_FOUND : LI_LOOKUP_FAILED;
}

static enum li_lookup created(void *context, const char *path, int64_t *time)
{
    *time = MONDAY_MORNING - (int64_t)strlen(path);
    return fuzz_files.owner(context, path, &(uid_t){0}, &(gid_t){0});
}

static struct li_request in_circumstances(struct li_request request, size_t number)
{
    request.has_time = true;
    request.time = MONDAY_MORNING + (int64_t)number * 50000;
    request.remote_address = number % 2 ? "10.1.2.3" : NULL;
    request.remote_name = number % 3 == 2 ? "gate.example.com" : NULL;
    request.terminal = "/dev/tty1";
    request.invoker = number % 4 ? "bob" : NULL;
    request.host = "web-1";
    request.share = "projects";
    request.authenticated_by = number % 3 ? "publickey,keyboard-interactive/pam" : NULL;
    request.state = (struct li_state){.grants = grants_of, .sessions = sessions_of};
    request.files = fuzz_files;
    request.files.created = created;
    return request;
}

struct li_request *fuzz_requests(struct li_program *program, struct li_arena *arena, size_t *made)
{
    struct li_request *requests = LI_NEW(arena, struct li_request, MOST_REQUESTS);
    size_t count = 0;
    requests[count++] = (struct li_request){"alice", .action = LI_LOGIN, .object = "sshd"};
    requests[count++] = (struct li_request){.uid = 2, .action = LI_WRITE, .object = "/projects/a"};
    for (size_t i = 0; i < program->expectations.count && count < MOST_REQUESTS / 2; i++)
        requests[count++] =
            (struct li_request){.subject_term = program->expectations.items[i].subject,
                                .action_term = program->expectations.items[i].action};
    for (size_t i = 0; i < program->statements.count && count < MOST_REQUESTS; i++) {
        const struct li_statement *statement = program->statements.items[i];
        if (statement->kind < LI_STATEMENT_PERMIT)
            continue;
        struct li_expr *const *head = statement->heads[0]->arguments;
        requests[count] = (struct li_request){.subject_term = instance_of(program, arena, head[0]),
                                              .action_term = instance_of(program, arena, head[1])};
        count += requests[count].subject_term && requests[count].action_term;
    }
    for (size_t i = 0; i < count; i++)
        requests[i] = in_circumstances(requests[i], i);
    *made = count;
    return requests;
}
