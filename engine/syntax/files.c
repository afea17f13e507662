#include "engine/syntax/files.h"

#include <stdio.h>
#include <string.h>

#include "engine/limits.h"
#include "engine/syntax/print.h"
#include "engine/values/decode.h"

struct wanted {
    struct li_named_file file;
    unsigned depth;
};

struct collector {
    struct li_reader *reader;
    struct li_sources *sources;
    struct li_arena paths, bytes; /* the second holds one file at a time */
    struct li_dictionary seen;    /* paths and identities, in a namespace for each use */
    struct li_dictionary uses;    /* of lists */
    LI_VECTOR(struct wanted) queue;
};

enum {
    AS_POLICY = 0, /* otherwise the number of a way to read a list */
};

void li_identify(const struct li_source *source, char identity[static LI_IDENTITY_BYTES])
{
    snprintf(identity, LI_IDENTITY_BYTES, "%jx:%jx", (uintmax_t)source->device,
             (uintmax_t)source->inode);
}

const char *li_named_path(struct li_reader *reader, const struct li_expr *name,
                          struct li_arena *arena)
{
    if (!*name->name) {
        li_fail(reader, name->span, NULL, "the file's name is empty");
        return NULL;
    }
    const char *holder = reader->program->files.items[name->span.file].path;
    const char *slash = *name->name == '/' ? NULL : strrchr(holder, '/');
    size_t prefix = slash ? (size_t)(slash + 1 - holder) : 0;
    size_t size = strlen(name->name) + 1;
    char *path = LI_NEW(arena, char, prefix + size);
    if (!path) {
        li_out_of_memory(reader);
        return NULL;
    }
    memcpy(mempcpy(path, holder, prefix), name->name, size);
    return path;
}

bool li_open(struct li_reader *reader, struct li_sources *sources, struct li_arena *arena,
             struct li_named_file *file)
{
    LI_AUTO_TEXT problem = {0};
    if (!sources)
        li_text_add(&problem, "a policy that is held in memory cannot read files");
    else if (li_sources_read(sources, file->path, arena, &file->source, &problem) == LI_FOUND)
        return true;
    return li_fail(reader, file->mention, NULL, "cannot read %s: %s", file->path,
                   li_text_string(&problem));
}

/* False also without memory, which stops the reader. */
static bool is_new(struct collector *collector, uint32_t space, const char *text)
{
    if (li_name_find(&collector->seen, space, text))
        return false;
    struct li_name name = {li_arena_string(&collector->paths, text, strlen(text)), .space = space};
    return (name.text && li_name_add(&collector->seen, name)) ||
           li_out_of_memory(collector->reader);
}

static bool is_new_path(struct collector *collector, uint32_t use, const char *path)
{
    return is_new(collector, 2 * use, path);
}

static bool is_new_file(struct collector *collector, uint32_t use, const struct li_source *source)
{
    char identity[LI_IDENTITY_BYTES];
    li_identify(source, identity);
    return is_new(collector, 2 * use + 1, identity);
}

/* The file is added as far as it is text, so that the error has a line to point at. */
static bool add_decoded(struct li_reader *reader, const struct li_named_file *file,
                        uint32_t list_of)
{
    LI_AUTO_TEXT text = {0};
    unsigned line = 0;
    const char *problem = li_decode(file->source.bytes, file->source.length, &text, &line);
    if (text.failed)
        return li_out_of_memory(reader);
    if (!li_add_file(reader, file->path, li_text_string(&text), text.count, list_of))
        return false;
    if (!problem)
        return true;
    struct li_span span = {(uint32_t)reader->program->files.count - 1, 0, 0};
    for (; line > 1 && span.offset < text.count; span.offset++)
        line -= text.items[span.offset] == '\n';
    return li_fail(reader, span, NULL, "%s", problem);
}

static bool want(struct collector *collector, const char *path, struct li_span mention,
                 unsigned depth)
{
    if (!is_new_path(collector, AS_POLICY, path))
        return !collector->reader->tally->has_stopped;
    if (depth > LI_MAX_NESTING)
        return li_fail(collector->reader, mention, NULL,
                       "includes are nested deeper than the limit of %d", LI_MAX_NESTING);
    struct wanted wanted = {
        {li_arena_string(&collector->paths, path, strlen(path)), .mention = mention},
        .depth = depth};
    return (wanted.file.path && LI_PUSH(&collector->queue, wanted)) ||
           li_out_of_memory(collector->reader);
}

static bool read_policy(struct collector *collector, struct wanted wanted)
{
    struct li_reader *reader = collector->reader;
    const struct li_source *source = &wanted.file.source;
    bool is_open = source->bytes || source->is_directory;
    if (!is_open && !li_open(reader, collector->sources, &collector->bytes, &wanted.file))
        return false;
    if (!is_new_file(collector, AS_POLICY, source))
        return true;

    bool is_whole = true;
    if (source->is_directory) {
        for (size_t i = 0; i < source->path_count; i++)
            is_whole &= want(collector, source->paths[i], wanted.file.mention, wanted.depth);
        return is_whole;
    }
    if (!add_decoded(reader, &wanted.file, LI_NO_LIST))
        return false;
    li_arena_free(&collector->bytes);
    reader->includes.count = 0;
    li_parse_file(reader, (uint32_t)reader->program->files.count - 1);
    for (size_t i = 0; i < reader->includes.count; i++) {
        const struct li_expr *name = reader->includes.items[i];
        const char *path = li_named_path(reader, name, &collector->bytes);
        is_whole &= path && want(collector, path, name->span, wanted.depth + 1);
    }
    return is_whole;
}

static void free_collector(struct collector *collector)
{
    li_arena_free(&collector->paths);
    li_arena_free(&collector->bytes);
    li_dictionary_free(&collector->seen);
    li_dictionary_free(&collector->uses);
    LI_VECTOR_FREE(&collector->queue);
}

void li_read_policies(struct li_reader *reader, struct li_sources *sources,
                      const struct li_named_file *given, size_t count)
{
    struct collector collector = {reader, .sources = sources};
    for (size_t i = 0; i < count; i++)
        if (is_new_path(&collector, AS_POLICY, given[i].path) &&
            !LI_PUSH(&collector.queue, (struct wanted){given[i], .depth = 0}))
            li_out_of_memory(reader);
    for (size_t i = 0; i < collector.queue.count && !reader->tally->has_stopped; i++) {
        if (!read_policy(&collector, collector.queue.items[i]))
            reader->lacks_declarations = true;
        li_arena_reset(&collector.bytes);
    }
    free_collector(&collector);
}

/*
 * One file can give a predicate two sets of rows, from different columns. So a use is a predicate
 * together with its columns and its order of dates. AS_POLICY without memory.
 */
static uint32_t use_of(struct collector *collector, const struct li_declaration *declaration)
{
    const struct li_list_source *list = &declaration->list;
    LI_AUTO_TEXT way = {0};
    li_text_format(&way, "%d", (int)list->date_order);
    for (uint32_t i = 0; list->headings && i < declaration->shape->count; i++) {
        li_print_string(&way, list->headings[i]);
        li_text_add(&way, list->is_optional[i] ? "?" : "");
    }
    const struct li_name *known =
        li_name_find(&collector->uses, declaration->symbol, li_text_string(&way));
    if (known)
        return known->value;
    struct li_name use = {
        way.failed ? NULL : li_arena_string(&collector->paths, way.items, way.count),
        declaration->symbol, .value = (uint32_t)collector->uses.entries.count + 1};
    if (use.text && li_name_add(&collector->uses, use))
        return use.value;
    li_out_of_memory(collector->reader);
    return AS_POLICY;
}

static void read_list(struct collector *collector, const struct li_declaration *declaration)
{
    struct li_reader *reader = collector->reader;
    const struct li_expr *name = declaration->list.path;
    uint32_t use = use_of(collector, declaration);
    struct li_named_file file = {li_named_path(reader, name, &collector->bytes),
                                 .mention = name->span};
    if (use == AS_POLICY || !file.path || !is_new_path(collector, use, file.path) ||
        !li_open(reader, collector->sources, &collector->bytes, &file))
        return;
    if (file.source.is_directory)
        li_fail(reader, name->span, NULL, "%s is a directory, but a list is one file", file.path);
    else if (is_new_file(collector, use, &file.source) &&
             add_decoded(reader, &file, declaration->symbol))
        li_read_rows(reader, (uint32_t)reader->program->files.count - 1, declaration->list);
}

void li_read_lists(struct li_reader *reader, struct li_sources *sources)
{
    struct collector collector = {reader, .sources = sources};
    for (size_t i = 0; i < reader->declarations.count && !reader->tally->has_stopped; i++) {
        const struct li_declaration *declaration = &reader->declarations.items[i];
        if (declaration->list.path && declaration->symbol != LI_NONE)
            read_list(&collector, declaration);
        li_arena_reset(&collector.bytes);
    }
    free_collector(&collector);
}
