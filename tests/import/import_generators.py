"""Random inputs for each module. With `wild`, they also hold what cannot be carried over."""
import random
from pathlib import Path

from import_support import ADDRESSES, GROUPS, NAMES, SERVICES, USERS, Case, some

ACCESS_USERS = ["ALL", "all", "root", "ann", "ANN", "bob", "cy", "dee", "svc-web", "staff", "ops",
                "(staff)", "(workers)", "(bob)", "(ghosts)", "ghost", "()", "@admins", "@",
                "ann@sandbox", "ops@elsewhere", "ALL@ALL", "e.v@corp", "svc-*"]
ACCESS_ORIGINS = ["ALL", "ALL", "LOCAL", "local", "tty1", "TTY2", "ttyS0", "ttys0", "pts/0", ":0",
                  "cron", "su", "/dev/tty1", "tty*", "10.0.0.1", "10.0.0.0/8", "10.1.2.3/16",
                  "10.0.0.0/255.255.255.128", "10.0.0.0/030", "10.0.0.0/0x9", "0.0.0.0/0",
                  "0.0.0.0/0.0.0.0", "10.0.0.0/33", "10.0.0.1/", "10.", "192.168.1.", "10.0.0.1.",
                  "192.168.1", "192.168.*", "010.0.0.1", "2001:DB8::/32",
                  "2001:db8::/ffff:ffff:ffff::", "::/1", "::/0", "10.0.0.1/ffff::", "@admins",
                  "127.0.0.0/8", "pts/12", "pts/2"]
WILD_USERS = ["@ghosts", "@@pairs", "1002", "(20001)", "bob@127.0.0.1", "ann@@gates"]
WILD_ORIGINS = ["gate.example.com", ".example.com", "office", "@gates", ".1", "::ffff:10.0.0.1",
                "10.0.0.1/255.0.0.255", "localhost", "fe80::/10", "::1", "0:0::1", "::1/127",
                "127.0.0.1", "127.0.0.1/8", "127.1"]
MALFORMED = ["", "# a comment", "   # another", "+:ann", "-::ALL", "allow:ann:ALL", "ALL"]


def access_list(rng: random.Random, tokens: list[str], separator: str) -> str:
    levels = [some(rng, tokens, rng.choice([3, 3, 3, 3, 20]))
              for _ in range(rng.choice([1, 1, 1, 2, 2, 3, 4]))]
    keyword = separator + rng.choice(["EXCEPT", "except"]) + separator
    return keyword.join(separator.join(level) for level in levels)


def access_file(rng: random.Random, wild: bool = False, field: str = ":", item: str = "") -> str:
    users = ACCESS_USERS + (WILD_USERS if wild else []) + ["(domain users)"] * (item == ",")
    origins = ACCESS_ORIGINS + (WILD_ORIGINS if wild else [])
    lines = []
    for _ in range(rng.randint(1, 12)):
        separator = item or rng.choice([" ", ",", "\t", ", "])
        line = rng.choice([field, field, f" {field} "]).join(
            [rng.choice(["+", "-", "-", "+x"]), access_list(rng, users, separator),
             access_list(rng, origins, separator)])
        quirk = rng.choice([*[line] * 12, line + " # not from ALL", field + line, line + " \r",
                            rng.choice(MALFORMED), " " * wild + line])
        lines.append(quirk)
    lines += [field.join(["-", "ALL", "ALL"])] * (rng.random() < 0.4)
    return "\n".join(lines) + ("" if wild and rng.random() < 0.3 else "\n")


def access(rng: random.Random, folder: Path, wild: bool = False, name: str = "access") -> Case:
    field, item = rng.choice([(":", "")] * 4 + [("|", ""), (":", ",")])
    arguments = [f"fieldsep={field}"] * (field != ":") + [f"listsep={item}"] * bool(item)
    arguments += ["nodefgroup"] * (rng.random() < 0.2)
    path = folder / f"{name}.conf"
    return Case([" ".join([f"account required pam_access.so accessfile={path}", *arguments])],
                ["access", path, *arguments], {path.name: access_file(rng, wild, field, item)})


TIME_FIELDS = [
    [*SERVICES, "*", "*", "*", "s*", "*n", "SSHD"],
    ["*", "*", "*", "*", "tty*", "tty1", "pts/*", "p*0", "*/0", ":0", "*S0", "/dev/tty1", "t*y*"],
    [*USERS, "*", "*", "*", "svc-*", "ro*ot", "ro*oot", "*b", "%staff", "%bob"],
]
DAYS = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su", "Wk", "Wd", "Al", "Al", "al", "WK"]
HOURS = ["0000", "0800", "1200", "1800", "2200", "2400", "0759", "1175", "2359", "2500"]


def time_term(rng: random.Random) -> str:
    days, start, end = "".join(some(rng, DAYS, 2)), rng.choice(HOURS), rng.choice(HOURS)
    usual = f"{days}{start}-{end}"
    return rng.choice([*[usual] * 14, days, f"Mon{start}-{end}", f"{start}-{end}", usual + "5",
                       f"{days}800-{end}", f"{days}8:00-18:00", f"{days}{start}-800",
                       f"{days}-{end}"])


def logic_list(rng: random.Random, terms: list[str]) -> str:
    text = ""
    for term in terms:
        text += rng.choice(["|", "|", " | ", "&", " & ", "|\\\n", "| ", " |", " ", "&|"]
                           [:10 if rng.random() < 0.2 else 8]) * bool(text)
        text += rng.choice(["", "", "", "", "!", "! ", "!!"]) + term
    return text


def time_file(rng: random.Random, wild: bool = False) -> str:
    lines = []
    for _ in range(rng.randint(3, 11)):
        fields = [logic_list(rng, some(rng, names, 2)) for names in TIME_FIELDS]
        fields[2] = "@admins" if rng.random() < 0.1 else fields[2]
        fields.append(logic_list(rng, [time_term(rng) for _ in range(rng.randint(1, 3))]))
        line = rng.choice([";", " ; "]).join(fields)
        lines.append(rng.choice([*[line] * 12, f"  {line} # why; not", line + ";", ";" + line,
                                 f"{line};{line}", line + "\r", ";".join(fields[:3]),
                                 ";".join(fields[:3]) + ";", "# a comment \\", ""]))
    return "\n".join([*lines, line if wild else ""])


def time(rng: random.Random, folder: Path, wild: bool = False, name: str = "time") -> Case:
    path = folder / f"{name}.conf"
    return Case([f"account required pam_time.so conffile={path}"], ["time", path],
                {path.name: time_file(rng, wild)})


LIST_ITEMS = {
    "user": [*USERS, "ghost", "svc-*"],
    "group": [*GROUPS, "ghosts", "daemons"],
    "shell": ["/bash", "/bin/bash", "/usr/sbin/nologin", "/usr/bin/zsh", "bash"],
    "ruser": ["ann", "root", "svc-db", "ghost"],
    "tty": ["tty1", "/dev/tty2", "pts/0", "/dev/pts/12", ":0", "ttyS0", "ttys0", "tty*", "cron"],
    "rhost": [*ADDRESSES, "10.0.0.0/8", "10.0.0.*"],
}


def listfile(rng: random.Random, folder: Path, wild: bool = False, name: str = "list") -> Case:
    item = rng.choice(list(LIST_ITEMS))
    values = LIST_ITEMS[item] + ["", "# a comment"]
    if wild:
        values += [f" {value}" for value in values] + [f"{value} # gone" for value in values]
        values += [*NAMES, "0:0::1"] * (item == "rhost") + ["/bin/sh"] * 5 * (item == "shell")
    arguments = [f"item={item}", f"sense={rng.choice(['allow', 'deny'])}", f"file={folder / name}"]
    arguments += rng.choice([[], ["quiet", "onerr=succeed"]])
    rng.shuffle(arguments)
    if rng.random() < 0.4:
        place = rng.randrange(len(arguments)) if wild else len(arguments)
        arguments.insert(place, rng.choice(["apply=ann", "apply=@staff"]))
    ends = ["\n", "\r\n" if wild or item != "shell" else "\n"]  # a lone \r lists the empty shell
    text = rng.choice(ends).join(some(rng, values, 8)) + rng.choice(["\n", ""])
    return Case([" ".join(["account required pam_listfile.so", *arguments]),
                 "account required pam_permit.so"], ["listfile", *arguments], {name: text})


TESTED_VALUES = {
    "user": ([*USERS, "ghost"],
             ["svc-*", "*b", "[a-c]??", "[!a-z]*", "*", "[[:upper:]]nn", "r\\ot"]),
    "uid": (["0", "1000", "1002", "999", "01000"], []),
    "gid": (["0", "20001", "20002", "020001"], []),
    "shell": (LIST_ITEMS["shell"], ["*/nologin", "/*/bash", "/bin/b*", "*ash", "/???/?ash",
                                    "/usr?*", "/*/*/*", "?*bash", "/bin[!a]bash", "*/*/bash"]),
    "service": ([*SERVICES, "SSHD"], ["s*", "*o*"]),
    "ruser": (["ann", "root", "", "svc-db"], ["svc-*", "?*", "*"]),
    "rhost": ([*ADDRESSES, ""], ["10.*", "192.168.1.*", "?*"]),
    "tty": ([":0", "cron", "ssh", ""], [":*"]),
}
WILD_TRIPLES = ["gid =~ 2*", "home =~ /r*", "tty = tty1", "tty = /dev/tty1",
                "tty =~ /dev/tty*", "tty !~ *1", "tty notin tty1:pts/12",
                "user innetgr admins", "user notinnetgr pairs", "uid =~ 10*", "rhost =~ 10.0*",
                "rhost !~ *.example.com", "rhost != office", "use_uid uid eq 0", "rhost eq 0",
                "use_uid user notingroup staff", "shell = /bin/sh", "shell =~ /bin/*",
                "shell notin /bin/bash:", "shell !~ *sh"]


def triple(rng: random.Random) -> list[str]:
    name = rng.choice(list(TESTED_VALUES))
    values, patterns = TESTED_VALUES[name]
    choices = [
        [name, rng.choice(["=", "!=", "!="]), rng.choice(values)],
        [name, rng.choice(["in", "notin", "NOTIN"]), ":".join(some(rng, values, 4))],
        [name, rng.choice(["=~", "!~", "glob", "noglob"]), rng.choice(patterns or values)],
        [rng.choice(["UID", "gid"]), rng.choice("< <= > >= lt le gt ge eq ne".split()),
         rng.choice(["0", "1000", "1002", "0x3e8", "020", "20002", "99999999999"])],
        [rng.choice(["login", "name", "uid", "ruser"]), rng.choice(["ingroup", "notingroup"]),
         ":".join(some(rng, [*GROUPS, "ghosts"]))],
    ]
    return rng.choice(choices)


def as_argument(word: str) -> str:
    is_plain = word and " " not in word and not word.startswith("[")
    return word if is_plain else "[" + word.replace("]", "\\]") + "]"


def succeed_if(rng: random.Random, _folder: Path, wild: bool = False, name: str = "") -> Case:
    words = [word for _ in range(rng.choice([1, 1, 2, 3])) for word in triple(rng)]
    words += rng.choice(WILD_TRIPLES).split() * wild
    words.insert(rng.randint(0, len(words)), rng.choice(["quiet", "audit"]))
    return Case([" ".join(["account required pam_succeed_if.so", *map(as_argument, words)])],
                ["succeed-if", *words])


MODULES = [access, time, listfile, succeed_if]
CONTROLS = ["required", "required", "requisite", "sufficient", "sufficient", "optional",
            "[success=1 default=ignore]", "[success=2 default=ignore]", "[success=ok default=1]",
            "[default=1 success=ignore]", "[success=done ignore=ignore default=die]",
            "[success=bad default=ignore]", "[success=ok ignore=1 auth_err=2 default=bad]",
            "[success=1 service_err=done default=ignore]", "[default=ok]", "[ success = 3 ]"]
OTHER_MODULES = ["pam_permit.so", "pam_permit.so", "pam_deny.so", "pam_succeed_if.so uid > x",
                 "pam_succeed_if.so user ingroup staff uid", "pam_succeed_if.so quiet",
                 "pam_listfile.so item=tty sense=allow file=/nowhere onerr=succeed",
                 "pam_listfile.so item=rhost sense=deny file=/nowhere apply=@ops",
                 "pam_listfile.so item=ruser sense=deny file=/dev/null onerr=succeed",
                 "pam_listfile.so onerr=succeed item=color", "pam_time.so conffile=/nowhere"]


def stack_lines(rng: random.Random, folder: Path, wild: bool, files: dict[str, str],
                depth: int) -> list[str]:
    lines = []
    for _ in range(rng.randint(1, 4)):
        name = f"part{len(files)}"
        files[name] = ""
        if depth < 2 and rng.random() < 0.15:
            files[name] = "\n".join(stack_lines(rng, folder, wild, files, depth + 1)) + "\n"
            how = rng.choice(["@include", "account include", "account substack"])
            lines.append(f"{how} {folder / name}")
        elif rng.random() < 0.25:
            lines.append(f"account {rng.choice(CONTROLS)} {rng.choice(OTHER_MODULES)}")
        else:
            case = rng.choice(MODULES)(rng, folder, wild and rng.random() < 0.5, name)
            files.update(case.files)
            lines.append(case.stack[0].replace("required", rng.choice(CONTROLS), 1))
    return lines


def stack(rng: random.Random, folder: Path, wild: bool = False) -> Case:
    files: dict[str, str] = {}
    lines = stack_lines(rng, folder, wild, files, 0)
    lines += ["account optional pam_permit.so"] * rng.choice([0, 2, 2, 3])
    return Case(lines, ["succeed-if", folder / "stack"], files)


def merger(rng: random.Random, folder: Path) -> Case:
    merged = Case([], [])
    for number in range(rng.randint(2, 3)):
        case = rng.choice(MODULES)(rng, folder, False, f"part{number}")
        control = rng.choice(["sufficient", "[success=1 default=ignore]", "optional", "required"])
        control = "required" if number == 1 else control
        merged.stack.append(case.stack[0].replace("required", control, 1))
        merged.words += [control, *case.words]
        merged.files.update(case.files)
    merged.stack.append("account required pam_permit.so")
    return merged
