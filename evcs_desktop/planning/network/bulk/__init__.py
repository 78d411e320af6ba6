"""Plans and bounds for jobs with tiers or shared circuits, which often serve every stall of a garage.

The linear relaxation of such a job is too large to solve in seconds. So a plan is made in steps:

1. `tiling` splits the stalls into circuits, at an estimate of what feeding each would cost.
2. `siting` opens boards for those circuits, led by the prices that `ascent` finds.
3. `transfers` moves circuits between boards while that pays.

`stall_bound` says how far from the optimum the plan can be, over all the circuits that were offered.
`board_table` is the boards' side of the program, in the simple form that these share.

Where the job is small enough for the relaxation after all, `cases` gives a higher bound.
"""
