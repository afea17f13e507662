/* A directory of PAM files, such as /etc/pam.d: its services, and which of them share lines. */
#ifndef CLI_IMPORT_STACK_FOLDER_H
#define CLI_IMPORT_STACK_FOLDER_H

#include "cli/import/stack.h"

struct folder_file {
    const char *real_path;
    struct stack_file text;
};

struct folder_service {
    const char *name; /* NULL: `other`, and so every service that has no stack of its own */
    struct stack stacks[STACK_TYPES];
    size_t imported[STACK_TYPES]; /* as in `struct served` */
};

struct folder {
    const char *path; /* with its slash, or empty */
    const char *real_path;
    bool is_private; /* to one file, which is imported by itself */
    LI_VECTOR(struct folder_service) services;
    LI_VECTOR(struct folder_file) files; /* that have been read, and their faults reported */
};

/* `path` is that of a file, or of a directory with its slash. Nothing is read yet. */
struct folder folder_around(struct draft *draft, const char *path);
void folder_free(struct folder *folder);

/* Reads one of its files, with what that includes. After any trouble the draft has failed. */
void folder_read(struct draft *draft, struct folder *folder, const char *path,
                 struct stack stacks[STACK_TYPES]);

/*
 * Reads the services that it does not have yet, and passes over what is no stack. For /etc/pam.d,
 * the vendor's count too. If `is_whole`, trouble in a service of its own is fatal, and a shared
 * file such as system-auth is a service as well, since a program can name it as one.
 */
void folder_survey(struct draft *draft, struct folder *folder, bool is_whole);

/* The one that the file is named after, which is read if it is new. */
struct folder_service *folder_service_at(struct draft *draft, struct folder *folder,
                                         const char *path);

/* Marks as imported each stack of that type which runs an importable line of `stack`. Counts them.
 */
size_t folder_import_readers(struct folder *folder, enum stack_type type,
                             const struct stack *stack);

const struct step *first_importable(const struct stack *stack);

/* Whether the stack runs the line that the step comes from. */
bool stack_has(const struct stack *stack, const struct step *step);

#endif
