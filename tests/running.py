"""Running the command line inside a test."""

import json

from click.testing import CliRunner

from smdp.cli.main import main


def smdp(*arguments, code=0):
    """Run a command, which must end with this exit code and without an exception."""
    result = CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def smdp_json(*arguments):
    return json.loads(smdp(*arguments, "--json").stdout)


def refusal(*arguments):
    """The message with which a command refuses bad input."""
    return smdp(*arguments, code=2).stderr
