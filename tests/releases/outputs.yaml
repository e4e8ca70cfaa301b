# The keys of each command's --json in release 0.2.0, which include those of 0.1.0: by command,
# then by the path of an object. A list stands for its items, and a check goes by its name.
# Keys may be added to the output, and never taken from this file.
fetch:
  .: target file points datasets notes
detrend:
  .: target file method transits points datasets notes
  datasets: name band exposure
screen:
  .: target ln_bayes ln_bayes_err passed threshold seconds timing timing_reason ln_bayes_timing
    ln_bayes_inverted noise doubts evidences sensitivity radius_ranges moon best_planet map limits
    data planet star time_system sources notes warnings inputs_hash data_hash seed config packages
    format_version
  evidences: linear free
  evidences.linear: ln_bayes ln_bayes_err ln_bayes_inverted ln_bayes_inverted_err
  evidences.free: ln_bayes ln_bayes_err ln_bayes_inverted ln_bayes_inverted_err
  sensitivity: hill_radii per_moon r_moon r_moon_earth mass_ratio r_moon_detectable
    r_moon_earth_detectable share_in_view r_moon_in_view r_moon_earth_in_view mass_ratio_typical
  radius_ranges: r_moon_earth_min r_moon_earth_max ln_bayes ln_bayes_outside chance
  moon: r_moon per_moon hill_radii r_moon_earth M_moon_earth
  moon.r_moon: p16 median p84
  moon.per_moon: p16 median p84
  moon.hill_radii: p16 median p84
  moon.r_moon_earth: p16 median p84
  moon.M_moon_earth: p16 median p84
  best_planet: per_bary t0_bary a_bary b_bary ecc_bary w_bary r_planet u1 u2
  map: hill_radii r_moon ln_bayes inverted
  limits: r_moon r_moon_earth mass_ratio per_moon_range explanation constraining
  data: method transits points datasets
  data.datasets: name band exposure
  planet: name period t0 duration period_err t0_err depth mass
  star: radius mass teff
fit:
  .: target ln_bayes ln_bayes_err verdict flags checks transit_times limits false_alarm timing
    timing_reason ln_bayes_timing ln_bayes_inverted noise doubts evidences sensitivity radius_ranges
    ln_bayes_screen models data planet star time_system sources notes warnings inputs_hash data_hash
    seed config packages format_version
  checks: convergence timing_alone residual_timing moon_dip inverted false_alarm plausibility
    one_transit few_points gap_edge other_planet contradicted detrending red_noise spot_crossing
    flux_step stellar_density
  checks.convergence: name passed explanation figures
  checks.convergence.figures: planet_runs moon_runs
  checks.timing_alone.figures: ln_bayes gain
  checks.moon_dip.figures: sigma expected_sigma
  checks.inverted.figures: ln_bayes ln_bayes_inverted ln_bayes_inverted_left
  checks.false_alarm.figures: probability trials
  checks.plausibility.figures: share planet_density moon_density
  checks.one_transit.figures: gain gain_without epoch
  checks.few_points.figures: gain gain_without points
  checks.gap_edge.figures: gain gain_without points
  checks.contradicted.figures: gain first_epoch last_epoch
  checks.detrending.figures: gain parabola
  checks.red_noise.figures: beta hours ln_bayes
  checks.spot_crossing.figures: ln_bayes count
  checks.flux_step.figures: ln_bayes count
  checks.stellar_density.figures: transit star chance
  transit_times: epoch time error planet_model moon_model
  limits: r_moon r_moon_earth mass_ratio per_moon_range explanation constraining
  false_alarm: probability trials reached stand_ins ln_bayes_inverted
  evidences: linear free
  evidences.linear: ln_bayes ln_bayes_err ln_bayes_inverted ln_bayes_inverted_err
  evidences.free: ln_bayes ln_bayes_err ln_bayes_inverted ln_bayes_inverted_err
  sensitivity: hill_radii per_moon r_moon r_moon_earth mass_ratio r_moon_detectable
    r_moon_earth_detectable share_in_view r_moon_in_view r_moon_earth_in_view mass_ratio_typical
  radius_ranges: r_moon_earth_min r_moon_earth_max ln_bayes ln_bayes_outside chance
  models: planet moon
  models.planet: ln_z ln_z_err max_ln_l converged evaluations seconds parameters physical free
    priors runs
  models.planet.parameters: per_bary t0_bary a_bary b_bary ecc_bary w_bary r_planet u1 u2
  models.planet.physical: r_planet_earth r_planet_jupiter
  models.planet.priors: per_bary t0_bary a_bary b_bary ecc_bary w_bary r_planet u1 u2
  models.planet.runs: ln_z ln_z_err max_ln_l evaluations iterations seconds
  models.moon: ln_z ln_z_err max_ln_l converged evaluations seconds parameters physical free priors
    runs
  models.moon.parameters: R_star per_bary t0_bary a_bary b_bary ecc_bary w_bary r_planet r_moon
    M_planet M_moon per_moon tau_moon Omega_moon i_moon ecc_moon w_moon u1 u2
  models.moon.parameters.r_moon: median p16 p84 best
  models.moon.physical: r_planet_earth r_planet_jupiter r_moon_earth r_moon_jupiter M_planet_earth
    M_planet_jupiter M_moon_earth M_moon_jupiter a_moon_planet_radii a_moon_hill_radii
  models.moon.physical.r_moon_earth: median p16 p84 best
  models.moon.priors: R_star per_bary t0_bary a_bary b_bary ecc_bary w_bary r_planet r_moon M_planet
    M_moon per_moon tau_moon Omega_moon i_moon ecc_moon w_moon u1 u2
  models.moon.runs: ln_z ln_z_err max_ln_l evaluations iterations seconds
  data: method transits points datasets
  data.datasets: name band exposure
  planet: name period t0 duration period_err t0_err depth mass
  star: radius mass teff
dry run:
  .: cpu_hours screen_cpu_hours fit_cpu_hours fitted_share targets
  targets: target cpu_hours error screen_cpu_hours fit_cpu_hours
screen of a survey:
  .: counts targets
  counts: done screened running interrupted pending failed
  targets: target state error verdict ln_bayes ln_bayes_err folder timing ln_bayes_inverted passed
    doubts seconds
survey:
  .: counts targets
  counts: done screened running interrupted pending failed
  targets: target state error verdict ln_bayes ln_bayes_err folder
status:
  .: counts targets
  counts: done screened running interrupted pending failed
  targets: target state error verdict ln_bayes ln_bayes_err folder
inject:
  .: target confidence false_positives false_positives_by_kind recovery failed trials request
    inputs_hash data_hash seed config packages
  false_positives: trials candidates suspects passed rate low high
  false_positives_by_kind: plain
  false_positives_by_kind.plain: trials candidates suspects passed rate low high
  recovery: r_moon r_moon_earth snr trials recovered suspects passed rate low high by_separation
  recovery.by_separation: hill_radii_min hill_radii_max r_moon r_moon_earth snr trials recovered
    suspects passed rate low high
  trials: name group r_moon r_moon_earth snr whole_snr per_moon verdict ln_bayes flags error
    hill_radii off_time spotted passed ln_bayes_screen
  request: moonless moons radii_earth snrs transits screen off_time spotted
report:
  .: targets occurrence
  targets: rank target verdict ln_bayes ln_bayes_err flags state converged runs threshold transits
    per_bary r_planet_earth r_moon_earth M_moon_earth per_moon r_moon_earth_limit mass_ratio_limit
    limit_per_moon_min limit_per_moon_max false_positive_rate folder error stage timing
    timing_reason ln_bayes_inverted noise doubts false_alarm_probability r_moon_earth_detectable
  occurrence: r_moon_earth_min r_moon_earth_max median low high upper_95 effective_targets
predict:
  .: target verdict ln_bayes model timing from to position noise_ppm cadence_seconds transits notes
    warnings plots
  transits: epoch planet moon stable_window snr_earth
  transits.planet: first_contact second_contact middle third_contact fourth_contact
  transits.planet.middle: bjd utc error_minutes earlier_minutes later_minutes
  transits.moon: window chance_transit chance_clear chance_before hours_alone depth_ppm snr
    snr_distinct
  transits.moon.window: start end hours probability
  transits.moon.window.start: bjd utc
  transits.moon.window.end: bjd utc
  transits.moon.hours_alone: median p16 p84
  transits.moon.depth_ppm: median p16 p84
  transits.moon.snr: median p16 p84
  transits.moon.snr_distinct: median p16 p84
  transits.stable_window: start end hours probability
  transits.stable_window.start: bjd utc
  transits.stable_window.end: bjd utc
simulate:
  .: targets survey next
  targets: name has_moon points target light_curve plot
# The first columns of each table, in order.
columns:
  results/report/occurrence.csv: r_moon_earth_min r_moon_earth_max median low high upper_95
    effective_targets
  results/report/ranking.csv: rank target verdict ln_bayes ln_bayes_err flags state converged runs
    threshold transits per_bary r_planet_earth r_moon_earth M_moon_earth per_moon r_moon_earth_limit
    mass_ratio_limit limit_per_moon_min limit_per_moon_max false_positive_rate folder error stage
    timing timing_reason ln_bayes_inverted noise doubts false_alarm_probability
    r_moon_earth_detectable
  sim/mock.csv: time flux flux_err flux_total flux_planet flux_moon flux_star px py mx my
