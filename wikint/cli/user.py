"""Makes accounts and sets their passwords."""

import sys
from argparse import ArgumentParser, Namespace
from getpass import getpass

from django.contrib.auth.models import User
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError

from reasoner.errors import InputError


def configure(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    add = actions.add_parser("add", help="make an account")
    password = actions.add_parser("password", help="set an account's password")
    for action in (add, password):
        action.add_argument("name")
        action.add_argument("--password-stdin", action="store_true", help="read the password from standard input")
    add.add_argument("--admin", action="store_true", help="let the account do everything")
    add.add_argument("--email", default="", help="where a link to reset the password is sent")
    actions.add_parser("list", help="list the accounts")


def run(arguments: Namespace) -> int:
    try:
        {"add": add, "password": set_password, "list": list_users}[arguments.action](arguments)
    except ValidationError as error:
        raise InputError(" ".join(error.messages)) from error
    return 0


def add(arguments: Namespace) -> None:
    name = User.normalize_username(arguments.name)
    if User.objects.filter(username__iexact=name).exists():
        raise InputError(f"There is already an account called '{name}'.")
    user = User(username=name, email=arguments.email, is_superuser=arguments.admin)
    user.full_clean(exclude=["password"])
    user.set_password(ask_password(user, arguments))
    user.save()
    hint = "" if user.has_usable_password() else f" To let it log in: wikint user password {name}"
    print(f"Made the account {name}.{hint}", file=sys.stderr)


def set_password(arguments: Namespace) -> None:
    user = find_user(arguments.name)
    password = ask_password(user, arguments)
    if password is None:
        raise InputError("There is no terminal to ask for the password. Pass it with --password-stdin.")
    user.set_password(password)
    user.save(update_fields=["password"])


def list_users(arguments: Namespace) -> None:
    for user in User.objects.order_by("username"):
        print(user.username + "\tadmin" * user.is_superuser)


def find_user(name: str) -> User:
    user = User.objects.filter(username=User.normalize_username(name)).first()
    if user is None:
        raise InputError(f"There is no account called '{name}'. `wikint user list` shows those that exist.")
    return user


def ask_password(user: User, arguments: Namespace) -> str | None:
    if arguments.password_stdin:
        password = sys.stdin.readline().rstrip("\r\n")
    elif sys.stdin.isatty():
        password = getpass("Password: ")
        if password != getpass("Again: "):
            raise InputError("The two passwords differ.")
    else:
        return None
    validate_password(password, user)
    return password
