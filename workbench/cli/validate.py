"""`workbench validate`: run the published cases on this computer, and print the record."""

import argparse
from dataclasses import asdict

from workbench.cli.common import add_output_flags, deliver, with_flags
from workbench.files.draft import Opened
from workbench.reports.validation import record, system, validate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_output_flags(parser, study=False)


def run(args: argparse.Namespace) -> int:
    checks = validate()
    passed, report = all(check.passed for check in checks), record(checks)
    return deliver(
        args,
        with_flags(Opened({}), args),
        good=passed,
        payload=lambda: {
            "verdict": "passed" if passed else "failed",
            "system": {name.lower(): value for name, value in system().items()},
            "checks": [{**asdict(check), "passed": check.passed} for check in checks],
        },
        summary=lambda: report.blocks,
        report=lambda: report,
    )
