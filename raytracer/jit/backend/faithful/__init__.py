"""Makes a user's compiled function mean what it means in Python.

Numba's integers wrap, its `math` never raises, and its unset variables are 0. So each step of a
user's function is treated in one of three ways. It is compiled with Python's meaning; or its lane
fails where the two would differ, and Python decides that ray; or the function is refused.

`rewriting` puts a stand-in in the place of each operator and standard function. `operators`,
`real_functions`, `sequences` and `library` define the stand-ins. `origins` finds the values whose
type in Python may differ from Numba's, and `guards` checks them. `lowering` refuses every step that
is not known to be faithful.
"""
