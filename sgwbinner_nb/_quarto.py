"""Stop those commands of nbdev that hand the notebooks to Quarto, which we do not use."""


class Stop:
    """Named in `doc_procs` in pyproject.toml: nbdev makes one before it converts any notebook."""

    def __init__(self, nb: object) -> None:
        raise SystemExit("Build the site with `make docs`. README.md is written by hand.")
