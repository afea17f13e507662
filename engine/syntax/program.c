/* Runs the passes over a policy, and over each policy that it follows. */
#include <string.h>

#include "engine/limits.h"
#include "engine/syntax/by_name.h"
#include "engine/syntax/definitions.h"
#include "engine/syntax/files.h"
#include "engine/syntax/uses.h"
#include "engine/syntax/zones.h"

enum {
    BY_PATH,
    BY_IDENTITY
};

struct progress {
    bool is_finished;
    unsigned height;               /* of the longest chain of policies that it follows */
    const struct li_program *user; /* the last to follow it, in whose list it is at `index` */
    uint32_t index;
};

struct load {
    struct li_program *root;
    struct li_sources *sources; /* NULL for a policy in memory */
    struct li_tally tally;
    struct li_arena scratch;
    struct li_dictionary followed;       /* their numbers among the root's descendants */
    LI_VECTOR(struct progress) progress; /* beside those */
};

static struct li_program *new_program(struct li_reporter reporter)
{
    struct li_program *program = calloc(1, sizeof *program);
    if (program && li_dictionary_start(program)) {
        program->reporter = reporter;
        program->root = program;
        return program;
    }
    li_program_free(program);
    li_report(&(struct li_program){.reporter = reporter}, LI_SEVERITY_ERROR, NULL, LI_NOWHERE, NULL,
              "out of memory");
    return NULL;
}

static void free_one(struct li_program *program)
{
    LI_VECTOR_FREE(&program->descendants);
    if (program->dictionary)
        li_dictionary_free(program->dictionary);
    li_sources_free(&program->sources);
    li_text_free(&program->zones);
    LI_VECTOR_FREE(&program->files);
    LI_VECTOR_FREE(&program->sorts);
    LI_VECTOR_FREE(&program->symbols);
    LI_VECTOR_FREE(&program->statements);
    LI_VECTOR_FREE(&program->expectations);
    LI_VECTOR_FREE(&program->followed);
    li_arena_free(&program->arena);
    free(program);
}

void li_program_free(struct li_program *program)
{
    if (!program)
        return;
    for (size_t i = 0; i < program->descendants.count; i++)
        free_one(program->descendants.items[i]);
    free_one(program);
}

/* Drops the statements that are at fault, so that later passes see only sound ones. */
static void check_each(struct li_reader *reader)
{
    struct li_program *program = reader->program;
    size_t kept = 0;
    for (size_t i = 0; i < program->statements.count && !reader->tally->has_stopped; i++)
        if (li_check_statement(reader, program->statements.items[i]))
            program->statements.items[kept++] = program->statements.items[i];
    program->statements.count = kept;

    for (size_t i = 0; i < program->expectations.count && !reader->tally->has_stopped; i++) {
        li_check_ground_term(reader, program->expectations.items[i].subject, LI_SUBJECT);
        li_check_ground_term(reader, program->expectations.items[i].action, LI_ACTION);
    }
}

static unsigned read_program(struct load *load, struct li_program *program,
                             const struct li_named_file *given, size_t count, unsigned depth);

static bool remember(struct load *load, uint32_t space, const char *text, uint32_t number)
{
    struct li_name name = {li_arena_string(&load->scratch, text, strlen(text)), space,
                           .value = number};
    return name.text && li_name_add(&load->followed, name);
}

static bool refuse_depth(struct li_reader *reader, struct li_span span)
{
    return li_fail(reader, span, NULL, "policies follow each other deeper than the limit of %d",
                   LI_MAX_FOLLOWS_DEPTH);
}

static bool read_followed(struct load *load, struct li_reader *reader,
                          const struct li_named_file *file, const char *identity, unsigned depth)
{
    if (depth > LI_MAX_FOLLOWS_DEPTH)
        return refuse_depth(reader, file->mention);
    uint32_t number = (uint32_t)load->progress.count;
    if (!LI_RESERVE(&load->root->descendants, 1) ||
        !LI_PUSH(&load->progress, (struct progress){0}) ||
        !remember(load, BY_IDENTITY, identity, number))
        return li_out_of_memory(reader);
    struct li_program *program = new_program(load->root->reporter);
    if (!program)
        return li_out_of_memory(reader);
    load->root->descendants.items[load->root->descendants.count++] = program;
    program->zone = load->root->zone;
    program->root = load->root;

    struct li_named_file given = {file->path, LI_NOWHERE, file->source};
    unsigned height = read_program(load, program, &given, 1, depth);
    load->progress.items[number] = (struct progress){true, .height = height};
    return true;
}

/* The number of the policy that `name` means, which is read if it is new. LI_NONE on an error. */
static uint32_t find_followed(struct load *load, struct li_reader *reader,
                              const struct li_expr *name, unsigned depth)
{
    struct li_named_file file = {li_named_path(reader, name, &load->scratch),
                                 .mention = name->span};
    if (!file.path)
        return LI_NONE;
    const struct li_name *known = li_name_find(&load->followed, BY_PATH, file.path);
    if (known)
        return known->value;
    if (!li_open(reader, load->sources, &load->scratch, &file))
        return LI_NONE;

    char identity[LI_IDENTITY_BYTES];
    li_identify(&file.source, identity);
    known = li_name_find(&load->followed, BY_IDENTITY, identity);
    uint32_t number = known ? known->value : (uint32_t)load->progress.count;
    if (!known && !read_followed(load, reader, &file, identity, depth))
        return LI_NONE;
    return remember(load, BY_PATH, file.path, number) || li_out_of_memory(reader) ? number
                                                                                  : LI_NONE;
}

static bool attach(struct load *load, struct li_reader *reader, struct li_expr *call,
                   unsigned depth)
{
    struct li_program *program = reader->program;
    const struct li_expr *name = call->arguments[0];
    struct progress *progress = &load->progress.items[call->followed];
    if (!progress->is_finished)
        return li_fail(reader, name->span, "policies cannot follow each other in a circle",
                       "following %s leads back to this policy", name->name);
    if (depth + 1 + progress->height > LI_MAX_FOLLOWS_DEPTH)
        return refuse_depth(reader, name->span);
    if (progress->user != program) {
        progress->user = program;
        progress->index = (uint32_t)program->followed.count;
        if (!LI_PUSH(&program->followed, load->root->descendants.items[call->followed]))
            return li_out_of_memory(reader);
    }
    call->followed = progress->index;
    return true;
}

/* Returns the program's height. All are read before any is attached, since they attach their own.
 */
static unsigned follow_all(struct load *load, struct li_reader *reader, unsigned depth)
{
    struct li_expr **calls = reader->follows.items;
    for (size_t i = 0; i < reader->follows.count && !load->tally.has_stopped; i++)
        calls[i]->followed = find_followed(load, reader, calls[i]->arguments[0], depth + 1);

    unsigned height = 0;
    for (size_t i = 0; i < reader->follows.count && !load->tally.has_stopped; i++) {
        uint32_t number = calls[i]->followed;
        if (number != LI_NONE && attach(load, reader, calls[i], depth) &&
            load->progress.items[number].height >= height)
            height = load->progress.items[number].height + 1;
    }
    return height;
}

static void refuse_emptiness(struct li_reader *reader, const struct li_named_file *given,
                             size_t count)
{
    bool is_directory = !reader->program->files.count;
    li_fail(reader, LI_NOWHERE,
            is_directory ? "only files whose names end in .li are read from a directory"
                         : "write at least one rule or fact; declarations alone decide nothing",
            "%s has no statements", count == 1 ? given->path : "the policy");
}

static unsigned read_program(struct load *load, struct li_program *program,
                             const struct li_named_file *given, size_t count, unsigned depth)
{
    struct li_reader reader = {program, &program->arena, .tally = &load->tally};
    li_read_policies(&reader, load->sources, given, count);
    li_declare_all(&reader);
    check_each(&reader);
    li_read_lists(&reader, load->sources);
    if (!load->tally.has_stopped)
        li_check_across_statements(&reader);
    if (!load->tally.errors && !program->statements.count)
        refuse_emptiness(&reader, given, count);
    unsigned height = follow_all(load, &reader, depth);
    if (!load->tally.errors) {
        li_note_uses(program);
        li_narrow_permits_of_any_action(&reader);
        li_read_zones(&reader, load->root);
    }
    li_reader_free(&reader);
    return height;
}

static struct li_program *finish(struct load *load)
{
    li_arena_free(&load->scratch);
    li_dictionary_free(&load->followed);
    LI_VECTOR_FREE(&load->progress);
    if (!load->tally.errors)
        return load->root;
    li_program_free(load->root);
    return NULL;
}

static bool read_zone(struct li_reader *reader, const char *chosen)
{
    struct li_program *program = reader->program;
    const char *path = chosen ? chosen : LI_MACHINE_ZONE;
    struct li_source source;
    LI_AUTO_TEXT problem = {0};
    enum li_lookup found =
        li_sources_read(&program->sources, path, reader->arena, &source, &problem);
    if (found == LI_ABSENT && !chosen)
        return true;
    if (found != LI_FOUND)
        return li_fail(reader, LI_NOWHERE, NULL, "cannot read the time zone %s: %s", path,
                       li_text_string(&problem));
    /* The limits are on the policy alone. */
    program->sources.bytes_read = program->sources.files_read = 0;
    program->zone = (struct li_zone){source.bytes, source.length};
    return (source.length && li_zone_is_valid(program->zone)) ||
           li_fail(reader, LI_NOWHERE, NULL, "%s is not a time zone file", path);
}

static void read_root(struct load *load, const struct li_load_options *options)
{
    struct li_reader reader = {load->root, &load->root->arena, .tally = &load->tally};
    if (!read_zone(&reader, options->zone_file))
        return;
    struct li_named_file *given = LI_NEW(&load->scratch, struct li_named_file, options->path_count);
    if (!given) {
        li_out_of_memory(&reader);
        return;
    }
    for (size_t i = 0; i < options->path_count; i++)
        given[i] = (struct li_named_file){options->paths[i], .mention = LI_NOWHERE};
    read_program(load, load->root, given, options->path_count, 0);
}

struct li_program *li_program_read(const struct li_load_options *options)
{
    struct load load = {.root = new_program(options->reporter)};
    if (!load.root)
        return NULL;
    load.sources = &load.root->sources;
    load.sources->require_trust = options->require_trust;
    read_root(&load, options);
    return finish(&load);
}

struct li_program *li_program_parse(const char *name, const char *bytes, size_t length,
                                    struct li_reporter reporter)
{
    struct load load = {.root = new_program(reporter)};
    if (!load.root)
        return NULL;
    struct li_named_file given = {
        name, LI_NOWHERE, {.bytes = length ? bytes : "", .length = length}};
    if (length <= LI_MAX_POLICY_BYTES)
        read_program(&load, load.root, &given, 1, 0);
    else
        li_fail(&(struct li_reader){load.root, .tally = &load.tally}, LI_NOWHERE, NULL,
                "%s is larger than the limit of %d MiB", name, LI_MAX_POLICY_BYTES >> 20);
    return finish(&load);
}
