"""The headings that name each column, in English, Italian, German, French and Spanish.

They are compared without case, accents, spaces and punctuation. A second choice names its column
only where no other heading does, and the earlier of two wins; otherwise it is an unknown column.
"""


def _joined(stems: str, endings: str) -> str:
    return " ".join(stem + ending for stem in stems.split() for ending in endings.split())


STATION = (
    "stations sta stat stn code stationcode stacode stationid observatory stazione stazioni sigla "
    "codice osservatorio warte erdbebenwarte observatoire estacion estaciones codigo observatorio"
)
NAME = "stationname sitename site place nome localita ort nom lieu nombre lugar"
_NETWORK = "net networkcode rete netz netzwerk reseau red"
LATITUDE = "lat φ latitudine breite geographischebreite latitud"
LONGITUDE = "lon λ long lng longitudine lange laenge geographischelange longitud"
EPICENTRE = "epicentre epicenter epicentro epizentrum"
DISTANCE = "distance dist delta δ distanza distanz entfernung distancia epicentraldistance"
DEPTH = "depth origindepth focaldepth profondita tiefe herdtiefe profondeur profundidad"
FILE_OPTIONS = {"date_order": "", "century": "", "encoding": "", "sheet": ""}
AMPLITUDE = "amplitude amplitudes amplituden ampiezza ampiezze amplitud ampl amp"
PERIOD = "period periods periode periodo periodi per"
CLOCK = "utc ut gmt tu tmg gct greenwich mgz hms hhmmss"
SECONDS = "s sec seconds"
# These reach `mechanisms` as any unknown column does, and are no misspellings.
READ_AS_EXTRAS = ("sh_p_ratio", "sv_p_ratio", "sv_sh_ratio", "denominator_takeoff", "vp_vs")
LENGTHS = ("ft", "feet", "mi", "miles", "bsl", "kmbsl", "mbsl", "masl", "kmasl")
DATE_AND_TIME = {
    "year": "year yr y yy yyyy",
    "month": "month mon mo mm m",
    "day": "day dy da dd d",
    "hour": "hour hr ho hh h",
    "minute": "minute min mi mn mm m",
    "second": "second seconds sec se sc ss s",
}
_DEGREES = "deg degrees dd"
UNITS = {
    "time": CLOCK,
    "origin_time": CLOCK,
    "date": "utc ut gmt yyyymmdd",
    "uncertainty": SECONDS,
    "clock_correction": SECONDS,
    "backazimuth": _DEGREES,
    "azimuth": _DEGREES,
    "takeoff": _DEGREES,
    "azimuth_uncertainty": _DEGREES,
    "takeoff_uncertainty": _DEGREES,
    "latitude": f"{_DEGREES} n degn north wgs84",
    "origin_latitude": f"{_DEGREES} n degn north",
    "longitude": f"{_DEGREES} e dege east wgs84",
    "origin_longitude": f"{_DEGREES} e dege east",
    "origin_depth_km": "km",
    "elevation_m": "m metres meters masl mslm",
}

BULLETIN_COLUMNS = {
    "event": "eventid evid eventname earthquake quake evento terremoto sisma ereignis beben "
    "erdbeben evenement seisme sismo",
    "date": "data datum fecha eventdate",
    "year": "yr anno jahr annee ano",
    "month": "mese monat mois mes",
    "day": "giorno tag jour dia",
    "station": STATION,
    "name": NAME,
    "network": _NETWORK,
    "location": "locationcode",
    "component": "comp cmp channel chan cha componente komponente komp composante canale kanal",
    "phase": "phases phasename phasehint wave fase fasi onda welle onde",
    "time": "arrival arrivaltime picktime onsettime datetime timestamp utc gmt ora orario "
    "tempo zeit uhrzeit ankunftszeit einsatzzeit heure temps hora tiempo",
    "hour": "hours hr hh ore stunde",
    "minute": "minutes min minuti minuto minuten minutos",
    "second": "seconds sec secs secondi sekunde sekunden sek seconde secondes segundo segundos",
    "polarity": "pol sign firstmotion fm polarita verso segno polaritat polaritaet vorzeichen "
    "polarite sens polaridad sentido",
    "onset": "inizio impeto einsatz debut inicio",
    "uncertainty": "error sigma timeerror timeuncertainty incertezza errore unsicherheit "
    "fehler incertitude erreur incertidumbre",
    "time_resolution_s": "",
    "sp_ratio": "spamplituderatio spampratio",
    "clock_correction": "correction timecorrection clockcorr correzione uhrkorrektur "
    "zeitkorrektur korrektur correccion",
    "distance_deg": _joined(DISTANCE, "deg degrees gradi grad degres grados"),
    "distance_km": _joined(DISTANCE, "km"),
    "azimuth": "az azi azim azimut acimut",
    "takeoff": "takeoffangle",
    "azimuth_uncertainty": "",
    "takeoff_uncertainty": "",
    "origin_time": "oraorigine tempoorigine herdzeit heureorigine horaorigen",
    "origin_latitude": _joined("origin event epicentre epicenter", "lat latitude"),
    "origin_longitude": _joined("origin event epicentre epicenter", "lon long longitude"),
    "origin_depth_km": f"{DEPTH} {_joined(DEPTH, 'km inkm')}",
    "origin_author": "",
    "magnitude": "mag magnitudo magnitud",
    "magnitude_type": "magtype",
    "time_zone": "tz zone utcoffset fusoorario zeitzone fuseauhoraire husohorario zonahoraria",
    "times": "",
    "short_times": "",
} | FILE_OPTIONS
STATION_COLUMNS = {
    "station": STATION,
    "name": NAME,
    "network": _NETWORK,
    "latitude": LATITUDE,
    "longitude": LONGITUDE,
    "elevation_m": "elevation elev altitude alt height quota altitudine altezza hohe hoehe "
    "seehohe altitud altura elevacion",
    "uncertainty_km": "",
    "start": "startdate starttime from opened inizio beginn von debut inicio desde",
    "end": "enddate endtime to closed fine ende bis fin hasta",
} | FILE_OPTIONS

_EVENT_NUMBER = _joined("event ev evt quake earthquake eq", "index idx number num no nr id label")
_OF_THE_EVENT = {
    "event_type": "etype",
    "event_type_certainty": "",
    "depth_fixed": "fixeddepth",
    "region": "regione regionname eventregion",
    "uncertainty_km": "horizontaluncertaintykm horizontalerrorkm",
    "magnitude_author": "magauthor magsource",
}
BULLETIN_SECOND_CHOICES = _OF_THE_EVENT | {
    "event": f"{_EVENT_NUMBER} orid sourceid",
    "station": "traceid seedid waveformid streamid nslc",
    # The metadata of SeisBench's data sets.
    "network": "stationnetworkcode",
    "origin_time": "sourceorigintime",
    "origin_latitude": "sourcelatitudedeg",
    "origin_longitude": "sourcelongitudedeg",
    "origin_depth_km": "sourcedepthkm",
    "magnitude": "sourcemagnitude",
    "magnitude_type": "sourcemagnitudetype",
    "phase": "phasetype phaselabel phasecode picktype pickphase iphase pha",
    "time": "phasetime peaktime arrtime phasearrivaltime gct tmg ut tu greenwichtime",
    "polarity": "phasepolarity pickpolarity ppolarity",
    "uncertainty": "pickerror pickuncertainty",
    "lower_uncertainty": "",
    "upper_uncertainty": "",
    "identified_phase": "",
    "evaluation_status": "status pickstatus",
    "evaluation_mode": "mode pickmode",
    "use": "used usepick inuse",
    "rejected": "reject exclude excluded ignore unused",
    "weight": "weights wt wgt pickweight phaseweight peso gewicht poids",
    "weight_code": "hypo71weight weightclass",
    "time_weight": "arrivalweight",
    "origin_weight": "",
    "backazimuth": "backazimuthdeg baz",
    "backazimuth_uncertainty": "",
    "slowness_s_deg": "horizontalslowness",
    "slowness_s_km": "",
    "slowness_uncertainty": "",
    "period": f"{PERIOD} {_joined(PERIOD, SECONDS)}",
    "amplitude_unit": "",
    "amplitude_quantity": "",
    "amplitude_type": "",
    "amplitude_component": "",
    "amplitude_status": "",
    "magnitude_hint": "",
}
STATION_SECOND_CHOICES = {
    "station": "traceid seedid",
    "use": "",
    "rejected": "exclude excluded",
    "delay_s": "delay pdelay stationcorrection",
    "elevation_km": _joined("elev altitude height", "km"),
}
# A list of earthquakes has no readings, so plain "time" and "latitude" are the origin's.
ORIGIN_COLUMNS = {
    "origin_time": "",
    "origin_latitude": "",
    "origin_longitude": "",
} | FILE_OPTIONS
ORIGIN_SECOND_CHOICES = (
    {
        column: BULLETIN_COLUMNS[column]
        for column in (
            *("year", "month", "day", "hour", "minute", "second"),
            *("magnitude_type", "time_zone"),
        )
    }
    | _OF_THE_EVENT
    | {
        "event": f"{BULLETIN_COLUMNS['event']} {_EVENT_NUMBER} id idx publicid",
        "origin_time": f"{BULLETIN_COLUMNS['origin_time']} eventtime otime",
        "date": f"{BULLETIN_COLUMNS['date']} origindate",
        "time": BULLETIN_COLUMNS["time"],
        "origin_latitude": f"latitude {LATITUDE} {BULLETIN_COLUMNS['origin_latitude']}",
        "origin_longitude": f"longitude {LONGITUDE} {BULLETIN_COLUMNS['origin_longitude']}",
        "origin_depth_km": f"{BULLETIN_COLUMNS['origin_depth_km']} dep depkm zkm hkm",
        "origin_depth_m": f"{_joined(DEPTH, 'm metres meters inm inmetres inmeters')} depm zm",
        "origin_author": "author locationsource agency",
        "magnitude": f"{BULLETIN_COLUMNS['magnitude']} m mw ms mb ml md",
        "event_type": "etype type",
        "region": f"{_OF_THE_EVENT['region']} place locationname",
        "uncertainty_km": f"{_OF_THE_EVENT['uncertainty_km']} horizontalerror errorkm",
    }
)
