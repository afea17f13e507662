/* The table of commands, and the help that lists them. */
#include <string.h>

#include "cli/common/arguments.h"
#include "cli/common/output.h"
#include "engine/base/guess.h"

static const struct command {
    const char *name;
    enum status (*run)(int argc, char **argv);
    const char *summary;
    const char *heading; /* in the help, of this command and those after it */
} commands[] = {
    {"query", command_query, "give the verdict on a request", "Ask a policy"},
    {"explain", command_explain, "show why a request gets its verdict", NULL},
    {"who", command_who, "list the accounts that may do something", NULL},
    {"what", command_what, "list what one subject may do", NULL},
    {"when", command_when, "draw the week's verdicts on a request", NULL},
    {"why", command_why, "tell what you may do with a guarded file", NULL},

    {"check", command_check, "find errors, conflicts and likely mistakes", "Check it"},
    {"test", command_test, "run a policy's expectations", NULL},
    {"diff", command_diff, "show who gains and who loses between two policies", NULL},
    {"comply", command_comply, "check a policy against a regulation", NULL},
    {"replay", command_replay, "decide the logged requests again", NULL},

    {"apply", command_apply, "review a policy and install it, or go back", "Put it in force"},
    {"mode", command_mode, "show or set how far PAM enforces the policy", NULL},
    {"doctor", command_doctor, "prove that this machine enforces the policy", NULL},

    {"grant", command_grant, "give a user a role for a time", "Grants and sessions"},
    {"revoke", command_revoke, "end a grant early", NULL},
    {"grants", command_grants, "list the grants", NULL},
    {"sessions", command_sessions, "list open sessions, and end those now refused", NULL},

    {"import", command_import, "make a policy of PAM or sshd rules, ACLs or sentences", "Convert"},
    {"describe", command_describe, "print a policy as plain sentences", NULL},
    {"report", command_report, "write an access review", NULL},
    {"export", command_export, "print the policy for a theorem prover", NULL},
};

static void print_help(FILE *stream)
{
    fputs("Usage: lithium COMMAND [OPTION]... [OPERAND]...\n\n"
          "Explains, checks and installs Lithium access policies.\n",
          stream);
    for (size_t i = 0; i < LI_COUNT(commands); i++) {
        if (commands[i].heading)
            fprintf(stream, "\n%s:\n", commands[i].heading);
        fprintf(stream, "  %-10s%s\n", commands[i].name, commands[i].summary);
    }
    fputs("\nExit status: 0 yes or clean, 1 no or findings, 2 could not answer.\n"
          "See `lithium COMMAND --help`, lithium(1) and lithium-policy(5).\n"
          "`lithium --version` prints the version.\n",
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
    if (argc > 1 && strcmp(argv[1], "help") && argv[1][0] != '-')
        return find_command(argv[1])->run(2, (char *[]){argv[1], (char[]){"--help"}, NULL});
    print_help(stdout);
    return STATUS_YES;
}

int main(int argc, char **argv)
{
    setvbuf(stderr, NULL, _IOLBF, 0);
    finish(run(argc - 1, argv + 1));
}
