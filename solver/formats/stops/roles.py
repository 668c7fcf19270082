"""The headings that people write above a table of stops."""

import re
from dataclasses import replace

from solver.formats.cells.clock import NO_LIMIT, is_clock, is_moment
from solver.formats.cells.dates import date_in, is_days_off
from solver.formats.cells.degrees import degree_pair, degrees_in
from solver.formats.cells.numbers import is_amount
from solver.formats.cells.ranges import is_closed, split_ranges
from solver.formats.cells.units import is_duration
from solver.formats.hours.reading import is_on_request, weekdays_in, weekly_hours
from solver.formats.hours.words import WEEKDAY_WORDS
from solver.formats.tables.roles import Role
from solver.model.time_text import WEEKDAYS

_YES = "yes y true 1 1.0 x ✓ ✔ ja oui si sí wahr j sì sim vrai waar verdadero required mandatory must"
_NO = "no n false 0 0.0 - nein non falsch nee faux onwaar falso não optional"
ANSWERS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(["", *_NO.split()], False)
RANK = re.compile(r"(?:p|prio|priority|tier|level)[ -]?(\d)\b.*|([a-e])", re.IGNORECASE)  # P1 and A come first
DAY_HEADINGS = (
    "days?|week_?days?|day_of_(the_)?week|(visit|delivery|service|work|working|allowed)_?days?|wochentag|tag|dia|dag"
)
WKT_POINT = re.compile(r"(?:SRID=(\d+);)?\s*POINT\s*Z?M?\s*\(\s*(\S+)\s+([^\s)]+)[^)]*\)", re.IGNORECASE)
_THING = (
    "(place|stop|customer|cust|client|location|loc|site|node|point|poi|store|shop|job|order|control|waypoint|"
    "attraction|task|vertex)"
)
_WINDOW = "(tw|time_?window|window|slot|delivery_window|appointment)"


def is_hours(cell: str) -> bool:
    return split_ranges(cell) is not None or is_closed(cell) or is_on_request(cell) or weekly_hours(cell) is not None


def has_clock_ranges(cell: str) -> bool:
    if (ranges := split_ranges(cell)) is None:
        return not is_moment(cell) and _has_digit(cell) and weekly_hours(cell) is not None
    return any(is_clock(end) for ends in ranges for end in ends)


def _is_time(cell: str) -> bool:
    return is_moment(cell) or is_closed(cell)


def _is_no_answer(cell: str) -> bool:
    return not is_answer(cell) and cell.lower() not in NO_LIMIT and not is_closed(cell)


def _is_latitude(cell: str) -> bool:
    return is_amount(cell) or degrees_in(cell, "lat") is not None


def _is_longitude(cell: str) -> bool:
    return is_amount(cell) or degrees_in(cell, "lon") is not None


def without_points(cell: str) -> str:
    return cell if cell.isdigit() else re.sub(r"(?i)(?<=\d)\s*(p|pts?|points?|pkt|punkte|punten|puntos)\.?$", "", cell)


def is_score(cell: str) -> bool:
    return is_amount(without_points(cell))


def is_load(cell: str) -> bool:
    return is_amount(re.sub(r"(?i)(?<=\d)\s*(kg|g|t|lbs?|tonnes|l|m3)$", "", cell))


def is_day(cell: str) -> bool:
    return date_in(cell) is not None or weekdays_in(cell) is not None


def _words_for(day: int) -> str:
    """Not the shortest, which a heading is unlikely to mean."""
    words = (word for words in WEEKDAY_WORDS.values() for word, meaning in words.items() if meaning == day)
    return "|".join(word for word in words if len(word) > 1 and (word, day) not in (("di", 6), ("do", 6), ("ma", 1)))


def is_answer(cell: str) -> bool:
    return cell.lower() in ANSWERS


def _has_digit(cell: str) -> bool:
    """A heading that is surely a window's gets an error for a bad cell, and is not passed over."""
    return any(map(str.isdigit, cell))


PRIORITIES = {  # the scores that words stand for
    word: float(score)
    for score, words in {
        1: "lowest|very low",
        2: "low|minor|niedrig|baja|bajo|basse|faible|laag",
        3: "medium|med|mid|normal|moderate|average|standard|mittel|media|medio|moyenne|moyen|gemiddeld|normaal",
        4: "high|important|major|hoch|alta|alto|haute|élevée|hoog",
        5: "highest|very high|top|urgent|critical|dringend|urgente",
    }.items()
    for word in words.split("|")
}
_ROLES = {
    "id": Role(
        ("id",),
        f"{_THING}_?(id|no|nr|num|number|code)|identifier",
        f"no|nr|num|number|#|code|ref|fid|{_THING}",
        surely_fits=_has_digit,
        takes_the_first=True,
        holds_quantities=False,
    ),
    "name": Role(
        ("name",),
        f"{_THING}_?name|title|label|naam|nom|nombre",
        f"{_THING}|city|town|company|venue",
        takes_the_first=True,
        holds_quantities=False,
    ),
    "x": Role(("x",), "x_?(coord|coordinate|pos)|(coord|pos|point|utm)_?x|easting", "east", is_amount),
    "y": Role(("y",), "y_?(coord|coordinate|pos)|(coord|pos|point|utm)_?y|northing", "north", is_amount),
    "lat": Role(("lat", "latitude"), r"(\w+_)?(lat|latitude)(_dd|_wgs84)?|latitud|breitengrad", fits=_is_latitude),
    "lon": Role(
        ("lon", "lng", "long", "longitude"),
        r"(\w+_)?(lon|lng|long|longitude)(_dd|_wgs84)?|longitud|langengrad",
        fits=_is_longitude,
    ),
    "geometry": Role((), "wkt|(the_)?geom|geometry|wkt_geom", r"\w*", lambda cell: bool(WKT_POINT.fullmatch(cell))),
    "lat_lon": Role(
        (),
        "lat(itude)?_?(lon|lng|long|longitude)",
        "gps|coordinates|coords",
        lambda cell: degree_pair(cell) is not None,
    ),
    "score": Role(
        ("score", "prize", "profit", "reward"),
        r"points|pts|value|(\w+_)(score|prize|profit|reward|points)|scores|prizes|profits|rewards|revenue|"
        r"benefit|utility|punkte",
        r"priority|prio|importance|rating|stars|gain|worth|bonus|sales|interest|popularity|margin|income|"
        r"\w+_(value|revenue)",
        is_score,
        last_resort=(
            "priority|prio|importance|interest|urgency|prioritat|prioridad|priorite|prioriteit",
            lambda cell: cell.lower() in PRIORITIES or bool(RANK.fullmatch(cell)),
        ),
    ),
    "rank": Role((), "rank|ranking|rang", fits=str.isdigit, holds_quantities=False),
    "service_time": Role(
        ("service_time", "servicetime", "service"),
        "duration|dauer|duree|service|((avg|average|mean|est|estimated|expected|typical|usual|planned)_)?"
        "(service|visit|visiting|stop|dwell|stay|job|task|work|handling|(un)?load(ing)?|on_?site|processing)"
        "_?(time|duration|length)"
        "|(time|minutes|mins|hours)_?(on_site|at_stop|spent|needed|required|per_visit)|(est|estimated|"
        "avg)_duration|dwell|stay",
        "visit|minutes|mins|min|on_?site|(un)?loading|handling",
        is_duration,
    ),
    "required": Role(
        ("required",),
        "(is_)?(required|mandatory|compulsory|obligatory)|must(_?(visit|see|do|go|serve))?",
        "essential|forced?",
        is_answer,
        holds_quantities=False,
    ),
    "earliest": Role(
        ("earliest",),
        f"{_WINDOW}_?(start|open|opens|from|begin|early|earliest|1|a)|(earliest|ready|early)(_?(time|start|"
        "arrival|at))?|not_before",
        "(time_|available_|arrive_)?(from|start|begin|after)(_?time)?",
        is_moment,
        is_clock,
    ),
    "latest": Role(
        ("latest",),
        f"{_WINDOW}_?(end|close|closes|to|until|late|latest|2|b)|(latest|due|late)(_?(time|date|start|arrival|"
        "by))?|deadline|not_after",
        "(time_|available_|arrive_)?(to|end|until|till|before|by)(_?time)?",
        is_moment,
        is_clock,
    ),
    # Before `opens`, which "opening hours" would also suggest, with "hours" as its unit
    "hours": Role(
        ("hours", "opening_hours"),
        "(opening|open|business|visiting|working|store|office)_?(hours|times)|offnungszeiten",
        r"hours|open|opening|(receiving|delivery|pickup|collection|shop|trading|operating|service)_hours",
        is_hours,
        lambda cell: _is_no_answer(cell) and (_has_digit(cell) or cell.lower() != "unknown"),
    ),
    "opens": Role(
        ("opens",),
        "(open|opens|opening)_?(time|at|from|hour)|opening",
        "open",
        _is_time,
        _is_no_answer,
    ),
    "closes": Role(
        ("closes",),
        "(close|closes|closed|closing)_?(time|at|hour)|closing|open_(until|till|to)",
        "closed?",
        _is_time,
        _is_no_answer,
    ),
    "window": Role(
        ("window",),
        f"{_WINDOW}s?|time_?slot",
        r"time|times|availability|available|\w+_(windows?|slots?)",
        lambda cell: is_hours(cell) or is_clock(cell),
        has_clock_ranges,
    ),
    "demand": Role(
        ("demand",), "demands|load|quantity|qty", "weight|volume|pallets|parcels|packages|boxes|units|kg", is_load
    ),
    "allowed_routes": Role(
        ("allowed_routes",),
        "(allowed|eligible|permitted|compatible)_?(routes?|vehicles?|drivers?|teams?|vans?|trucks?|"
        "technicians?)(_ids?)?|(routes|vehicles)_allowed",
        holds_names=True,
    ),
    "skills": Role(
        ("skills",),
        "skill|(required|needed)_?skills?|skills?_(required|needed)|skill_ids?",
        "qualifications?",
        holds_names=True,
    ),
    **{name: Role((name,), holds_names=True) for name in ("one_of", "after_stop", "deliver_to")},
    **{name: Role((name,)) for name in ("visit_count", "days_apart", "late_by", "late_cost", "deliver_within")},
    "last_visit": Role(("last_visit",), holds_quantities=False),
    "date": Role(
        ("date",), "(visit|delivery|appointment|service|planned)_?date", DAY_HEADINGS, is_day, holds_quantities=False
    ),
    "closed": Role(
        (),
        "closed(_(on|days?|dates))?|(closing|closure|rest)_?days?|days?_closed|ruhetage?|(jours?_de_)?fermeture|"
        "dias?_de_cierre|sluitingsdag(en)?",
        fits=is_days_off,
    ),
    **{
        day.lower(): Role(
            (),
            f"((opening_)?hours_)?({_words_for(number)})(_hours)?",
            fits=lambda cell: is_hours(cell) and cell.lower() not in NO_LIMIT,
        )
        for number, day in enumerate(WEEKDAYS)
    },
}
# German, Spanish, French and Dutch, without accents
_TRANSLATED = {
    "id": "nummer|numero|kennung|kundennummer|codigo|identificador|identifiant|klantnummer",
    "name": "bezeichnung|kunde|ort|cliente|lugar|lieu|klant|plaats|locatie",
    "x": "x_?koordinate|rechtswert|coordenada_x|coordonnee_x|x_?coordinaat",
    "y": "y_?koordinate|hochwert|coordenada_y|coordonnee_y|y_?coordinaat",
    "lat": "breite|geografische_breite|breedtegraad",
    "lon": "lange|geografische_lange|lengtegraad",
    "lat_lon": "koordinaten|coordenadas|coordonnees(_gps)?|coordinaten",
    "geometry": "geometrie|geometria",
    "score": "wert|gewinn|umsatz|prioritat|bewertung|puntos|puntuacion|valor|beneficio|premio|prioridad|valeur|"
    "benefice|priorite|punten|waarde|opbrengst|winst|prioriteit",
    "service_time": "(besuchs|aufenthalts|service|verweil)(dauer|zeit)|duracion(_de(_la)?_visita)?|"
    "tiempo_de_(servicio|visita)|"
    "duree_de(_la)?_visite|temps_de_(service|visite)|duur|(bezoek|service|verblijfs?)(duur|tijd)",
    "required": "pflicht|erforderlich|obligatorisch|obligatori[oa]|requerid[oa]|obligatoire|requis|verplicht",
    "earliest": "fruhestens|fruhester_beginn|von|ab|desde|mas_temprano|hora_(de_)?inicio|au_plus_tot|debut|vanaf|"
    "vroegste?",
    "latest": "spatestens|spatester_beginn|bis|hasta|mas_tarde|hora_(de_)?fin|au_plus_tard|fin|tot|uiterlijk|laatste?",
    "opens": "offnet|offnung|geoffnet_ab|(hora_de_)?apertura|abre|(heure_d_)?ouverture|ouvre|opent|openingstijd",
    "closes": "schlie(ss|ß)t|schlie(ss|ß)ung|geoffnet_bis|(hora_de_)?cierre|cierra|(heure_de_)?fermeture|ferme|"
    "sluit|sluitingstijd",
    "window": "zeitfenster|termin|ventana(_horaria|_de_tiempo)?|franja(_horaria)?|cita|creneau(_horaire)?|"
    "plage_horaire|"
    "fenetre(_horaire|_de_temps)?|rendez_vous|tijdvenster|tijdvak|afspraak",
    "hours": "oeffnungszeiten|offnungszeit|horarios?(_de_(apertura|atencion))?|horaires?(_d_ouverture)?|"
    "heures_d_ouverture|"
    "openingstijden|openingsuren",
    "demand": "bedarf|menge|gewicht|ladung|demanda|cantidad|peso|carga|demande|quantite|poids|charge|vraag|aantal|"
    "lading",
    "allowed_routes": "erlaubte_(fahrzeuge|touren|routen)|(vehiculos_permitidos|rutas_permitidas)|"
    "(vehicules_autorises|tournees_autorisees)|toegestane_(voertuigen|routes)",
    "skills": "fahigkeiten|qualifikation(en)?|habilidades|competencias|competences?|vaardigheden",
    "date": "datum|fecha|jour",
}
ROLES = {name: replace(role, translated=_TRANSLATED.get(name, "")) for name, role in _ROLES.items()}
WINDOW_ROLES = ("earliest", "latest", "opens", "closes", "window", "hours")
NUMBERS = range(1, 10)
NUMBERED_ROLES = {
    f"{name}_{number}": replace(ROLES[name], number=number) for number in NUMBERS for name in WINDOW_ROLES
}
