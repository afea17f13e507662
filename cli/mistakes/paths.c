/* Paths that name less than was meant, or start in the wrong place. */
#include <string.h>

#include "cli/mistakes/inspection.h"
#include "engine/values/path.h"

enum {
    ANY_PATH_USE = AS_THE_PATH | AS_DIRECTORY | AS_PATH_PATTERN
};

struct directories {
    struct map known;   /* by path: the policy names something below it, or lists it */
    struct map covered; /* by path and kinship: a like statement takes in what lies below */
    struct map listed;  /* by predicate and argument: the first fact that names a bare one */
};

static bool is_path(const struct part *part)
{
    return part->expr->kind == LI_EXPR_NAME && part->expr->name[0] == '/' &&
           (part->uses & ANY_PATH_USE || li_serves_as(part->expr, LI_PATH));
}

static void note_directories(struct directories *directories, struct survey *survey,
                             const struct part *part)
{
    const char *path = part->expr->name;
    size_t length = strlen(path);
    for (const char *slash = path; (slash = strchr(slash + 1, '/'));)
        map_visit(&directories->known, li_hash(path, (size_t)(slash - path), 0));
    if (part->uses & AS_DIRECTORY)
        map_visit(&directories->known, li_hash(path, length, 0));
    bool is_tree = part->uses & AS_PATTERN && length >= 3 && !strcmp(path + length - 3, "/**");
    if (is_tree || part->uses & AS_DIRECTORY)
        map_visit(&directories->covered,
                  li_hash(path, is_tree && length > 3 ? length - 3 : length - 2 * is_tree,
                          kinship(survey, part, ANY_PATH_USE)));
}

static bool ends_in_slash(const struct li_program *program, const struct li_expr *path)
{
    const char *end =
        program->files.items[path->span.file].text + path->span.offset + path->span.length - 1;
    return end[-(*end == '"')] == '/';
}

/* Nothing can be looked up, since a policy does not say which tree it guards. */
static bool is_named_like_a_directory(const char *name)
{
    static const char files[] = "README LICENSE COPYING NOTICE AUTHORS CHANGELOG INSTALL TODO "
                                "VERSION Makefile Dockerfile passwd shadow gshadow sudoers hosts "
                                "fstab motd authorized_keys known_hosts";
    const char *dot = strrchr(name, '.');
    if (dot)
        return is_one_of(name, ".git .ssh .gnupg .config") || !strcmp(dot, ".d");
    return !is_one_of(name, files) && strncmp(name, "id_", strlen("id_"));
}

/* Only what is done to a file's contents counts: `list` or `delete` may well mean the folder. */
static bool is_bare_directory(const struct directories *directories, struct survey *survey,
                              const struct part *part)
{
    const char *path = part->expr->name, *name = strrchr(path, '/') + 1;
    bool is_exact = part->uses & AS_PATH_PATTERN ? !strpbrk(name, "*?[") && !strstr(path, "**")
                                                 : part->uses & AS_THE_PATH && !strchr(path, '*');
    if (!is_exact || part->uses & AS_DIRECTORY)
        return false;

    const unsigned contents = 1U << LI_READ | 1U << LI_WRITE;
    const unsigned changes = 1U << LI_WRITE | 1U << LI_CREATE;
    unsigned refused = can_refuse(part->reach), granted = can_grant(part->reach);
    bool is_sure = !*name || ends_in_slash(survey->program, part->expr);
    bool is_likely = is_sure || map_has(&directories->known, hash_of_name(path, 0)) ||
                     is_named_like_a_directory(name);
    /* `browse` on a folder alone is how a permit lets people pass through it. */
    bool is_futile = (refused & contents && is_likely) ||
                     ((granted & changes) == changes && is_likely) ||
                     (granted & contents && !(granted & 1U << LI_LIST) && is_sure);
    return is_futile &&
           !map_has(&directories->covered, hash_of_name(path, kinship(survey, part, ANY_PATH_USE)));
}

static const char purpose[] = "to cover all that it holds";

static const char *advise_tree(struct inspection *inspection, const struct part *part)
{
    const struct part *test = part->parent;
    const char *path = in_quotes(inspection, part->expr->name);
    if (is_in_policy_head(part))
        return advise_variable(inspection, part, purpose, "under", path);
    if (part->uses & AS_PATH_PATTERN)
        return advise_also(inspection, part, purpose,
                           WORDS(inspection, "%s/**", part->expr->name[1] ? part->expr->name : ""));
    if (!is_match(test->expr))
        return "to cover all that it holds, test the path with `under`";
    const char *tree = WORDS(inspection, "under(%s, %s)",
                             text_of(inspection, test->expr->arguments[!part->position]), path);
    return advise(inspection, test, purpose, replacing_choice(inspection, part, tree));
}

static const char *outcome(const struct part *part)
{
    return can_refuse(part->reach) ? "the files in it are not refused"
                                   : "the files in it are not permitted";
}

static uint64_t argument_key(const struct part *part)
{
    return pair_key(part->parent->expr->symbol, part->position);
}

/* A list of folders is right as it is. The rule that reads it is what needs `under`. */
static void check_reader(struct inspection *inspection, const struct directories *directories,
                         const struct part *variable)
{
    const struct part *atom = variable->parent;
    const struct part *fact =
        part_numbered(&inspection->survey, map_get(&directories->listed, argument_key(variable)));
    if (!fact || !(variable->uses & AS_THE_PATH))
        return;
    const char *hint = "to cover all that they hold, define a predicate that tests the path with "
                       "`under`, and ask that here";
    if (can_give_values(atom)) {
        const char *folder = new_variable(inspection, atom->statement, "dir");
        struct correction correction = replacing(variable, folder);
        struct li_span end = {atom->expr->span.file,
                              atom->expr->span.offset + atom->expr->span.length - 1, 1};
        correction.replacements[1] =
            (struct replacement){end, WORDS(inspection, ") and under(%s, %s)",
                                            text_of(inspection, variable->expr), folder)};
        hint = advise(inspection, atom, "to cover all that they hold", correction);
    }
    WARN_AT(inspection, atom, "bare-directory", hint,
            "this holds only of the very paths that are listed, such as the directory %s, so %s",
            fact->expr->name, outcome(fact));
}

static void check_mount_point(struct inspection *inspection, const struct part *part)
{
    const char *path = part->expr->name;
    for (size_t i = 0; i < inspection->guards.count; i++) {
        char *top = WORDS(inspection, "%s", inspection->guards.items[i].mount_point);
        if (li_path_normalise(top) || !top[1] || !li_path_is_under(path, top))
            continue;
        const char *rest = path[strlen(top)] ? path + strlen(top) : "/";
        WARN_AT(
            inspection, part, "mount-point",
            advise(inspection, part, "to mean that path", replacing_value(inspection, part, rest)),
            "paths start at the top of the guarded directory, so under the guard on %s this "
            "one means %s%s",
            top, top, path);
        return;
    }
}

/* `under("/a/b", ?path)` is how a rule lets people browse their way down, and good for no more. */
static void check_order(struct inspection *inspection, const struct part *path)
{
    const struct part *test = path->parent;
    if (!is_builtin(test->expr, LI_BUILTIN_UNDER) || !path->position ||
        test->expr->arguments[0]->kind != LI_EXPR_NAME || !(path->uses & AS_THE_PATH))
        return;
    unsigned granted = can_grant(path->reach), refused = can_refuse(path->reach);
    bool passes_through = granted & 1U << LI_LIST;
    if (!((granted | refused) & 1U << LI_WRITE) &&
        (passes_through || !((granted | refused) & 1U << LI_READ)))
        return;
    const char *top = text_of(inspection, test->expr->arguments[0]);
    WARN_AT(inspection, test, "swapped",
            advise(inspection, test, purpose,
                   replacing(test, WORDS(inspection, "under(%s, %s)",
                                         text_of(inspection, path->expr), top))),
            "the directory goes second, so this holds of %s and of the directories above it", top);
}

void warn_of_paths(struct inspection *inspection)
{
    struct survey *survey = &inspection->survey;
    struct directories directories = {0};
    EACH_PART (part, survey)
        if (is_path(part))
            note_directories(&directories, survey, part);

    EACH_PART (part, survey) {
        if (!is_path(part))
            continue;
        check_mount_point(inspection, part);
        if (!is_bare_directory(&directories, survey, part))
            continue;
        bool is_listed = part->is_in_head && !is_in_policy_head(part) &&
                         part->parent->expr->kind == LI_EXPR_ATOM && !(part->uses & AS_PATTERN);
        if (!is_listed)
            WARN_AT(inspection, part, "bare-directory", advise_tree(inspection, part),
                    "this is the directory %s alone, so %s", part->expr->name, outcome(part));
        else if (!map_has(&directories.listed, argument_key(part)))
            map_put(&directories.listed, argument_key(part), part->number);
    }
    EACH_PART (part, survey) {
        if (part->expr->kind != LI_EXPR_VARIABLE || part->is_in_head)
            continue;
        check_order(inspection, part);
        if (part->parent->expr->kind == LI_EXPR_ATOM)
            check_reader(inspection, &directories, part);
    }

    map_free(&directories.known);
    map_free(&directories.covered);
    map_free(&directories.listed);
}
