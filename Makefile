PYTHON ?= python3
EXPERIMENT ?= experiments/quick.yaml
BIN = .venv/bin
PIP = $(BIN)/pip
# OSRM's package needs Python 3.12, but the programs in it run on any.
OSRM_FOR_3_11 = @$(BIN)/python -c 'import sys; sys.exit(sys.version_info < (3, 12))' \
	|| { $(BIN)/pip install --quiet --upgrade --target .venv/osrm --python-version 3.12 --only-binary :all: 'osrm-bindings>=26.10' \
	&& cd $(BIN) && ln -sf ../osrm/osrm/bin/osrm-* .; } || echo "OSRM has no wheel for this machine, so --roads needs its programs or a URL."

.PHONY: run install test test-quick lint

run: .venv/installed
	$(BIN)/python -m runner "$(EXPERIMENT)"

install: .venv/installed

# More workers than cores, as the cluster tests mostly wait.
test: .venv/installed-dev
	$(BIN)/python -m pytest -n 4 --dist worksteal

test-quick: .venv/installed-dev
	$(BIN)/python -m pytest -n 2 -m 'not slow'

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32
	$(BIN)/mypy --platform darwin

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	@echo "Installing into .venv. This takes a minute or two."
	$(BIN)/pip install --quiet --editable '.[roads]'
	$(OSRM_FOR_3_11)
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(PIP) install --quiet --editable '.[dev]'
	$(OSRM_FOR_3_11)
	touch $@ .venv/installed
