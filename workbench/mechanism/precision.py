"""The engine's epsilons. Inside it, angles are in radians and lengths in units of the largest part's size."""

# Every outline is drawn in by this much. A fit with no clearance then leaves a channel that has a width, and flush,
# concentric and tangent features never coincide. It is a million times the rounding of a coordinate.
SHRINK = 5e-10
# Events closer than this are one. Well below SHRINK, so that the channel of a fit with no clearance survives.
SAME_EVENT = 2e-11
# Two contact curves closer than this are one, and either may stand for both.
COINCIDENT = 1e-12
# What rounding can do to a height or a gap.
NOISE = 1e-13
# Parts this close are touching. Where a curve turns back, its place is known only to the root of the rounding.
TOUCH = 1e-7
# The most play that SHRINK adds along a chain of parts. A limit is broken, or a stop missed, only by more than this.
PLAY = 2e-8
# Where a stretch is sampled once, it is at this share of the way, which no symmetry of a design singles out.
ODD_SHARE = 0.381966
# No chord of a reported curve is farther than this from the true curve.
ACCURACY = 1e-5
# A limit or a nominal is shown to this many digits: all that anyone types, and none of the rounding of a sum.
TYPED_DIGITS = 12
