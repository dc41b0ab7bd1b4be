"""What an archive shows of its stations, on plain arrays.

location        one event located, with what each reading says of its station
archive         all events' readings in flat arrays
timing          how good the clocks were, by year
epochs          each station's epochs, and a clock that stayed wrong or drifted
displacement    a station that is not where the list says
stations        judges each station by those two
delays, noise   path delays that vary with the source's place, and the readings' scatter
neighbours      the centroid of each event's cluster
sparse, joint   all foci and those delays, solved together
simulation      their errors
detections      which stations were at work, and how far each could see
calibration     the shift that events of known place show
estimates       calls them in turn, and gives each event the corrections that the others show
"""
