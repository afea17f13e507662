#include "cli/import/draft/draft.h"

#include <string.h>

#include "engine/base/utf8.h"
#include "engine/values/characters.h"

enum {
    LONGEST_STEM = 40
};

void draft_free(struct draft *draft)
{
    LI_VECTOR_FREE(&draft->entries);
    LI_VECTOR_FREE(&draft->predicates);
    LI_VECTOR_FREE(&draft->conds);
    li_table_free(&draft->cond_table);
    li_arena_free(&draft->arena);
}

char *draft_copy(struct draft *draft, const char *bytes, size_t length)
{
    return need(li_arena_string(&draft->arena, bytes, length));
}

char *draft_vformat(struct draft *draft, const char *format, va_list arguments)
{
    LI_AUTO_TEXT text = {0};
    li_text_vformat(&text, format, arguments);
    return draft_copy(draft, need_string(&text), text.count);
}

char *draft_format(struct draft *draft, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *string = draft_vformat(draft, format, arguments);
    va_end(arguments);
    return string;
}

char *draft_lower(struct draft *draft, const char *string)
{
    char *copy = draft_copy(draft, string, strlen(string));
    for (char *c = copy; *c; c++)
        *c = (char)li_to_lower(*c);
    return copy;
}

void draft_add(struct draft *draft, struct entry entry)
{
    entry.site = draft->site;
    entry.prefix = draft->prefix;
    MUST(LI_PUSH(&draft->entries, entry));
}

void draft_blank(struct draft *draft)
{
    draft_add(draft, (struct entry){.kind = ENTRY_BLANK});
}

void draft_comment(struct draft *draft, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *comment = draft_vformat(draft, format, arguments);
    va_end(arguments);
    draft_add(draft, (struct entry){.kind = ENTRY_COMMENT, .comment = comment});
}

void draft_quote(struct draft *draft)
{
    struct site site = draft->site;
    const char *text = site.text + strspn(site.text, " \t");
    if (site.file)
        draft_comment(draft, "# %s:%u: %s", basename(site.file), site.line, text);
    else
        draft_comment(draft, "# %s", text);
}

/* "/etc/security/sshd-access.conf" gives "SshdAccess". */
static void add_stem(struct li_text *name, const char *source)
{
    source = basename(source);
    const char *dot = strrchr(source, '.');
    size_t length = dot && strcmp(dot, ".conf") == 0 ? (size_t)(dot - source) : strlen(source);
    bool starts_word = true;
    for (size_t i = 0; i < length && i < LONGEST_STEM; i++) {
        char c = source[i];
        bool is_kept = li_is_letter(c) || (li_is_digit(c) && name->count);
        if (starts_word && c >= 'a' && c <= 'z')
            c = (char)(c - 'a' + 'A');
        if (is_kept)
            li_text_bytes(name, &c, 1);
        starts_word = !is_kept;
    }
}

/*
 * A file's own name may say little, so /etc/ssh/allow gives "SshAllow". The usual folders, and
 * those that the name begins with anyway, would only make it longer.
 */
static void add_folder(struct draft *draft, struct li_text *name, const char *path)
{
    const char *file = basename(path);
    if (strncmp(path, "/etc/", strlen("/etc/")) != 0)
        return;
    const char *folder = path + strlen("/etc/");
    if (folder == file)
        return;
    folder = draft_copy(draft, folder, strcspn(folder, "/"));
    if (!is_one_of(folder, "security pam.d") && strncmp(file, folder, strlen(folder)) != 0 &&
        !(draft->prefix && strncmp(draft->prefix, folder, strlen(folder)) == 0))
        add_stem(name, folder);
}

static bool is_taken(const struct draft *draft, const char *name)
{
    for (size_t i = 0; i < draft->predicates.count; i++)
        if (strcmp(draft->predicates.items[i]->name, name) == 0)
            return true;
    return false;
}

struct predicate *draft_predicate(struct draft *draft, const char *first, const char *source,
                                  const char *last)
{
    LI_AUTO_TEXT name = {0};
    add_stem(&name, draft->prefix ? draft->prefix : "");
    li_text_add(&name, first);
    add_folder(draft, &name, source);
    add_stem(&name, source);
    li_text_add(&name, last);
    while (is_taken(draft, need_string(&name)))
        li_text_format(&name, "%zu", draft->predicates.count + 1);

    struct predicate *predicate = need(LI_NEW(&draft->arena, struct predicate, 1));
    predicate->name = draft_copy(draft, name.items, name.count);
    MUST(LI_PUSH(&draft->predicates, predicate));
    draft_add(draft, (struct entry){.kind = ENTRY_DECLARATION, .predicate = predicate});
    return predicate;
}

struct predicate *draft_line_predicate(struct draft *draft, const char *last)
{
    const char *file = draft->site.file ? draft->site.file : "";
    bool is_prefix = draft->prefix && strcmp(basename(file), draft->prefix) == 0;
    if (draft->site.line)
        last = draft_format(draft, "Line%u%s", draft->site.line, last);
    return draft_predicate(draft, "", is_prefix ? "" : file, last);
}

static struct note *add_note(struct draft *draft, bool is_error, const char *message)
{
    struct note *note = need(LI_NEW(&draft->arena, struct note, 1));
    *note = (struct note){.site = draft->site, .message = message, .is_error = is_error};
    draft_add(draft, (struct entry){.kind = ENTRY_NOTE, .note = note});
    return note;
}

struct note *draft_warn(struct draft *draft, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    struct note *note = add_note(draft, false, draft_vformat(draft, format, arguments));
    va_end(arguments);
    return note;
}

struct note *draft_warn_once(struct draft *draft, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *message = draft_vformat(draft, format, arguments);
    va_end(arguments);
    for (size_t i = 0; i < draft->entries.count; i++) {
        struct note *note = draft->entries.items[i].note;
        if (note && site_equals(note->site, draft->site) && strcmp(note->message, message) == 0)
            return note;
    }
    return add_note(draft, false, message);
}

struct note *draft_error(struct draft *draft, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    struct note *note = add_note(draft, true, draft_vformat(draft, format, arguments));
    va_end(arguments);
    return note;
}

void draft_fail(struct draft *draft, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *message = draft_vformat(draft, format, arguments);
    va_end(arguments);
    note_report(&(struct note){.site = draft->site, .message = message, .is_error = true},
                draft->reporter);
    draft->has_failed = true;
}

void note_report(const struct note *note, const struct li_reporter *reporter)
{
    struct li_diagnostic diagnostic = {
        .severity = note->is_error ? LI_SEVERITY_ERROR : LI_SEVERITY_WARNING,
        .message = note->message,
        .hint = note->hint,
        .file = note->site.file,
        .line = note->site.line,
    };
    if (note->site.file && note->site.text) {
        const char *text = diagnostic.source_line = note->site.text;
        diagnostic.column = 1;
        for (; *text; text++)
            diagnostic.width += !li_utf8_continues(*text);
    }
    reporter->report(reporter->context, &diagnostic);
}
