"""`pandora doctor`."""

import sys
from typing import Annotated

from pandora_survey.cli.display import print_result, say, working
from pandora_survey.cli.options import OWN, Output


def doctor(
    output: Output,
    offline: Annotated[bool, OWN.switch("--offline", "Do not check the archives.")] = False,
) -> int:
    """Check the installation, the cache and the archives.

    Example: pandora doctor
    """
    from pandora_survey.doctor import examine

    findings, results = [], sys.stdout
    with working(output):
        for finding in examine(offline=offline):
            findings.append(finding)
            if not output.json and not (output.quiet and finding.level == "ok"):
                say(f"{finding.level:<8}{finding.check}: {finding.message}", results)
    problems = sum(finding.level == "problem" for finding in findings)
    print_result(
        {"problems": problems, "checks": [finding._asdict() for finding in findings]},
        f"{problems or 'No'} problem{'s' * (problems != 1)} found.",
        output.json,
    )
    return 1 if problems else 0
