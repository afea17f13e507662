/* In any policy, `# silence:` takes a warning off the statement below it, and no error. */
#include "cli/mistakes/silence.h"

#include <string.h>

#include "tests/fuzz/fuzz.h"

static const char comment[] = "# silence: quiet\n";

static bool is_below_comment(const char *text, struct li_span span)
{
    size_t length = strlen(comment);
    if (span.offset < length)
        return false;
    const char *above = text + span.offset - length;
    return !memcmp(above, comment, length) && (above == text || above[-1] == '\n');
}

static void check_span(const struct li_program *program, const struct map *silences,
                       struct li_span span)
{
    const struct li_source_file *file = &program->files.items[span.file];
    struct li_diagnostic diagnostic = {LI_SEVERITY_WARNING, "quiet", .file = file->path,
                                       .line = li_span_line(program, span)};
    if (is_silenced(silences, &diagnostic))
        REQUIRE(strchr(file->text, '#') && strstr(file->text, "silence:") &&
                strstr(file->text, "quiet"));
    else
        REQUIRE(!is_below_comment(file->text, span));
    diagnostic.severity = LI_SEVERITY_ERROR;
    REQUIRE(!is_silenced(silences, &diagnostic));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    unsigned errors = 0;
    struct li_program *program =
        li_program_parse("fuzz.li", (const char *)data, size, fuzz_reporter(&errors));
    if (!program)
        return 0;
    AUTO_MAP silences = find_silences(program);
    for (size_t i = 0; i < program->statements.count; i++)
        check_span(program, &silences, program->statements.items[i]->span);
    for (size_t i = 0; i < program->expectations.count; i++)
        check_span(program, &silences, program->expectations.items[i].span);
    li_program_free(program);
    return 0;
}
