"""Bounds over a whole tolerance box, which end in a proof that no instance jams or breaks a limit, or in one that does.

`taylor` and `features` enclose the parts over the box. `touches` encloses their contacts over each of the drive's
`stretches`. `reach` follows each part between those contacts, `margins` bounds what could stop it, and
`branch_and_bound` splits whatever keeps a bound from deciding. docs/mechanism-proof.md gives the argument.
"""
