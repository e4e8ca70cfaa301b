# A SLURM profile for any survey. Give it as a flag, or copy the section into the survey file:
#   pandora survey configs/cool_kepler_giants.yaml --offline --cluster configs/slurm.yaml
cluster:
  kind: slurm           # pbs, sge, lsf and htcondor take the same keys
  workers: 64           # at most; jobs are submitted and cancelled as the work requires
  cores: 8              # workers in each job
  memory_gb: 2          # for each worker
  walltime_hours: 4     # workers retire five minutes earlier, and new jobs take over
  # queue: compute      # the partition
  # account: my-project
  # interface: ib0      # the network between the nodes, if the default one is wrong
  # directives: ["--qos=long"]          # further #SBATCH lines
  # setup: ["module load python"]       # shell lines that run before the workers start
