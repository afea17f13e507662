#include "tests/fuzz/importer.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/import/sshd/sshd.h"
#include "cli/import/stack.h"

static const char stack_path[] = "/etc/pam.d/sshd";

struct fuzzed_files {
    struct li_bytes head, rest;
};

static int read_file(void *context, const char *path, struct li_text *bytes)
{
    const struct fuzzed_files *input = context;
    struct li_bytes file = strcmp(path, stack_path) == 0 ? input->head : input->rest;
    li_text_bytes(bytes, file.start, file.length);
    return 0;
}

static int mode_of(void *context, const char *path, mode_t *mode)
{
    (void)context, (void)path;
    *mode = S_IFREG | 0644;
    return 0;
}

/* Two more services, which can include the one that is imported. */
static void expand(void *context, const char *pattern, struct li_arena *arena, li_strings *paths)
{
    (void)context;
    if (strcmp(pattern, "/etc/pam.d/*") != 0)
        return;
    strings_add_in(arena, paths, "/etc/pam.d/other");
    strings_add_in(arena, paths, "/etc/pam.d/su");
}

static void list_users(void *context, struct li_arena *arena, li_strings *names)
{
    (void)context;
    strings_add_in(arena, names, "root");
    strings_add_in(arena, names, "alice");
}

static void list_groups(void *context, struct li_arena *arena, li_strings *names)
{
    (void)context;
    strings_add_in(arena, names, "staff");
    strings_add_in(arena, names, "staff");
}

static const char *resolve(void *context, const char *path, struct li_arena *arena)
{
    (void)context, (void)arena;
    return path;
}

/* A policy in memory can name no list, so each is copied. */
static const char *read_list(void *context, const char *path, const char *sort,
                             struct li_arena *arena, li_strings *values)
{
    (void)context, (void)path, (void)sort, (void)arena, (void)values;
    return "it is made up";
}

/* The length of the input picks among old modules, new ones and ones that cannot be tried. */
static enum li_lookup admits(void *context, struct import_trial trial)
{
    static const enum li_lookup answers[] = {LI_ABSENT, LI_FOUND, LI_LOOKUP_FAILED};
    const struct fuzzed_files *input = context;
    (void)trial;
    return answers[(input->head.length + input->rest.length) % LI_COUNT(answers)];
}

static struct import_machine machine_with(struct fuzzed_files *input)
{
    return (struct import_machine){.context = input,
                                   .read = read_file,
                                   .mode = mode_of,
                                   .expand = expand,
                                   .list_users = list_users,
                                   .list_groups = list_groups,
                                   .resolve = resolve,
                                   .read_list = read_list,
                                   .admits = admits,
                                   .accounts = &fuzz_accounts};
}

static void show_error(void *policy, const struct li_diagnostic *diagnostic)
{
    if (diagnostic->severity == LI_SEVERITY_ERROR)
        fprintf(stderr, "%s\nline %u: %s\n", li_text_string(policy), diagnostic->line,
                diagnostic->message);
}

static void check_result(enum import_result result, unsigned errors, struct li_text *policy)
{
    REQUIRE((result == IMPORT_EXACT) == (errors == 0));
    if (result == IMPORT_FAILED)
        return;
    struct li_program *program = li_program_parse("imported", policy->items, policy->count,
                                                  (struct li_reporter){show_error, policy});
    REQUIRE(program);
    struct li_policy *compiled =
        li_compile(program, program->statements.items, program->statements.count);
    REQUIRE(compiled);
    li_policy_release(compiled);
    li_program_free(program);
}

static struct fuzzed_files split_at(char separator, const uint8_t *data, size_t size)
{
    const uint8_t *mark = memchr(data, separator, size);
    size_t head = mark ? (size_t)(mark - data) : size;
    size_t rest = mark ? head + 1 : size;
    return (struct fuzzed_files){{data, head}, {data + rest, size - rest}};
}

int fuzz_import_logins(enum import_kind kind, const uint8_t *data, size_t size)
{
    struct fuzzed_files input = split_at(kind == IMPORT_STACK ? '\f' : '\n', data, size);
    size_t head = input.head.length;

    struct li_arena arena = {0};
    struct import_source source = {.kind = kind};
    if (kind == IMPORT_STACK)
        strings_add_in(&arena, &source.arguments, stack_path);
    else
        source.arguments = stack_split(&arena, li_arena_string(&arena, (const char *)data, head));

    unsigned errors = 0;
    struct li_reporter reporter = fuzz_reporter(&errors);
    struct import_machine machine = machine_with(&input);
    struct import_options options = {.sources = &source, .source_count = 1};
    LI_AUTO_TEXT policy = {0};
    enum import_result result = import_logins(&options, &machine, &reporter, &policy);
    check_result(result, errors, &policy);
    li_arena_free(&arena);
    return 0;
}

static void expand_to_itself(void *context, const char *pattern, struct li_arena *arena,
                             li_strings *paths)
{
    (void)context;
    strings_add_in(arena, paths, pattern);
}

int fuzz_import_sshd(const uint8_t *data, size_t size)
{
    struct fuzzed_files input = split_at('\f', data, size);
    unsigned errors = 0;
    struct li_reporter reporter = fuzz_reporter(&errors);
    struct import_machine machine = machine_with(&input);
    machine.expand = expand_to_itself;
    LI_AUTO_TEXT policy = {0};
    enum import_result result = import_sshd(stack_path, NULL, &machine, &reporter, &policy);
    check_result(result, errors, &policy);
    return 0;
}

int fuzz_import_files(const struct import_tree *tree)
{
    unsigned errors = 0;
    struct li_reporter reporter = fuzz_reporter(&errors);
    struct import_machine machine = machine_with(&(struct fuzzed_files){0});
    LI_AUTO_TEXT policy = {0};
    enum import_result result = import_files(tree, &machine, &reporter, &policy);
    check_result(result, errors, &policy);
    return 0;
}
