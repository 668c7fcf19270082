"""SLURM array jobs. Each task dispatches its share of the runs to the serial backend."""
