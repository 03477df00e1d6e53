"""True position to datums: several requirements, each with its own allowed motions, and one rework set for all.

`callouts` says which callouts share a motion, and `zones` has their zones as arrays. `frames` turns datum features
into a `motion`, and `requirements` puts the two together. `fit` fits and proves one requirement, and `new_holes`
places the redrilled holes, which must suit every requirement. `search` finds the cheapest set, with the help of
`cells`. `engine` runs them, and `outcome` builds the result.
"""
