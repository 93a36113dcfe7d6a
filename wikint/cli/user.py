"""Makes accounts, sets their passwords, and lets in those who are locked out."""

import sys
from argparse import ArgumentParser, Namespace
from getpass import getpass

from django.conf import settings
from django.contrib.auth.models import User

from packages_app.access.gate import Gate
from packages_app.actions.accounts import account_edit, passwords, providers, second_factors
from packages_app.actions.accounts.agents import create_agent
from packages_app.models import Admission
from packages_app.storage.accounts.names import account_named
from reasoner.errors import InputError

DEFAULT_ADDRESS = "http://127.0.0.1:8000"


def configure(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    add = actions.add_parser("add", help="make an account")
    password = actions.add_parser("password", help="set an account's password")
    link = actions.add_parser("link", help="print a link with which an account's owner sets its password")
    admin = actions.add_parser("admin", help="make an account an admin")
    factors = actions.add_parser("remove-factors", help="remove an account's second factors and passkeys")
    rule = actions.add_parser("allow-passwords", help="say who may log in with a password")
    rule.add_argument("who", choices=Admission.Passwords.values)
    for action in (add, password, link, admin, factors):
        action.add_argument("name")
    for action in (add, password):
        action.add_argument("--password-stdin", action="store_true", help="read the password from standard input")
    add.add_argument("--admin", action="store_true", help="let the account do everything")
    add.add_argument("--agent-of", metavar="OWNER", help="make it an agent, for which that person answers")
    add.add_argument("--email", default="", help="where a link to reset the password is sent")
    actions.add_parser("list", help="list the accounts")


def run(arguments: Namespace) -> int:
    commands = {
        "add": add,
        "password": set_password,
        "link": print_link,
        "admin": make_admin,
        "remove-factors": remove_factors,
        "allow-passwords": allow_passwords,
        "list": list_users,
    }
    commands[arguments.action](arguments)
    return 0


def add(arguments: Namespace) -> None:
    if arguments.agent_of:
        if arguments.admin:
            raise InputError("An agent starts as a contributor. Leave --admin out.")
        create_agent(Gate.system(), arguments.name, find_user(arguments.agent_of))
        print(f"Made the agent {arguments.name}. For its token: wikint token {arguments.name}", file=sys.stderr)
        return
    # A bad name is refused before anybody types a password.
    account_edit.unsaved_account(account_edit.Applicant(arguments.name, arguments.email))
    applicant = account_edit.Applicant(arguments.name, arguments.email, password=ask_password(arguments))
    user = account_edit.create_account(Gate.system(), applicant, arguments.admin)
    print(f"Made the account {user.username}.", file=sys.stderr)
    if applicant.password is None:
        print(f"It has no password. To set one, open this link within {passwords.link_days()} days:", file=sys.stderr)
        print(f"{link_for(user)}\nor run: wikint user password {user.username}", file=sys.stderr)


def set_password(arguments: Namespace) -> None:
    user = find_user(arguments.name)
    password = ask_password(arguments)
    if password is None:
        raise InputError(
            "There is no terminal to ask for the password. Pass it with --password-stdin, "
            f"or get a link with `wikint user link {user.username}`."
        )
    passwords.set_password(Gate.system(), user, password)


def print_link(arguments: Namespace) -> None:
    print(link_for(find_user(arguments.name)))


def make_admin(arguments: Namespace) -> None:
    account_edit.set_admin(Gate.system(), find_user(arguments.name), True)


def remove_factors(arguments: Namespace) -> None:
    second_factors.remove_second_factors(Gate.system(), find_user(arguments.name))


def allow_passwords(arguments: Namespace) -> None:
    providers.set_password_rule(Gate.system(), arguments.who)


def list_users(arguments: Namespace) -> None:
    for user in User.objects.order_by("username"):
        print(user.username + "\tadmin" * user.is_superuser + "\tsuspended" * (not user.is_active))


def link_for(user: User) -> str:
    return f"{settings.WIKINT_URL or DEFAULT_ADDRESS}{passwords.make_reset_link(Gate.system(), user)}"


def find_user(name: str) -> User:
    user = account_named(name)
    if user is None:
        raise InputError(f"There is no account called '{name}'. `wikint user list` shows those that exist.")
    return user


def ask_password(arguments: Namespace) -> str | None:
    if arguments.password_stdin:
        return sys.stdin.readline().rstrip("\r\n")
    if not sys.stdin.isatty():
        return None
    password = getpass("Password: ")
    if password != getpass("Again: "):
        raise InputError("The two passwords differ.")
    return password
