# Four cool giants, two of them with a moon, for a trial survey that needs no network.
#   pandora simulate configs/population.yaml --out demo/population
#   pandora survey demo/population/trial.yaml
name: trial
seed: 1
population:
  planets: 4
  moon_fraction: 0.5
  period: [100, 300]
  radius_earth: [8, 12]
  moon_radius_earth: [2.5, 3.5]
observation:
  cadence: kepler
  transits: 4
  noise_ppm: 200
target:
  fit: {preset: quick}
