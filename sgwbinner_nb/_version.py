"""The version, which is stated in settings.ini alone."""

from importlib import metadata


def package_version() -> str:
    """The release of this package."""
    try:
        return metadata.version("sgwbinner_nb")
    except metadata.PackageNotFoundError:  # run from a folder, without being installed
        return "unknown"
