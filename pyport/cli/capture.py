"""`pyport capture`."""

import argparse

from pyport.cli.common import add_octave_path, add_seconds, check_outputs, keywords_for

SUMMARY = "Run your own script in GNU Octave, and store its calls into a toolbox as cases."
EXAMPLES = """
  pyport capture demo.m --toolbox filters --out cases.zip
  pyport capture tests/test_all.m --toolbox . --out cases.zip --limit 50

The script runs in a temporary copy of its folder and of the toolbox, so it cannot
change your files by a relative path. It still has your rights: an absolute path,
or a command that it runs by system, is not guarded.
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("script", metavar="SCRIPT.m", help="a script, a function with no arguments, or tests")
    add("--toolbox", metavar="FOLDER", required=True, help="the m-files whose calls to store")
    add("--out", metavar="CASES", required=True, help="the file to write, for compare's --cases")
    add("--limit", type=int, default=20, metavar="N", help="calls kept per function (default: 20)")
    add_seconds(add, "--timeout", 600.0, "stop the script after this")
    add_octave_path(parser)


def run(options: argparse.Namespace) -> int:
    from pyport.verify import capture

    check_outputs([options.out], [options.script])
    keywords = keywords_for(capture, vars(options))
    result = capture(options.script, options.toolbox, options.out, **keywords)
    print(result)
    return 1 if result.error else 0
