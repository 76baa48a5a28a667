"""Hand the metadata in settings.ini to setuptools."""

from configparser import ConfigParser
from pathlib import Path

from setuptools import find_packages, setup

settings = ConfigParser(interpolation=None)
settings.read(Path(__file__).with_name("settings.ini"), encoding="utf-8")
package = settings["package"]

setup(
    version=package["version"],
    description=package["description"],
    author=package["author"],
    license_expression=package["license"],
    project_urls={"Repository": package["repository"]} if package["repository"] else {},
    keywords=package["keywords"].split(),
    python_requires=package["python_requires"],
    install_requires=package["requirements"].split(),
    extras_require={name: listed.split() for name, listed in settings["extras"].items()},
    entry_points={"console_scripts": [package["console_scripts"]]},
    packages=find_packages(include=["sgwbinner_nb*"]),
    package_data={"sgwbinner_nb": ["py.typed", "__init__.pyi"]},
)
