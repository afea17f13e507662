"""What sentences mean, and which are refused."""
import re

import pytest

from tests.support.command import lithium, lithium_json

BOTH_WAYS = [
    ("Members of night may log in by sshd from 10.7.0.0/16 on Saturday and Sunday between 02:00 "
     "and 04:00.",
     'permit ?user login(sshd) if member(?user, night) and from("10.7.0.0/16") and '
     'during("Sat,Sun 02:00-04:00");'),
    ('Members of suspended may never log in, because "Ask the help desk."',
     'always forbid ?user login(_) if member(?user, suspended) because "Ask the help desk.";'),
    ("The user root may not log in by sshd or su remotely.",
     "forbid root login(sshd), login(su) if not local;"),
    ("Nobody may ever modify anything under /a, except members of ops.",
     'always forbid ?user modify(?path) if under(?path, "/a") unless member(?user, ops);'),
    ("The users ann and bo may read or list the paths / and /a before 2027-04-01.",
     'permit ?user read("/"), list("/"), read("/a"), list("/a") if ?user in [ann, bo] and '
     'now < 2027-04-01;'),
    ("Members of leads may grant the role oncall if the end of the grant is at or before 8 hours "
     "from now, unless the grantee is the same as the user.",
     "permit ?user grant(?grantee, oncall, ?end) if member(?user, leads) and ?end <= now + 8h "
     "unless ?grantee = ?user;"),
    ("Anyone may write their own files before 10 minutes after the creation of the path.",
     "permit ?user write(?path) if owner(?path) = ?user and now < created(?path) + 10m;"),
    ('Members of "the" may log in with authentication by publickey while granted oncall.',
     'permit ?user login(_) if member(?user, the) and authenticated_by("publickey") and '
     'granted(?user, "oncall");'),
]
ONE_WAY = [
    ("members of night MAY log in via sshd from 10.7.0.0/16\n  on Saturday to Sunday # weekends\n"
     "  between 02:00 and 04:00.",
     'permit ?user login(sshd) if member(?user, night) and from("10.7.0.0/16") and '
     'during("Sat-Sun 02:00-04:00");'),
    ("Anyone may log in between 22:00 and 06:00 on Fridays locally.",
     'permit _ login(_) if during("Fri 22:00-06:00") and local;'),
    ("Members of staff, except the user bo, may log in on weekdays.",
     'permit ?user login(_) if member(?user, staff) and ?user != bo and during("Mon-Fri");'),
    ("Members of both a and b may log in up to and including 2027-03-31, except by su.",
     "permit ?user login(?service) if member(?user, a) and member(?user, b) and "
     "today <= 2027-03-31 unless ?service = su;"),
    ("For any user, anyone may log in at the request of that user if that user is a member of a.",
     "permit _ login(_) if invoker(?user2) and member(?user2, a);"),
]


def imported(text):
    policy = lithium("import", "english", "-", input=text, status=0).stdout
    return " ".join(re.sub(r"^(#.*|lithium 1;)$", "", policy, flags=re.MULTILINE).split())


@pytest.mark.parametrize("sentence, rule", BOTH_WAYS + ONE_WAY)
def test_a_sentence_means_its_rule(sentence, rule):
    assert imported(sentence) == rule


@pytest.mark.parametrize("sentence, rule", BOTH_WAYS)
def test_a_rule_is_said_as_its_sentence(write, sentence, rule):
    assert lithium("describe", "-p", write("p.li", rule), status=0).stdout == sentence + "\n"


def test_what_is_open_is_said_as_known_or_not(write):
    write("p.li", "pred P(Subject), Q(Subject);\nforbid ?u login(_) unless P(?u) or Q(?u);")
    assert lithium_json("describe", "-p", "p.li")["sentences"][-1] == {
        "text": "Nobody may log in if P is known not to hold for the user and Q is known not to "
                "hold for the user.", "file": "p.li", "line": 2}


@pytest.mark.parametrize("sentence, says", [
    ("Members of staff can log in.", '"PEOPLE may ACTION ..."'),
    ("Members of staff may login.", '"log in"'),
    ("Membres of staff may log in.", '"members of NAME"'),
    ("Anyone may log in form 10.0.0.0/8.", '"from ORIGIN"'),
    ("Staff may log in.", '"The user Staff" or "Members of Staff"'),
    ("Members of a and b may log in.", "either group or both"),
    ("Only members of a may log in.", '"only" may permit them'),
    ("Anyone may not log in.", "no known phrase"),
    ("Anyone may read /projects.", '"anything under /projects" or "the path /projects"'),
    ("Anyone may log in until 2027-03-31.", "may or may not take in 2027-03-31"),
    ("Anyone may log in after 2027-03-31.", "may or may not take in that day"),
    ("Anyone may log in before 03/04/2027.", "a time is as in 2027-03-31"),
    ("Anyone may log in between 9:00 and 5:00.", "24-hour clock"),
    ("Anyone may log in on Friday locally between 22:00 and 06:00.", 'goes on with "between"'),
    ("Anyone may log in from home.", "an origin is as in"),
    ("Anyone may log in by password.", "needs double quotes"),
    ("Members of dev* may log in.", "needs double quotes"),
    ("Anyone may log in at the console.", "on the terminal tty*"),
    ("Anyone may log in if the user is suspended.", "no known phrase"),
    ("Anyone may log in if A holds and B holds or C holds.", "put one pair in parentheses"),
    ("Anyone may log in if the path is under /a.", "its action has none"),
    ("Anyone may log in if that team is a known group.", 'begin with "For any team,"'),
    ("Anyone may read any file from 10.0.0.0/8.", "as a policy, it reads: permit _ read(_) if"),
    ("Anyone may log in from 10.0.0.0/33.", "as a policy, it reads"),
    ('"local" is a named condition. Anyone may log in locally.', "hides"),
    ("P is a claim about Subject that may be unknown.", "only in the policy language"),
    ("Members of st\u200baff may log in.", "invisible"),
    ("Members of “a b” may log in.", "quote"),
    ('Members of "a may log in.', "no closing quote"),
    ("Anyone may log in", "no full stop"),
    ("Anyone may.", "ends too soon"),
    ("Anyone may log in if " + "( " * 5000 + ".", "too long or too deep"),
    ("# nothing", "has no statements"),
], ids=lambda value: value[:40])
def test_it_never_guesses(sentence, says):
    done = lithium("import", "english", "-", input=sentence, status=2)
    assert says in done.stderr
    assert done.stdout == ""


def test_every_fault_is_reported_where_it_is(write):
    write("p.txt", "Anyone may log in.\nAnyone may\n  fly.\nNobody may swim.\n".encode("utf-16"))
    done = lithium("import", "english", "p.txt", status=2)
    assert re.findall(r"^p.txt:(\d+:\d+): error", done.stderr, re.MULTILINE) == ["3:3", "4:12"]


def test_what_lies_outside_the_fragment_is_refused():
    done = lithium("import", "english", "-", status=2, input="""
        For any a and b, anyone may do anything if that a is permitted to take that b and
            that b is the same as the action and that a is forbidden to take the action.""")
    assert "can feed into each other" in done.stderr


def test_a_long_list(write):
    write("p.li", f"permit ?u login(_) if ?u in [{', '.join(f'u{n}' for n in range(3000))}];")
    said = lithium("describe", "-p", "p.li", status=0).stdout
    assert imported(said).endswith("u2998, u2999];")
