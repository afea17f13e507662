#include "cli/common/diagnostics.h"

#include <string.h>

#include "cli/common/output.h"
#include "engine/base/utf8.h"

/* Of a long line, this many characters are shown on either side of the column. */
enum {
    CONTEXT = 100
};

static const struct {
    const char *name;
    enum style style;
} severities[] = {
    [LI_SEVERITY_ERROR] = {"error", RED},
    [LI_SEVERITY_WARNING] = {"warning", YELLOW},
    [LI_SEVERITY_NOTE] = {"note", CYAN},
};

static const char *skip_characters(const char *at, const char *end, size_t count)
{
    for (; count && at < end; count--) {
        uint32_t character = 0;
        size_t size = li_utf8_character(at, (size_t)(end - at), &character);
        at += size ? size : 1;
    }
    return at;
}

static void add_source(struct li_text *out, const char *start, const char *end)
{
    for (const char *c = start; c < end; c++) {
        if (*c == '\t')
            li_text_add(out, "    ");
        else
            li_text_bytes(out, c, 1);
    }
}

static size_t width_so_far(const struct li_text *text)
{
    return shown_width(need_string(text), text->count);
}

static void print_source(const struct li_diagnostic *diagnostic)
{
    const char *line = diagnostic->source_line, *line_end = line + strcspn(line, "\n");
    size_t before = diagnostic->column ? diagnostic->column - 1 : 0;
    size_t hidden = before > CONTEXT ? before - CONTEXT : 0;
    const char *start = skip_characters(line, line_end, hidden);
    const char *mark = skip_characters(start, line_end, before - hidden);
    const char *end = skip_characters(mark, line_end, CONTEXT);
    const char *mark_end = skip_characters(mark, end, diagnostic->width);

    LI_AUTO_TEXT shown = {0};
    li_text_add(&shown, hidden ? "..." : "");
    add_source(&shown, start, mark);
    size_t first = width_so_far(&shown);
    add_source(&shown, mark, mark_end);
    size_t last = width_so_far(&shown);
    add_source(&shown, mark_end, end);
    li_text_add(&shown, end < line_end ? "..." : "");

    int gutter = snprintf(NULL, 0, "%5u", diagnostic->line);
    show_on(stderr, PLAIN, "%5u | %s\n", diagnostic->line, need_string(&shown));
    if (!diagnostic->column)
        return;

    LI_AUTO_TEXT caret = {0};
    li_text_add(&caret, "^");
    for (size_t column = first + 1; column < last; column++)
        li_text_add(&caret, "~");
    show_on(stderr, PLAIN, "%*s | %*s", gutter, "", (int)first, "");
    show_on(stderr, severities[diagnostic->severity].style, "%s\n", need_string(&caret));
}

void print_diagnostic(const struct li_diagnostic *diagnostic)
{
    tell_error_listener(diagnostic);
    show_on(stderr, BOLD, "%s:", diagnostic->file ? diagnostic->file : "lithium");
    if (diagnostic->line)
        show_on(stderr, BOLD, "%u:", diagnostic->line);
    if (diagnostic->line && diagnostic->column)
        show_on(stderr, BOLD, "%u:", diagnostic->column);
    show_on(stderr, severities[diagnostic->severity].style,
            " %s:", severities[diagnostic->severity].name);
    show_on(stderr, PLAIN, " %s", diagnostic->message);
    if (diagnostic->code)
        show_on(stderr, FAINT, " [%s]", diagnostic->code);
    show_on(stderr, PLAIN, "\n");

    if (diagnostic->source_line)
        print_source(diagnostic);
    if (diagnostic->hint) {
        show_on(stderr, CYAN, "  hint:");
        show_on(stderr, PLAIN, " %s\n", diagnostic->hint);
    }
}

static void report_all(void *context, const struct li_diagnostic *diagnostic)
{
    (void)context;
    print_diagnostic(diagnostic);
}

static void report_errors(void *context, const struct li_diagnostic *diagnostic)
{
    bool *within_error = context;
    if (diagnostic->severity != LI_SEVERITY_NOTE)
        *within_error = diagnostic->severity == LI_SEVERITY_ERROR;
    if (*within_error)
        print_diagnostic(diagnostic);
}

static void report_nothing(void *context, const struct li_diagnostic *diagnostic)
{
    (void)context, (void)diagnostic;
}

const struct li_reporter print_nothing = {report_nothing, NULL};
const struct li_reporter print_all = {report_all, NULL};
const struct li_reporter print_errors = {report_errors, &(bool){false}};
