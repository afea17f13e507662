/* A machine's PAM files, each read once, and the services that they make up. */
#ifndef CLI_STACKS_PAM_FILES_H
#define CLI_STACKS_PAM_FILES_H

#include "cli/stacks/stack.h"

#define PAM_DIRECTORY "/etc/pam.d"

/* In the order in which libpam looks. */
#define PAM_DIRECTORIES PAM_DIRECTORY, "/usr/lib/pam.d", "/usr/etc/pam.d"

struct pam_file {
    const char *path;      /* where libpam finds it */
    const char *real_path; /* without symbolic links */
    li_strings lines;      /* a service that is read after these change sees the change */
    bool is_edited;
};

/* Zeroed, it stands for this machine's. */
struct pam_files {
    const char *directory; /* in place of /etc/pam.d and the vendor's directories */
    struct li_arena arena;
    LI_VECTOR(struct pam_file *) files;
};

/* Forgets what was read and edited, and all the strings of services. */
void pam_files_free(struct pam_files *files);

#define AUTO_PAM_FILES __attribute__((cleanup(pam_files_free))) struct pam_files

/* By a service's name or by an absolute path. NULL with errno. */
struct pam_file *pam_file_named(struct pam_files *files, const char *name);

/*
 * Adds, in order, the names of the files that are services, and so not backups or shared files.
 * False, with errno, if the directory cannot be listed.
 */
bool pam_files_list(struct pam_files *files, li_strings *names);

struct service {
    const char *name;
    struct stack stacks[STACK_TYPES];
    bool falls_back[STACK_TYPES]; /* it has no such lines, so the stack is that of `other` */
    const char *trouble;          /* why it could not be read, or NULL */
    struct site trouble_site;
};

/* The stacks that libpam would run for that name. Its strings belong to `files`. */
struct service service_read(struct pam_files *files, const char *name);
void service_free(struct service *service);

#define AUTO_SERVICE __attribute__((cleanup(service_free))) struct service

/* The service that the same program uses for a login shell, or the reverse; or NULL. */
const char *twin_of(const char *service);

#endif
