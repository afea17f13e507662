"""5,000 accounts, hardly two with the same groups, under 500 rules of the usual shapes."""
import random
from pathlib import Path

from tests.support.sandbox import Sandbox

ACCOUNTS, RULES, TEAMS, SERVICES = 5000, 500, 200, 20
SHAPES = [
    'permit ?u login(sshd) if member(?u, g{g}) and from("10.{g}.{k}.0/24");',
    'permit ?u login(s{k}) if member(?u, g{g}) and during("Mon-Fri {k:02}:00-22:00");',
    'permit ?u access(?p) if under(?p, "/srv/d{n}") and member(?u, g{g});',
    'permit ?u browse(?p) if under(?p, "/srv/d{g}") and member(?u, g{g});',
    "permit u{n} login(_) if now < 2027-0{month}-10;",
    "permit ?u login(sudo) if member(?u, g{g}) and granted(?u, r{k});",
    'permit ?u login(_) if member(?u, g{g}) and from("172.16.{k}.0/24") and during("Sat,Sun");',
    'permit ?u login(sshd) if member(?u, g{g}) and authenticated_by("publickey");',
    'always forbid ?u login(sshd) if member(?u, g{g}) and during("Sun {k:02}:00-23:00");',
    'always forbid _ modify(?p) if matches(?p, "/srv/d{before}/*/released/**");',
]
COMMON = ["permit _ login(cron);",
          'permit ?u access(?p) if under(?p, "/teams") and member(?u, segment(?p, 2));']


def furnish(sandbox: Sandbox) -> Path:
    draw = random.Random(1)
    members: list[list[str]] = [[] for _ in range(TEAMS)]
    for number in range(ACCOUNTS):
        for team in draw.sample(range(TEAMS), 3):
            members[team].append(f"u{number}")
    with open("/etc/passwd", "a") as file:
        file.writelines(f"u{n}:x:{30000 + n}:65534::/:/bin/sh\n" for n in range(ACCOUNTS))
    with open("/etc/group", "a") as file:
        file.writelines(f"g{n}:x:{30000 + n}:{','.join(names)}\n"
                        for n, names in enumerate(members))
    rules = [SHAPES[n % len(SHAPES)].format(n=n, g=draw.randrange(TEAMS), month=1 + n % 9,
                                            k=draw.randrange(SERVICES), before=n - 7)
             for n in range(RULES - len(COMMON))]
    return sandbox.write("large.li", "\n".join(COMMON + rules) + "\n")
