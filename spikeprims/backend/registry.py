"""Finding backends by name. Ours are entry points, exactly as a third party's are."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from importlib.metadata import EntryPoint, PackageNotFoundError, entry_points, version

from spikeprims.backend.comparison import Comparison
from spikeprims.backend.protocol import Backend
from spikeprims.errors import InputError, NotInstalledError, did_you_mean

GROUP = "spikeprims.backends"
DEFAULT = "numba"

BackendChoice = str | Backend | Sequence[str | Backend] | None


@cache
def _entry_points() -> dict[str, EntryPoint]:
    # The reference comes first, so that comparisons hold the others against the definition.
    found = sorted(entry_points(group=GROUP), key=lambda e: (e.name != "reference", e.name))
    return {entry.name: entry for entry in found}


def registered_names() -> list[str]:
    return list(_entry_points())


def installed_names() -> list[str]:
    installed = []
    for name in registered_names():
        with suppress(NotInstalledError):
            if backend_class(name).is_installed():
                installed.append(name)
    return installed


@cache
def backend_class(name: str) -> type[Backend]:
    entries = _entry_points()
    if name not in entries:
        hint = did_you_mean(name, [*entries, "all"])
        raise InputError(f"There is no backend {name!r}.{hint} Choose from {', '.join(entries)}.")
    try:
        found: type[Backend] = entries[name].load()
    except (ImportError, AttributeError) as error:
        raise NotInstalledError(
            f"The backend {name} cannot be imported ({error}). Reinstall the package that has it."
        ) from error
    return found


def toolchain_versions(backend: type[Backend]) -> dict[str, str]:
    """The installed version of each distribution that the backend requires."""
    versions = {}
    for distribution in backend.requires.values():
        with suppress(PackageNotFoundError):
            versions[distribution] = version(distribution)
    return versions


def open_backend(backend: BackendChoice = None) -> Backend:
    """Open a backend, to use for many queries so that a slow simulator starts once.

    Several names, as a list or joined by commas, give a backend that compares them. So does
    `"all"`, in which those that refuse a program stand aside. Close it, or use `with`.

    >>> with open_backend("reference") as backend:
    ...     backend.name
    'reference'
    """
    if isinstance(backend, Backend):
        return backend
    if backend == "all":
        return Comparison([_open(name) for name in installed_names()], may_stand_aside=True)
    if backend is None or isinstance(backend, str):
        backend = [name.strip() for name in (DEFAULT if backend is None else backend).split(",")]
    if not isinstance(backend, Sequence) or not backend:
        raise InputError(f"backend is {backend!r}. Give a name, several names or an open backend.")
    if "all" in backend:
        if len(backend) > 1:
            raise InputError("'all' already means every installed backend. Give it alone.")
        return open_backend("all")
    members = [_open(each) if isinstance(each, str) else each for each in dict.fromkeys(backend)]
    owned = [member for member in members if member not in backend]
    return owned[0] if len(members) == len(owned) == 1 else Comparison(members, owned=owned)


def _open(name: str) -> Backend:
    backend = backend_class(name)
    if not backend.is_installed():
        raise NotInstalledError(
            f"The backend {name} is not installed. Install it with: {backend.install_command()}"
        )
    return backend()
