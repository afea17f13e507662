/* `lithium import`: from the command line to the importers. */
#include <string.h>
#include <sys/stat.h>

#include "cli/common/arguments.h"
#include "cli/common/diagnostics.h"
#include "cli/english/import.h"
#include "cli/import/sshd/sshd.h"
#include "cli/import/stack.h"
#include "engine/base/guess.h"

#define CONTROLS "required requisite sufficient optional"

static const struct kind {
    const char *name;
    const char *file_option; /* by which the module is told its file */
    const char *switches;    /* its arguments that have no = */
} kinds[] = {
    [IMPORT_ACCESS] = {"access", "accessfile", ACCESS_SWITCHES},
    [IMPORT_TIME] = {"time", "conffile", TIME_SWITCHES},
    [IMPORT_LISTFILE] = {"listfile", "file", "quiet"},
    [IMPORT_SUCCEED_IF] = {"succeed-if", NULL, NULL},
    [IMPORT_STACK] = {"pam", NULL, NULL},
};

struct parser {
    struct li_arena *arena;
    const char *const *next, *const *end;
};

static size_t kind_named(const char *word)
{
    size_t kind = 0;
    while (kind < LI_COUNT(kinds) && strcmp(kinds[kind].name, word) != 0)
        kind++;
    return kind;
}

static bool is_control(const char *word)
{
    return is_one_of(word, CONTROLS) || (*word == '[' && word[strlen(word) - 1] == ']');
}

static bool is_source_over(const struct parser *parser)
{
    return parser->next == parser->end || kind_named(*parser->next) < LI_COUNT(kinds) ||
           is_control(*parser->next);
}

static bool is_argument(const struct kind *kind, const char *word)
{
    size_t name = strspn(word, "abcdefghijklmnopqrstuvwxyz");
    return (name && word[name] == '=') || is_one_of(word, kind->switches);
}

/* The arguments of a module may come as one word, as they stand in a stack. */
static void add_words(struct parser *parser, struct import_source *source, const char *word,
                      bool are_several)
{
    li_strings words =
        are_several ? stack_split(parser->arena, word) : (li_strings){.items = &word, .count = 1};
    for (size_t i = 0; i < words.count; i++)
        strings_add_in(parser->arena, &source->arguments, words.items[i]);
}

static void take_stack(struct import_source *source, struct li_arena *arena, const char *path)
{
    if (source->control)
        misuse("import", "%s goes before a module, not before the stack %s", source->control, path);
    *source = (struct import_source){IMPORT_STACK, .serves_all = source->kind != IMPORT_STACK};
    struct stat status;
    source->is_directory =
        !source->serves_all && stat(path, &status) == 0 && S_ISDIR(status.st_mode);
    strings_add_in(arena, &source->arguments, path);
}

static bool is_file(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

/* Returns the one word that is a path, or NULL. A first word that names a file is always that. */
static const char *take_arguments(struct parser *parser, struct import_source *source)
{
    const struct kind *kind = &kinds[source->kind];
    const char *path =
        parser->next < parser->end && is_file(*parser->next) ? *parser->next++ : NULL;
    bool has_file = path != NULL;
    while (!is_source_over(parser)) {
        const char *word = *parser->next++;
        bool is_path = !is_argument(kind, word);
        bool names_file = is_path || li_option_value(word, kind->file_option);
        if (names_file && has_file)
            misuse("import", "%s takes one file, and has no argument \"%s\"", kind->name, word);
        has_file |= names_file;
        if (is_path)
            path = word;
        else
            add_words(parser, source, word,
                      source->kind == IMPORT_LISTFILE && strstr(word, "item=") &&
                          strstr(word, "sense="));
    }
    return path;
}

static void take_file_module(struct parser *parser, struct import_source *source)
{
    const struct kind *kind = &kinds[source->kind];
    const char *path = take_arguments(parser, source);
    if (path && source->kind == IMPORT_LISTFILE && !source->arguments.count) {
        take_stack(source, parser->arena, path);
    } else if (path && (source->kind != IMPORT_ACCESS || strcmp(path, DEFAULT_ACCESS_FILE) != 0)) {
        strings_add_in(parser->arena, &source->arguments,
                       arena_format(parser->arena, "%s=%s", kind->file_option, path));
    }
}

static size_t count_operands(li_strings arguments)
{
    size_t count = 0;
    for (size_t i = 0; i < arguments.count; i++)
        count += !succeed_if_is_option(arguments.items[i]);
    return count;
}

/* Within a triple, a word such as "time" is a value and starts no other source. */
static void take_conditions(struct parser *parser, struct import_source *source)
{
    const char *first = parser->next < parser->end ? *parser->next : "";
    if (is_file(first) ? !succeed_if_is_field(first) : strchr(first, '/') && !strchr(first, ' ')) {
        take_stack(source, parser->arena, *parser->next++);
        return;
    }
    while (parser->next < parser->end) {
        bool is_within = count_operands(source->arguments) % 3 != 0;
        if (!is_within && is_source_over(parser))
            break;
        const char *word = *parser->next++;
        add_words(parser, source, word, !is_within && strchr(word, ' '));
    }
}

/* The source that reads a file of that name, or NULL. */
static const char *source_for(const char *path)
{
    static const struct {
        const char *part, *source;
    } signs[] = {{"pam.d", "pam"}, {"sshd_config", "sshd"}, {"access", "access"}, {"time", "time"}};
    for (size_t i = 0; i < LI_COUNT(signs) && strpbrk(path, "/._"); i++)
        if (strstr(path, signs[i].part))
            return signs[i].source;
    return NULL;
}

_Noreturn static void unknown_source(const char *word)
{
    static const char *const solitary[] = {"sshd", "acl", "english"};
    struct li_guess guess = {.typed = word};
    LI_AUTO_TEXT names = {0};
    for (size_t i = 0; i < LI_COUNT(kinds) + LI_COUNT(solitary); i++) {
        const char *name = i < LI_COUNT(kinds) ? kinds[i].name : solitary[i - LI_COUNT(kinds)];
        if (strcmp(word, name) == 0)
            misuse("import", "%s takes one %s, and cannot be merged with other sources", name,
                   strcmp(name, "acl") == 0 ? "directory" : "file");
        li_guess_consider(&guess, name);
        li_text_format(&names, "%s%s", i ? ", " : "", name);
    }
    if (source_for(word))
        misuse("import", "a file's kind comes before it; did you mean `lithium import %s %s`?",
               source_for(word), word);
    if (guess.best)
        misuse("import", "there is no source \"%s\"; did you mean %s?", word, guess.best);
    misuse("import", "there is no source \"%s\"; the sources are %s", word, need_string(&names));
}

static struct import_source take_source(struct parser *parser)
{
    struct import_source source = {0};
    if (is_control(*parser->next) && parser->next + 1 < parser->end) {
        li_strings words = stack_split(parser->arena, *parser->next++);
        source.control = words.items[0];
    }
    size_t kind = kind_named(*parser->next);
    if (kind == LI_COUNT(kinds))
        unknown_source(*parser->next);
    source.kind = (enum import_kind)kind;
    parser->next++;

    if (kind == IMPORT_STACK && parser->next == parser->end)
        misuse("import", "pam needs a file, such as /etc/pam.d/sshd");
    if (kind == IMPORT_STACK)
        take_stack(&source, parser->arena, *parser->next++);
    else if (kind == IMPORT_SUCCEED_IF)
        take_conditions(parser, &source);
    else
        take_file_module(parser, &source);
    return source;
}

static enum import_result import_sources(const li_strings *words, struct import_options options,
                                         struct li_arena *arena, struct li_text *policy)
{
    if (options.type && !is_one_of(options.type, "account auth session"))
        misuse("import", "--type is account, auth or session");
    struct parser parser = {arena, words->items, words->items + words->count};
    struct import_source *sources = need(LI_NEW(arena, struct import_source, words->count));
    for (options.sources = sources; parser.next < parser.end;)
        sources[options.source_count++] = take_source(&parser);
    for (size_t i = 0; i < options.source_count; i++)
        if (sources[i].is_directory && options.service)
            misuse("import",
                   "--service cannot go with a directory, whose files name their services");
    return import_logins(&options, &import_this_machine, &print_all, policy);
}

static enum import_result import_directory(const char *directory, struct li_arena *arena,
                                           struct li_text *policy)
{
    struct import_tree tree;
    int error = import_read_tree(directory, arena, &tree);
    if (!error)
        return import_files(&tree, &import_this_machine, &print_all, policy);
    complain("cannot read %s: %s", directory, strerror(error));
    return IMPORT_FAILED;
}

enum status command_import(int argc, char **argv)
{
    struct import_options options = {0};
    const struct flag flags[] = {
        {"service", "NAME", "the one service that the policy is for", .value = &options.service},
        {"type", "TYPE", "of a file's stacks: account, auth or session", .value = &options.type},
        {0},
    };
    const struct usage usage = {
        "SOURCE...", 1, ANY_NUMBER,
        "Prints a policy that decides as the sources do.\n"
        "\n"
        "  access [FILE] [ARGUMENT]...   pam_access's access.conf\n"
        "  time [FILE]                   pam_time's time.conf\n"
        "  listfile ARGUMENT...          as in item=user sense=deny file=/etc/ftpusers\n"
        "  succeed-if CONDITION...       as in 'uid >= 1000'\n"
        "  pam FILE                      those, and pam_wheel, in a file of /etc/pam.d,\n"
        "                                for each service that reads its lines\n"
        "  pam DIR                       the account stack of every service there\n"
        "  sshd [FILE]                   sshd_config's AllowUsers and the like; by itself\n"
        "  acl DIR                       the owners, modes and ACLs of a tree; by itself\n"
        "  english FILE                  sentences as `describe` prints them; by itself\n"
        "\n"
        "Several modules make a stack. Each is required, unless a control such as\n"
        "`sufficient` comes before it. Where a line cannot be carried over exactly, it\n"
        "is named, the policy refuses, and the exit status is 2.\n",
        .flags = flags};
    AUTO_ARGUMENTS arguments = arguments_parse(&usage, argc, argv);
    const li_strings *words = &arguments.operands;
    bool is_tree = words->count == 2 && strcmp(words->items[0], "acl") == 0;
    bool is_english = words->count == 2 && strcmp(words->items[0], "english") == 0;
    bool is_sshd = words->count <= 2 && strcmp(words->items[0], "sshd") == 0;
    if (is_sshd && options.type)
        misuse("import", "sshd takes no --type");
    if (options.service && !*options.service)
        misuse("import", "--service needs a name");
    if ((is_tree || is_english) && (options.service || options.type))
        misuse("import", "%s takes no options", words->items[0]);

    AUTO_ARENA arena = {0};
    LI_AUTO_TEXT policy = {0};
    enum import_result result = IMPORT_FAILED;
    if (is_tree)
        result = import_directory(words->items[1], &arena, &policy);
    else if (is_sshd)
        result = import_sshd(words->count == 2 ? words->items[1] : NULL, options.service,
                             &import_this_machine, &print_all, &policy);
    else if (!is_english)
        result = import_sources(words, options, &arena, &policy);
    else if (import_english_file(words->items[1], print_all, &policy))
        result = IMPORT_EXACT;
    fputs(need_string(&policy), stdout);
    if (result == IMPORT_INEXACT)
        complain("the policy is not exact: it refuses wherever the errors above leave a doubt");
    return result == IMPORT_EXACT ? STATUS_YES : STATUS_NO_ANSWER;
}
