lithium-policy(5)

# NAME

lithium-policy - the language of Lithium's access policies

# DESCRIPTION

A policy says which _subjects_ are permitted which _actions_. *pam_lithium*(8)
asks it about logins, *lithium-guard*(8) about files, and *lithium*(1) about
anything.

; lithium site.li
```
permit ?user login(_) if member(?user, admins);
permit ?user login(sshd) if member(?user, staff)
    and from("10.0.0.0/8") and during("Mon-Fri 08:00-18:00");
always forbid ?user login(_) if member(?user, suspended)
    because "Your account is suspended. Ask the help desk.";

# One rule serves every directory /projects/GROUP.
permit ?user access(?path) if under(?path, "/projects")
    and member(?user, segment(?path, 2));

expect permitted ann login(cron) with groups admins;
expect forbidden ann login(cron) with groups "admins,suspended";
expect permitted cy write("/projects/apollo/a") with groups apollo;
```

The order of statements and of files never changes a verdict, and a declaration
may follow its use. A policy with any error does not load at all. Nor does one
without a rule or a fact.

# FILES

A policy is a file, or a directory whose _\*.li_ files are all read. Hidden
files, backups (_a.li~_) and what packages leave (_a.li.dpkg-old_) are not.

*lithium 1;*
	The version of the language, and the default. It comes first in its file.

*include "*_path_*";*
	Adds a file or a directory. This path, like those of lists and of
	*follows*, is relative to the file that holds it. A file that is reached
	twice is read once.

Policies and lists are UTF-8 or UTF-16, with or without a byte-order mark, with
LF, CRLF or CR at the ends of lines. Comments may be in any 8-bit encoding.
Outside them, whatever makes a name differ from what it looks like is an error:
a legacy code page, a non-breaking space, an invisible or control character, an
accent that is stored apart from its letter and, except in a path, a curly quote
or a long dash. If a name really holds such a character, write its bytes as
escapes in a string.

# WORDS AND VALUES

Statements end in *;*. Outside quotes, *#* begins a comment.

Constants
	A word, such as *alice*, *www-data* or *john.doe*: a letter or *\_*, then
	letters, digits, *\_*, *-* and *.*; letters beyond ASCII count. Or a string,
	such as *"domain users"*, with the escapes *\\"*, *\\\\* and *\\xNN*.
	*alice* and *"alice"* are one constant. Case matters. Keywords are keywords
	only where one can stand, and never in quotes.

Variables
	*?name* stands for every value, the same throughout its statement. Each *\_*
	is a variable of its own.

Paths
	Constants that begin with */*. A doubled or final */* is dropped; *.* and
	*..* are errors.

Numbers
	Whole numbers, such as *1000* or *-1*.

Times
	*2027-03-31*, which means its 00:00, or *2027-03-31T18:00*, with optional
	seconds, and *Z* or an offset such as *+01:00*. Without those it is the
	machine's local time. *now* is the time of the request, and *today* is the
	start of its day. So *today <= 2027-03-31* holds all through that day, and
	*now <= 2027-03-31* only until it begins.

Durations
	*90s*, *30m*, *12h*, *7d* or *6w*, added to a time or taken from one:
	*now - 6w*. A day is 24 hours. A word can hold a *-*, so the spaces matter.

# SORTS AND DECLARATIONS

Every value has a _sort_. *Subject*, *Action*, *Time*, *Number*, *Group*,
*Service*, *Path* and *Text* are built in. Predicates, functions and actions must
be declared, so that a slip in a *forbid* cannot pass in silence.

*sort* _Name_, ...*;*
	New sorts.

*pred* _Name_(_Sort_, ...), ...*;*
	_Open_ predicates: what is not stated is unknown. One without arguments has
	no parentheses.

*closed pred* _Name_(_Sort_, ...), ...*;*
	_Closed_ predicates: what does not follow is false. Lists and roles are
	usually closed.

*closed pred* _Name_(_Sort_, ...) *from "*_path_*"* [*columns* ...] [*dates* ...]*;*
	A closed predicate with facts in a file. See *LISTS*.

*action* _name_, _name_(_Sort_, ...), ...*;*
	Actions besides the built-in ones.

*func* _name_(_Sort_, ...)*:* _Sort_, ...*;*
	Functions, which build terms such as *advisor(bob)*.

*const* _name_, ...*:* _Sort_*;*
	The sort of constants, for where no position gives it, as in *a = b*. A word
	that stands for a time, a number or an action must be declared so.

A constant takes the sort of its position: the user *backup* and the group
*backup* are different things. A variable has one sort. *Text* fits the position
of any sort but *Time*, *Number* and *Action*; a variable cannot be both *Text*
and of a sort that has equality facts. A service name with capitals is an error,
since PAM lowercases them. So is *Text* that serves as a service and has
capitals, or serves as a path and is not spelt as one.

A declaration may be repeated exactly, as in policies that are merged. One that
has the name of a built-in hides it in the whole policy, with a warning.
*today* is the built-in only where a time is called for, so it can name a user.

# PERMITTING AND FORBIDDING

\[*always*] *permit*|*forbid* _subject_ _action_, ... [*if* _condition_]
\[*unless* _condition_] [*because "*_text_*"*]*;*

*unless* _c_ means *and not (*_c_*)*. The *because* text is shown to whoever is
refused.

A *permit* and a *forbid* that both apply are a _conflict_, which is refused and
which *lithium check* reports. To make an exception on purpose, write *always
forbid*: it overrides every *permit*, and no rule can derive a permission past
it. Its conditions must be decided (see *CONDITIONS*).

## Actions

A login is *login(*_Service_*)*. The actions on a file are *read*, *list*,
*execute*, *write*, *create*, *delete* and *setattr*. Each takes a path that is
absolute from the top of the guarded directory. After *permit* or *forbid*, three
more names each stand for several:

*browse*
	*read* and *list*.

*modify*
	*write*, *create*, *delete* and *setattr*.

*access*
	All seven.

Two more actions are _given only by name_:

*append(*_Path_*)*
	Adding to the end of a file. To open a file with *O_APPEND* takes *write*, or
	else *append*. So a permit of *append* beside a forbid of *write* makes a file
	append-only, and a forbid of *append* takes nothing from someone who may write.
	A permit of *modify* or *access* does not give *append*. A forbid of either
	refuses it.

*grant(*_Subject_, _Text_, _Time_*)*
	Running *lithium grant* through sudo, to give that user that role until that
	time. Root needs no permit.

*permit root \_;* and other permits of any action give neither. There a variable
stands for *append* or *grant* only if the rule passes a permission on, through
*permitted* or *follows*, or compares the variable with the action by *=*. A
forbid of any action refuses both.

; lithium by-name.li
```
permit ?u _ if member(?u, admins);
permit _ append(?p) if under(?p, "/log");
always forbid _ write(?p) if under(?p, "/log");
permit ?lead grant(?user, oncall, ?end) if member(?lead, leads)
    and ?user != ?lead and ?end <= now + 4h;

expect permitted ann append("/log/a") with groups "";
expect forbidden ann write("/log/a") with groups admins;
expect unregulated ann append("/etc/a") with groups admins;
expect unregulated ann grant(bo, oncall, 2027-01-04T12:00) with groups admins;
expect permitted lee grant(bo, oncall, 2027-01-04T12:00)
    with groups leads, at 2027-01-04T09:00;
```

# FACTS AND RULES

\[*not*] _Predicate_(_term_, ...) [*if* _condition_] [*unless* _condition_]*;*

_term_ *=* _term_*;*++
_term_ *!=* _term_*;*

; lithium library.li
```
sort Book;
pred Librarian(Subject), Senior(Subject);
func advisor(Subject): Subject;
action edit(Book), lend(Book);

Senior(alice);
not Librarian(bob);
alice = advisor(carol);
Librarian(?x) if Senior(?x);

permit ?x edit(catalog) if Librarian(?x);
forbid ?x edit(catalog) unless Librarian(?x);
permit ?x lend(_) if permitted(?x, edit(catalog));

expect permitted advisor(carol) lend(atlas);
expect forbidden bob edit(catalog);
expect unregulated dave edit(catalog);
```

Only an open predicate can be stated with *not*. An equality holds no variables
and no conditions. Equalities must not make a term part of itself
(*a = f(a)*) or equate two function terms; write a predicate instead.

A closed predicate may have rules whose conditions are decided. They may be
recursive, if the recursion passes through no *not* and builds no new values
with a function or a duration.

; lithium roles.li
```
sort Role;
closed pred Holds(Subject, Role), Includes(Role, Role);
Holds(?u, operator) if member(?u, ops);
Holds(?u, ?low) if Holds(?u, ?high) and Includes(?high, ?low);
Includes(operator, viewer);
permit ?u login(console) if Holds(?u, viewer);

expect permitted pat login(console) with groups ops;
```

# CONDITIONS

Conditions are joined by *or*, *and* and *not*, from loosest to tightest, and
grouped by parentheses.

Built-ins and closed predicates are _decided_: each is true or false. Open
predicates and *permitted* may be neither, and *not* holds of them only where the
opposite follows. So *not permitted(*...*)* means "is forbidden".

*permitted(*_Subject_, _Action_*)*
	The permission follows. Only a *permit* or a *forbid* can ask this.

_a_ *=* _b_, _a_ *!=* _b_
	They are the same, given the equality facts, or they are not. Names that are
	not stated to be equal are different. A declared *Number* or *Time* function
	with no stated value is neither equal to a value nor different from it: see
	*What cannot be established*.

_a_ *in [*_constant_, ...*]*
	It equals one of them.

*<*, *<=*, *>*, *>=*
	Compare numbers, or times. Comparisons that go one way can be chained:
	*1000 <= uid(?user) < 2000*.

## Accounts

*member(*_Subject_, _Group_*)*
	NSS gives the user that primary or supplementary group. A subject that is no
	account has no groups.

*netgroup(*_Subject_, _Text_*)*
	The user is in the netgroup.

*is_user(*_Subject_*)*, *is_group(*_Group_*)*
	NSS knows the name.

Spell users and groups as NSS does; *lithium check* warns of other spellings. One
that NSS merely accepts may grant nothing. It still refuses if it names a group,
or if it names a user and differs only in case, _@realm_ or _DOMAIN\\_. Where two
groups have one name, it means the first that NSS finds.

## Origin

A file request has no origin, so a rule about files cannot use these five, even
through a closed predicate.

*from("*_origin_*")*
	The remote host is in a network (*10.0.0.0/8*, *2001:db8::/32*, or one
	address), has a name that matches a pattern (*\*.example.com*), or is in a
	netgroup (*@gateways*). An IPv4-mapped address counts as IPv4. DNS is never
	asked.

*local*
	There is no remote host.

*terminal("*_pattern_*")*
	The terminal, without _/dev/_, matches.

*invoker(*_Subject_*)*
	That user made the request, as in *su*(1).

*authenticated_by("*_method_*")*
	The user passed that method of *sshd*(8), such as *publickey*, *password* or
	*keyboard-interactive*, perhaps among others. Other services do not say.
	*pam_lithium*(8) tells how to set it up.

## Grants and sessions

These ask about what *lithium grant* and the module's *track* have recorded. They
find an account's records under any spelling that NSS accepts. If nothing was ever
recorded, there are no grants and no sessions. If the records are damaged or not
to be trusted, a verdict that depends on them is *error*.

*granted(*_Subject_, _Text_*)*
	The user has a grant of that role, which has not ended or been revoked.

*granted_by(*_Subject_, _Text_, _Subject_*)*
	The same, and the last is someone who granted it.

*sessions(*_Subject_*)*
	A function: the *Number* of the user's open sessions, without the one that is
	being judged.

; lithium on-call.li
```
# Two different leads must agree, and three sessions are enough.
permit ?u login(sshd) if granted_by(?u, oncall, ?a) and member(?a, leads)
    and granted_by(?u, oncall, ?b) and member(?b, leads) and ?a != ?b;
always forbid ?u login(sshd) if sessions(?u) >= 3;

expect permitted ann login(sshd) with granted-by "oncall=lee,max",
    groups-of "lee=leads", groups-of "max=leads", sessions 2;
expect refused ann login(sshd) with granted-by "oncall=lee",
    groups-of "lee=leads";
expect forbidden ann login(sshd) with sessions 3;
```

## Time and place

*during("*_days_ _hours_ _zone_*")*
	The request falls in the weekly window, whose end is excluded:
	*Mon-Fri 08:00-18:00*, *Sat,Sun* or *8:00-12:00*. Days may be in any case, and
	of any length that tells them apart. *Fri 22:00-06:00* runs into Saturday.

	A window is in the machine's local time, unless it ends in *UTC* or in a zone
	such as *Europe/Paris*. Abbreviations such as CET are not taken. The zone is
	read from _/usr/share/zoneinfo_ as one of the policy's files, so an update to
	it is noticed. A rule that names a zone which is not there does not load.

*host("*_pattern_*")*
	This machine's name matches.

*share("*_name_*")*
	The request comes through the guard that was mounted with that *name=*.

## Paths and names

*under(*_Path_, _Path_*)*
	The first is the second or lies below it, by whole components.

*exists(*_Path_*)*
	The file is there.

*matches(*_term_, *"*_pattern_*")*
	The name or path matches. In a pattern, *?* is one character, *[a-z]* one of
	a set, *[!a-z]* one outside it, and *\** any number, dots included. None of
	them matches */*, but *\*\** does.
	*/a/\*\** is all that lies below _/a_, and */\*\*/x* matches _/x_
	too. A pattern for a path begins with */* or *\*\**.

## Other policies

*follows("*_path_*",* _Subject_, _Action_*)*
	That policy, read on its own, gives the verdict *permitted*. It shares no
	declarations or facts with this one, and may not lead back to it.

## Functions

These stand only in conditions.

*uid(*_Subject_*)*, *gid(*_Subject_*)*, *shell(*_Subject_*)*
	The *Number* of the account, that of its primary group, and its shell, a
	*Text*.

*owner(*_Path_*)*, *group(*_Path_*)*
	The file's *Subject* and *Group*. A path that is being created is owned by the
	requester.

*created(*_Path_*)*
	The *Time* at which the file was made, as its file system records it. No user
	can set it. For a path that is being created it is *now*. So
	*owner(?path) = ?user and now < created(?path) + 10m* lets people amend their
	own file for ten minutes.

*parent(*_Path_*)*, *segment(*_Path_, _Number_*)*
	The directory above, and the component at that place, from 1, as *Text*.
	A segment of plain digits can be compared with a number, as in
	*uid(?user) = segment(?path, 3)*. Where the path has no such part, the
	condition that holds the function is false, even if it is a *!=*. To take in
	such paths too, write *unless segment(?path, 2) = private*.

## Variables need values

Each variable of a built-in, a comparison or a negated decided condition must get
its value from the head of the statement or from another condition, in any order.
Otherwise a slip would admit everyone, so it is an error:

; text slip.li
```
permit ?user login(_) if member(?usr, admins);
```

; console
```
$ lithium query -p slip.li ann 'login(sshd)'
slip.li:1:33: error: nothing gives ?usr a value, so it would stand for anything
    1 | permit ?user login(_) if member(?usr, admins);
      |                                 ^~~~
  hint: did you mean ?user?
```

Values are given by predicates, *permitted*, *=*, *in*, *invoker*, the group of
*member*, the role of *granted* and the granter of *granted_by*, unless they are
negated. An *or* gives those that all its branches give.
A closed predicate gives a value only if each of its rules can find it:
one that is defined by *member(?u, admins)* can test a user but cannot list them.

Under a decided *not*, *\_* means "for none", as in *not member(?user, \_)*. Any
other named variable that is used once gets a warning.

## What cannot be established

Some conditions are neither true nor false for a request. That never helps the
requester. Where such a condition could only grant, it counts as false. Where it
could refuse, the verdict is *error*, unless the other conditions settle it. It
could refuse where it stands plain in a *forbid* or negated in a *permit*, also
through closed predicates. These cannot be established:

- a group or a netgroup that NSS cannot resolve. Testing *is_group* as well makes
  a group optional;
- that a user is not in a group or a netgroup, or that a name does not exist,
  while a source in *nsswitch.conf*(5) that could know is down. A source that is
  not installed, or an sssd that was never set up, is not down;
- that a user is not in a group which claims them, although NSS leaves it out of
  their groups, as an *initgroups* line can;
- *uid*, *gid*, *shell*, *owner*, *group* or *created* of something that is not
  there, and *created* on a file system that does not record it;
- how a declared *Number* or *Time* function compares with a value, if none is
  stated for it. With only *strikes(ann) = 3;* stated, *strikes(?u) != 3* grants
  nothing to bo;
- a file's owner or group that has only a number, where it could be a name in the
  policy that NSS does not know;
- a network when only the remote name is known, and the reverse;
- the origin of a file request;
- *authenticated_by*, where the service does not say;
- a window, origin or pattern that comes from a fact and is malformed, and a
  window from a fact whose zone is not there or is named only by *--fact*.

# LISTS

A list holds one fact a line. With two or more arguments it is CSV, separated by
commas, semicolons or tabs, the same in every row.

; lithium contractors.li
```
closed pred Blocked(Subject) from "blocked.txt";
closed pred Until(Subject, Time) from "until.csv";
permit ?u login(sshd) if Until(?u, ?end) and now < ?end;
always forbid ?u login(_) if Blocked(?u);

expect permitted tom login(sshd) with at 2027-03-31T17:00;
expect forbidden mallory login(sshd);
```

Here _blocked.txt_ is

; text blocked.txt
```
mallory  # left in May
john smith
```

and _until.csv_ is

; text until.csv
```
# user, last day
tom, 2027-03-31 18:00
"smith, j", 2027-06-30
```

Values have no escapes, so *CORP\\tom* is written as it is. They need no quotes,
unless they hold a separator, a *#* or a quote, which is then written twice.
Spaces around a value, blank rows, empty columns at the end and Excel's *sep=*
line are ignored. A *#* begins a comment at the start of a line or after a space;
in a list with paths or text, a space must follow it too. A list may be empty, and
a predicate may have several lists, and facts and rules besides.

A row that could be read in two ways is an error: the wrong number of values, a
number such as 1.000, single quotes, or a name with a remark in parentheses. Like
any error, it stops the whole policy from loading. So install a new export with
*lithium apply*, which tries it first.

## Choosing columns

*columns ("*_heading_*",* ...*)* says that the list has a header, and names the
column of each argument. The file may have them in any order and letter case,
among any others.

; lithium hr.li
```
closed pred Until(Subject, Time) from "hr.csv"
    columns ("Login", "End date") dates day-first;
permit ?u login(sshd) if Until(?u, ?end) and today <= ?end;

expect permitted tom login(sshd) with at 2027-04-03T17:00;
expect unregulated tom login(sshd) with at 2027-04-04;
```

Here _hr.csv_ is

; text hr.csv
```
Name,End Date,Office,LOGIN
"Baker, Tom",03/04/2027,Room #4,tom
Jo Smith,30 Jun 2027,,jsmith
```

Where a column is empty in some rows, as an end date is for permanent staff, put
*optional* after its heading: *columns ("Login", "End date" optional)*. Such a
row then states no fact, so the rule above would not admit that person. To admit
them, read the logins alone into a second predicate, _Staff_, and add
*permit ?u login(sshd) if Staff(?u) unless Until(?u, \_);*

The other columns may hold any text. These are errors:

- a heading that is missing, as it is from an empty file, or is there twice;
- an empty cell in a chosen column that is not *optional*;
- a row with more cells than the header. One with fewer is an error too, unless
  the chosen columns are the first ones and hold no separator;
- a second header with the columns in another order, as joined exports have;
- a failed formula, such as *#N/A*, in a chosen column;
- a row that begins with *#* and no space, as *#123* does. It is a comment only if
  the first column is chosen and is not *Text*, and the cell has a small letter.

A line that begins with *#* and a space is a comment. *lithium check* warns of one
that has a cell for each heading, if the first column is not chosen or is *Text*.

A cell in quotes may run over several lines, as an address does, unless it is in
the header or in a chosen column. Two stray quotes look the same, and would swallow
the rows between them. So it is an error if one of those lines has enough cells to
be a row by itself, unless all the chosen cells are on it. If the chosen columns
are the first ones, a shorter line could be a row too, and *lithium check* warns of
it. To comment out a row of several lines, put *#* and a space before each.

## Headers, titles and empty columns

What cannot be data is skipped, and *lithium check* names it in a warning.
Whatever could be data, even faulty data, is read or is an error.

A header
	Without *columns*, a header is skipped if it has words where a time, a number
	or a path belongs, or a service with a capital, and is also known by its
	English words: _user,until_ or _Pilot,End date_, but not _mallory,never_.

	In a list of names alone, a header could be data, so it needs *columns*.
	Without that, a first row of the usual words (_user_, _name_, the column's
	sort and the like) is an error. If such a word is data, move the row down or
	state it as a fact. Any other header is taken for data.

A title
	Up to 20 rows are skipped above a header. Each is a single cell that begins
	with a capital, or a row that begins with a label such as _Printed:_. If the
	cell could be a whole row of data, or there is no header, it must also have a
	word such as _list_, _report_ or _users_. A list of one column that is not of
	paths can have a title only above a header.

Empty columns
	If the first row has empty cells before or between its values, those columns
	are skipped. They must then be empty in every row.

To skip any other row, put *#* before it.

## Dates

A list may write a time as a policy does, or as _2027/03/31_, _31 Mar 2027_,
_31-Mar-2027_ or _"March 31, 2027"_, with months in English. A day of the week may
come first, and must be right. A time of day may follow, as _18:00_, _18:00:00.000_
or _6:00 PM_, and then *UTC* or an offset such as _+01:00_, or _+01_ after the
seconds. Fractions of a second are dropped.

*dates day-first* or *dates month-first* tells how to read _03/04/2027_,
_3.4.2027_ and _03-04-2027_. It also allows a year of two digits, up to 68 for 2068.
Without it these are errors. A date such as _31/03/2027_ is then still read, with
a warning, since the next row might not tell its order.

# EXPECTATIONS

*expect* _verdict_ _subject_ _action_ [*with* _name_ _value_, ...]*;*

*lithium test* and *lithium apply* check that the request gets the verdict;
*refused* stands for *forbidden*, *unregulated* or *conflict*. Each _name_ is one
of the circumstances in *lithium*(1), and each _value_ a word, a string, a number
or a time. An expectation has no grants and no sessions but those that it states,
so it passes or fails alike whoever is on call. Expectations change no verdict.

# VERDICTS

*permitted*
	The permission follows from the policy. Only this verdict lets anyone in,
	unless the module or the guard is told otherwise.

*forbidden*
	Its opposite follows.

*unregulated*
	Neither follows.

*conflict*
	Both follow, or every proof of the permission rests on a contradiction.

*error*
	The verdict depends on something that could not be established, or a limit
	was reached.

"Follows" is meant as in first-order logic, which argues by cases and backwards
too. With an open *Trained*, a rule that permits staff and one that forbids
*unless Trained* together prove that all staff are trained. *lithium check*
reports such grants; *closed* or *always* prevents them. A contradiction stays
local: it affects only the requests whose proofs pass through it.

Most policies lie in the fragment of logic that is called Lithium, or can be
converted to it, and get exact answers quickly. Any other loads too, and *lithium
check* names the rules at fault. Requests that those bear on are answered by a
bounded search, which gives the exact verdict or *error*.

# LIMITS

A policy, with its includes and lists, may have 64 MiB in 10,000 files, and nest
conditions, terms or includes 200 deep. Past these or any other limit, it is
refused with a message that names the limit. _limits.md_ in Lithium's
documentation lists them all.

# SEE ALSO

*lithium*(1), *pam_lithium*(8), *lithium-guard*(8)

Joseph Y. Halpern and Vicky Weissman, "Using First-Order Logic to Reason about
Policies".
