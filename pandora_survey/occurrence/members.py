"""Which targets count toward the occurrence rate, and why the others do not."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from pandora_survey.config.priors import is_of_moon
from pandora_survey.occurrence.planets import Identity, identity_of, same_planets
from pandora_survey.records import LISTED_AS_FALSE, RadiusRange

Summary = dict[str, Any]

_STRONG, _CLEAR = 3.0, 10.0  # in ln B
_INVERTED_SHARE = 0.5  # of ln B, as in vetting

NO_RESULT = "failed, or not yet screened"
NO_SCREEN = "fitted by release 0.1.0: `pandora screen` adds what is missing"
FALSE_POSITIVE = "listed in the catalogue as a false positive"
BINARY = "its eclipses are those of a binary star"
SUSPECT = "a signal that failed vetting"
NOISE = "failed the noise check: a brightening fits about as well as a dip"
HELD_TO_A_LINE = "has TTVs, but was held to a linear ephemeris"
DOUBT = "the screen could not judge"
NO_ORBIT = "no stable orbit for a moon"
REPEATED = "the same planet as another target"
NO_STAR = "the star's radius is unknown"


class Member(NamedTuple):
    target: str
    folder: str
    left_out: str | None
    ranges: tuple[RadiusRange, ...] = ()
    is_unvetted: bool = False  # it shows a moon, and has no verdict
    hill_fraction: float | None = None
    has_own_priors: bool = False  # on the moon
    identity: Identity | None = None
    is_vetted: bool = False
    transits: int = 0


def _evidence(screen: Summary) -> tuple[float, float]:
    """The screen's ln B and its control's."""
    if "effects" in screen:
        own = "ln_bayes_screen" if "ln_bayes_screen" in screen else "ln_bayes"
        return screen[own], screen["ln_bayes_inverted"]
    # Release 0.2.0 chose one timing. Either sign of a wobble explains TTVs, so those are left out.
    found = screen["evidences"]["free" if screen["ln_bayes_timing"] > _STRONG else screen["timing"]]
    return found["ln_bayes"], found["ln_bayes_inverted"]


def _why_left_out(summary: Summary, screen: Summary) -> str | None:
    (ln_bayes, control), with_ttvs = _evidence(screen), screen["evidences"]["free"]["ln_bayes"]
    may_have_ttvs = screen.get("effects", {}).get("ttv", {}).get("planet")
    is_held = screen["timing"] == "linear" and not may_have_ttvs
    reasons = {
        FALSE_POSITIVE: any(note.endswith(LISTED_AS_FALSE) for note in screen["notes"]),
        BINARY: (screen.get("eclipses") or {}).get("is_binary"),
        # A large moon lifts its own control, which vetting can tell from noise.
        NOISE: control > max(_STRONG, _INVERTED_SHARE * ln_bayes)
        and summary.get("verdict") != "candidate",
        SUSPECT: set(summary.get("flags", ())) - {"convergence"},
        HELD_TO_A_LINE: is_held and screen["ln_bayes_timing"] > _STRONG > with_ttvs,
        # A large moon raises doubts too, and leaving those out would hide the clearest of all.
        DOUBT: screen["doubts"] and with_ttvs < _CLEAR,
        NO_STAR: not screen["radius_ranges"],
    }
    return next((reason for reason, holds in reasons.items() if holds), None)


def member_of(target: str, folder: str, summary: Summary | None, screen: Summary | None) -> Member:
    """`screen` has the screen's figures, and may be `summary` itself."""
    if not (summary and screen):
        return Member(target, folder, NO_SCREEN if summary else NO_RESULT)
    config, is_vetted = screen["config"], bool(summary.get("verdict"))
    shown = screen["evidences"][screen["timing"]]["ln_bayes"]
    return Member(
        target,
        folder,
        _why_left_out(summary, screen),
        tuple(
            RadiusRange(**{name: float(value) for name, value in own.items()})
            for own in screen["radius_ranges"]
        ),
        (_evidence(screen)[0] if "effects" in screen else shown) > _STRONG and not is_vetted,
        config.get("fit", {}).get("hill_fraction"),
        any(map(is_of_moon, config.get("priors", {}))),
        identity_of(screen),
        is_vetted,
        screen["data"]["transits"],
    )


def each_planet_once(members: Sequence[Member]) -> list[Member]:
    """Which of a planet's targets stands for it does not depend on their Bayes factors."""

    def preference(member: Member) -> tuple:
        flags = not member.ranges, member.has_own_priors, not member.is_vetted
        return *flags, -member.transits, member.target

    known = [(n, member.identity) for n, member in enumerate(members) if member.identity]
    marked = list(members)
    for group in same_planets([identity for _, identity in known]):
        for n in sorted((known[place][0] for place in group), key=lambda n: preference(members[n]))[
            1:
        ]:
            marked[n] = members[n]._replace(left_out=REPEATED)
    return marked
