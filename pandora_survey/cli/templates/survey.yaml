# Many planets to search for moons:  pandora survey survey.yaml
# Remove the "# " before a key to use it. Paths start at this file's folder.

name: cool giants

# Names, target files or globs of them, or targets written out in place.
targets:
  - Kepler-167 e
  - Kepler-1625 b
#   - my_target.yaml
#   - {name: Kepler-11 g, data: [{path: kepler11/}]}

# A local table, in place of the NASA Exoplanet Archive.
# catalog: koi.csv

# Also take every planet in the catalogue within these ranges; null leaves an end open.
# select:
#   period: [100, null]      # days
#   radius_earth: [6, null]  # also: depth_ppm, duration_hours, snr, magnitude, teff, star_radius,
#                            # insolation, hill_planet_radii

# Fit only the targets whose screened ln B is above this. Without the key, all are fitted.
screen: {threshold: 3}

# Any keys of a target file (see `pandora init target`). A target's own values win.
defaults:
  fit: {preset: quick}       # quick, standard or thorough
  # fetch: {mirror: /data/kepler}  # a bulk download, which is searched before MAST

# The most hours that workers may spend on one target.
# budget_hours: 24

# Without this section, the survey uses every core of this machine.
# cluster:
#   kind: slurm              # local, slurm, pbs, sge, lsf, htcondor or address
#   workers: 32              # at most; each takes one core
#   cores: 8                 # this key and the rest describe one batch job
#   memory_gb: 2             # for each core
#   walltime_hours: 4
#   queue: normal
#   account: my_project
#   setup: [module load python]  # shell lines that each job runs first
