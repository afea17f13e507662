"""Random rules over every built-in, with names chosen to be mistaken for English."""
import random

NAMES = ["staff", "on-call", "users", "members", "the", "or", '"domain users"', '"1st"', '"42"',
         '"a."', r'"CORP\\tom"', r'"x\x1b\"y"', "émile", "Monday", '"today"', "path", "holds"]
VALUES = {
    "NAME": NAMES,
    "SERVICE": ["sshd", "su-l", "login", "ssh", "key", "log"],
    "PATH": ['"/a"', '"/a/b"', '"/"', '"/a b, c."', '"/x*"'],
    "GLOB": ['"/a/*"', '"/**/*.key"', '"/[a-c]?"'],
    "ORIGIN": ['"10.0.0.0/8"', '"10.7.0.0/16"', '"::1"', '"*.example.com"', '"@lab"', '"gate"'],
    "WINDOW": ['"Mon-Fri 08:00-18:00"', '"Sat,Sun"', '"Fri-Mon"', '"22:00-06:00"', '"Mon-Sun"',
               '"Mon-Wed,Fri 8:00-24:00"', '"Sun 09:00-09:00"', '"Mon 08:00-12:00 Asia/Tokyo"',
               '"Sat Etc/GMT+5"'],
    "TIME": ["2027-03-31", "2027-03-31T18:00", "2027-01-01T00:00:30", "2027-10-31T02:30+01:00"],
    "SPAN": ["1s", "90s", "10m", "1h", "36h", "1d", "2w"],
    "ORDER": ["<", "<=", ">", ">="],
    "SAME": ["=", "!="],
    "NUMBER": ["0", "3", "1000", "-1"],
}
ANYWHERE = [
    "member(?u, NAME)", "member(?u, NAME)", "member(NAME, NAME)", "member(?u, _)",
    "netgroup(?u, NAME)", "is_user(?u)", "is_group(NAME)", "?u SAME NAME", "?u in [NAME, NAME]",
    'matches(?u, "a*")', "uid(?u) ORDER NUMBER", "gid(?u) SAME NUMBER", 'shell(?u) SAME "/bin/sh"',
    "sessions(?u) ORDER NUMBER", "granted(?u, NAME)", "granted(?u, _)",
    "granted_by(?u, NAME, NAME)", "granted_by(?u, NAME, _)", "during(WINDOW)", "during(WINDOW)",
    'host("web-*")', "now ORDER TIME", "today ORDER TIME", "TIME ORDER now - SPAN",
    "now + SPAN ORDER TIME", "TIME <= now < TIME",
]
OF_LOGINS = [
    "from(ORIGIN)", "from(ORIGIN)", "local", 'terminal("tty*")', 'terminal("ssh")', "invoker(NAME)",
    "invoker(_)", 'authenticated_by("publickey")', 'follows("team.li", ?u, login(SERVICE))',
]
OF_SERVICES = ["?s SAME SERVICE", "?s in [SERVICE, SERVICE]", 'matches(?s, "su*")']
OF_PATHS = [
    "under(?p, PATH)", "under(?p, PATH)", "under(PATH, ?p)", "matches(?p, GLOB)", "?p SAME PATH",
    "exists(?p)", "exists(parent(?p))", "parent(?p) SAME PATH", "owner(?p) SAME ?u",
    "member(?u, group(?p))", "member(?u, segment(?p, 2))", "segment(?p, 1) SAME NAME",
    "now ORDER created(?p) + SPAN", "share(NAME)", 'follows("team.li", ?u, read(?p))',
]
OF_GRANTS = ["?who SAME ?u", "?role in [NAME, NAME]", "?end ORDER now + SPAN", "member(?who, NAME)"]
FILE_ACTIONS = ["read", "list", "execute", "write", "append", "create", "delete", "setattr",
                "browse", "modify", "access"]
TEAM = 'permit ?u login(sshd), read(_) if member(?u, staff);\n'


def filled(draw: random.Random, text: str) -> str:
    for mark, values in VALUES.items():
        while mark in text:
            text = text.replace(mark, draw.choice(values), 1)
    return text


def condition(draw: random.Random, atoms: list[str], depth: int = 2) -> str:
    text = draw.choice(atoms)
    if depth and draw.random() < 0.3:
        parts = (condition(draw, atoms, depth - 1) for _ in range(draw.randint(2, 3)))
        text = "(" + draw.choice([" or ", " and "]).join(parts) + ")"
    return "not " * (draw.random() < 0.25) + text


def rule(draw: random.Random) -> str:
    def verbs(*objects: str) -> str:
        chosen = draw.sample(FILE_ACTIONS, draw.randint(1, 3))
        return ", ".join(f"{verb}({thing})" for thing in objects for verb in chosen)

    actions, atoms = draw.choice([
        ("login(?s)", OF_LOGINS + OF_SERVICES * 2), ("login(_)", OF_LOGINS * 2),
        ("login(SERVICE), login(SERVICE)", OF_LOGINS * 2), (verbs("?p"), OF_PATHS * 2),
        (verbs("?p"), OF_PATHS * 2), (verbs('"/a"', '"/b"'), []),
        ("login(SERVICE), " + verbs("_"), []), ("grant(?who, ?role, ?end)", OF_GRANTS * 4),
        ("grant(?u, NAME, _)", [])])
    atoms = atoms + ANYWHERE
    parts = [condition(draw, atoms) for _ in range(draw.randint(1, 3))]
    if draw.random() < 0.1:
        parts.append("granted_by(?u, NAME, ?user) and member(?user, NAME)")
    text = f"{draw.choice(['permit'] * 4 + ['forbid', 'always forbid'])} ?u {actions}"
    text += " if " + " and ".join(parts)
    if draw.random() < 0.3:
        text += " unless " + condition(draw, atoms)
    if draw.random() < 0.2:
        text += draw.choice([' because "No."', r' because "a \"b\" # c"'])
    if draw.random() < 0.1:
        text = text.replace("?user", "?x").replace("?u SAME NAME", "is_user(?u)")
        text = text.replace("?u in [NAME, NAME]", "is_user(?u)").replace("matches(?u", "host(")
        text = text.replace('host(, "a*")', "is_user(?u)").replace("?u", "root")
    return filled(draw, text) + ";\n"
