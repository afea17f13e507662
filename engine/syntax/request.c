/* Terms and facts that come with a request, read in the words of a program. */
#include <string.h>

#include "engine/limits.h"
#include "engine/syntax/definitions.h"
#include "engine/syntax/reader.h"
#include "engine/syntax/walk.h"

static bool add_text(struct li_reader *reader, const char *origin, const char *text)
{
    size_t length = strlen(text);
    if (length > LI_MAX_POLICY_BYTES)
        return li_fail(reader, LI_NOWHERE, NULL, "%s is larger than the limit of %d MiB", origin,
                       LI_MAX_POLICY_BYTES >> 20);
    return li_add_file(reader, origin, text, length, LI_NO_LIST);
}

static void drop_last_file(struct li_program *program)
{
    program->files.count--;
    program->dictionary->files.count--;
}

struct li_expr *li_parse_term(struct li_program *program, struct li_arena *arena,
                              const char *origin, const char *text, uint16_t sort)
{
    return li_parse_term_at(program, arena, origin, text, sort, NULL);
}

struct li_expr *li_parse_term_at(struct li_program *program, struct li_arena *arena,
                                 const char *origin, const char *text, uint16_t sort,
                                 const int64_t *now)
{
    struct li_tally tally = {0};
    struct li_reader reader = {program, arena, &tally, .is_request = true, .now = now};
    if (!add_text(&reader, origin, text))
        return NULL;
    struct li_expr *term = li_parse_lone_term(&reader, (uint32_t)program->files.count - 1);
    bool is_sound = term && li_check_ground_term(&reader, term, sort);
    drop_last_file(program);
    li_reader_free(&reader);
    return is_sound ? term : NULL;
}

static bool is_plain_fact(struct li_reader *reader, const struct li_statement *fact)
{
    if (fact->condition)
        return li_fail(reader, fact->condition->span, NULL, "a fact cannot have conditions");
    const struct li_expr *variable = li_first_variable(fact->heads[0]);
    return !variable || li_fail(reader, variable->span, NULL, "a fact cannot hold a variable");
}

struct li_statement *li_parse_fact(struct li_program *program, const char *origin, const char *text)
{
    struct li_tally tally = {0};
    struct li_reader reader = {program, &program->arena, &tally, .is_request = true};
    if (!add_text(&reader, origin, text))
        return NULL;
    struct li_statement *fact =
        li_parse_lone_statement(&reader, (uint32_t)program->files.count - 1);
    bool is_sound = fact && is_plain_fact(&reader, fact) && li_check_statement(&reader, fact) &&
                    li_check_texts_of(&reader, fact) && !tally.errors;
    if (!is_sound)
        drop_last_file(program);
    li_reader_free(&reader);
    return is_sound ? fact : NULL;
}
