"""Running methods x settings x sequences x seeds on dask.distributed."""
