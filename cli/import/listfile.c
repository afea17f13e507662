/* pam_listfile. One item of the request is compared with the whole lines of a file. */
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/import/module.h"

enum {
    PIECE_BYTES = 255, /* before Linux-PAM 1.6, a longer line is read as several */
    LONGEST_RUN = 100  /* of lines that are copied into one statement */
};

struct item {
    const char *name;
    struct cond *(*equals)(struct draft *draft, const char *line);
    bool may_be_unset; /* and then it equals "" */
    bool takes_apply;

    /* For a policy that reads the file itself */
    unsigned variables; /* of the test */
    const char *test;   /* that ties `term` to the request, unless it is about the user */
    const char *sort, *term;
    bool (*is_literal)(struct draft *draft, const char *line, struct cond *matches);
};

struct listfile {
    const struct item *item;
    const char *path, *sense, *apply;
    int on_error;
    bool is_apply_last; /* before Linux-PAM 1.6, any later argument but quiet overwrites it */
};

static struct cond *terminal_equals(struct draft *draft, const char *line)
{
    bool has_folder = strncmp(line, "/dev/", strlen("/dev/")) == 0 && line[strlen("/dev/")];
    return if_terminal(draft, has_folder ? line + strlen("/dev/") : line);
}

static bool is_literal_user(struct draft *draft, const char *line, struct cond *matches)
{
    return matches == if_account(draft, line);
}

static bool is_literal_group(struct draft *draft, const char *line, struct cond *matches)
{
    const char *group = find_group(draft, line);
    return matches->kind != COND_DOUBT && (!group || strcmp(group, line) == 0);
}

static bool is_literal_name(struct draft *draft, const char *line, struct cond *matches)
{
    (void)draft, (void)line;
    return matches->kind != COND_DOUBT;
}

static bool is_literal_terminal(struct draft *draft, const char *line, struct cond *matches)
{
    return matches->kind == COND_ATOM && strcmp(as_glob(draft, line), line) == 0;
}

static bool is_literal_host(struct draft *draft, const char *line, struct cond *matches)
{
    return matches == if_from(draft, line);
}

static const struct item items[] = {
    {"user", if_user, false, false, 0, NULL, "Subject", "?user", is_literal_user},
    {"group", if_member, false, false, OF_USER, "is_group(?group) and member(?user, ?group)",
     "Group", "?group", is_literal_group},
    {"shell", if_shell, false, false, 0, NULL, "Text", "shell(?user)", is_literal_name},
    {"ruser", if_invoker, true, false, 0, "invoker(?invoker)", "Subject", "?invoker",
     is_literal_name},
    {"tty", terminal_equals, true, true, 0, "terminal(?terminal)", "Text", "?terminal",
     is_literal_terminal},
    {"rhost", if_remote_host, true, true, 0, "from(?origin)", "Text", "?origin", is_literal_host},
};

static const struct item *item_named(const char *name)
{
    for (size_t i = 0; i < LI_COUNT(items); i++)
        if (strcmp(items[i].name, name) == 0)
            return &items[i];
    return NULL;
}

/* Stops where the module does, so that a later onerr= does not count. NULL, or what is wrong. */
static const char *read_arguments(struct draft *draft, li_strings arguments, struct listfile *list)
{
    for (size_t i = 0; i < arguments.count; i++) {
        const char *argument = arguments.items[i];
        const char *value;
        if (strcmp(argument, "quiet") == 0)
            continue;
        list->is_apply_last = li_option_value(argument, "apply") != NULL;
        if ((value = li_option_value(argument, "onerr"))) {
            list->on_error = strcmp(value, "succeed") == 0 ? PAM_SUCCESS : PAM_SERVICE_ERR;
            if (!is_one_of(value, "succeed fail"))
                return "onerr= must be succeed or fail";
        } else if ((value = li_option_value(argument, "sense"))) {
            list->sense = value;
            if (!is_one_of(value, "allow deny"))
                return "sense= must be allow or deny";
        } else if ((value = li_option_value(argument, "item"))) {
            list->item = item_named(value);
        } else if ((value = li_option_value(argument, "file"))) {
            list->path = value;
        } else if ((value = li_option_value(argument, "apply"))) {
            list->apply = value;
        } else if (strchr(argument, '=')) {
            return "its arguments are item=, sense=, file=, onerr=, apply= and quiet";
        } else if (list->apply) {
            draft_fail(draft, "%s is no argument of pam_listfile, and spoils apply=", argument);
        } else {
            module_misuse(draft, "pam_listfile has no argument %s", argument);
        }
    }
    if (!list->item)
        return "item= must be user, group, shell, ruser, tty or rhost";
    if (!list->path || !list->sense)
        return list->path ? "sense=allow or sense=deny is missing" : "file= is missing";
    return list->apply && !list->apply[*list->apply == '@'] ? "apply= names nobody" : NULL;
}

static struct cond *applies_to(struct draft *draft, const struct listfile *list)
{
    if (list->apply && !list->item->takes_apply)
        draft_warn(draft, "pam_listfile disregards apply= with item=%s", list->item->name);
    if (!list->apply || !list->item->takes_apply)
        return ALWAYS;
    struct cond *named =
        *list->apply == '@' ? if_member(draft, list->apply + 1) : if_user(draft, list->apply);
    if (list->is_apply_last)
        return named;
    struct note *note =
        draft_warn(draft, "in some versions of pam_listfile the arguments after apply= "
                          "overwrite it, and the list then applies to nobody");
    note->hint = "make apply= the last argument";
    return cond_doubt(draft, NEVER, named, note);
}

static struct cond *match_pieces(struct draft *draft, const struct item *item, const char *line)
{
    struct conds readings = {0};
    conds_add(&readings, item->equals(draft, line));
    for (size_t at = 0, length = strlen(line); at < length; at += PIECE_BYTES) {
        const char *piece = draft_copy(draft, line + at, strnlen(line + at, PIECE_BYTES));
        conds_add(&readings, item->equals(draft, piece));
    }
    struct note *note =
        draft_warn(draft, "before Linux-PAM 1.6, each %d bytes of a line are an item", PIECE_BYTES);
    return cond_doubt(draft, NEVER, cond_any(draft, &readings), note);
}

static struct cond *match_line(struct draft *draft, const struct item *item, const char *line)
{
    size_t length = strlen(line);
    if (length > PIECE_BYTES)
        return match_pieces(draft, item, line);

    /* A # within a word belongs to it, as in some directories' names. */
    for (size_t i = 1; i < length; i++)
        if (line[i] == '#' && strchr(WHITE_SPACE, line[i - 1]))
            length = i;
    input_check_characters(draft, line, length);
    const char *meant = input_trim(draft, line, length);
    if (strcmp(meant, line) == 0)
        return item->equals(draft, line);
    struct note *note =
        draft_warn(draft,
                   "pam_listfile compares whole lines, so the spaces%s keep this one "
                   "from matching %s; the policy lets it refuse, but not grant",
                   line[length] ? " and the comment" : "", meant);
    note->hint = "mend or delete the line, and import the file again";
    return cond_doubt(draft, NEVER, item->equals(draft, meant), note);
}

/* Copying the list, or referring to it */

static void add_run(struct draft *draft, struct predicate *listed, struct conds *run, size_t last)
{
    if (!run->count)
        return;
    const char *comment =
        draft_format(draft, "# %s:%zu", basename(draft->site.file), last + 1 - run->count);
    if (run->count > 1)
        comment = draft_format(draft, "%s-%zu", comment, last);
    struct cond *matches = cond_any(draft, run);
    draft_add(draft,
              (struct entry){ENTRY_CLAUSE, comment, .predicate = listed, .condition = matches});
}

/* `matches` has a condition for each line, or NULL for a remark. */
static struct cond *copy_list(struct draft *draft, const struct input *input,
                              struct cond *const *matches)
{
    struct predicate *listed = draft_predicate(draft, "In", input->path, "");
    struct conds run = {0};
    for (size_t i = 0; i < input->lines.count; i++) {
        if (!matches[i] || run.count == LONGEST_RUN)
            add_run(draft, listed, &run, i);
        if (!input_copy_remark(draft, input_visit(draft, input, i)))
            conds_add(&run, matches[i]);
    }
    add_run(draft, listed, &run, input->lines.count);
    draft_blank(draft);
    return cond_call(draft, listed, 0);
}

/* NULL if a policy that reads the file itself finds in it just what the module does. */
static const char *why_copied(struct draft *draft, const struct item *item,
                              const struct input *input, struct cond *const *matches)
{
    if (*input->path != '/')
        return "its path is relative";
    li_strings values = {0};
    const char *problem = draft->machine->read_list(draft->machine->context, input->path,
                                                    item->sort, &draft->arena, &values);
    size_t count = 0;
    for (size_t i = 0; i < input->lines.count && !problem; i++) {
        const char *line = input->lines.items[i];
        if (matches[i] && (count == values.count || strcmp(values.items[count++], line) != 0 ||
                           !item->is_literal(draft, line, matches[i])))
            problem = draft_format(draft, "a policy would read its line %zu otherwise", i + 1);
    }
    return problem || count == values.count ? problem : "a policy would find more in it";
}

static struct cond *refer_to_list(struct draft *draft, const struct listfile *list)
{
    const struct item *item = list->item;
    draft_warn(draft,
               "if %s is missing or malformed, or anyone but root can write it, the policy will "
               "not load and logins to every service will fail%s",
               list->path, list->on_error == PAM_SUCCESS ? ", in spite of onerr=succeed" : "")
        ->hint = "each machine needs the file; run `lithium check` after an edit, and empty it "
                 "rather than remove it";
    struct predicate *listed = draft_predicate(draft, "In", list->path, "");
    listed->list = list->path;
    listed->sort = item->sort;
    struct cond *is_listed = cond_listed(draft, item->test ? 0 : OF_USER, listed, item->term);
    if (!item->test)
        return is_listed;
    struct predicate *matches = draft_predicate(draft, "Matches", list->path, "");
    struct cond *test = cond_atom(draft, item->variables, "%s", item->test);
    draft_add(draft, (struct entry){ENTRY_CLAUSE, .predicate = matches,
                                    .condition = cond_and(draft, is_listed, test)});
    return cond_call(draft, matches, 0);
}

static struct cond *read_list(struct draft *draft, const struct listfile *list)
{
    static const struct reader reader = {"pam_listfile", .minds_mark = true};
    struct site site = draft->site;
    struct input input;
    if (input_read(draft, list->path, &reader, false, &input) != LI_FOUND)
        return NEVER;
    struct cond **matches = need(LI_NEW(&draft->arena, struct cond *, input.lines.count + 1));
    for (size_t i = 0; i < input.lines.count && !draft->has_failed; i++) {
        const char *line = input_visit(draft, &input, i);
        matches[i] = input_is_remark(line) ? NULL : match_line(draft, list->item, line);
    }
    draft->site = site;
    if (draft->has_failed)
        return NEVER;
    const char *reason = why_copied(draft, list->item, &input, matches);
    if (reason)
        draft_warn(draft, "%s is copied into the policy, so later edits to it will not count: %s",
                   list->path, reason);
    struct cond *listed = reason ? copy_list(draft, &input, matches) : refer_to_list(draft, list);
    draft->site = site;
    /* The module passes over an empty line, but not one that is empty without its return. */
    bool may_list_default = input.has_lone_return || strings_have(&input.lines, DEFAULT_SHELL);
    return list->item->equals == if_shell && may_list_default ? doubt_default_shell(draft, listed)
                                                              : listed;
}

/* What the module returns without reading the file, or -1 if it reads it. */
static int result_unread(struct draft *draft, const struct listfile *list)
{
    mode_t mode;
    int error = draft->machine->mode(draft->machine->context, list->path, &mode);
    if ((error == ENOENT || error == ENOTDIR) && module_is_in_stack(draft)) {
        draft_warn(draft, "there is no %s, so pam_listfile %s", list->path,
                   list->on_error == PAM_SUCCESS ? "refuses nobody" : "fails")
            ->hint = "the policy will not notice the file: create it, and import again";
        return list->on_error;
    }
    if (error || (S_ISREG(mode) && !(mode & S_IWOTH)))
        return -1;
    draft_warn(draft, "pam_listfile fails without reading %s, which %s", list->path,
               S_ISREG(mode)   ? "anyone may write"
               : S_ISLNK(mode) ? "is a symbolic link"
                               : "is not a regular file");
    return PAM_AUTH_ERR;
}

static void fail_if(struct draft *draft, int code, struct cond *applies, struct cond *condition)
{
    condition = cond_and(draft, applies, condition);
    if (code != PAM_SUCCESS && condition != NEVER)
        module_returns(draft, code, condition);
}

void import_listfile(struct draft *draft, li_strings arguments)
{
    struct listfile list = {.on_error = PAM_SERVICE_ERR};
    const char *problem = read_arguments(draft, arguments, &list);
    if (problem) {
        module_misuse(draft, "pam_listfile reads no list: %s", problem);
        fail_if(draft, list.on_error, ALWAYS, ALWAYS);
        return;
    }
    bool allows = strcmp(list.sense, "allow") == 0;
    struct cond *applies = applies_to(draft, &list);
    int result = result_unread(draft, &list);
    if (result < 0) {
        struct cond *listed = read_list(draft, &list);
        fail_if(draft, PAM_AUTH_ERR, applies, allows ? cond_not(draft, listed) : listed);
    } else {
        /* An item that is not set counts as unlisted before the file is looked at. */
        struct cond *is_unset = list.item->may_be_unset ? list.item->equals(draft, "") : NEVER;
        fail_if(draft, allows ? PAM_AUTH_ERR : PAM_SUCCESS, applies, is_unset);
        fail_if(draft, result, applies, cond_not(draft, is_unset));
    }
    fail_if(draft, PAM_IGNORE, ALWAYS, cond_not(draft, applies));
}
