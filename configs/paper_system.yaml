# The example of Hippke & Heller (2022): a Jupiter with a Neptune-sized moon, seen by PLATO.
#   pandora simulate configs/paper_system.yaml --out demo
#   pandora fit demo/paper.yaml
name: paper
seed: 1
teff: 5750
system:
  R_star: 1 R_sun
  u1: 0.4089
  u2: 0.2556
  per_bary: 365.25
  t0_bary: 11
  a_bary: 1 au
  b_bary: 0.3
  r_planet: 0.1
  M_planet: 1 M_jup
  r_moon: 0.03526
  M_moon: 0.05395 M_jup
  per_moon: 1.28
  i_moon: 80
  # The paper gives neither. With these the moon trails into the first transit and is eclipsed
  # near egress, as in the paper's figure.
  Omega_moon: 20
  tau_moon: 0.4
observation:
  cadence: 10 min
  exposure_seconds: 0     # instantaneous, as in the paper
  transits: 4
  window_days: 2
  noise_ppm: 100
