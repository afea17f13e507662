pam_lithium(8)

# NAME

pam_lithium - decide logins by a Lithium policy

# SYNOPSIS

*account required pam_lithium.so* [_argument_...]++
*session required pam_lithium.so track* [_argument_...]++
*auth [success=1 default=ignore] pam_lithium.so ask=*_ACTION_ [_argument_...]

# DESCRIPTION

*pam_lithium* asks whether the policy permits the user the action
*login(*_service_*)*, where _service_ is the PAM service, such as *sshd*, *sudo*
or *cron*. The user is judged under the name that the name service gives the
account, however it was typed. *lithium-policy*(5) describes the rules. A change
to them counts from the next login. Open sessions stay, unless they are tracked
and *lithium sessions --enforce* ends them.

When a rule with a *because* text refuses the user, the text is shown, unless the
application asks for silence, as *sudo* and *cron* do.

# ARGUMENTS

*policy=*_PATH_
	A policy file, or a directory of _\*.li_ files. The path is absolute. Repeat
	the argument to merge up to 64. The default is _/etc/lithium/policy.d_.

*unregulated=deny*|*ignore*|*allow*
	What to do when the policy neither permits nor forbids the login: refuse it,
	which is the default, leave it to the other modules, or admit it.

*permissive*
	Log each decision, show nothing, and always return PAM_IGNORE. The stack needs
	another module, since PAM refuses a login on which all modules abstain.

*rescue=*_USER_[*,*_USER_...]
	Admit these users when the policy cannot be loaded or the verdict is *error*,
	and at no other time. Spell them as the name service does. They must still
	authenticate. The caller of *su* can provoke such an error by lowering its
	resource limits, so name only accounts whose password is protection enough.

*state=*_DIRECTORY_
	Where grants and sessions are kept. The path is absolute. The default is
	_/var/lib/lithium_. It is read only when a rule asks about them.

*track*
	On a *session* line: decide, and record the session if it opens. See
	*SESSIONS*.

*ask=*_ACTION_
	Ask about that action in place of the login. See *ASKING*.

*cache=*_DIRECTORY_|*none*
	Where the compiled policy is kept. The default is _/var/cache/lithium_.

*quiet*
	Log only refusals and rescues.

*debug*
	Also log the policy's paths, and each error and warning from loading it.

Any other argument fails every login, even with *permissive* or *rescue*.

# MODULE TYPES

*account*
	The usual place. *sshd* runs it for every kind of authentication, provided
	that *UsePAM* is on, and *sudo* even with *NOPASSWD*.

*session*
	Decides when the session opens. By then *sudo* names the user to run as. With
	*track*, the module judges the caller of *sudo* instead.

*auth*
	Returns PAM_IGNORE in place of success, so that it can never stand in for a
	password. Only *ask=* succeeds here. A *because* text may reach someone who has
	not yet authenticated.

# SESSIONS

A line with *track* records each session that it lets open. *sessions(*_user_*)*
counts those records, and *lithium sessions* lists and ends them. Give the line
the same arguments as the *account* line.

The account stack runs before a session is recorded, so many logins can pass it
at once. The *track* line therefore decides again, and a user's logins take turns
there. A limit is never exceeded. A login that has waited 10 seconds goes on out of
turn, and may then be refused although a place is free.

A session is open until it is closed, the process that opened it dies, or the
machine restarts. One that cannot be recorded, as on a full disk, gets the verdict
*error*.

Add the line to the files of the services that you mean, such as _sshd_, _login_
and _sudo_. In _common-session_ it would also judge and count *runuser* and user
services.

# HOW SSHD AUTHENTICATED

*authenticated_by* reads *sshd*'s variable *SSH_AUTH_INFO_0*. Other services do not
say. *sshd* adds a method to the variable only after the account stack has run, and
*pam_env*(8) can let the user rewrite it during the session stack. So:

- On an *auth* or *account* line, a method that is listed is true. Any other
  cannot be established. After a single method, the list is still empty.
- On the _first session line_, the list is whole.
- On any other *session* line, nothing can be established.

The first session line is *session required pam_lithium.so*, or the same with
*requisite*. It stands in the service's own file in _/etc/pam.d_. Above it may be
only comments and *auth*, *account* and *password* lines, with no *@include* and
no backslash. The simplest place is the top of the file.

Where the verdict turns on a method that it cannot know yet, the *account* line
succeeds, logs *deferred*, and leaves the decision to the first session line. It
does so only if that line has the same *policy=*, *state=* and *unregulated=*, and
is not the only one of the two to be *permissive*. Otherwise the verdict is *error*.

A client that is refused at the session gets no shell, command or forwarded port.
It does learn that its password was right. *sshd* may also still give it a tunnel
device (*ssh -w*), so leave *PermitTunnel* off, as it is by default.

# ASKING

With *ask=*_ACTION_, the module asks about an action that the policy declares
without arguments. It returns PAM_SUCCESS if the verdict is *permitted*, and fails
otherwise. It never returns PAM_IGNORE or shows a message. *permissive*, *rescue*
and *unregulated* have no effect on it.

This skips the second factor inside the office:

; lithium
```
action skip_code;
permit _ skip_code if from("10.0.0.0/8");
expect permitted ann skip_code with from "10.1.2.3";
```

```
auth requisite                  pam_unix.so
auth [success=1 default=ignore] pam_lithium.so ask=skip_code
auth required                   pam_google_authenticator.so
auth required                   pam_permit.so
```

The answer says nothing of who is asking. Never make the line *sufficient*, or let
it jump over the password. *lithium doctor* reports such a stack.

A permit of any action, such as *permit root \_;*, gives this one too. To hold
everyone to the rule above, add *always forbid \_ skip_code unless
from("10.0.0.0/8");*.

# RETURN VALUES

PAM_SUCCESS
	The verdict is *permitted*, *unregulated=allow* or *rescue* applies, or the
	decision is deferred.

PAM_PERM_DENIED
	The verdict is *forbidden*, *conflict* or *unregulated*.

PAM_USER_UNKNOWN
	There is no such account.

PAM_SYSTEM_ERR
	The policy could not be loaded, the account could not be looked up, or the
	verdict is *error*.

PAM_SERVICE_ERR
	An argument is wrong.

PAM_IGNORE
	See *permissive*, *unregulated* and the type *auth*.

# WHAT THE POLICY SEES

*from*, *local*
	PAM_RHOST, as an address or a name; the module never uses DNS. Without it the
	login is local, as *su* and *sudo* are even inside an ssh session. Where *sshd*
	gives a name (*UseDNS yes*), the address comes from its *SSH_CONNECTION*.

	By the session the user may have replaced that variable, so a *session* line
	takes the address that the *account* line saw. After keyboard-interactive
	authentication there is none, since that line ran in another process.

	A peer that *sshd* cannot identify is logged as UNKNOWN, and no test of its
	origin can be established. A netgroup's hosts are compared with the name and
	the address as text, so write them as *sshd* does.

*terminal*
	PAM_TTY. It is *ssh* for *sshd*, and *cron* for *cron*.

*invoker*
	PAM_RUSER. For *su* the user is the target and the invoker is the caller.
	For *sudo* both are the caller.

*exists*, *owner*, *group*
	The machine's own files, as the calling program can see them.

*granted*, *granted_by*, *sessions*
	The state directory. If it is missing, there are no grants and no sessions. If
	it is damaged or not trusted, they cannot be established.

*now*, *during*
	The system clock and _/etc/localtime_.

The caller's *TZ*, locale, environment, umask and working directory change
nothing.

# TRUST

The policy fails to load if a policy file, include, list or time zone file, or a
directory on the way to one, belongs to anyone but root or the process's
effective user, or can be written by its group, by others or through an ACL.
Symbolic links are followed under the same rule. A sticky directory such as
_/tmp_ may lie on the way, but may not itself hold the file or a link. The state
directory and its files are held to the same rule.

Programs that do not run as root, such as screen lockers, must be able to read
the policy.

A login that comes while a file is half written sees that half. Install a policy
with *lithium apply*, or by renaming a finished file into place.

# LOG

Each decision is one line in the *authpriv* facility:

```
refused: user=bo service=sshd from=10.1.2.3 tty=ssh verdict=forbidden rule=/etc/lithium/policy.d/site.li:17
```

It begins with *admitted*, *abstained* or *deferred* (at priority info), *refused*
or *would refuse* (notice, or err for an error), or *rescued* (crit). With *ask=* it
begins with *answered yes* or *answered no* (info, or err for an error). Fields
without a value are left out.

*user*, *service*, *from*, *from_name*, *tty*, *invoker*
	The request. A name that is no account is not logged, since it may be a
	password.

*ask*
	The action that was asked about.

*authenticated_by*, *authenticated_so_far*
	The methods, with commas between them: all of them, or those that *sshd* had
	listed by then.

*sessions*
	The user's other open sessions, if the policy counted them.

*verdict*, *rule*
	The verdict, and the file and line of the rule that decided, or *none*.

*permit*
	For a conflict, the rule on the other side.

*problem*
	What went wrong. For a policy that does not load, its first error.

*uncached*
	Why the compiled policy could not be kept.

A value with a space, an equals sign or an escape is in double quotes. Quotes,
backslashes and all bytes but printable ASCII are written as *\\x*_NN_. A value is
cut after 512 bytes.

# FILES

_/etc/lithium/policy.d_
	The default policy.

_/var/cache/lithium_
	Compiled policies, at most 64, each readable only by its owner. One is used
	only if it is trusted, intact, of this build's format, and made from exactly
	the present files and time zone. Otherwise the login compiles the policy
	itself, so the directory may be deleted, full or read-only at no cost but time.
	A file that has not changed for 2 seconds is told by its size, inode and times,
	so a later write through a mapping that is still open goes unseen.

_/var/lib/lithium_
	The default state directory. It belongs to one machine or container, on a
	local file system. See *STORED FORMATS*.

# STORED FORMATS

Each file is lines of fields, with a tab after each field and a checksum at the
end. Fields have the escapes of the log. The checksum is 16 lower-case hex digits:
the XXH3 64-bit hash of the rest of the line, seeded with the line's offset in the
file. The first line gives the format and its version, which is *1*. A file of
another version cannot be established. Times are seconds since the epoch.

_grants_
	The grants that were in force at the last change, the last to end first.
	Everyone can read it, since screen lockers must. It is only ever replaced by a
	rename, and readers take no lock.

```
lithium-grants  1  BYTES-OF-HISTORY
grant  USER  ROLE  GRANTER  START  END
end
```

_history_
	Every grant and revocation, in order. Only root can read it, and logins never
	do. A change is written here first, and counts once _grants_ states the new
	length. Whatever lies past that length is cut off by the next change.

```
lithium-history  1
grant   USER  ROLE  GRANTER  START  END   REASON
revoke  USER  ROLE  REVOKER  TIME   TIME  REASON
```

_sessions/USER.BOOT.PID.STARTED.OPENED_
	One session. The name gives a hash of the user's name, the boot id, the process
	that opened the session, its start in clock ticks, and the nanoseconds from the
	boot to the opening. Everyone can list the names, and only root can read the
	files. An empty file is a login that is being decided.

```
lithium-session  1
NAME  VALUE
end
```

	_NAME_ is *user*, *service*, *from*, *from_name*, *tty*, *invoker* or
	*authenticated_by* as in the log, *since* for the time, *argument* for each of
	the line's arguments, or *inherited_audit_session* for the audit session of the
	process's parent.

_lock_
	Empty. Writers lock its bytes to take turns. Only root can open it.

# EXAMPLES

The module must come before every *account* line that can end the stack, such as
one that is *sufficient* or has *done* in its control. Otherwise a local account,
or one whose password has expired, can skip it. So put it above *@include
common-account*:

```
account required pam_lithium.so rescue=root
```

On Debian, the package's profile for *pam-auth-update*(8) puts it first in
_common-account_, and no such line is needed. *lithium doctor* checks either way.

To track ssh sessions and know how they authenticated, add this as the first line
of _/etc/pam.d/sshd_:

```
session required pam_lithium.so track rescue=root
```

# SEE ALSO

*lithium*(1), *lithium-policy*(5), *pam.conf*(5), *lithium-guard*(8)
