"""The survey file."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, PositiveFloat, PositiveInt, StringConstraints, model_validator

from pandora_survey.choices import CLUSTER_KINDS
from pandora_survey.config.base import Section
from pandora_survey.config.screen import ScreenSection
from pandora_survey.config.target import Target, with_absolute_paths
from pandora_survey.config.yaml_io import merged, read_yaml, validate
from pandora_survey.errors import InputError

# These go into job scripts as they are.
Word = Annotated[str, StringConstraints(pattern=r"^[\w.@:,+/-]+$")]
Line = Annotated[str, StringConstraints(pattern=r"^[^\r\n]+$")]

SURVEY_KEYS = {"targets", "select", "defaults", "cluster"}  # no target file has these

if TYPE_CHECKING:
    KindName = str
else:
    KindName = Literal[tuple(CLUSTER_KINDS)]


class ClusterSection(Section):
    kind: KindName = "local"
    """Where the workers run. `address` joins a dask scheduler that is already running."""
    workers: PositiveInt | None = None
    """The largest number of workers, with one core each, rounded down to whole jobs (at least one).
    By default it is every core of this machine, or 16 in a batch system."""
    address: str | None = None
    """A running scheduler, such as `tls://node1:8786`. Give its workers one thread each."""
    dashboard: bool = False
    """Serve dask's dashboard on the driver's `127.0.0.1:8787`, to be reached through SSH."""
    cores: PositiveInt = 1
    """The number of workers in each batch job. On SGE, also ask for them with `directives: ["-pe
    smp 8"]`."""
    memory_gb: PositiveFloat = 2
    """The memory for each worker. On SGE, ask for it in `resources`."""
    walltime_hours: float = Field(default=4, ge=1 / 60)
    """The time limit of each job. Its workers retire five minutes earlier."""
    queue: Word | None = None
    """The queue or partition."""
    account: Word | None = None
    """The account or project to be charged."""
    interface: Word | None = None
    """The network interface between the driver and the workers, such as `ib0`."""
    resources: Line | None = None
    """What follows `-l` on PBS or SGE, such as Torque's `nodes=1:ppn=8,mem=16gb`. On PBS it is
    `select=1:ncpus=...:mem=...` by default."""
    directives: tuple[Line, ...] = ()
    """Further lines of the job's header, without `#SBATCH` or the like. For HTCondor, write `name =
    value`."""
    setup: tuple[Line, ...] = ()
    """Shell commands to run before the workers start, such as `module load python`."""
    tls: bool = True
    """Encrypt and authenticate every connection, with a key made for this run."""

    @model_validator(mode="before")
    @classmethod
    def _address_implies_kind(cls, written: Any) -> Any:
        if isinstance(written, dict) and written.get("address"):
            return {"kind": "address"} | written
        return written

    @model_validator(mode="after")
    def _keys_suit_kind(self) -> Self:
        if self.kind == "htcondor" and any("=" not in line for line in self.directives):
            raise ValueError("HTCondor's directives are written 'name = value'")
        if idle := sorted(self.model_fields_set - {"kind"} - CLUSTER_KINDS[self.kind].keys):
            raise ValueError(f"'{idle[0]}' does nothing with kind: {self.kind}; remove it")
        if self.kind == "address" and not self.address:
            raise ValueError("give the scheduler's address, as in address: tls://node1:8786")
        return self


class Survey(Section):
    name: str
    """The title of the report; by default the file's name."""
    catalog: Path | None = None
    """The table of planets, as in a target file. `select` uses `koi` by default."""
    select: dict[str, tuple[float | None, float | None]] | None = None
    """Take every planet of the catalogue that lies in all of these inclusive ranges, each written
    as `[low, high]` with `null` for an open end. The keys are `period` (days), `radius_earth`,
    `depth_ppm`, `duration_hours`, `snr` (KOI and ExoFOP tables only), `magnitude` (Kepler's in the
    KOI table, TESS's in the others), `teff` (K), `star_radius` (solar radii), `insolation` (the
    Earth's is 1) and `hill_planet_radii` (the Hill radius in planetary radii, for the listed mass
    or a typical one)."""
    targets: tuple[Any, ...] = ()  # checked one by one, so that a bad one stops no other
    """A list of planets' names, target files, globs of target files, or targets written in place. A
    listed target replaces a selected one of the same name."""
    defaults: dict[str, Any] = Field(default_factory=dict)
    """Any keys of a target file but `name`. A target's own keys override them, and flags override
    both."""
    screen: ScreenSection | None = None
    """With this key, even if it is empty, only the targets that pass the screen are fitted."""
    cluster: ClusterSection = ClusterSection()
    """Where the work runs; by default on this machine."""
    budget_hours: PositiveFloat = 24
    """The time that workers may spend on one target in one command."""


def load_survey(path: Path) -> Survey:
    """Read a survey file. Its `defaults` get absolute paths, the catalogue and the threshold."""
    written, base = read_yaml(path), path.parent.resolve()
    if {"data", "planet"} & written.keys() and not SURVEY_KEYS & written.keys():
        raise InputError(f"{path} is a target file; use `pandora fit`, or list it in a survey file")
    if misplaced := sorted(
        written.keys() & Target.model_fields.keys() - Survey.model_fields.keys()
    ):
        raise InputError(f"{path}: '{misplaced[0]}' is a target's key; put it under 'defaults:'")
    if written.get("name") is None:
        written["name"] = path.stem
    if "screen" in written and isinstance(written["screen"], bool | None):
        written["screen"] = None if written["screen"] is False else {}
    survey = validate(Survey, with_absolute_paths(written, base), str(path))
    if not survey.targets and survey.select is None:
        raise InputError(f"{path}: no targets; list them under 'targets:', or 'select:' them")
    if "name" in survey.defaults:
        raise InputError(f"{path}: defaults: targets cannot share a name; remove it")
    shared: dict[str, Any] = {"catalog": survey.catalog}
    if survey.screen:
        shared["screen"] = survey.screen.model_dump()
    defaults = merged(shared, with_absolute_paths(survey.defaults, base))
    validate(Target, defaults | {"name": "any"}, f"{path}: defaults")
    return survey.model_copy(update={"defaults": defaults})


def load_cluster(path: Path) -> ClusterSection:
    """The `cluster:` section of a survey file, or of a file that holds nothing else."""
    written = read_yaml(path)
    if "cluster" not in written:
        raise InputError(f"{path}: no 'cluster:' section; put the cluster's keys under one")
    return validate(ClusterSection, written["cluster"], f"{path}: cluster")
