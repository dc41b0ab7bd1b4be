"""What an archive teaches of its stations, on plain arrays.

fix            one event located, with what each reading says of its station
archive        all events' readings in flat arrays
timing         how good the clocks were, by year and by station
clocks         each station's periods, and a clock that stayed wrong or drifted
displacement   a station that is not where the list says
stations       judges each station by those two
delays, noise  path delays that vary with the source's place, and the readings' scatter
joint          all foci and those delays, solved together
reporting      which stations were at work, and how far each could see
calibration    the shift that events of known place show
lessons        calls them in turn, and hands each event what the others taught
"""
