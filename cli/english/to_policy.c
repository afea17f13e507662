#include "cli/english/to_policy.h"

#include <string.h>

#include "cli/common/output.h"
#include "engine/syntax/print.h"
#include "engine/values/characters.h"

enum {
    LINE_WIDTH = 100
};

struct writer {
    struct li_text *out;
    struct li_arena *arena;
    const struct gist *sentence;
    li_strings roles; /* that the head has */
};

static void write_gist(const struct writer *writer, const struct gist *gist, bool is_text);

static const struct li_builtin_signature *builtin_named(const char *word)
{
    for (size_t i = 0; i < LI_BUILTIN_COUNT; i++)
        if (!strcmp(li_builtins[i].name, word))
            return &li_builtins[i];
    return NULL;
}

static void write_name(const struct writer *writer, const char *name, bool is_text)
{
    if (!is_text && li_word_length(name, strlen(name)) == strlen(name) && !builtin_named(name))
        li_print_name(writer->out, name);
    else
        li_text_format(writer->out, "\"%s\"", name);
}

/* "that user" is not "the user". */
static void write_variable(const struct writer *writer, const char *name)
{
    for (const char *given = name;
         strings_have(&writer->roles, name) ||
         (name != given && gist_uses(writer->sentence, GIST_VARIABLE, name));)
        name = arena_format(writer->arena, "%s2", name);
    li_text_format(writer->out, "?%s", name);
}

/* The parts from `first` on, in parentheses if there are any. */
static void write_arguments(const struct writer *writer, const struct gist *call, size_t first,
                            const struct li_builtin_signature *builtin)
{
    for (size_t i = first; call && i < call->count; i++) {
        li_text_add(writer->out, i == first ? "(" : ", ");
        write_gist(writer, call->parts[i], builtin && builtin->sorts[i] == LI_TEXT);
        li_text_add(writer->out, i + 1 == call->count ? ")" : "");
    }
}

static void write_window(struct li_text *out, const struct gist *window)
{
    const struct gist *days = window->parts[0], *zone = window->parts[3];
    li_text_add(out, "during(\"");
    for (size_t i = 0; days && i < days->count; i++) {
        const struct gist *day = days->parts[i];
        li_text_format(out, "%s%s", i ? "," : "", day->count ? day->parts[0]->word : day->word);
        if (day->count)
            li_text_format(out, "-%s", day->parts[1]->word);
    }
    if (window->parts[1])
        li_text_format(out, "%s%s-%s", days ? " " : "", window->parts[1]->word,
                       window->parts[2]->word);
    li_text_format(out, "%s%s\")", zone ? " " : "", zone ? zone->word : "");
}

/* If the gist says that one term is one of some constants, that term. */
static const struct gist *chosen_term(const struct gist *gist)
{
    bool is_several = gist_is(gist, "or");
    const struct gist *term = NULL;
    for (size_t i = 0; i < (is_several ? gist->count : 1); i++) {
        const struct gist *choice = is_several ? gist->parts[i] : gist;
        if (!gist_is(choice, "=") || choice->parts[1]->kind == GIST_CALL ||
            choice->parts[1]->kind > GIST_TIME || (term && !gists_equal(term, choice->parts[0])))
            return NULL;
        term = choice->parts[0];
    }
    return term;
}

static void write_operand(const struct writer *writer, const struct gist *gist, const char *within)
{
    bool is_looser = (gist_is(gist, "or") && !chosen_term(gist) && strcmp(within, "or")) ||
                     (gist_is(gist, "and") && !strcmp(within, "not"));
    li_text_add(writer->out, is_looser ? "(" : "");
    write_gist(writer, gist, false);
    li_text_add(writer->out, is_looser ? ")" : "");
}

static void write_series(const struct writer *writer, const struct gist *series)
{
    const struct gist *term = chosen_term(series);
    if (term)
        write_gist(writer, term, false);
    for (size_t i = 0; i < series->count; i++) {
        if (term)
            li_text_add(writer->out, i ? ", " : " in [");
        else if (i)
            li_text_format(writer->out, " %s ", series->word);
        write_operand(writer, term ? series->parts[i]->parts[1] : series->parts[i], series->word);
    }
    li_text_add(writer->out, term ? "]" : "");
}

static void write_infix(const struct writer *writer, const char *word, const struct gist *call)
{
    write_gist(writer, call->parts[0], false);
    li_text_format(writer->out, " %s ", word);
    write_gist(writer, call->parts[1], false);
}

static void write_negation(const struct writer *writer, const struct gist *inner)
{
    if (gist_is(inner, "=") && inner->parts[0]->kind != GIST_CALL &&
        inner->parts[1]->kind != GIST_CALL) {
        write_infix(writer, "!=", inner);
        return;
    }
    li_text_add(writer->out, "not ");
    write_operand(writer, inner, "not");
}

static void write_call(const struct writer *writer, const struct gist *call)
{
    const struct li_builtin_signature *builtin = builtin_named(call->word);
    bool is_declared = gist_is(call, "holds") || gist_is(call, "apply");
    if (gist_is(call, "and") || gist_is(call, "or")) {
        write_series(writer, call);
    } else if (gist_is(call, "not")) {
        write_negation(writer, call->parts[0]);
    } else if (gist_is(call, "window")) {
        write_window(writer->out, call);
    } else if (gist_is(call, "duration")) {
        li_text_format(writer->out, "%s%s", call->parts[0]->word, call->parts[1]->word);
    } else if (gist_is(call, "-") || (builtin && builtin->flags & LI_INFIX)) {
        write_infix(writer, call->word, call);
    } else if (is_declared || gist_is(call, "act")) {
        li_text_add(writer->out, call->parts[0]->word);
        write_arguments(writer, is_declared ? call->parts[1] : call, !is_declared, NULL);
    } else {
        li_text_add(writer->out, call->word);
        write_arguments(writer, call, 0, builtin);
    }
}

static void write_gist(const struct writer *writer, const struct gist *gist, bool is_text)
{
    if (gist->kind == GIST_CALL)
        write_call(writer, gist);
    else if (gist->kind == GIST_NAME)
        write_name(writer, gist->word, is_text);
    else if (gist->kind == GIST_VARIABLE)
        write_variable(writer, gist->word);
    else
        li_text_format(writer->out, "%s%s", gist->kind == GIST_ROLE ? "?" : "", gist->word);
}

/* Statements */

/* Adds "if ...", "unless ..." or "because ...", on a line of its own if it would not fit. */
static void write_clause(const struct writer *writer, const char *keyword, const struct gist *gist)
{
    if (!gist)
        return;
    LI_AUTO_TEXT clause = {0};
    struct writer aside = *writer;
    aside.out = &clause;
    write_gist(&aside, gist, true);
    const char *text = need_string(writer->out), *line = memrchr(text, '\n', writer->out->count);
    bool fits = strlen(line ? line : text) + strlen(keyword) + clause.count + 2 < LINE_WIDTH;
    li_text_format(writer->out, "%s%s %s", fits ? " " : "\n    ", keyword, need_string(&clause));
}

/*
 * Adds what stands for a role in the head. That is the names which `filter` gives it, if nothing
 * else speaks of it; otherwise the filter becomes a condition.
 */
static void place_role(struct writer *writer, const char *role, const struct gist *filter,
                       size_t most_names, gist_list *terms, gist_list *conditions)
{
    strings_add(&writer->roles, role);
    size_t uses = gist_uses(writer->sentence, GIST_ROLE, role) - !strcmp(role, "action");
    AUTO_GISTS choices = {0};
    gist_split(filter, "or", &choices);
    if (gist_is_role(chosen_term(filter), role) && uses == choices.count && uses <= most_names) {
        for (size_t i = 0; i < choices.count; i++)
            gists_add(terms, choices.items[i]->parts[1]);
        return;
    }
    gists_add(terms, uses ? gist_leaf(writer->arena, GIST_ROLE, role)
                          : gist_call(writer->arena, "_", NULL, 0));
    gist_split(filter, "and", conditions);
}

static void add_heads(struct writer *writer, const struct gist *action, gist_list *heads,
                      gist_list *conditions)
{
    if (gist_is(action, "apply")) {
        gists_add(heads, action);
        return;
    }
    const struct gist *verbs = action->parts[0], *verb = verbs->parts[0];
    if (verb->kind == GIST_ROLE) {
        place_role(writer, "action", NULL, 0, heads, conditions);
        return;
    }
    AUTO_GISTS objects = {0};
    AUTO_GISTS others = {0};
    bool is_grant = gist_is(verb, "grant");
    const char *role = is_grant ? "role" : gist_is(verb, "login") ? "service" : "path";
    place_role(writer, role, action->parts[1], SIZE_MAX, &objects, conditions);
    for (int i = 0; is_grant && i < 2; i++)
        place_role(writer, i ? "end" : "grantee", NULL, 0, &others, conditions);
    for (size_t i = 0; i < objects.count * verbs->count; i++) {
        const struct gist *object = objects.items[i / verbs->count];
        gists_add(heads,
                  is_grant ? GIST(writer->arena, "grant", others.items[0], object, others.items[1])
                           : GIST(writer->arena, verbs->parts[i % verbs->count]->word, object));
    }
}

static void write_policy(struct writer *writer, const struct gist *policy)
{
    const struct gist *const *limits = policy->parts[2]->parts;
    AUTO_GISTS subject = {0};
    AUTO_GISTS heads = {0};
    AUTO_GISTS conditions = {0};
    place_role(writer, "user", policy->parts[0], 1, &subject, &conditions);
    add_heads(writer, policy->parts[1], &heads, &conditions);
    for (size_t i = 0; i < 4; i++)
        gist_split(limits[i], i < 3 ? "list" : "and", &conditions);

    li_text_format(writer->out, "%s ", gist_is(policy, "always") ? "always forbid" : policy->word);
    write_gist(writer, subject.items[0], false);
    for (size_t i = 0; i < heads.count; i++) {
        li_text_add(writer->out, i ? ", " : " ");
        write_gist(writer, heads.items[i], false);
    }
    write_clause(writer, "if", gist_join(writer->arena, "and", &conditions));
    write_clause(writer, "unless", limits[4]);
    write_clause(writer, "because", limits[5]);
}

static void write_statement(struct writer *writer, const struct gist *statement)
{
    if (gist_is(statement, "rule")) {
        write_gist(writer, statement->parts[0], false);
        write_clause(writer, "if", statement->parts[1]);
        write_clause(writer, "unless", statement->parts[2]);
    } else if (statement->count == 2) {
        li_text_format(writer->out, "%s %s",
                       gist_is(statement, "closed") ? "closed pred" : statement->word,
                       statement->parts[0]->word);
        write_arguments(writer, statement->parts[1], 0, NULL);
    } else {
        write_policy(writer, statement);
    }
    li_text_add(writer->out, ";\n");
}

static const char *find_stray_variable(const struct writer *writer, const struct gist *listed)
{
    AUTO_STRINGS roles = {0};
    AUTO_STRINGS variables = {0};
    gist_gather(writer->sentence, GIST_ROLE, &roles);
    gist_gather(writer->sentence, GIST_VARIABLE, &variables);
    for (size_t i = 0; i < roles.count; i++)
        if (!strings_have(&writer->roles, roles.items[i]))
            return arena_format(writer->arena, "this speaks of the %s, but its action has none",
                                roles.items[i]);
    for (size_t i = 0; i < variables.count; i++)
        if (!gist_uses(listed, GIST_VARIABLE, variables.items[i]))
            return arena_format(writer->arena,
                                "\"that %s\" refers to nothing; begin with \"For any %s,\"",
                                variables.items[i], variables.items[i]);
    return NULL;
}

const char *write_sentence(struct li_text *out, struct li_arena *arena, const struct gist *sentence)
{
    bool is_quantified = gist_is(sentence, "for");
    struct writer writer = {out, arena, .sentence = is_quantified ? sentence->parts[1] : sentence};
    write_statement(&writer, writer.sentence);
    const char *problem = find_stray_variable(&writer, is_quantified ? sentence->parts[0] : NULL);
    strings_free(&writer.roles);
    return problem;
}
