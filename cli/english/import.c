#include "cli/english/import.h"

#include <errno.h>
#include <string.h>

#include "cli/common/output.h"
#include "cli/english/read.h"
#include "cli/english/to_policy.h"
#include "engine/inspect.h"
#include "engine/values/decode.h"

/* The policies that it follows are not at hand, so for the check `follows` is a plain predicate. */
#define STAND_IN_FOR_FOLLOWS "closed pred follows(Text, Subject, Action);\n"

struct import {
    struct prose prose;
    struct li_text policy;
    unsigned lines; /* of the policy so far */
    LI_VECTOR(struct source {
        unsigned last_line; /* in the policy */
        struct word sentence;
    })
    sources;
};

static void add_sentence(struct import *import, const word_list *words, struct li_arena *arena)
{
    const struct gist *sentence = read_sentence(&import->prose, words, arena);
    if (!sentence)
        return;
    size_t start = import->policy.count;
    li_text_add(&import->policy, "\n#");
    for (const struct word *word = words->items; word < words->items + words->count; word++)
        li_text_format(&import->policy, "%s%.*s",
                       word == words->items || word[-1].end < word->start ? " " : "",
                       (int)(word->end - word->start), word->start);
    li_text_add(&import->policy, "\n");

    struct word place = {.start = words->items->start, .line = words->items->line};
    for (size_t i = 0; i < words->count && words->items[i].line == place.line; i++)
        place.end = words->items[i].end;
    const char *problem = write_sentence(&import->policy, arena, sentence);
    if (problem)
        report_at(&import->prose, &place, NULL, "%s", problem);
    for (const char *at = need_string(&import->policy) + start; *at; at++)
        import->lines += *at == '\n';
    MUST(LI_PUSH(&import->sources, (struct source){import->lines, place}));
}

static void report_about_file(struct prose *prose, unsigned line, const char *message)
{
    struct li_diagnostic diagnostic = {.message = message, .file = prose->file, .line = line};
    prose->reporter.report(prose->reporter.context, &diagnostic);
    prose->errors++;
}

/* Lays what the engine finds in the policy at the sentence that it came from. */
static void blame_sentence(void *context, const struct li_diagnostic *diagnostic)
{
    struct import *import = context;
    bool changes_meaning = diagnostic->code && (!strcmp(diagnostic->code, "hidden-builtin") ||
                                                !strcmp(diagnostic->code, "outside-lithium"));
    if (diagnostic->line > import->lines ||
        (diagnostic->severity != LI_SEVERITY_ERROR && !changes_meaning))
        return;
    if (!diagnostic->line) {
        report_about_file(&import->prose, 0, diagnostic->message);
        return;
    }
    const struct source *source = import->sources.items;
    while (source->last_line < diagnostic->line)
        source++;
    LI_AUTO_TEXT hint = {0};
    const char *line = diagnostic->source_line ? diagnostic->source_line : "";
    line += strspn(line, " ");
    li_text_format(&hint, "as a policy, it reads: %.*s", (int)strcspn(line, "\n"), line);
    report_at(&import->prose, &source->sentence, need_string(&hint), "%s", diagnostic->message);
}

static void check_policy(struct import *import)
{
    LI_AUTO_TEXT text = {0};
    li_text_format(&text, "%s" STAND_IN_FOR_FOLLOWS, need_string(&import->policy));
    struct li_program *program =
        li_program_parse(import->prose.file, need_string(&text), text.count,
                         (struct li_reporter){blame_sentence, import});
    struct li_policy *compiled =
        program ? li_compile(program, program->statements.items, program->statements.count) : NULL;
    struct li_fragment_report report = {.fragment = LI_OUTSIDE};
    MUST(!compiled || li_find_fragment(program, compiled, &report));
    if (report.fragment != LI_IN_LITHIUM && !import->prose.errors)
        report_about_file(&import->prose, 0,
                          compiled ? "these sentences lie outside the Lithium fragment; write them "
                                     "in the policy language"
                                   : "these sentences make no policy");
    if (compiled)
        li_policy_release(compiled);
    li_program_free(program);
}

bool import_english(const char *file, const char *bytes, size_t length, struct li_reporter reporter,
                    struct li_text *policy)
{
    LI_AUTO_TEXT text = {0};
    unsigned line = 0;
    const char *problem = li_decode(bytes, length, &text, &line);
    const char *decoded = problem ? "" : need_string(&text);
    struct import import = {{file, decoded, reporter, .at = decoded, .line = 1}, .lines = 1};
    if (problem)
        report_about_file(&import.prose, line, problem);

    li_text_add(&import.policy, "lithium 1;\n");
    word_list words = {0};
    for (AUTO_ARENA arena = {0}; next_sentence(&import.prose, &arena, &words);
         li_arena_reset(&arena))
        add_sentence(&import, &words, &arena);
    if (!import.prose.errors)
        check_policy(&import);
    if (!import.prose.errors)
        li_text_add(policy, need_string(&import.policy));

    LI_VECTOR_FREE(&words);
    LI_VECTOR_FREE(&import.sources);
    li_text_free(&import.policy);
    return !import.prose.errors;
}

bool import_english_file(const char *file, struct li_reporter reporter, struct li_text *policy)
{
    FILE *stream = strcmp(file, "-") ? fopen(file, "re") : stdin;
    LI_AUTO_TEXT bytes = {0};
    char block[BUFSIZ];
    for (size_t size = 0; stream && bytes.count <= LI_MAX_POLICY_BYTES &&
                          (size = fread(block, 1, sizeof block, stream));)
        li_text_bytes(&bytes, block, size);
    int error = !stream || ferror(stream) ? errno : bytes.count > LI_MAX_POLICY_BYTES ? EFBIG : 0;
    if (stream && stream != stdin)
        fclose(stream);
    if (error)
        complain("cannot read %s: %s", file, strerror(error));
    return !error && import_english(file, need_string(&bytes), bytes.count, reporter, policy);
}
