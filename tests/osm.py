"""Small OpenStreetMap extracts. A spot is metres east and north of the town's stop a3."""

from itertools import pairwise

import numpy as np

from tests import town


def _tags(tags):
    return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())


def every_100_m(*corners):
    spots = [corners[0]]
    for one, other in pairwise(corners):
        steps = max(round(np.hypot(*np.subtract(other, one)) / 100), 1)
        spots += map(tuple, np.linspace(one, other, steps + 1)[1:].round().astype(int).tolist())
    return spots


def osm_xml(ways, nodes=None, relations=(), ways_first=False):
    """`ways` are (tags, spots), numbered from 1, and `nodes` are tags by spot. A relation is
    (tags, members), and a member is (role, a way's number or a spot)."""
    nodes = nodes or {}
    spots = dict.fromkeys([*(spot for _, way in ways for spot in way), *nodes])
    numbers = {spot: number for number, spot in enumerate(spots, 1)}
    points = [
        '<node id="{}" lat="{lat:.7f}" lon="{lon:.7f}">{}</node>'.format(
            number, _tags(nodes.get((east, north), {})), **town.position("a3", north, east)
        )
        for (east, north), number in numbers.items()
    ]
    lines = [
        f'<way id="{number}">'
        + "".join(f'<nd ref="{numbers[spot]}"/>' for spot in way)
        + f"{_tags(tags)}</way>"
        for number, (tags, way) in enumerate(ways, 1)
    ]

    def member(role, thing):
        kind, number = ("way", thing) if isinstance(thing, int) else ("node", numbers[thing])
        return f'<member type="{kind}" ref="{number}" role="{role}"/>'

    groups = [
        f'<relation id="{number}">'
        + "".join(member(*listed) for listed in members)
        + f"{_tags(tags)}</relation>"
        for number, (tags, members) in enumerate(relations, 1)
    ]
    body = (lines + points if ways_first else points + lines) + groups
    return '<?xml version="1.0"?>\n<osm version="0.6">\n' + "\n".join(body) + "</osm>"


def write_osm(path, *parts, **options):
    path.write_text(osm_xml(*parts, **options))
    return path
