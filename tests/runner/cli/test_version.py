import solver


def test_the_version_names_the_product_and_what_it_runs_on(cli):
    out = cli("--version").out
    assert out.startswith(f"top-scatter {solver.__version__}") and "Python 3." in out and "numba 0." in out
    assert "name a command" in cli(status=2).err
