"""Running a command: its workers, its result, and the results folder."""
