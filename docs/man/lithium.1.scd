lithium(1)

# NAME

lithium - explain, check and install access policies

# SYNOPSIS

*lithium* _command_ [_option_]... [_operand_]...

*lithium* *--help* | *--version*

# DESCRIPTION

A Lithium policy, written as *lithium-policy*(5) describes, says who may log in
and who may use which files. *pam_lithium*(8) and *lithium-guard*(8) enforce it.
This command asks the same engine about it, compares it with others, and
installs it.

A request is a _subject_ and an _action_, written as in a policy: alice
'login(sshd)', or alice 'read("/projects/a.txt")'. A subject without quotes or
parentheses is a name, whatever it holds. It need not be an account. If it is
one under another spelling, it is judged by the account's own name, as a login
would be; in double quotes it is judged as it is spelt.

The pages named _docs/\*.md_ below are installed with Lithium's documentation. If
you are new, begin with _docs/tutorial.md_.

# OPTIONS

Options go after the command. *--* ends them. Not every command takes all of
these; its *--help* lists those that it does.

*-p*, *--policy* _policy_
	A file, or a directory of _\*.li_ files. Repeat it to merge several. The
	default is _/etc/lithium/policy.d_.

*--zone* _zone_
	Read the policy's times in this zone, such as Europe/Paris or the path of a
	zone file. The default is the machine's. *TZ* is ignored, as it is at a
	login.

*--json*
	Answer with one JSON object on one line. A byte 0xNN that is not UTF-8
	appears as \\udcNN, as in Python's "surrogateescape". Errors that leave
	no answer still go to standard error, as text.

*-h*, *--help*
	Describe the command.

# CIRCUMSTANCES

These options of *query*, *explain*, *who*, *what* and *when* describe the
request. Without them it is local, made now, on this machine as it is.

*--at* _time_
	As in a policy (2027-01-04T09:00), or a day and a time ("Mon 09:00"), which
	means the first such day from today. In the action, *now* and *today* count
	from it: 'grant(ann, oncall, now + 4h)'.

*--from* _host_
	The remote address or name. Give it twice for both.

*--tty* _tty_, *--host* _name_, *--invoker* _user_, *--share* _name_
	What _terminal_, _host_, _invoker_ and _share_ test.

*--authenticated-by* _a_,_b_
	The methods that the user passed, such as publickey. Without it,
	_authenticated_by_ cannot be established.

*--fact* _fact_
	A credential shown with the request, such as 'Student(alice)'. Repeatable.

*--groups* _a_,_b_
	The subject's groups; '' for none. Every group name then exists, and other
	users are in no group unless *--groups-of* says so. NSS is asked about no
	group, except for the name of a real file's. Repeatable; \\, is a comma
	within a name.

*--netgroups* _a_,_b_, *--from-netgroups* _a_,_b_
	The netgroups of the subject, and of the remote host, likewise.

*--uid* _number_, *--gid* _number_, *--shell* _path_
	The subject's user id, primary group id and shell. Each makes the subject an
	account.

*--state* _directory_
	Where grants and sessions are recorded. The default is _/var/lib/lithium_.
	With *--at* in the past, only root sees grants that have since ended.

*--granted* _a_,_b_, *--granted-by* _role_=_user_,_user_
	The roles that root has granted the subject ('' for none), or one role and
	those who granted it. Recorded grants then count for nobody. Repeatable.

*--sessions* _number_
	How many other sessions the subject has open.

*--groups-of*, *--netgroups-of*, *--uid-of*, *--gid-of*, *--shell-of* _user_=_value_++
*--granted-of*, *--granted-by-of*, *--sessions-of* _user_=_value_
	The same for another user, such as the invoker.

*--no-user* _name_, *--no-group* _name_
	NSS does not know this name.

*--root* _directory_
	Where _owner_, _group_, _created_ and _exists_ look: the guard's source. The
	default is _/_.

*--owner* [_path_=]_user_, *--file-group* [_path_=]_group_
	The owner or group of that file, or else of the action's. The file then
	exists, and its owner is an account.

*--created* [_path_=]_time_
	When that file, or else the action's, was made, or *unknown* if its file
	system does not say. The file then exists.

*--exists* _path_, *--absent* _path_
	The file is there, or is not. One that is only supposed belongs to root.

# COMMANDS

## lithium query _subject_ _action_

Prints the verdict as the first word, then the rule that decided. Exits with 0
for *permitted*, 1 for *forbidden*, *unregulated* and *conflict*, and 2 for
*error*.

JSON has _verdict_, _subject_, _rule_, _permit_ (the other side of a conflict)
and _problem_ (for an error). A rule has _file_, _line_ and _because_.

*--batch*
	Read one subject and action from each line of standard input, and print the
	verdict alone, or one JSON object, for each. Blank lines are passed over. A
	bad line gets *error*, and the rest go on. Exits with 0 if no line got
	*error*. Answers are flushed before it waits for more input, and each
	account is looked up once.

## lithium explain _subject_ _action_

Prints the verdict and its proof in the policy's own rules and facts. For a
refusal it shows the rules that came close, and the condition that failed in
each. It goes into the predicates under an *unless*, and for a permission shows
the forbids that such an exception lifted. Exits as *query* does.

JSON adds to that of *query* the lists _permitting_, _forbidding_,
_contradiction_, _lifted_ and _near_rules_, the number _near_rules_omitted_, and a
_remark_ on the action or null. Each step
has _kind_, _claim_, _detail_, _statement_ (_file_, _line_, _text_) and its own
_reasons_. The kinds are rule, contrapositive, cases, case, supposed, fact,
holds, near-rule, fails, unknown and contradiction.

## lithium who _action_

Lists the accounts that are permitted the action, one a line. Where a directory
does not list its users, it finds only those whom the policy names and the
listed members of its groups. Permitted subjects that are no accounts are named
on standard error. Exits with 1 if no account is permitted, and with 2 if any
got *error*.

JSON has the lists _accounts_, _others_ and _errors_, of answers as *query*
gives them.

*who*, *what* and *when* say on standard error what they assumed, such as a local
request, if a rule in question tests it.

*--ever*
	Answer over all origins, all times from now on, and all grants, by the
	analysis. A stated origin, terminal, invoker, share or host is taken as
	given, and *--at* as the present.

## lithium what _subject_

Lists the subject's permitted actions over the names that the policy mentions,
with \_ for any other name. Then it lists each path at which the rights to files
differ from those above it; ? marks one that got *error*. Exits with 1 if it
finds nothing.

With *--root* the paths are those of the real tree, and _DIR/\*_ is a new file in
a drop box. Without it they are samples, which may miss some. The samples are made
from the policy's paths and patterns, and from the subject's name and groups.

JSON has _actions_ (_action_, _rule_) and _paths_ (_path_, _permitted_,
_unanswered_).

With *--ever* it lists each service and directory that the subject can ever use,
with the conditions in English and the rule. Each entry in JSON then has
_conditions_ and _rule_.

## lithium when _subject_ _action_

Draws this week, or that of *--at*, as a grid of half hours, with the permitted
times of each day. Changes are found to the second; a period that begins and
ends inside one minute can be missed. Exits with 1 if the request is never
permitted in that week, and with 2 if it ever gets *error*.

JSON has _periods_, each with _start_, _end_, _verdict_, and the _rule_ that
decides at its start.

## lithium describe

Prints the policy as plain sentences, one a line, as _docs/english.md_ describes
them. JSON has _sentences_, each with _text_, _file_ and _line_.

## lithium report

Prints an access review: each service and directory that each account can ever
use, on which conditions, and by which rule. It also shows standing root access,
what ends soon, live grants and rules that reach nobody. Exits with 2 if a lookup
failed or a right is undecided, and otherwise with 0. _docs/review.md_ describes
the formats. It takes *--at*, *--host*, *--root* and *--state*.

*--format* html|csv|json
	The default is html: one file, which makes no requests.

*--since* _old_
	Also show the rights that were gained and lost since that policy.

## lithium replay _log_...

Decides each request in the logs of *pam_lithium*(8) and *lithium-guard*(8)
again, and groups those that would be refused and those whose verdict changed. A
log may be syslog's, the output of *journalctl*(1) or the guard's own, gzipped or
not; - is standard input. Exits with 1 if any request is refused or changed, and
with 2 if one gets *error*, a log cannot be read, or there is no request. It takes
*--host*, *--root* and *--state*. _docs/review.md_ has the details and the JSON.

*--suggest*
	Print instead a few rules that would admit the unregulated requests, and whom
	else each would admit. None overrides a forbid.

*--all*
	Shorten no list.

## lithium why _path_

Tells what you may do with a real file in a directory that *lithium-guard*(8)
serves, and gives the *because* text of each refusal. It asks the guard, so it
takes no policy and tells nothing about other people. For a directory, *create*
is about a new file in it. For a name that is not there, it tells whether you
could make it. Exits with 1 if nothing is allowed.

Root also gets the proof of each refusal, from the mount's own policy.

*--user* _user_
	Asks about that user. Only root may.

*--action* _action_
	Asks only about that action, such as *read*. Root gets its proof even if it
	is allowed.

JSON is the guard's answer, as in *lithium-guard*(8), with the real path as
_file_. An action that the file's mode refuses has _mode_refuses_.

## lithium check

Checks the policy, or the merger of several, over every possible request and not
only today's accounts: syntax, sorts, fragment, consistency, permits and forbids
that can collide, and likely mistakes. Exits with 1 for a conflict, actual or
possible, or a grant that rests on a forbid; with 0 if there are only warnings;
and with 2 if the policy does not load, or all that it found is undecided.

The report opens with a summary, and groups its findings by the rule to edit. A
warning says what a rule really does, and gives the corrected text.
_docs/mistakes.md_ lists their codes. The comment *# silence:* _code_ on a rule
takes that warning off it.

*--strict*
	Exit with 1 for a warning too.

JSON has _fragment_ (lithium, convertible or outside), _consistent_ and
_findings_. _docs/analysis.md_ describes the findings, warnings and JSON of
*check*, *diff* and *comply*. All three take:

*--all*
	Set no limit on the work or on the length of the report.

*--at* _time_
	Take this as the present, for expired dates and examples.

## lithium diff _old_ _new_

Shows who gains and who loses what, by the rules responsible, each with a query
that shows it. Exits with 0 if the two are proved equivalent, 1 if they differ,
and 2 if it cannot tell. It takes *--all* and *--at*, as *check* does.

## lithium comply _regulation_ _policy_

Checks that whatever the regulation permits or forbids, the policy does too.
Exits as *diff* does, and takes *--all* and *--at* too.

## lithium test

Runs the policy's _expect_ statements. After _with_ go the circumstances above
and _zone_, without their dashes; a relative _root_ or _state_ starts at the
policy's file. A failure is explained, with a query that repeats it. Rules that
take part in no expectation's verdict are listed, but fail nothing. Exits with 1
if an expectation fails, and with 2 if one cannot be run.

JSON has the numbers _passed_, _failed_ and _invalid_; _expectations_ (_file_,
_line_, _passed_, _expected_, _command_, and _got_ as *explain* gives it); and
_unexercised_.

## lithium apply _file_... | --history | --rollback [_n_] | --keep

Makes the files, or directories, the whole installed policy: *-p* names what is
replaced, which cannot be one file of a directory whose name ends in _.d_. To add
a file, give that directory as a _file_ too.

It tries the ways in, runs *check* and *test*, and shows the *diff*. It refuses,
with status 1:

- a conflict, actual or possible, or a grant that rests on a forbid;
- a variable that looks misspelt;
- a name in a denying position that this machine lacks or spells otherwise;
- an expectation that does not hold;
- a policy that would refuse root's _login_ on tty1 at any time in the coming
  week, or would now refuse a way by which you came in: sshd, sudo, su, login or
  a display manager, as this process's ancestors show them. This is left out for
  a policy other than the default one that has no rule on logins, before or
  after.

It also names the existing accounts that would lose cron, root's su, sudo,
systemd-user or a login screen, at the present time. If the policy is the
default one, or a PAM stack names it, what *doctor* finds is shown as warnings.
Neither of these stops it.

Includes, lists and followed policies that are named by relative paths are
copied with it. If they cannot lie side by side, the copy goes below _files/_,
behind a _policy.li_ of includes. Those named by absolute paths stay where they
are, which must be outside the installed policy and its kept copies.
Other files in the directory, such as a README, are kept. Copies belong to
the caller and have mode 0644; the directory keeps its mode and ACL, less any right of
others to write. The copy must pass the trust checks of *pam_lithium*(8).

One rename puts it in force, so readers, an interruption or a second *apply* see
the old policy or the new one whole. Applying what is already installed changes
nothing.

NFS cannot exchange two directories, nor can overlayfs if one is in a lower
layer. There *apply* refills the directory, and for that moment the policy does
not load: logins fail but for the *rescue* users, and a guard keeps the old
policy. If a crash leaves it so, the next *apply* first puts the old policy back.

*--dry-run*
	Make every check, those of trust included, and change nothing. The copy is
	tried in a temporary folder, so it needs no right to write to the policy.
	Your own files count as trusted, so run it as the user who will apply.

*--force*
	Go on despite the refusals above. A policy that does not load, or would not
	be trusted, is never installed.

*--strict*
	Refuse for any warning of *check* too.

*--history*
	List the last 20 policies, numbered back from 0, the one in force. Each row
	says when it came, by whom, how, and where its copy is. Through *sudo* it names
	the caller, and *?* means that nobody is known. A policy came in one of these
	ways:

	- *applied*, or *restored* by a rollback;
	- *edited* in place. The time is that of its newest file;
	- *found* in place, as after an upgrade;
	- *unknown*: a copy of which there is no record.

	An edit is copied, whole, by the *apply* that replaces it. A file that a
	policy names by an absolute path is never copied, and so never rolled back.

*--rollback* [_n_]
	Put policy _n_ of *--history* in force again, after the diff and the check
	for a lock-out. It becomes number 0, and the others move up by one.

	Without _n_, undo the last change. After a hand edit, that means the policy
	as it was last applied. A second rollback undoes the first. But if the first
	undid a hand edit, the second goes further back, and passes over each policy
	that an earlier rollback left. An edit that was undone comes back only by its
	number, and one that does not load never does.

	If no copy can be made, as on a full disk, the policy and the kept one change
	places instead. Other files, such as a README, then leave with the policy.

*--keep*
	Copy the policy in force into the history, if it is not there yet, and change
	nothing else. A later hand edit can then be undone. This is for a policy that
	an earlier release installed; the package runs it when it is upgraded.

*--json*
	Print one object, and send the review to standard error. *changed* is true if
	the policy changed or, with *--dry-run*, would. *result* is *accepted*,
	*refused* or *failed*, for the exit statuses 0, 1 and 2. *objections* lists
	what it refused for, or would have without *--force*. *errors* is as for
	*check*. *policy* and *dry_run* repeat what was asked.

	With *--history*, the object has a list, *revisions*. Each has *number*,
	*time*, *by*, *how*, *loads* and *path*.

*--unregulated* deny|ignore|allow
	What *pam_lithium*(8) is told. Unless it is deny, an unregulated login is no
	lock-out.

## lithium mode [off|permissive|enforcing]

Puts *pam_lithium*(8) into the PAM services, or takes it out. Alone, it prints
*off*, *permissive*, *enforcing* or *mixed*, then each service's status as
*doctor* gives it. If all are *bypassable* or *unknown*, it prints that.

*permissive*
	The services ask the policy and log its answer, but admit whom they did.

*enforcing*
	They obey it. Nothing changes, and the status is 1, if the module could not
	load the policy, if it would lock out root or you as *apply* describes, or if
	a service would be bypassable.

*off*
	They no longer ask. This works whatever state the policy is in. A line with
	settings of its own is kept as a comment that begins *#lithium-off:*, and
	comes back with the next mode.

Where *pam-auth-update*(8) manages _common-account_, it enables the profile
*lithium* or *lithium-permissive*. Any service that this leaves out, and that can
admit anyone, gets a line of its own at the top of its file. Existing lines keep
their arguments, and lines with *ask=* are left alone. Each file is replaced by
one rename. If the result is not what was asked for, the edit is undone.
Afterwards, what *doctor* finds is shown as warnings.

*--service* _name_
	Only this service and its twin: _su_ and _su-l_ go together, as do _sudo_ and
	_sudo-i_. It may be repeated. The module is put ahead of any line that could
	skip it. To relax a service that has the module from a shared file, the other
	services get a line each. A service that is installed later then has none,
	until *mode* is run without this option.

*--dry-run*
	Make the checks that come before the edit, and change nothing.

*--force*
	Enforce despite a lock-out.

## lithium doctor

Proves that this machine enforces the policy, or says where it does not. It
changes nothing. For each PAM service it follows includes, substacks, _other_ and
every control, over every result that each other module could return.

Neither *doctor* nor *mode* takes a shared file, such as _system-auth_ or
_common-account_, for a service. If a program names one as its service, have it name a
new service that includes the shared file, and run *mode* again.

[[ *enforced*
:[ No way through the stack admits a login that the module refuses.
|  *bypassable*
:  Some way returns success, or asks for a new password, though the module refuses.
|  *permissive*
:  The module only logs.
|  *absent*
:  The service does not ask. A line with *ask=* does not count.
|  *unknown*
:  A file is missing or malformed.

A line in an *auth* stack alone is bypassable for sshd, sudo, login and cron,
which can skip that stack. A *session* line alone counts only for sshd, login, su,
sudo, runuser, cron, atd, systemd-user and the display managers, since other
programs may open no session. Only a *session* line counts for runuser, and none
for passwd. For sudo, a stack that returns *authtok_expired* admits too, since sudo
overlooks that where it needs no password.

Each finding has a code, and the line at fault and a
cure where there is one:

[[ *bypass*
:[ A service is bypassable.
|  *twin*
:  One of su and su-l, or sudo and sudo-i, is gated less than the other. Or sshd's PAMServiceName names a service that is gated less than sshd.
|  *use-pam*
:  sshd has UsePAM off.
|  *permit-tunnel*
:  sshd has PermitTunnel on, everywhere or in a Match block, so a client that only a *session* line refuses may still get a tunnel.
|  *policy*
:  The module would not load or trust a policy.
|  *first-policy*
:  _first.li_ still admits everyone.
|  *bad-argument*, *no-module*
:  A line of the module fails every login.
|  *ask-replaces-password*
:  The success of an *ask=* line can make up for a wrong password.
|  *unknown-action*
:  The policy does not declare the action of an *ask=* line.
|  *untracked*
:  The policy uses *sessions*, and no stack has *track*.
|  *method-unknown*
:  The policy uses *authenticated_by*, and sshd's session stack does not begin with the module.
|  *hidden-outage*
:  An outage of the name service could go unseen.
|  *guard-not-mounted*, *guard-source-open*
:  A guard in _/etc/fstab_ is not mounted, or users can reach its source.
|  *cannot-tell*
:  Something could not be read.

The status is 0 with no finding, 2 if all are *cannot-tell*, and else 1. A service
that is *absent* or *permissive* is no finding. JSON has *services* (*name*,
*status*), *findings* (*code*, *message*, *cure*, *file*, *line*, *services*) and
*notes*, which are limits that nothing on the machine can mend.

*--pam-dir* _directory_
	Read the services there, and not in _/etc/pam.d_ and the vendor's directories.

## lithium grant _user_ _role_

Makes *granted(*_user_*,* _role_*)* true for a time. It shows the rules that rest on
the role, and the logins whose verdict changes. It refuses, with status 1, a role
that no rule mentions. Grants add up: the role is held while any of them lasts.

Root may always grant. Through *sudo* the granter is the caller, and the installed
policy must permit them *grant(*_user_*,* _role_*,* _end_*)*. In *grant*, *revoke*,
*grants* and *sessions*, such a caller cannot use *-p* or *--zone*. They can use
*--state* only for a directory in which root has made a grant.

*--for* _duration_
	How long it lasts, as _30m_, _4h_, _7d_ or _1h30m_.

*--until* _time_
	Or when it ends, written as for *--at*.

*--reason* _text_
	Why, in up to 1,000 bytes. It is required, kept and logged.

## lithium revoke _user_ _role_

Ends all of the user's grants of the role. The status is 1 if there is none.
Through *sudo*, the policy must permit the caller to make the longest of them now.
*--reason* is optional.

## lithium grants

Lists the grants in force. Only root sees reasons and past grants. The JSON has
*grants*, each with *user*, *role*, *by*, *start*, *end*, *status*, *reason* and
*revoked*. The last is null, or has *by*, *time* and *reason*.

*--all*
	Also list the past. The status is *live*, *ended* or *revoked*. After the clock
	was set back it can be *pending* or *dropped*.

## lithium sessions

Lists the sessions that *pam_lithium*(8) tracks, with the verdict that each login
would get now. Each is judged by its service's own policy, unless *-p* is given. It
needs root. The status is 2 if a verdict is *error*, and otherwise 0.

The JSON has *sessions*, each with the fields of a decision and *user*, *service*,
*from*, *from_name*, *tty*, *invoker*, *authenticated_by*, *since*, *pid*, *to_end* and
*exemption*, which says why a refused session stays.

*--enforce*
	Warn each refused session on its terminals, and then end its processes. None
	is ended on *error*, of a *rescue* user, or in permissive mode. Under a limit
	the oldest stay. The status is 2 if one could not be judged or ended. The JSON
	has *events*, each a session with its *event*: *warned*, *reprieved*, *ended* or
	*left open*. _lithium-sessions.timer_, which is off by default, runs this every
	minute with a grace of 5 minutes.

*--grace* _duration_
	How long to wait between the two. The command waits too, and decides again
	every 5 seconds. The default is no wait.

## lithium import _source_...

Prints a policy that decides as the sources do, with their comments and line
numbers. Each source is one of:

*access* [_file_] [_argument_]...
	The configuration of *pam_access*(8), and the module's arguments.

*time* [_file_]
	That of *pam_time*(8).

*listfile* _argument_...
	The arguments of *pam_listfile*(8). The policy refers to the list, and does not
	load without it. Where that would decide otherwise, the list is copied in, and a
	warning says why.

*succeed-if* _condition_...
	Those of *pam_succeed_if*(8).

*pam* _file_
	All of these modules in a stack, such as _/etc/pam.d/sshd_, and su's
	*pam_wheel*(8). The policy is about each service that runs those lines, as su-l
	runs su's. If that is not every service, a warning says so.

*pam* _directory_
	The same for the account stack of every service there, and for su's pam_wheel.
	A service that uses none of these modules admits everyone.

*sshd* [_file_]
	*AllowUsers*, *DenyUsers*, *AllowGroups*, *DenyGroups*, *PermitRootLogin no*
	and *RefuseConnection* in *sshd_config*(5), through *Include* and *Match*. The
	policy refuses only logins through sshd, and says at its top how to put it to
	work. It cannot be merged with other sources.

*acl* _directory_
	The owners, modes and POSIX ACLs of a tree, for *permissions=policy* in
	*lithium-guard*(8). It cannot be merged with other sources.

*english* _file_
	Sentences such as *describe* prints; - is standard input. One that is not
	known, or could be read two ways, is an error. It cannot be merged either.

Several modules make a stack. Each is required, unless a control such as
*sufficient* comes before it. A line that the original skips or misreads is
reported. One that cannot be carried over exactly, such as one that needs DNS,
is named; the policy then refuses wherever that leaves a doubt, and the status
is 2. Where versions of a module differ, the policy follows the installed one.

*--service* _name_
	The one service that the policy is for.

*--type* account|auth|session
	Which stack of a *pam* file to read.

## lithium export --tptp [_subject_ _action_]

Prints the policy as axioms for a theorem prover. With a request, it adds the
conjecture that the request is permitted. Built-in conditions other than = are
left uninterpreted. Closed predicates are completed, which leaves open only what
a circle of recursion alone would support. It takes *--fact*.

*--tptp*
	Write typed first-order TPTP (TFF).

*--forbidden*
	Conjecture that the request is forbidden.

# EXIT STATUS

0 for yes or clean, 1 for no or findings, and 2 if there is no answer: a mistake
on the command line, a policy that does not load, a failed lookup, a limit, or
output that could not be written.

# ENVIRONMENT

*NO_COLOR*
	If it is not empty, there is no colour. Otherwise there is on a terminal,
	unless *TERM* is dumb.

*SSH_CONNECTION*, *SUDO_USER*
	Tell *apply* how you came in.

*SUDO_UID*, *SUDO_USER*
	Tell *grant* and *apply* who is asking, but only where the kernel shows nobody
	but root.

# FILES

_/etc/lithium/policy.d_
	The default policy.

_/etc/lithium/policy.d.previous_
	The policy that the last *apply* replaced.

_/etc/lithium/.policy.d.revision-\*_, _/etc/lithium/.policy.d.revisions_
	The copies that *apply --history* lists, and the record of who made each and
	when. Each copy is as open to readers as the policy was at the time.

_/etc/lithium/.policy.d.lock_, _/etc/lithium/.policy.d.new_
	The lock and the staged copy of *apply*. After an interruption, the next one
	tidies up.

_/etc/lithium/pam.d.previous_
	The PAM files that the last *mode* changed, as they were.

_/var/lib/lithium_
	Grants and sessions, in the formats that *pam_lithium*(8) gives.

# EXAMPLES

With this in _site.li_:

; lithium site.li
```
permit ?user login(sshd) if member(?user, staff)
    and during("Mon-Fri 08:00-18:00");
expect permitted ann login(sshd) with groups staff, at "Mon 09:00";
```

; console
```
$ lithium query -p site.li ann 'login(sshd)' --groups staff --at 'Tue 10:00'
permitted by site.li:1
$ lithium test -p site.li
1 passed, 0 failed
```

# SEE ALSO

*lithium-policy*(5), *pam_lithium*(8), *lithium-guard*(8)
