"""Small mechanisms whose answers can be worked out by hand."""

from workbench.files.draft import new_draft

SAMPLES = (
    "cam_follower_lever",
    "camera_shutter",
    "gear_selector",
    "geneva",
    "geneva_pair",
    "optical_filter",
    "three_finger_cam",
)


def block(left, bottom, right, top):
    return {"path": [{"at": [left, bottom]}, {"at": [right, bottom]}, {"at": [right, top]}, {"at": [left, top]}]}


def gate(**options):
    """A pin of radius r slides along x between the jaws of a gate that slides along y, 2 w apart from x = 10 to 20.

    The channel is 2 (w - r) wide. The tolerances let r exceed w, and then the pin sticks at x = 10 - sqrt(r² - w²).
    A fixed stop halts the pin's center at 30 - r.
    """
    pin = {"name": "pin", "motion": "slide-x", "loop": [{"circle": {"center": [0, 0], "radius": "r"}}]}
    jaws = [block(10, "w", 20, 8), block(10, -8, 20, "-w")]
    return new_draft(
        "mechanism",
        units="mm",
        parameters={"r": {"nominal": 2, "tolerance": 0.02}, "w": {"nominal": 2.01, "tolerance": 0.02}},
        part=[
            pin,
            {"name": "gate", "motion": "slide-y", "range": [-3, 3], "loop": jaws},
            {"name": "stop", "motion": "fixed", "loop": [block(30, -5, 32, 5)]},
        ],
        pair=[{"parts": ["pin", "gate"]}, {"parts": ["pin", "stop"]}],
        drive={"part": "pin", "through": [0, 25], "step": 0.5},
        options=options or None,
    )
