"""Shared conduit, for both layouts.

*Laying* turns a plan's routes into something to build: `tree` finds where one board's runs coincide,
`bundles` chooses which of them share a conduit, `pulls` cuts conduits at boxes, and `trunks` prices what lies
side by side. `laying` joins these.

*Rerouting* moves the routes so that they share more: `regrowth` searches on a `lattice`, for `rerouting`.

The optimizers choose chargers and boards at the prices of `shares`. `bound` says what no plan can beat.
"""
