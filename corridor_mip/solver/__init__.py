"""The adapter to PuLP and HiGHS. Importing its modules loads highspy, so import them late.

Start with `pulp_model`, which turns a PuLP model into arrays. `loading` puts arrays into HiGHS, and
every solve returns an `answer`. For an exact solve, `model_solver` picks a well-scaled form of the
model, `search` runs `highs` on that form, and `proof` has the rule for what the run proves.
"""
