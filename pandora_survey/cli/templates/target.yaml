# One planet to search for a moon:  pandora fit target.yaml
# Remove the "# " before a key to use it. Paths start at this file's folder.

name: Kepler-1625 b  # enough by itself: the rest comes from the Exoplanet Archive and MAST

# Your own light curves, in place of MAST's.
# data:
#   - path: kepler/*.fits    # a file, a glob or a folder
#   - path: hubble.dat
#     time_system: rjd       # bjd, rjd, mjd, bkjd, btjd or a number such as 2450000, if ambiguous
#     exposure_seconds: 300  # default: the header's, else the cadence; 0 is instantaneous
#     band: wfc3             # each band has its own limb darkening
#     columns: {time: 1, flux: 2, flux_err: 3}  # names, or positions from 1
#     flux_unit: relative    # or counts, centered, percent, ppt, ppm, mag, mmag
#     systematics:           # fitted with the transit, in place of the detrending method
#       trend: exponential   # or linear, quadratic; over each visit
#       steps: [58055.70]    # on the file's own time axis
#       regressors: [4, 5]   # columns, by name or position from 1
#       orbit_ramp: true     # Hubble's ramp within each orbit

# A local table, in place of the NASA Exoplanet Archive.
# catalog: koi.csv

# Values that override the catalogue. With data, period, t0 and duration_hours, none is needed.
# planet:
#   name: KOI-5084.01        # in the catalogue, if the name above is only a label
#   period: 287.378          # days
#   t0: 1210.97              # the mid-time of any one transit
#   time_system: bkjd        # of t0, and of every time in the priors and the results
#   duration_hours: 18.8
#   mass_earth: [900, 300]   # value, sigma
# star:
#   radius: [1.79, 0.26]     # solar units: value, sigma
#   mass: [1.08, 0.10]
#   magnitudes: {J: 14.4}    # for pandora forecast

# What to take from MAST.
# fetch:
#   mirror: /data/kepler     # a bulk download, which is searched first
#   quarters: [1, 2, 3]      # or sectors; all by default
#   mission: kepler          # kepler, k2 or tess, or a list
#   cadence: long            # long, short or fast
#   flux: pdcsap             # or sap
#   quality: default         # none, default or hard

detrend:
  method: cofiam             # cofiam, polynomial, biweight, gp or none

fit:
  preset: standard           # quick, standard or thorough
  seed: 1
  timing: auto               # averages over TTVs; linear leaves them out, and free assumes them
  # effects: [ttv, dilution] # nuisance effects in both models: all by default, [] for none
  jitter: true               # fit extra white noise for each data set
  moons: 3                   # the most moons to look for
  hill_fraction: 0.5         # the widest orbit allowed to a moon, in Hill radii

# Each is uniform, loguniform, normal or fixed, and replaces that parameter's default.
# priors:
#   r_moon: {uniform: [0, 0.05]}                   # stellar radii
#   M_planet: {loguniform: [0.3 M_jup, 13 M_jup]}  # kg, or any astropy unit
#   a_moon: {loguniform: [3, 100]}                 # planetary radii, in place of per_moon
#   ecc_moon: {uniform: [0, 0.6]}                  # orbits are circular without such a prior

# The ln Bayes factor that a target needs to pass `pandora screen`.
# screen:
#   threshold: 3

# The ln Bayes factor that a candidate needs.
# vetting:
#   threshold: 4.6
