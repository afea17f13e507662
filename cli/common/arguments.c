#include "cli/common/arguments.h"

#include <string.h>

#include "cli/common/output.h"
#include "engine/base/guess.h"

struct parser {
    const struct usage *usage;
    struct arguments *arguments;
    LI_VECTOR(struct flag) flags; /* those with no place to go are circumstances */
    char **next, **end;
    bool wants_help;
};

void misuse(const char *command, const char *format, ...)
{
    LI_AUTO_TEXT message = {0};
    va_list arguments;
    va_start(arguments, format);
    li_text_vformat(&message, format, arguments);
    va_end(arguments);
    complain("%s", li_text_string(&message));
    show_on(stderr, PLAIN, "Try `lithium %s%s--help`.\n", command ? command : "",
            command ? " " : "");
    finish(STATUS_NO_ANSWER);
}

static bool is_circumstance(const struct flag *flag)
{
    return !flag->is_set && !flag->value && !flag->values;
}

static void add_flag(struct parser *parser, struct flag flag)
{
    MUST(LI_PUSH(&parser->flags, flag));
}

static void gather_flags(struct parser *parser)
{
    unsigned shared = parser->usage->shared;
    if (shared & TAKES_POLICY)
        add_flag(parser,
                 (struct flag){"policy", "POLICY", "a file or directory; repeat it to merge",
                               .values = &parser->arguments->policies});
    for (const struct flag *flag = parser->usage->flags; flag && flag->name; flag++)
        add_flag(parser, *flag);
    if (shared & TAKES_JSON)
        add_flag(parser,
                 (struct flag){"json", NULL, "answer in JSON", .is_set = &parser->arguments->json});
    add_flag(parser, (struct flag){"help", NULL, "show this help", .is_set = &parser->wants_help});

    bool takes_zone = shared & (TAKES_POLICY | TAKES_ZONE);
    for (const struct circumstance *row = circumstance_table; row->name; row++)
        if (shared & TAKES_CIRCUMSTANCES || (takes_zone && !strcmp(row->name, "zone")) ||
            (shared & TAKES_STATE && !strcmp(row->name, "state")))
            add_flag(parser, (struct flag){row->name, row->value_name, .help = row->help});
}

static void print_help(const struct parser *parser)
{
    const struct usage *usage = parser->usage;
    const char *operands = usage->operands ? usage->operands : "";
    printf("Usage: lithium %s [OPTION]...%s%s\n\n%s\nOptions:\n", parser->arguments->command,
           *operands ? " " : "", operands, usage->about);

    for (size_t i = 0; i < parser->flags.count; i++) {
        const struct flag *flag = &parser->flags.items[i];
        if (usage->shared & TAKES_CIRCUMSTANCES && is_circumstance(flag) &&
            !is_circumstance(flag - 1))
            printf("\nCircumstances:\n");
        LI_AUTO_TEXT form = {0};
        li_text_format(&form, "%s--%s %s", strcmp(flag->name, "policy") ? "" : "-p, ", flag->name,
                       flag->value_name ? flag->value_name : "");
        printf("  %-25s %s\n", need_string(&form), flag->help);
    }
    if (usage->shared & TAKES_POLICY)
        printf("\nThe default policy is " LI_DEFAULT_POLICY ".");
    printf("\nSee lithium(1) for more.\n");
}

static const struct flag *find_flag(const struct parser *parser, const char *name,
                                    const char *typed)
{
    struct li_guess guess = {.typed = name};
    for (size_t i = 0; i < parser->flags.count; i++) {
        if (!strcmp(parser->flags.items[i].name, name))
            return &parser->flags.items[i];
        li_guess_consider(&guess, parser->flags.items[i].name);
    }
    const char *command = parser->arguments->command;
    if (guess.best)
        misuse(command, "%s has no option %s; did you mean --%s?", command, typed, guess.best);
    misuse(command, "%s has no option %s", command, typed);
}

/* `value` is what was attached to the flag, or NULL. */
static void take_flag(struct parser *parser, const struct flag *flag, const char *value)
{
    const char *command = parser->arguments->command;
    if (flag->is_set) {
        if (value)
            misuse(command, "--%s takes no value", flag->name);
        *flag->is_set = true;
        return;
    }
    if (!value && parser->next == parser->end)
        misuse(command, "--%s must be followed by %s", flag->name, flag->value_name);
    if (!value)
        value = *parser->next++;

    if (flag->values) {
        MUST(LI_PUSH(flag->values, value));
    } else if (flag->value) {
        *flag->value = value;
    } else {
        const char *problem =
            circumstances_set(&parser->arguments->circumstances, flag->name, value);
        if (problem)
            misuse(command, "--%s \"%s\": %s", flag->name, value, problem);
    }
}

static void take_option(struct parser *parser, const char *word)
{
    if (word[1] == 'p') {
        take_flag(parser, find_flag(parser, "policy", "-p"), word[2] ? word + 2 : NULL);
    } else if (!strcmp(word, "-h")) {
        parser->wants_help = true;
    } else {
        const char *equals = strchr(word, '=');
        char *typed = need(strndup(word, strcspn(word, "=")));
        const struct flag *flag = find_flag(parser, word[1] == '-' ? typed + 2 : typed, typed);
        free(typed);
        take_flag(parser, flag, equals ? equals + 1 : NULL);
    }
}

static void check_operands(const struct usage *usage, const struct arguments *arguments)
{
    const char *command = arguments->command;
    if (arguments->operands.count < usage->fewest)
        misuse(command, "%s needs %s", command, usage->operands);
    if (arguments->operands.count <= usage->most)
        return;
    const char *extra = arguments->operands.items[usage->most];
    bool may_be_policy = usage->shared & TAKES_POLICY && !arguments->policies.count;
    misuse(command, "%s does not expect \"%s\"%s", command, extra,
           may_be_policy ? "; a policy is named with -p" : "");
}

struct arguments arguments_parse(const struct usage *usage, int argc, char **argv)
{
    struct arguments arguments = {.command = argv[0]};
    struct parser parser = {usage, &arguments, .next = argv + 1, .end = argv + argc};
    gather_flags(&parser);

    for (bool only_operands = false; parser.next < parser.end;) {
        const char *word = *parser.next++;
        if (only_operands || word[0] != '-' || !word[1])
            MUST(LI_PUSH(&arguments.operands, word));
        else if (!strcmp(word, "--"))
            only_operands = true;
        else
            take_option(&parser, word);
        if (parser.wants_help) {
            print_help(&parser);
            finish(STATUS_YES);
        }
    }
    LI_VECTOR_FREE(&parser.flags);

    check_operands(usage, &arguments);
    if (usage->shared & TAKES_POLICY && !arguments.policies.count)
        MUST(LI_PUSH(&arguments.policies, LI_DEFAULT_POLICY));
    struct suppositions *supposed = &arguments.circumstances.supposed;
    if (usage->shared & (TAKES_STATE | TAKES_CIRCUMSTANCES) && !supposed->state)
        supposed->state = LI_DEFAULT_STATE;
    return arguments;
}

void arguments_free(struct arguments *arguments)
{
    LI_VECTOR_FREE(&arguments->operands);
    LI_VECTOR_FREE(&arguments->policies);
    circumstances_free(&arguments->circumstances);
}
