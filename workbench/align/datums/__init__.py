"""True position to datums: several requirements, each with its own allowed motions, and one rework set for all.

`callouts` says which callouts share a motion, and `zones` has their zones as arrays. `frames` and `gauge` turn datum
features into a `motion`, and `requirements` puts these together. `fit` fits and proves one requirement. `new_holes`
and `joint_fit` place the redrilled holes, which must suit every requirement. `search` finds the cheapest set, with the
help of `lower_bound`. `engine` runs them, and `outcome` builds the result.
"""
