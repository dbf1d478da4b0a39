"""Drives exports as a host does."""


def made(export):
    while (file := export.work()) is None:
        assert 0 <= export.done < export.steps
    return file
