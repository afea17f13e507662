/* The commands of `lithium`. Each takes its own name as argv[0] and returns the exit status. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

enum status {
    STATUS_YES,
    STATUS_NO,
    STATUS_NO_ANSWER
};

enum status command_query(int argc, char **argv);
enum status command_explain(int argc, char **argv);
enum status command_check(int argc, char **argv);
enum status command_diff(int argc, char **argv);
enum status command_comply(int argc, char **argv);
enum status command_who(int argc, char **argv);
enum status command_what(int argc, char **argv);
enum status command_when(int argc, char **argv);
enum status command_describe(int argc, char **argv);
enum status command_report(int argc, char **argv);
enum status command_replay(int argc, char **argv);
enum status command_why(int argc, char **argv);
enum status command_test(int argc, char **argv);
enum status command_apply(int argc, char **argv);
enum status command_mode(int argc, char **argv);
enum status command_doctor(int argc, char **argv);
enum status command_grant(int argc, char **argv);
enum status command_revoke(int argc, char **argv);
enum status command_grants(int argc, char **argv);
enum status command_sessions(int argc, char **argv);
enum status command_import(int argc, char **argv);
enum status command_export(int argc, char **argv);

#endif
