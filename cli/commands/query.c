/* lithium query: the verdict on one request, or on each line of standard input. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "cli/common/diagnostics.h"
#include "cli/common/inquiry.h"
#include "cli/common/json.h"
#include "cli/common/output.h"
#include "cli/common/verdict.h"

#define BLANKS " \t\r\n"
#define BYTE_ORDER_MARK "\xef\xbb\xbf"

struct batch {
    struct inquiry *inquiry;
    unsigned line;
    struct li_text problem; /* the first that the line has */
};

/* Sends the answers so far before it waits, so that a program can ask one question at a time. */
static ssize_t read_requests(void *cookie, char *buffer, size_t size)
{
    (void)cookie;
    fflush(stdout);
    return read(STDIN_FILENO, buffer, size);
}

static void note_problem(void *context, const struct li_diagnostic *diagnostic)
{
    struct batch *batch = context;
    if (diagnostic->severity != LI_SEVERITY_ERROR || batch->problem.count)
        return;
    li_text_add(&batch->problem, diagnostic->message);
    if (diagnostic->hint)
        li_text_format(&batch->problem, "; %s", diagnostic->hint);
}

/* The subject ends at the first blank outside quotes and parentheses. */
static char *end_of_subject(char *at)
{
    int depth = 0;
    for (bool quoted = false; *at && (quoted || depth > 0 || !strchr(BLANKS, *at)); at++) {
        if (*at == '"')
            quoted = !quoted;
        else if (quoted)
            at += at[0] == '\\' && at[1];
        else
            depth += (*at == '(') - (*at == ')');
    }
    return at;
}

/* Returns NULL, or what is wrong with the line. */
static const char *parse_line(struct batch *batch, char *line)
{
    char *gap = end_of_subject(line), *action = gap + strspn(gap, BLANKS);
    if (!*action)
        return "a line must hold a subject and an action";
    *gap = '\0';
    li_text_clear(&batch->problem);
    if (inquiry_parse_subject(batch->inquiry, line) && inquiry_parse_action(batch->inquiry, action))
        return NULL;
    return li_text_string(&batch->problem);
}

static enum li_verdict answer_line(struct batch *batch, char *line, size_t length, bool json)
{
    struct li_decision decision = {.verdict = LI_ERROR};
    decision.problem = strlen(line) < length ? "the line holds a NUL" : parse_line(batch, line);
    if (!decision.problem)
        inquiry_decide(batch->inquiry, &decision);

    if (json)
        json_print(json_decision(&decision));
    else
        puts(li_verdict_name(decision.verdict));
    if (decision.verdict == LI_ERROR && !json)
        print_diagnostic(&(struct li_diagnostic){
            .file = "<stdin>", .line = batch->line, .message = decision.problem});
    return decision.verdict;
}

static enum status answer_batch(struct inquiry *inquiry, bool json)
{
    struct batch batch = {.inquiry = inquiry};
    inquiry->program->reporter = (struct li_reporter){note_problem, &batch};
    FILE *input = need(fopencookie(NULL, "r", (cookie_io_functions_t){.read = read_requests}));

    enum status status = STATUS_YES;
    char *line = NULL;
    size_t capacity = 0;
    for (ssize_t length = 0; !ferror(stdout) && (length = getline(&line, &capacity, input)) > 0;) {
        char *start = line;
        if (!batch.line++ && !strncmp(start, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)))
            start += strlen(BYTE_ORDER_MARK);
        start += strspn(start, BLANKS);
        size_t rest = (size_t)(line + length - start);
        if (rest && answer_line(&batch, start, rest, json) == LI_ERROR)
            status = STATUS_NO_ANSWER;
    }
    if (!feof(input) && !ferror(stdout)) {
        complain("cannot read standard input: %s", strerror(errno));
        status = STATUS_NO_ANSWER;
    }
    inquiry->program->reporter = print_errors;
    free(line);
    fclose(input);
    li_text_free(&batch.problem);
    return status;
}

enum status command_query(int argc, char **argv)
{
    bool batch = false;
    const struct flag flags[] = {
        {"batch", NULL, "answer each SUBJECT ACTION line of standard input", .is_set = &batch},
        {0},
    };
    const struct usage usage = {
        .operands = "SUBJECT ACTION",
        .most = 2,
        .about = "Prints the verdict on a request: permitted, forbidden, unregulated, conflict or\n"
                 "error. Exits with 0 if it is permitted, 2 for an error, and otherwise 1.\n"
                 "\n"
                 "  lithium query -p site.li alice 'login(sshd)' --from 10.1.2.3\n"
                 "  lithium query -p site.li alice 'read(\"/projects/x/a.txt\")'\n",
        .shared = TAKES_POLICY | TAKES_JSON | TAKES_CIRCUMSTANCES,
        .flags = flags,
    };
    AUTO_ARGUMENTS arguments = arguments_parse(&usage, argc, argv);
    if (arguments.operands.count != (batch ? 0 : 2))
        misuse(argv[0], "query needs either SUBJECT ACTION or --batch");

    AUTO_POLICY policy = {0};
    AUTO_INQUIRY inquiry = {0};
    if (!inquiry_open_given(&inquiry, &policy, &arguments))
        return STATUS_NO_ANSWER;
    if (batch)
        return answer_batch(&inquiry, arguments.json);
    if (!inquiry_parse_subject(&inquiry, arguments.operands.items[0]) ||
        !inquiry_parse_action(&inquiry, arguments.operands.items[1]))
        return STATUS_NO_ANSWER;

    struct li_decision decision;
    inquiry_decide(&inquiry, &decision);
    if (arguments.json)
        json_print(json_decision(&decision));
    else
        show_decision(&decision);
    return verdict_status(decision.verdict);
}
