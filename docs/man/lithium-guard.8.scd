lithium-guard(8)

# NAME

lithium-guard - let a Lithium policy decide who may do what in a directory

# SYNOPSIS

*lithium-guard* _source_ _mountpoint_ [*-f*] [*-o* _option_[,_option_]...]

*mount -t fuse.lithium-guard* [*-o* _options_] _source_ _mountpoint_

# DESCRIPTION

*lithium-guard* shows the directory _source_ at _mountpoint_ and puts each call on it to a policy
(see *lithium-policy*(5)). The subject is the calling user, root included, with the groups that NSS
gives that uid. Paths in the policy start at the root of the mount. A refused call fails with
*EACCES*.

_source_ may be _mountpoint_ itself, which leaves no unguarded way in. Otherwise keep _source_ in a
directory that only root can enter; the guard warns if it is not. _mountpoint_ cannot lie inside
_source_.

Run by root, the guard serves all users; run by anyone else, only that user. The mount is always
_nosuid_ and _nodev_. The command returns once the mount is live. Use *umount*(8) to stop it, or as
an ordinary user *fusermount3 -u*.

# OPTIONS

*-f*, *--foreground*
	Stay in the foreground, and write messages to standard error as well as to syslog.

*-h*, *--help*; *-V*, *--version*
	Show the usage or the version.

These go after *-o*, or in *fstab*(5). Write a comma in a value as *\\,*.

*policy=*_path_
	A file or a directory of _.li_ files. Repeat it to merge several. The default is
	_/etc/lithium/policy.d_. A policy that anyone but root or the guard's own user could have
	written is refused.

*permissions=both*
	The default. Mode bits and POSIX ACLs must allow a call too, so the policy only narrows.

*permissions=policy*
	The policy alone decides, within the limits in *WHERE THE POLICY ALONE DECIDES*.

*check=io*
	The default. Every read, write and listing is decided, so access ends on open files too.

*check=open*
	Access is decided at open and lasts until close. Data then moves by kernel passthrough, at
	about the speed of _source_. It moves through the guard and the page cache instead without root,
	before Linux 6.9 or libfuse 3.14, and on a stacked file system such as overlayfs.

*hide*
	Leave out of a listing the entries on which the caller may do nothing. *create* does not count,
	so permit *list* on a directory that people only upload to. A hidden name can still be guessed.

*file_mode=*_octal_, *dir_mode=*_octal_
	The mode of new files and directories, whatever the umask. A file that is made as a program
	also gets an execute bit for each read bit. A default ACL can still narrow the mode, and
	*chmod*(2) can change it.

*group=*_group_
	The group of new files and directories, by name or number. Their maker need not be in it.

*state=*_directory_
	Where *lithium grant* keeps its grants. The default is _/var/lib/lithium_.

*name=*_name_
	The name that _share("name")_ tests, where several mounts use one policy.

*unregulated=deny*|*allow*
	What to do where no rule applies. The default is *deny*.

*permissive*
	Log what would be refused, but allow it. With *permissions=policy* this opens every file to
	every user.

*audit=*_file_
	Write the audit log to _file_, which cannot be a symbolic link, instead of syslog. The guard
	warns if another user owns the file or its directory, or if everyone can write them.

*audit_level=denied*|*all*
	Log refusals (the default), or what was allowed too.

*ro*, *noexec*, *noatime*, *sync*, *dirsync* and their opposites go to the kernel. So do SELinux's
*context=*, *fscontext=*, *defcontext=* and *rootcontext=*. Options meant for *mount*(8) or systemd, such as *nofail*, *\_netdev* and *x-systemd.\**, are ignored. Any other is an
error. Access times follow the options of _source_. To remount, use *mount -i -o remount*.

# WHAT EACH CALL NEEDS

open for reading, read
	*read*; *execute* for an open by *execve*(2). A script needs both.

open for writing, write, O_TRUNC in any mode, truncate, fallocate
	*write*

open with O_APPEND, and writes while it is set
	*write* or *append*

opendir, readdir
	*list*

create, mkdir, mknod, symlink
	*create* on the new path. An open that creates also needs what its mode asks. With O_RDWR it
	succeeds without *read*, and then its reads fail.

unlink, rmdir
	*delete*

chmod, chown, utimes, setting or removing extended attributes
	*setattr*. For setting times to the present, *write* is enough.

reading or listing extended attributes other than ACLs
	*read*, or *list* on a directory. Learning that one is absent needs nothing.

rename
	*delete* on the old path, *create* on the new, and *delete* on what it replaces; *read* too if
	it changes directory. An exchange needs this both ways. See also *RENAMING*.

link
	*read* and *write* on the old path, *create* on the new

lookup, stat, readlink, chdir, statfs, reading ACLs, locking an open file
	nothing

With *permissions=policy*, *access*(2) asks the policy, except that it calls every directory
writable. With *permissions=both* it reflects only mode bits and ACLs.

# OPEN FILES

An open file is judged for the user who opened it, by the name that it was opened through. That name
follows renames, until it is removed. After that, what a rule asks about a directory above it can be
established only while that directory stays where it was.

The descriptor that made a file stays its creator until it is closed. Its writes, and its user's
changes to the file's attributes, are also allowed if they would be on a file that is just being made:
one that does not exist, is theirs, and is *created* now. That ends if they no longer own the file, or
could not create it under its present name.

A file that was opened on *append* alone only grows, with either *check*. Every write goes to its end
or is refused. Truncating, *fallocate*(2) and writing back a mapping are refused. Only a rule grants
*append*; *unregulated=allow* does not.

# RENAMING

A new name must not give the caller a *read*, *list*, *write*, *append*, *execute* or *setattr* that
the old one did not. A rename, but not a link, may do so if the caller could get the same by copying
and deleting:

- the file has no other name;
- they may read it, or list a directory, by the policy and by its mode where that counts;
- they could write a copy under the new name, and would have no fewer rights on that copy.

Such a rename can still fail with *EXDEV*, and *mv*(1) then really copies. That is so for a directory,
or a file that would gain *write* or *append*, if it is foreign to the caller: the policy uses *owner*
and it is not theirs, or the policy uses *group* and they are not in its group. It is also so for
any file that is still held by a removed name, or that someone else has open. The caller's own
descriptors count too if they may not read the new name.

When a directory is renamed, all that is below it changes directory, and must pass the same tests.
Past 50,000 entries or 16 MiB of paths the rename fails with *EXDEV*.

Editors save by renaming a new file over the old. A caller who may not *delete* the old one can still
do that if they may read both and write the old one. The new file must have no other name, even a
removed one that is still held, and nobody else may have it open. It takes the old one's owner and
group. Unless the caller may change the old one's attributes, it also takes its mode, ACLs and _user_
attributes, and its times are set to the present. Under a policy that uses *created*, it cannot be
the older of the two.

*created* is a file's birth time, which no call can set. Under a policy that uses it, a file that is
renamed over an older one takes that one's time. The guard keeps this in the attribute
_user.lithium.created_, which the mount does not show. A file that is deleted and made again is a new
file. Where _source_ records no birth times, as on overlayfs and most NFS servers, *created* cannot be
established.

# WHERE THE POLICY ALONE DECIDES

With *permissions=policy*, only root may change a file's owner, or make a device, a FIFO, a socket, a
set-id file or a file with capabilities. Others get *EPERM*, as they do for making a directory set-gid
without being in its group. When they open a file for writing, it loses its set-id bits and
capabilities. A program still needs one execute bit to run.

An owner may give a file to a group that they are in. If the policy uses *group*, that could open the
file to others. So then they must be able to read, write, delete and create it, it must have no other
name, and they must gain nothing. A directory must be empty.

The kernel lets only a file's owner set its ACL. The exception is someone who has the file open for
writing and has just set its times or mode, as *cp -p* does.

# CHANGING THE POLICY

Edits to the policy, to group membership and to grants take effect within 2 seconds, and a grant
ends to the second. *SIGHUP* reloads them before the next request, which waits up to 10 seconds for
that. Each request is judged by one whole policy.

An account lookup that takes more than 3 seconds gives *error* to the requests that need it. Others
go on meanwhile.

A policy that fails to load is logged, and the previous one stays in force. A file that is still open
for writing is not loaded. The guard cannot tell that on NFS or SMB, or without root for another
user's file; there it waits 0.2 seconds after each change.

Run by root, the guard can keep its policy and audit log in the directory that it is mounted over.
It then reaches them without going through the mount. With *permissions=policy*, the policy must
keep others from changing its own files, since their modes do not; the guard warns of this.

# ASKING THE GUARD

*lithium why* reads the attribute _system.lithium.why_ of a file, which needs no permission and is not
logged. Add _/name_ to ask about a new name in a directory. Root can put _:uid_ before that to ask
about another user. Any FUSE mount could answer so; *lithium why* asks only a guard that root or its
caller mounted.

The value is a JSON object with _version_ (1), _user_, _path_, _mount_, _permissions_, _permissive_ and
_actions_. Each action has _action_, _path_, _verdict_, _allowed_, a refusal's _because_, and the query
that settled it, as _asked_ and _creating_. Root also gets each _rule_ and _problem_, and the mount's
_policies_, _share_, _state_ and _root_, with the file's _created_.

# STOPPING AND FAILING

A guard never uncovers its source by itself.

If the policy does not load at the start, the command fails. Mounted in place, it first leaves a
guard running that refuses everything until the policy does load. If the audit log cannot be opened,
or the *group* cannot be found, it leaves a stopped mount. After a mistake on the command line it mounts nothing.

*SIGTERM* and *SIGINT* stop the guard and unmount, but in place they leave a stopped mount. So does
a crash, anywhere. A stopped mount fails every call with *ENOTCONN* until it is unmounted.

# THE AUDIT LOG

One JSON object a line, in ASCII, for each decision. Reads and writes on an open file are logged
only when refused. Programs that list a directory ask each file for its _security_ attributes and its
_user.DOSATTRIB_; those refusals are not logged. Nor is what the kernel refuses by mode or owner.

*time*
	In UTC, as _2027-01-04T08:00:00.000000Z_.

*user*, *uid*, *pid*
	The subject, and the calling thread. *pid* is 0 for a process that the guard cannot see.

*action*, *path*, *verdict*
	The query and its answer.

*allowed*
	Whether the guard let it through.

*rule*, *because*
	The deciding rule as _file:line_, or null; and its text, if it has one.

*problem*
	For the verdict _error_, what went wrong.

*gained_at*
	For a refused rename or link, the new name that would have allowed *action*.

*creating*
	True where the file was judged as being made, for an action other than *create*.

*restriction*
	Why the guard itself refused, with *EPERM*, whatever the verdict.

*mount*, *share*
	The mount point, and its *name* if it has one.

A text that is not UTF-8 has U+FFFD for each byte past ASCII, and its exact bytes in a second field,
such as *path_hex*.

The file is made with mode 0600. When it is renamed or removed the guard starts a new one, without a
signal, in the directory that it started with; if it cannot, it says so. Logging never holds up a request: records that cannot be written, or that overflow a queue
of 8 MiB, are dropped and later counted in a line _{"dropped":N}_. Syslog gets the facility
_authpriv_.

# EXIT STATUS

0 on success, and 2 on any failure.

# EXAMPLE

Each group gets the directory of its name, and nothing changes once it is released:

; lithium projects.li
```
permit _ list("/");
permit ?user access(?path) if member(?user, segment(?path, 1));
always forbid _ modify(?path) if matches(?path, "/*/released/**");
```

In _/etc/fstab_:

```
/srv/projects /srv/projects fuse.lithium-guard policy=/etc/lithium/projects.li 0 0
```

# LIMITS

The guard needs Linux 5.6, libfuse 3.10, _/proc_, and a _source_ on which root has its usual powers,
unlike NFS with _root_squash_. Before Linux 6.6 or libfuse 3.14, *check=io* cannot make shared mappings, which
SQLite's WAL mode needs. Before Linux 5.8 the guard cannot test a mode for a caller, so with
*permissions=both* no rename counts as a copy or as an edit.

A memory mapping cannot be revoked for certain. With *check=io*, once access has ended, touching
the mapping may raise *SIGBUS*, and what was written to it but not yet synced is lost unless someone
who may still write has the file open.

The kernel takes two hard links for two files. While both are open, a change through one can be slow
to show in *copy_file_range*(2), *sendfile*(2), an appender's position or, without passthrough, a
mapping through the other; and running one does not make the other busy. Changes made directly in
_source_ can take a second to show.

The kernel also takes a file for another where it was opened with O_RDWR but is allowed less, as to
read and append. An
*inotify*(7) watch on the file misses its writes, and such an open through _/proc_ fails with *ESTALE*.

With passthrough, *fcntl*(2) cannot clear O_APPEND. A guard that is not run by root cannot serve a
file that its user's own modes keep from it, such as a program of mode 0111.

Locks hold between all names of a file, but only among users of the same mount. A file can have
10,000. FUSE does not tell an open-file-description lock from a process's, so threads that share one
can get *EDEADLK* where ext4 would wait.

If root mounts again on one _mountpoint_, with the same options and without *-f*, nothing happens.
Any other second mount stacks a guard on the first. With *permissions=both*, *findmnt*(8) shows the source
as _source[/guarded]_; that saves a request for each path, from Linux 6.5. A guard whose mount covers its
own policy or NSS's files runs in a mount namespace of its own. Unless mounts are shared, as under
systemd, that keeps the other mounts of that moment alive until the guard ends.

Not served: ioctls (so *chattr*(1) and reflinks), *O_TMPFILE*, birth times, collapsing or inserting a
range with *fallocate*(2), writing to files that *chattr*(1) has made append-only, extended
attributes outside _user_, _security_ and POSIX ACLs, and setting _security_ attributes other than
file capabilities and, for root, Samba's _security.NTACL_.

Each open file costs the guard one descriptor. No user can take the last of them: an open that would
fails with *ENFILE*.

_threat-model.md_, in the documentation, says what the guard does not stop. _shares.md_ has recipes.

# SEE ALSO

*lithium*(1), *lithium-policy*(5), *pam_lithium*(8), *mount.fuse3*(8)
