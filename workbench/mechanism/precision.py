"""The engine's epsilons. Inside it, angles are in radians and lengths in units of the largest part's size."""

# Every outline is drawn in by this much. A fit with no clearance then leaves a channel that has a width, and flush,
# concentric and tangent features never coincide. It is a million times the rounding of a coordinate.
SHRINK = 5e-10
# Events closer than this are one. Well below SHRINK, so that the channel of a fit with no clearance survives.
SAME_EVENT = 2e-11
# Two contact curves closer than this coincide, and their order is rounding.
NOISE = 1e-13
# Parts this close are touching. Where a curve turns back, its place is known only to the root of the rounding.
TOUCH = 1e-7
# A limit is broken only by more than this, which covers what SHRINK adds to the play along a chain of parts.
LIMIT_SLACK = 2e-8
# No chord of a reported curve is farther than this from the true curve.
ACCURACY = 1e-5
