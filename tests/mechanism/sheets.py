"""Drawings as a CAD program would write them."""

import math

import ezdxf
import numpy as np


def add_gear(space, teeth, module, center=0j, thinning=0.05, turn=0.0):
    """Flanks are splines through points of the involute. Returns a polygon (n,) that follows the outline."""
    angle, pitch = math.radians(20), module * teeth / 2
    base, tip, root = pitch * math.cos(angle), pitch + module, pitch - 1.25 * module
    half = (math.pi * module / 2 - thinning) / (2 * pitch) + math.tan(angle) - angle

    def flank(count):
        roll = np.linspace(math.sqrt(max((root / base) ** 2 - 1, 0.01)), math.sqrt((tip / base) ** 2 - 1), count)
        return base * (1 - 1j * roll) * np.exp(1j * (roll - half))

    points, ring = flank(12), []
    foot = points[0] * root / abs(points[0])
    for spin in np.exp(1j * (turn + math.tau * np.arange(teeth) / teeth)):
        for side in (np.append(foot, points), np.append(foot, points).conj()):
            xy = [(each.real, each.imag) for each in center + spin * side]
            space.add_spline(xy[1:])
            if abs(side[0] - side[1]) > 1e-9:
                space.add_line(*xy[:2])
        middle, top, bottom = np.degrees(np.angle([spin, points[-1], foot]))
        space.add_arc((center.real, center.imag), tip, middle + top, middle - top)
        space.add_arc((center.real, center.imag), root, middle - bottom, middle + 360 / teeth + bottom)
        land = tip * np.exp(1j * np.radians(np.linspace(top, -top, 20)))
        gap = root * np.exp(1j * np.radians(np.linspace(-bottom, 360 / teeth + bottom, 20)))
        ring.append(center + spin * np.concatenate([flank(200), land, flank(200).conj()[::-1], gap]))
    space.add_circle((center.real, center.imag), pitch / 4)
    return np.concatenate(ring)


def saved(path, draw):
    document = ezdxf.new(units=4)
    found = draw(document.modelspace())
    document.saveas(path)
    return found
