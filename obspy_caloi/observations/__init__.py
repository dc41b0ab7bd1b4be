"""The observation model, on plain arrays: how an earthquake and its errors make a bulletin.

Locating, relocating and associating are three problems over it. The manual's page "The model" has
all its equations and the source of each constant. Read the modules in this order:

    observations   readings, times      one event's readings; its arrival times and intervals
                   corrections          what other events show of them
                   kinds                what any other kind of observation must provide
                   known_focus          the simplest such kind: a place given from outside
                   directions           back-azimuth and slowness
                   intensities          felt reports
    parameters     parameters           the five unknowns, and how they are held or bounded
    forward model  field, paths         travel times and their partial derivatives
    likelihood     errors, clocks       the distributions of a reading's error and of a clock's
                   labels, candidates   the phases that a label may stand for
                   likelihood           their mixture, for a whole bulletin
                   shared_errors        what all stations share, and no residual shows
    priors         priors               of the epicentre, the depth and the scatter
                   seismicity           known earthquakes
                   detections           the stations that were at work and did not report
    solving        equations            the equations of condition of the times
                   posterior            prior times likelihood, and a step up it
                   least_squares        the reweighted least squares of all three problems
                   search, points       a search of the Earth by cells; evenly spread numbers

A few words are used throughout:

    onset       one arrival at a station, though it be read on several components
    anchor      a station's sharpest reading, by which its clock is judged
    candidate   one thing that a reading may be: a phase, with or without a misprinted minute
    scatter     the scale of the errors of a bulletin's good first P readings, in seconds

It may import `traveltimes`, `geodesy` and `core`.
"""
