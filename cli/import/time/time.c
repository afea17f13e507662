/* pam_time. Every rule that applies to a login must allow the present time. */
#include <ctype.h>
#include <string.h>

#include "cli/import/module.h"
#include "cli/import/time/range.h"

enum {
    LONGEST_FIELD = 999
};

enum field_name {
    SERVICES,
    TERMINALS,
    USERS,
    TIMES,
    FIELDS
};

struct field {
    const char *text;
    bool has_successor; /* it ended at a semicolon */
    bool is_too_long, is_cut_off;
};

struct cursor {
    struct draft *draft;
    const struct input *input;
    size_t line;
    const char *at; /* NULL: before the line */
};

/* Names */

static struct cond *match_exactly(struct draft *draft, enum field_name field, const char *name)
{
    return (field == SERVICES ? if_service : field == USERS ? if_user : if_terminal)(draft, name);
}

static struct cond *match_glob(struct draft *draft, enum field_name field, const char *glob)
{
    if (field == USERS)
        return cond_atom(draft, OF_USER, "matches(?user, %s)", as_string(draft, glob));
    return (field == SERVICES ? if_service_matches : if_terminal_matches)(draft, glob);
}

static struct cond *match_name(struct draft *draft, enum field_name field, const char *name)
{
    const char *star = strchr(name, '*');
    if (!star || (field == TERMINALS && *name == '/') ||
        (field == SERVICES && strcmp(name, draft_lower(draft, name)) != 0))
        return match_exactly(draft, field, name);
    if (strcmp(name, "*") == 0)
        return ALWAYS;
    const char *prefix = draft_copy(draft, name, (size_t)(star - name));
    const char *suffix = star + 1;
    if (strchr(suffix, '*')) {
        draft_warn(draft, "%s never matches: pam_time takes only the first * as a wildcard", name);
        return NEVER;
    }
    struct conds ways = {0};
    const char *stars = field == TERMINALS ? "**" : "*";
    conds_add(&ways,
              match_glob(draft, field, draft_format(draft, "%s%s%s", prefix, stars, suffix)));

    /* pam_time lets what comes before the star overlap what comes after it. */
    for (size_t shared = 1; shared <= strlen(prefix) && shared <= strlen(suffix); shared++) {
        if (strncmp(star - shared, suffix, shared) != 0)
            continue;
        const char *short_name = draft_format(draft, "%s%s", prefix, suffix + shared);
        conds_add(&ways, field == USERS ? if_account(draft, short_name)
                                        : match_exactly(draft, field, short_name));
    }
    return cond_any(draft, &ways);
}

/* Lists */

static bool is_in_token(char c)
{
    return c && (isalnum((unsigned char)c) || strchr("*_-./:", c));
}

/* Names and operators. pam_time passes over any other character. */
static li_strings split_tokens(struct draft *draft, const char *text)
{
    li_strings tokens = {0};
    bool has_warned = false;
    for (size_t length; *text; text += length) {
        for (length = 1; is_in_token(*text) && is_in_token(text[length]);)
            length++;
        if (is_in_token(*text) || strchr("&|!", *text)) {
            strings_add_in(&draft->arena, &tokens, draft_copy(draft, text, length));
        } else if (!strchr(WHITE_SPACE, *text) && !has_warned) {
            draft_warn(draft, "pam_time reads the first character of \"%s\" as a space", text)
                ->hint = *text == '%' ? "pam_time knows no groups" : NULL;
            has_warned = true;
        }
    }
    return tokens;
}

static struct cond *garbled(struct draft *draft, const char *text, const char *expected)
{
    draft_warn(draft, "\"%s\" never matches: pam_time misses %s in it", text, expected);
    return NEVER;
}

/* From left to right, with no precedence. */
static struct cond *match_list(struct draft *draft, enum field_name field, const char *text)
{
    li_strings tokens = split_tokens(draft, text);
    struct cond *matches = NEVER;
    bool wants_name = true;
    bool is_negated = false;
    bool has_or = false;
    char joint = '|';
    for (size_t i = 0; i < tokens.count; i++) {
        const char *token = tokens.items[i];
        if (!wants_name) {
            if (*token != '&' && *token != '|')
                return garbled(draft, text, "an & or a |");
            if (*token == '&' && has_or)
                draft_warn(draft, "pam_time reads \"%s\" from left to right: & binds no tighter",
                           text);
            joint = *token;
            has_or = joint == '|';
            wants_name = true;
        } else if (*token == '!') {
            is_negated = !is_negated;
        } else if (is_in_token(*token)) {
            struct cond *term =
                field == TIMES ? time_range(draft, token) : match_name(draft, field, token);
            term = is_negated ? cond_not(draft, term) : term;
            matches = (joint == '&' ? cond_and : cond_or)(draft, matches, term);
            wants_name = is_negated = false;
        } else {
            return garbled(draft, text, "a name");
        }
    }
    if (!tokens.count)
        draft_warn(draft, "an empty field matches nothing");
    return matches;
}

/* Rules */

/* Steps onto the next line, and shows it if it continues a rule. False at the end. */
static bool enter_line(struct cursor *cursor, bool is_continuation)
{
    if (cursor->line == cursor->input->lines.count)
        return false;
    struct site rule = cursor->draft->site;
    cursor->at = input_visit(cursor->draft, cursor->input, cursor->line++);
    if (is_continuation || !input_copy_remark(cursor->draft, cursor->at)) {
        draft_quote(cursor->draft);
        input_check_characters(cursor->draft, cursor->at, strcspn(cursor->at, "#"));
    }
    if (is_continuation)
        cursor->draft->site = rule;
    return true;
}

static struct field read_field(struct cursor *cursor)
{
    LI_AUTO_TEXT text = {0};
    size_t raw_length = 0;
    char end;
    bool is_continued;
    do {
        size_t length = strcspn(cursor->at, ";#");
        end = cursor->at[length];
        is_continued = !end && length && cursor->at[length - 1] == '\\';
        li_text_bytes(&text, cursor->at, length - is_continued);
        raw_length += length + is_continued;
        cursor->at = end == ';' ? cursor->at + length + 1 : NULL;
    } while (is_continued && enter_line(cursor, true));

    bool is_last = cursor->line == cursor->input->lines.count;
    return (struct field){
        .text = input_trim(cursor->draft, need_string(&text), text.count),
        .has_successor = end == ';',
        .is_too_long = raw_length > LONGEST_FIELD,
        .is_cut_off = !end && is_last && (is_continued || cursor->input->lacks_final_newline),
    };
}

static struct cond *match_field(struct draft *draft, enum field_name name, struct field field)
{
    struct cond *matches = ALWAYS;
    if (field.is_too_long)
        return cond_doubt(
            draft, NEVER, matches,
            draft_warn(draft, "pam_time drops a field of more than %d bytes", LONGEST_FIELD));
    if (name == USERS && field.text[0] == '@') {
        if (!strpbrk(field.text, "&|! "))
            return if_in_netgroup(draft, field.text + 1);
        draft_warn(draft, "\"%s\" never matches: pam_time takes it all for one netgroup",
                   field.text);
        return NEVER;
    }
    matches = match_list(draft, name, field.text);
    if (!field.is_cut_off)
        return matches;
    struct note *note = draft_warn(draft, "pam_time refuses these users at all times, because no "
                                          "newline ends the rule; so does the policy");
    note->hint = "add the newline, and import the file again";
    return cond_doubt(draft, NEVER, matches, note);
}

/* Like pam_time, it starts afresh with the very next field after anything that is malformed. */
static void read_rule(struct cursor *cursor)
{
    struct draft *draft = cursor->draft;
    struct field fields[FIELDS];
    fields[SERVICES] = read_field(cursor);
    if (!fields[SERVICES].text[0]) {
        if (fields[SERVICES].has_successor)
            draft_warn(draft, "pam_time passes over an empty first field, and starts at the next");
        return;
    }
    size_t count = 1;
    for (; count < FIELDS && fields[count - 1].has_successor; count++)
        fields[count] = read_field(cursor);
    if (count < FIELDS || fields[TIMES].has_successor) {
        draft_warn(draft, "pam_time skips this rule: it has %s than four fields",
                   count < FIELDS ? "fewer" : "more");
        return;
    }
    struct cond *applies = ALWAYS;
    for (enum field_name name = SERVICES; name < TIMES; name++)
        applies = cond_and(draft, applies, match_field(draft, name, fields[name]));
    struct cond *is_in_time = match_field(draft, TIMES, fields[TIMES]);
    module_returns(draft, PAM_PERM_DENIED, cond_unless(draft, applies, is_in_time));
}

void import_time(struct draft *draft, li_strings arguments)
{
    static const struct reader reader = {.name = "pam_time"};
    const char *path = "/etc/security/time.conf";
    for (size_t i = 0; i < arguments.count; i++) {
        const char *value = li_option_value(arguments.items[i], "conffile");
        if (value && *value)
            path = value;
        else if (!is_one_of(arguments.items[i], TIME_SWITCHES))
            module_misuse(draft, "pam_time has no argument %s", arguments.items[i]);
    }
    struct input input;
    draft_blank(draft);
    enum li_lookup lookup = input_read(draft, path, &reader, module_is_in_stack(draft), &input);
    if (lookup == LI_ABSENT)
        draft_warn(draft, "there is no %s, so pam_time refuses nobody", path);

    struct cursor cursor = {.draft = draft, .input = &input};
    while (lookup == LI_FOUND && !draft->has_failed && enter_line(&cursor, false)) {
        if (input_is_remark(cursor.at))
            continue;
        while (cursor.at)
            read_rule(&cursor);
        draft_blank(draft);
    }
}
