#include "cli/review/paths.h"

#include <errno.h>
#include <fts.h>
#include <string.h>

#include "cli/common/mentions.h"
#include "cli/common/output.h"
#include "engine/values/path.h"

struct survey {
    struct inquiry *inquiry;
    struct li_arena *arena;
    path_rights_list *changes;
    path_rights_list above; /* the changes on the way to the last path */
    li_strings own_names, paths;
};

static bool are_alike(struct path_rights a, struct path_rights b)
{
    return a.permitted == b.permitted && a.unanswered == b.unanswered;
}

static struct path_rights rights_at(struct survey *survey, const char *path)
{
    struct path_rights rights = {0};
    for (enum li_action action = LI_READ; action < LI_ACTION_COUNT; action++) {
        struct li_decision decision;
        inquiry_set_builtin_action(survey->inquiry, action, path);
        enum li_verdict verdict = inquiry_decide(survey->inquiry, &decision);
        rights.permitted |= verdict == LI_PERMITTED ? 1U << action : 0;
        rights.unanswered |= verdict == LI_ERROR ? 1U << action : 0;
    }
    return rights;
}

/* Paths must come with each directory just before what it holds. */
static void visit_path(struct survey *survey, const char *path)
{
    struct path_rights rights = rights_at(survey, path);
    path_rights_list *above = &survey->above;
    while (above->count && !li_path_is_under(path, above->items[above->count - 1].path))
        above->count--;
    struct path_rights inherited =
        above->count ? above->items[above->count - 1] : (struct path_rights){0};
    if (are_alike(rights, inherited))
        return;
    rights.path = arena_format(survey->arena, "%s", path);
    MUST(LI_PUSH(above, rights) && LI_PUSH(survey->changes, rights));
}

/* A drop box lets files be made in it, though not the directory itself. */
static void visit_new_name(struct survey *survey, const char *directory)
{
    const path_rights_list *above = &survey->above;
    if (above->count && above->items[above->count - 1].permitted & 1U << LI_CREATE)
        return;
    LI_AUTO_TEXT path = {0};
    li_text_format(&path, "%s/*", directory);
    struct li_decision decision;
    inquiry_set_builtin_action(survey->inquiry, LI_CREATE, need_string(&path));
    if (inquiry_decide(survey->inquiry, &decision) == LI_PERMITTED)
        MUST(LI_PUSH(survey->changes,
                     (struct path_rights){.path = arena_format(survey->arena, "%s", path.items),
                                          .permitted = 1U << LI_CREATE}));
}

static int compare_entries(const FTSENT **left, const FTSENT **right)
{
    return strcmp((*left)->fts_name, (*right)->fts_name);
}

static bool visit_tree(struct survey *survey, const char *root)
{
    char *top = arena_format(survey->arena, "%s/.", root);
    FTS *tree = need(fts_open((char *[]){top, NULL}, FTS_PHYSICAL | FTS_NOCHDIR, compare_entries));
    bool is_whole = true;
    for (const FTSENT *entry = NULL; (entry = fts_read(tree));) {
        if (entry->fts_errno) {
            complain("cannot read %s: %s", entry->fts_path, strerror(entry->fts_errno));
            is_whole = false;
        } else if (entry->fts_info != FTS_DP) {
            visit_path(survey, entry->fts_level ? entry->fts_path + strlen(top) : "/");
            if (entry->fts_info == FTS_D)
                visit_new_name(survey, entry->fts_path + strlen(top));
        }
    }
    if (errno) {
        complain("cannot read %s: %s", root, strerror(errno));
        is_whole = false;
    }
    fts_close(tree);
    return is_whole;
}

/* Rules such as "/projects/GROUP is the group's" turn on the subject's own name and groups. */
static void gather_own_names(struct survey *survey)
{
    const char *subject = survey->inquiry->request.subject;
    const struct li_provider *machine = &survey->inquiry->whatif.provider;
    if (!subject)
        return;
    strings_add(&survey->own_names, subject);

    struct li_user user;
    struct li_gids gids;
    bool is_account =
        machine->user_by_name(machine->context, subject, survey->arena, &user) == LI_FOUND;
    if (machine->groups_of(machine->context, subject, is_account ? &user : NULL, survey->arena,
                           &gids) != LI_FOUND)
        return;
    for (size_t i = 0; i < gids.count; i++) {
        struct li_group group;
        if (machine->group_by_id(machine->context, gids.items[i], survey->arena, &group) ==
            LI_FOUND)
            strings_add(&survey->own_names, group.name);
    }
}

static void suggest(struct survey *survey, const char *head, int length, const char *name,
                    const char *tail)
{
    char *path = arena_format(survey->arena, "%.*s/%s%s", length, head, name, tail);
    if (!li_path_normalise(path))
        strings_add(&survey->paths, path);
}

/* A path made from the subject's names is worth a row only if the name makes a difference. */
static void suggest_own(struct survey *survey, const char *head, int length, const char *name,
                        const char *tail)
{
    char *own = arena_format(survey->arena, "%.*s/%s%s", length, head, name, tail);
    char *any = arena_format(survey->arena, "%.*s/*%s", length, head, tail);
    if (!li_path_normalise(own) && !li_path_normalise(any) &&
        !are_alike(rights_at(survey, own), rights_at(survey, any)))
        strings_add(&survey->paths, own);
}

/* A path of the policy, something within it, and what it may hold under the subject's names. */
static void suggest_directory(struct survey *survey, const char *path)
{
    int length = (int)strlen(path);
    suggest(survey, path, length, "", "");
    suggest(survey, path, length, "*", "");
    for (size_t i = 0; i < survey->own_names.count; i++) {
        suggest_own(survey, path, length, survey->own_names.items[i], "");
        suggest_own(survey, path, length, survey->own_names.items[i], "/*");
    }
}

/* Read as a path, a pattern of stars matches itself, and so stands for all that it matches. */
static void suggest_pattern(struct survey *survey, const char *glob)
{
    suggest(survey, "", 0, glob, "");
    const char *star = strstr(glob, "/*/");
    for (size_t i = 0; star && i < survey->own_names.count; i++)
        suggest_own(survey, glob, (int)(star - glob), survey->own_names.items[i], star + 2);
}

static void suggest_from(void *context, const struct li_expr *expr)
{
    if (expr->kind == LI_EXPR_NAME && expr->sort == LI_PATH)
        suggest_directory(context, expr->name);
    if (expr->kind == LI_EXPR_BUILTIN && expr->builtin == LI_BUILTIN_MATCHES &&
        expr->arguments[1]->kind == LI_EXPR_NAME && expr->arguments[1]->name[0] == '/')
        suggest_pattern(context, expr->arguments[1]->name);
}

/* As strcmp, but with "/" before every other byte, so that "/a/b" comes before "/a-b". */
static int compare_paths(const void *left, const void *right)
{
    const unsigned char *a = *(const unsigned char *const *)left;
    const unsigned char *b = *(const unsigned char *const *)right;
    while (*a && *a == *b)
        a++, b++;
    return (*a == '/' ? 1 : *a * 2) - (*b == '/' ? 1 : *b * 2);
}

static void visit_suggestions(struct survey *survey)
{
    gather_own_names(survey);
    suggest_directory(survey, "/");
    visit_program(survey->inquiry->program, suggest_from, survey);
    strings_sort(&survey->paths);
    if (survey->paths.count)
        qsort(survey->paths.items, survey->paths.count, sizeof(char *), compare_paths);
    for (size_t i = 0; i < survey->paths.count; i++)
        visit_path(survey, survey->paths.items[i]);
}

bool survey_rights(struct inquiry *inquiry, struct li_arena *arena, path_rights_list *changes)
{
    struct survey survey = {inquiry, arena, .changes = changes};
    const char *root = inquiry->whatif.supposed->root;
    bool is_whole = true;
    if (root)
        is_whole = visit_tree(&survey, root);
    else
        visit_suggestions(&survey);
    LI_VECTOR_FREE(&survey.above);
    strings_free(&survey.own_names);
    strings_free(&survey.paths);
    return is_whole;
}
