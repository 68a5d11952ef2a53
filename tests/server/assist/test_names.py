import pytest

from summit_fst.server.assist.names import entity_names

STATE = {"entity_id": "light.lamp", "attributes": {"friendly_name": "Shown"}}
DEVICES = {
    "strip": {"name": "Model 7", "name_by_user": "Strip", "next_name_part": "area"},
    "outlet": {"name": "Outlet", "next_name_part": "parent_device", "parent_device_id": "strip"},
    "moved": {"name": "Outlet", "next_name_part": "area", "parent_device_id": "strip"},
}
LINKED = {"aliases": [None], "original_name": "Lamp", "next_name_part": "device"}


@pytest.mark.parametrize(
    ("entry", "version", "names"),
    [
        (None, (2026, 12), {"Shown"}),
        ({"aliases": ["Alias"]}, (2026, 3), {"Shown", "Alias"}),
        ({"aliases": ["Alias"]}, (2026, 4), {"Alias"}),
        ({"aliases": ["Alias", None]}, (2026, 4), {"Shown", "Alias"}),
        (LINKED | {"device_id": "strip"}, (2026, 12), {"Strip Lamp"}),
        (LINKED | {"device_id": "strip", "name": ""}, (2026, 12), {"Strip"}),
        (LINKED | {"device_id": "outlet", "name": "Fan"}, (2026, 12), {"Strip Outlet Fan"}),
        (LINKED | {"device_id": "moved"}, (2026, 12), {"Outlet Lamp"}),
        (LINKED | {"device_id": "strip", "next_name_part": "area"}, (2026, 12), {"Lamp"}),
        (LINKED | {"aliases": []}, (2026, 12), set()),
    ],
)
def test_an_entity_has_the_names_that_home_assistant_matches(entry, version, names):
    assert entity_names(STATE, entry, DEVICES, version) == names
