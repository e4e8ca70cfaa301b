"""`pandora simulate`."""

import shlex
from pathlib import Path
from typing import Annotated

from pandora_survey.cli import values
from pandora_survey.cli.display import print_result, suggest, working
from pandora_survey.cli.options import OWN, Output, argument


def simulate(
    file: Annotated[
        Path, argument("SIMULATION.yaml", Path, "As `pandora init simulation` writes it.")
    ],
    output: Output,
    out: Annotated[Path, OWN.value("DIR", Path, "The folder to write to.")] = Path("results"),
    seed: Annotated[
        int | None,
        OWN.value(
            "N", values.whole, "The random seed of the noise and the population.", "the file's"
        ),
    ] = None,
    format: Annotated[str, OWN.choice(("csv", "fits"), "The light curves' format")] = "csv",
    force: Annotated[
        bool, OWN.switch("--force", "Replace even files that no simulation wrote.")
    ] = False,
) -> int:
    """Make a mock observation of a system or a population, ready to fit.

    Example: pandora simulate simulation.yaml --out mock --seed 3
    """
    from pandora_survey.config.simulation import load_simulation

    simulation, out = load_simulation(file, seed), values.results_folder(out)
    with working(output) as display:
        from pandora_survey.simulation import run

        targets, survey = run.simulate(
            simulation,
            file,
            out,
            table_format=format,
            force=force,
            progress=display.progress,
        )
    first = targets[0]
    if survey:
        moons = sum(target.has_moon for target in targets)
        made = f"Simulated {len(targets)} planets, {moons} with a moon, in {first.target.parent}"
        command = ["pandora", "survey", str(survey)]
    else:
        made = f"Simulated {first.points:,} points in {first.light_curve}, drawn in {first.plot}"
        command = ["pandora", "fit", str(first.target)]
    listed = [
        {key: str(v) if isinstance(v, Path) else v for key, v in target._asdict().items()}
        for target in targets
    ]
    content = {"targets": listed, "survey": survey and str(survey), "next": shlex.join(command)}
    print_result(content, made, output.json)
    if not (output.json or output.quiet):
        suggest("Next:", shlex.join(command))
    return 0
