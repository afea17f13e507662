/* A star where nothing reads it as a pattern, and a name that needs one. */
#include <string.h>

#include "cli/mistakes/inspection.h"
#include "engine/values/glob.h"

static const char purpose[] = "to use it as a pattern";

static bool is_taken_literally(const struct part *part)
{
    const struct li_expr *expr = part->expr;
    if (expr->kind != LI_EXPR_NAME || part->uses & (AS_PATTERN | AS_ORIGIN | AS_WINDOW))
        return false;
    return part->uses & AS_NAME || li_serves_as(expr, LI_SUBJECT) || li_serves_as(expr, LI_GROUP) ||
           li_serves_as(expr, LI_SERVICE) || li_serves_as(expr, LI_PATH);
}

static bool ends_with(const char *string, const char *end)
{
    size_t length = strlen(string);
    return length >= strlen(end) && !strcmp(string + length - strlen(end), end);
}

/* Who refuses the files in a directory means those deeper down too. */
static const char *pattern_of(struct inspection *inspection, const struct part *part)
{
    const char *name = part->expr->name;
    bool means_tree = can_refuse(part->reach) || part->uses & AS_DIRECTORY;
    return in_quotes(inspection,
                     means_tree && ends_with(name, "/*") ? WORDS(inspection, "%s*", name) : name);
}

/* A condition with `matches` that says what the test was meant to; or NULL. */
static const char *as_matches(struct inspection *inspection, const struct part *part)
{
    const struct li_expr *test = part->parent->expr;
    if (test->kind == LI_EXPR_ATOM || test->count < 2 || (!is_match(test) && part->position != 1))
        return NULL;
    const char *term = text_of(inspection, test->arguments[!part->position]);
    const char *pattern = pattern_of(inspection, part), *name = part->expr->name;
    const char *matching = WORDS(inspection, "matches(%s, %s)", term, pattern);
    if (is_match(test))
        return matching;
    if (is_builtin(test, LI_BUILTIN_UNDER))
        return ends_with(pattern, "**\"")
                   ? matching
                   : WORDS(inspection, "%s or matches(%s, %s)", matching, term,
                           in_quotes(inspection, WORDS(inspection, "%s/**", name)));
    if (!can_give_values(part) ||
        (!is_builtin(test, LI_BUILTIN_MEMBER) && !is_builtin(test, LI_BUILTIN_GRANTED)))
        return NULL;
    const char *variable = new_variable(inspection, part->statement,
                                        test->builtin == LI_BUILTIN_MEMBER ? "group" : "role");
    return WORDS(inspection, "%s(%s, %s) and matches(%s, %s)", li_builtins[test->builtin].name,
                 term, variable, variable, pattern);
}

static const char *advise_pattern(struct inspection *inspection, const struct part *part)
{
    if (li_glob_problem(part->expr->name))
        return NULL;
    if (is_in_policy_head(part))
        return strcmp(part->expr->name, "*")
                   ? advise_variable(inspection, part, purpose, "matches",
                                     pattern_of(inspection, part))
                   : advise(inspection, part, "to mean any", replacing(part, "_"));
    if (part->is_in_head)
        return "to list patterns, declare this argument as Text, and test it with `matches`";
    const char *condition = as_matches(inspection, part);
    if (!condition)
        return "to use it as a pattern, define a predicate that tests it with `matches`";
    return advise(inspection, part, purpose,
                  is_match(part->parent->expr)
                      ? replacing_choice(inspection, part, condition)
                      : replacing_test(inspection, part->parent, condition));
}

static bool is_shell_name(const struct part *part)
{
    return part->expr->kind == LI_EXPR_NAME && is_match(part->parent->expr) &&
           is_builtin(part->parent->expr->arguments[!part->position], LI_BUILTIN_SHELL) &&
           !strpbrk(part->expr->name, "/*?[");
}

static void report_shell(struct inspection *inspection, const struct part *part)
{
    const char *condition =
        WORDS(inspection, "matches(%s, %s)",
              text_of(inspection, part->parent->expr->arguments[!part->position]),
              in_quotes(inspection, WORDS(inspection, "**/%s", part->expr->name)));
    WARN_AT(inspection, part, "shell-name",
            advise(inspection, part, "to mean it in any directory",
                   replacing_choice(inspection, part, condition)),
            "a shell is a whole path, such as /bin/bash, so none is %s",
            in_quotes(inspection, part->expr->name));
}

void warn_of_patterns(struct inspection *inspection)
{
    EACH_PART (part, &inspection->survey)
        if (is_shell_name(part))
            report_shell(inspection, part);
    EACH_PART (part, &inspection->survey)
        if (is_taken_literally(part) && strchr(part->expr->name, '*'))
            WARN_AT(inspection, part, "literal-pattern", advise_pattern(inspection, part),
                    "only `matches` reads a pattern, so %s means a name with a real * in it",
                    in_quotes(inspection, part->expr->name));
}
