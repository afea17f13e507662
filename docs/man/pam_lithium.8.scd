pam_lithium(8)

# NAME

pam_lithium - decide logins by a Lithium policy

# SYNOPSIS

*account required pam_lithium.so* [_argument_...]

# DESCRIPTION

*pam_lithium* asks whether the policy permits the user the action
*login(*_service_*)*, where _service_ is the PAM service, such as *sshd*, *sudo*
or *cron*. The user is judged under the name that the name service gives the
account, however it was typed. *lithium-policy*(5) describes the rules. A change
to them counts from the next login; open sessions are not ended.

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
	Admit these users, spelt as the name service gives them, when, and only when, the policy cannot be loaded or the
	verdict is *error*. They must still authenticate. The caller of *su* can
	provoke such an error by lowering its resource limits, so name only accounts
	whose password is protection enough.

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
	Decides when the session opens. By then *sudo* names the user to run as.

*auth*
	Returns PAM_IGNORE in place of success, so that it can never stand in for a
	password. A *because* text may reach someone who has not yet authenticated.

# RETURN VALUES

PAM_SUCCESS
	The verdict is *permitted*, or *unregulated=allow* or *rescue* applies.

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
	gives a name, the address comes from its *SSH_CONNECTION*, except in a
	*session* stack, where the user may have replaced that. A peer that *sshd*
	cannot identify is logged as UNKNOWN, and no test of its origin can be
	established. A netgroup's hosts are compared with the name and the address as
	text, so write them as *sshd* does.

*terminal*
	PAM_TTY. It is *ssh* for *sshd*, and *cron* for *cron*.

*invoker*
	PAM_RUSER. For *su* the user is the target and the invoker is the caller.
	For *sudo* both are the caller.

*exists*, *owner*, *group*
	The machine's own files, as the calling program can see them.

*now*, *during*
	The system clock and _/etc/localtime_.

The caller's *TZ*, locale, environment, umask and working directory change
nothing.

# TRUST

The policy fails to load if a policy file, include, list or time zone file, or a
directory on the way to one, belongs to anyone but root or the process's
effective user, or can be written by its group, by others or through an ACL.
Symbolic links are followed under the same rule. A sticky directory such as
_/tmp_ may lie on the way, but may not itself hold the file or a link.

Programs that do not run as root, such as screen lockers, must be able to read
the policy.

A login that comes while a file is half written sees that half. Install a policy
with *lithium apply*, or by renaming a finished file into place.

# LOG

Each decision is one line in the *authpriv* facility:

```
refused: user=bo service=sshd from=10.1.2.3 tty=ssh verdict=forbidden rule=/etc/lithium/policy.d/site.li:17
```

It begins with *admitted* or *abstained* (at priority info), *refused* or *would
refuse* (notice, or err for an error), or *rescued* (crit). Fields without a value
are left out.

*user*, *service*, *from*, *from_name*, *tty*, *invoker*
	The request. A name that is no account is not logged, since it may be a
	password.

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

# EXAMPLE

In _/etc/pam.d/sshd_, before the other *account* lines:

```
account required pam_lithium.so rescue=root
```

# SEE ALSO

*lithium*(1), *lithium-policy*(5), *pam.conf*(5), *lithium-guard*(8)
