"""Why a part is wrong: what its bad holes have in common, and what the parts of a lot share. It changes no verdict.

`pattern` holds the holes' deviations. `entry`, `strain`, `group` and `datum` each look for their kind of cause in it.
`screening` tells whether that is worth while, `find` runs them in turn, and `rework` counts what would be left to do.
`shared` and `drift` are about a lot.
"""
