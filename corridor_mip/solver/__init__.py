"""The adapter to PuLP and HiGHS. Importing its modules loads highspy, so import them late.

Start with `pulp_model`, which turns a PuLP model into arrays. `loading` puts arrays into HiGHS, and
every solve returns an `answer`. For an exact solve, `model_solver` picks a well-scaled form of the
model, `search` runs `highs` on that form, and `proof` has the rule for what the run proves.

`verdict` settles a model that may be infeasible or unbounded, and `process` runs that in another
process. `warm_lp` is the branch-and-cut's LP, `direct` has presolve and the LP for diving, and
`cp_sat` is the optional second solver.
"""
