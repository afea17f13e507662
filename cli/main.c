#include <string.h>

#include "cli/common/arguments.h"
#include "cli/common/output.h"
#include "engine/base/guess.h"

static const struct command {
    const char *name;
    enum status (*run)(int argc, char **argv);
    const char *summary;
} commands[] = {
    {"query", command_query, "give the verdict on a request"},
    {"explain", command_explain, "show why a request gets its verdict"},
    {"check", command_check, "find errors, conflicts and likely mistakes"},
    {"diff", command_diff, "show who gains and who loses between two policies"},
    {"comply", command_comply, "check a policy against a regulation"},
    {"who", command_who, "list the accounts that may do something"},
    {"what", command_what, "list what one subject may do"},
    {"when", command_when, "draw the week's verdicts on a request"},
    {"describe", command_describe, "print a policy as plain sentences"},
    {"report", command_report, "write an access review"},
    {"replay", command_replay, "decide the logged requests again"},
    {"why", command_why, "tell what you may do with a guarded file"},
    {"test", command_test, "run a policy's expectations"},
    {"apply", command_apply, "review a policy and install it"},
    {"mode", command_mode, "show or set how far PAM enforces the policy"},
    {"doctor", command_doctor, "prove that this machine enforces the policy"},
    {"grant", command_grant, "give a user a role for a time"},
    {"revoke", command_revoke, "end a grant early"},
    {"grants", command_grants, "list the grants"},
    {"sessions", command_sessions, "list open sessions, and end those now refused"},
    {"import", command_import, "turn PAM rules or a tree's permissions into a policy"},
    {"export", command_export, "print the policy for a theorem prover"},
};

static void print_help(FILE *stream)
{
    fputs("Usage: lithium COMMAND [OPTION]... [OPERAND]...\n\n"
          "Explains, checks and installs Lithium access policies.\n\nCommands:\n",
          stream);
    for (size_t i = 0; i < LI_COUNT(commands); i++)
        fprintf(stream, "  %-10s%s\n", commands[i].name, commands[i].summary);
    fputs("\nExit status: 0 yes or clean, 1 no or findings, 2 could not answer.\n"
          "See `lithium COMMAND --help`, lithium(1) and lithium-policy(5).\n",
          stream);
}

static const struct command *find_command(const char *name)
{
    struct li_guess guess = {.typed = name};
    for (size_t i = 0; i < LI_COUNT(commands); i++) {
        if (!strcmp(commands[i].name, name))
            return &commands[i];
        li_guess_consider(&guess, commands[i].name);
    }
    if (name[0] == '-')
        misuse(NULL, "the command comes first, and %s after it", name);
    if (guess.best)
        misuse(NULL, "there is no command \"%s\"; did you mean \"%s\"?", name, guess.best);
    misuse(NULL, "there is no command \"%s\"", name);
}

static enum status run(int argc, char **argv)
{
    if (argc < 1) {
        print_help(stderr);
        return STATUS_NO_ANSWER;
    }
    if (!strcmp(argv[0], "--version")) {
        puts("lithium " LI_VERSION);
        return STATUS_YES;
    }
    if (strcmp(argv[0], "help") && strcmp(argv[0], "--help") && strcmp(argv[0], "-h"))
        return find_command(argv[0])->run(argc, argv);
    if (argc > 1)
        return find_command(argv[1])->run(2, (char *[]){argv[1], (char[]){"--help"}, NULL});
    print_help(stdout);
    return STATUS_YES;
}

int main(int argc, char **argv)
{
    setvbuf(stderr, NULL, _IOLBF, 0);
    finish(run(argc - 1, argv + 1));
}
