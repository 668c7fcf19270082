"""Files as planners have them, and the plans that they get."""

import json
import shlex
import warnings

import pytest

from solver import read
from tests.solver.formats.helpers import SAMPLES


def words(command):
    return [SAMPLES / word if (SAMPLES / word).is_file() else word for word in shlex.split(command)]


@pytest.mark.parametrize(
    ("command", "score", "said"),
    [
        ("duration_column.csv --budget 80", 10, "service_time from 'Duration'"),
        ("duration_column.csv --budget 80 --column service_time=", 23, "Not used: column 'Duration'"),
        ("json_duration.json", 5, "'duration'"),
        ("mandatory_column.csv --budget 8", 5, "required from 'Mandatory'"),
        ("window_from_to.csv --budget 20 --speed 60", 5, "A visit starts within 'From' and 'To'"),
        ("merged_cells.xlsx --budget 80", 5, "merged"),
        ("hidden_row.xlsx --budget 80 --hidden-rows skip", None, "hidden row"),
        ("service_hours_unit.csv --budget 80 --speed 60", 10, "from hours"),
        ("abc_service_min.csv --matrix matrix_seconds.csv --budget 3600", 7, "Converted to seconds"),
        ("qgis_xy_degrees.csv --budget 60 --speed 30 --column lon=x --column lat=y", 18, "lon from 'X'"),
        ("metres_speed.csv --budget 60 --speed 5", 70, "km/h"),
        ("place_id_off_by_one.csv --budget 60 --speed 30 --start 1", 18, "from '1' Hotel"),
        ("place_id_off_by_one.csv --budget 60 --speed 30 --start museum", 8, "from '2' Museum"),
        ("op_classic.txt", 18, "classic"),
        ("abc.csv --budget 16 --matrix matrix_superset.csv", 12, "matrix place D"),
        ("abc.csv --budget 16 --matrix long_matrix.csv", 12, "6 trips"),
        ("abc.csv --budget 16 --matrix matrix_savetxt.txt", 12, "order of the stops"),
        ("abc.csv --budget 16 --matrix matrix_pandas_index.csv", 12, "order of the stops"),
        ("abc.csv --budget 16 --matrix matrix_NA.csv", 5, ""),
        ("abc.csv --budget 900 --matrix osrm_pretty.json", 12, "seconds"),
        ("abc.csv --budget 900 --matrix osrm_table.json", 5, "seconds"),
        ("points_header.csv --budget 9", 5, "score from 'Points'"),
        ("points_header.csv --budget 1", 0, "Every stop is out of reach"),
        ("mymaps_wkt.csv --budget 60 --speed 30", 10, "Not used: column 'description'"),
        ("points.geojson --budget 60 --speed 30", 10, ""),
        ("xy_and_latlon.csv --budget 60 --speed 30", 10, "Not used: columns 'X', 'Y'"),
        ("repeated_name.csv --budget 60 --speed 30", 18, "'Cafe (2)' is line 4"),
        ("service_hhmm.csv --budget 80 --speed 60", 10, "hours and minutes"),
        ("duration_cells.xlsx --budget 80 --speed 60", 5, ""),
        ("service_is_text.csv --budget 80", 23, "Not used: column 'Service'"),
        ("money.csv --budget 20", 2150, ""),
        ("controls.gpx --budget 20", 1, "each stop counts 1"),
        ("controls.kml --budget 20", 1, "each stop counts 1"),
        ("hub.csv --matrix hub.matrix.csv --budget 20 --pass-through", 10, ""),
    ],
)
def test_a_sample_has_its_right_answer(cli, brief_search, command, score, said):
    done = cli("solve", *words(command), "--json")
    assert score in (None, json.loads(done.out)["score"]) and said in done.err


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("open_quote.csv", "line 3: a quote opens here"),
        ("formula_without_value.xlsx", "no stored value"),
        ("qgis_xy_degrees.csv --speed 30", "look like degrees"),
        ("depot_not_first.csv --speed 30", "--start Hotel"),
        ("abc.csv --matrix matrix_zero_island.csv", "'C' is 0 from or to everywhere"),
        ("headerless.csv", "id,x,y"),
        ("repeated_name.csv --start cafe", "fits several rows"),
        ("abc.csv --matrix matrix_seconds.csv --speed 9", "Leave out --speed"),
        ("money.csv --column scor=x", "Did you mean 'score'"),
        ("money.csv --out plan.gpx", "needs latitude"),
    ],
)
def test_a_sample_is_refused_with_its_mend(cli, command, message):
    assert message in cli("solve", *words(command), "--budget", 80, status=2).err


def test_a_clean_file_raises_no_warning(write):
    with warnings.catch_warnings(action="error"):
        read(write("a.csv", "id,x,y,score,earliest,latest\nhome,0,0,0,0,99\na,1,1,1,2,3"))
