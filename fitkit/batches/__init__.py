"""Many fits: planned, run on a pool of workers, and kept in one folder."""
