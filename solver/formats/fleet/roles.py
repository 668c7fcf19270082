"""The headings that people write above a table of vehicles."""

from collections.abc import Mapping
from dataclasses import replace

from solver.formats.cells.clock import is_clock, is_moment
from solver.formats.cells.numbers import is_amount
from solver.formats.cells.ranges import duration_ends, split_range
from solver.formats.cells.units import is_duration
from solver.formats.options import PER_VEHICLE
from solver.formats.stops.roles import DAY_HEADINGS, has_clock_ranges, is_day, is_load
from solver.formats.tables.roles import Role, known_headings, ranker


def is_time_of_day(cell: str) -> bool:
    return is_clock(cell) or has_clock_ranges(cell)


def _is_moment_or_range(cell: str) -> bool:
    return is_moment(cell) or split_range(cell) is not None or duration_ends([("", cell)]) is not None


_OWNER = "(vehicle|route|driver|van|truck|team|technician)"
_ROLES = {
    "id": Role(
        ("id",), f"name|{_OWNER}(_?(id|name|no))?", f"({_OWNER}_)?type", takes_the_first=True, holds_quantities=False
    ),
    "start": Role(
        ("start",), "start_?(location|place|point|depot|id|at)|(origin|depot|home|base)(_id)?", "from", holds_names=True
    ),
    "end": Role(("end",), "end_?(location|place|point|depot|id|at)|(destination|finish)(_id)?", "to", holds_names=True),
    "depart": Role(
        ("depart",),
        "depart(s|ure)(_time)?|depart_time|start_?time|shift_?start|leaves?",
        "earliest",
        _is_moment_or_range,
        is_time_of_day,
    ),
    "budget": Role(
        ("budget",),
        "max(imum)?_?((working|work|shift|route|tour|duty|daily)_?)?(duration|time|length|hours)|time_?(limit|budget)|shift(_length)?|tmax",
        "hours|duration",
        lambda cell: is_duration(cell) and not split_range(cell),
    ),
    "back_by": Role(("back_by",), "end_?time|shift_?end|latest(_return)?|return(_by|_time)?", fits=is_moment),
    "capacity": Role(
        ("capacity",),
        "max_?(load|weight)|(max_)?payload|cap|(vehicle|van|truck|load|weight|max|maximum|carrying|cargo)_capacity",
        fits=is_load,
    ),
    "max_stops": Role(("max_stops",), "max(imum)?_?(stops|visits|jobs|tasks)|stop_limit", fits=is_amount),
    "shift": Role((), "shift|(working|work|shift)_?(hours|times?)", "hours", lambda cell: any(split_range(cell) or ())),
    "count": Role(("count",), "quantity|qty|number_of_\\w+|num_\\w+", "available|vehicles", str.isdigit),
    "skills": Role(("skills",), "skill|skill_ids?|qualifications?", holds_names=True),
    **{name: Role((name,), holds_names=True) for name in ("overnight", "reload")},
    **{name: Role((name,), holds_quantities=False) for name in ("away", "traffic")},
    "date": Role(("date",), DAY_HEADINGS, fits=is_day, holds_quantities=False),
    "break_window": Role(
        ("break_window",),
        "(break|lunch)_?(window|start|between)",
        fits=lambda cell: _is_moment_or_range(cell.split(";")[0]),
    ),
    **{name: Role((name,)) for name in ("speed", "profile", "matrix", *PER_VEHICLE)},
    "break": Role(
        ("break",),
        "lunch|(break|lunch)_?(duration|length|time|break)",
        fits=lambda cell: is_duration(cell.split(";")[0]),
    ),
    **{
        f"{end}_{axis}": Role(
            (f"{end}_{axis}",), f"({places})_?({pattern})|({pattern})_({places})", pattern * (end == "start")
        )
        for end, places in (("start", "start|origin|depot|home|base"), ("end", "end|destination|finish"))
        for axis, pattern in (("x", "x"), ("y", "y"), ("lat", "lat|latitude"), ("lon", "lon|lng|long|longitude"))
    },
}
# German, Spanish, French and Dutch, without accents
_TRANSLATED = {
    "id": "(id_)?(fahrzeug|fahrer|tour|vehiculo|conductor|vehicule|chauffeur|voertuig)(_id)?|nombre|nom|naam",
    "start": "startort|origen|inicio|lieu_de_depart|startpunt",
    "end": "ziel|ende|destino|fin|arrivee|einde|eindpunt",
    "depart": "abfahrt|beginn|(hora_(de_)?)?salida|hora_(de_)?inicio|heure_de_depart|vertrek(tijd)?",
    "back_by": "ruckkehr|feierabend|(hora_de_)?regreso|hora_(de_)?fin|(heure_de_)?retour|terug(keer)?",
    "budget": "(max_)?dauer|arbeitszeit|duracion(_maxima)?|jornada|duree(_max(imale)?)?|(max_)?duur|werktijd",
    "capacity": "kapazitat|nutzlast|capacidad|capacite|capaciteit|laadvermogen",
    "max_stops": "max_(stopps|paradas|arrets)",
    "shift": "schicht|turno|horario|horaires|dienst",
    "count": "anzahl|cantidad|quantite|aantal",
    "skills": "fahigkeiten|qualifikation(en)?|habilidades|competencias|competences?|vaardigheden",
    "date": "datum|fecha|jour",
    "break": "pause|pausa|descanso|pauze",
    "break_window": "pausenfenster|ventana_de_(pausa|descanso)|creneau_de_pause|pauzevenster",
}
ROLES = {name: replace(role, translated=_TRANSLATED.get(name, "")) for name, role in _ROLES.items()}
_BEST_RANK = ranker(ROLES)


def likeness(cells: list[str], by_hand: Mapping[str, str]) -> int:
    """Of a row to a fleet's header."""
    return known_headings(_BEST_RANK, cells, by_hand) or int(ROLES["id"].rank(cells[0]) in (0, 1, 3))
