"""Every row of the tables in `ehlib.moved` still leads somewhere."""

import importlib
import pkgutil
from importlib.machinery import PathFinder

import pytest

from ehlib import moved


@pytest.mark.parametrize("old", moved.MODULES)
def test_a_module_that_is_gone_offers_the_members_of_its_successors(old):
    package = importlib.import_module(old.rpartition(".")[0])
    assert PathFinder.find_spec(old, package.__path__) is None, "a real module hides this row"
    members = {}
    for place in moved.MODULES[old]:
        assert place not in moved.MODULES, "name the module that holds the members today"
        members |= vars(importlib.import_module(place))
    public = {name: member for name, member in members.items() if not name.startswith("_")}
    assert public
    assert all(getattr(importlib.import_module(old), name) is member for name, member in public.items())


@pytest.mark.parametrize("old", moved.MEMBERS)
def test_a_member_that_has_moved_is_found_under_its_old_name(old):
    module, _, name = old.rpartition(".")
    assert getattr(importlib.import_module(module), name) is pkgutil.resolve_name(moved.MEMBERS[old])


def test_a_name_that_never_existed_is_still_an_error():
    with pytest.raises(ImportError, match="absent"):
        from ehlib.publish.style import absent  # noqa: F401
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("ehlib.publish.absent")
