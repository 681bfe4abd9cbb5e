"""A network on disk."""

from os import PathLike
from pathlib import Path

from samp.arguments import as_path
from samp.city.info import NetworkInfo
from samp.city.network import TABLES, Network
from samp.errors import SampError
from samp.frequency.authors import find_instance, read_instance
from samp.tables import INFO, read_tables, write_tables


def save_network(network: Network, folder: Path) -> None:
    """Write a network's tables into a folder."""
    tables = {name: getattr(network, name) for name in TABLES}
    if not network.boardings.empty:
        tables["boardings"] = network.boardings
    write_tables(folder, tables, dict(network.info))


def load_network(folder: str | PathLike) -> Network:
    """Open `results/<name>/network`, or a folder in the authors' format."""
    folder = as_path("folder", folder)
    if instance := find_instance(folder):
        return read_instance(instance)
    for home in (folder, folder / "network"):
        if (home / INFO).is_file() and (home / "walks.parquet").is_file():
            tables, info = read_tables(home)
            if set(tables) - {"boardings"} == set(TABLES):
                return Network(**tables, info=NetworkInfo.of(info))
    raise SampError(
        f"{folder}: is not a network. Give results/<name>/network, which `samp run CONFIG network` "
        "builds, or a folder with the authors' node_data.txt."
    )
