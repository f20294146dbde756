"""One module for each benchmark. Each has a docstring and `run(rig: Rig) -> None`."""
