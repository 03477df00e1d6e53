"""What the shop does to each bad hole: ream it, bore it, or plug and redrill it.

`room` has the geometry of one hole, and `choice` picks each hole's gentlest method at a given alignment. `mix` finds
the alignment that makes the cheapest mix of methods possible.
"""
