/* lithium describe: a policy as plain sentences. */
#include "cli/common/json.h"
#include "cli/common/output.h"
#include "cli/common/policy.h"
#include "cli/english/from_policy.h"
#include "cli/english/say.h"

/* `statement` is NULL for declarations, and `sentences` for text. */
static void tell_all(const gist_list *gists, const struct li_program *program,
                     const struct li_statement *statement, json_t *sentences)
{
    for (size_t i = 0; i < gists->count; i++) {
        LI_AUTO_TEXT text = {0};
        say_sentence(&text, gists->items[i]);
        if (!sentences) {
            show(PLAIN, "%s\n", need_string(&text));
            continue;
        }
        const char *file = statement ? program->files.items[statement->span.file].path : NULL;
        json_push(sentences, json_pack("{so so so}", "text", json_bytes(need_string(&text)), "file",
                                       json_bytes(file), "line",
                                       statement ? json_integer(statement->line) : json_null()));
    }
}

enum status command_describe(int argc, char **argv)
{
    static const struct usage usage = {
        .operands = "",
        .about = "Prints the policy as plain sentences, one a line. `lithium import english`\n"
                 "turns such sentences into a policy.\n"
                 "\n"
                 "  lithium describe -p site.li\n",
        .shared = TAKES_POLICY | TAKES_JSON,
    };
    AUTO_ARGUMENTS arguments = arguments_parse(&usage, argc, argv);
    AUTO_POLICY policy = {0};
    if (!policy_open_given(&policy, &arguments))
        return STATUS_NO_ANSWER;

    const struct li_program *program = policy.program;
    json_t *sentences = arguments.json ? need(json_array()) : NULL;
    AUTO_ARENA arena = {0};
    AUTO_GISTS gists = {0};
    add_declaration_gists(&gists, &arena, program);
    tell_all(&gists, program, NULL, sentences);
    for (size_t i = 0; i < program->statements.count; i++) {
        li_arena_reset(&arena);
        gists.count = 0;
        add_statement_gists(&gists, &arena, program, program->statements.items[i]);
        tell_all(&gists, program, program->statements.items[i], sentences);
    }
    if (sentences)
        json_print(need(json_pack("{so}", "sentences", sentences)));
    return STATUS_YES;
}
