"""The moons that were found, in the words that the terminal and the pages share."""

from pandora_survey.report.findings import Summary, has_several_moons, limit_text, star_is_known
from pandora_survey.report.text import significant


def _radius(summary: Summary) -> tuple[str, str]:
    return (
        ("r_moon_earth", "Earth radii") if star_is_known(summary) else ("r_moon", "stellar radii")
    )


def _span(moon: Summary, name: str) -> str:
    ends = map(significant, moon["intervals"][name].values())
    return " to ".join(dict.fromkeys(ends))


def _several(summary: Summary) -> list[str]:
    key, unit = _radius(summary)
    word = "Moon" if summary.get("verdict") == "candidate" else "Signal"
    return [
        f"{len(summary['moons'])} moons fit better than one. Together, at 68 %:",
        *(
            f"{word} {rank}: {_span(moon, key)} {unit}, at {_span(moon, 'a_moon')} planetary "
            f"radii, with a period of {_span(moon, 'per_moon')} d; ln B = {moon['ln_bayes']:.1f}"
            f"{' more' * (rank > 1)}."
            for rank, moon in enumerate(summary["moons"], 1)
        ),
    ]


def _further(summary: Summary) -> str:
    (key, unit), further = _radius(summary), summary["further_moon"]
    limits, ln_bayes = further["posterior_limits"], further["ln_bayes"]
    threshold = summary["config"]["vetting"]["threshold"]
    if ln_bayes is not None and ln_bayes > threshold:
        return (
            f"There may be one more moon (ln B = {ln_bayes:.1f}); raise fit.moons to look for it."
        )
    weak = ", which the prior sets" * (key in limits["prior_dominated"])
    return (
        f"No further moon is found; its radius is < {limit_text(limits[key])} {unit} (95 %){weak}."
    )


def moon_sentences(summary: Summary) -> list[str]:
    """Nothing for results that predate the search for further moons."""
    several = _several(summary) if has_several_moons(summary) else []
    is_searched = summary.get("further_moon") and summary.get("verdict") != "suspect"
    return several + ([_further(summary)] if is_searched else [])


def tide_sentences(summary: Summary) -> list[str]:
    """None for a suspect, whose period is not given."""
    moons = () if summary.get("verdict") == "suspect" else summary.get("moons", ())
    return [
        f"The star's tide would turn the orbit of {f'moon {rank}' if moons[1:] else 'the moon'} by "
        f"about {tide['degrees']:.0f} degrees over these data, and move it by up to "
        f"{tide['shift']:.2g} stellar radii. The model leaves that out, so the period may be wrong."
        for rank, moon in enumerate(moons, 1)
        if (tide := moon["precession"])["matters"]
    ]
