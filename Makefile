# Each target works on a fresh clone: it makes .venv first, with the versions in requirements.txt.
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := Scripts
else
PYTHON ?= python3
BIN := bin
endif
RUN := .venv/$(BIN)/python
READY := .venv/.installed
TOOLS := build/classroom-tools
# Some pins have no wheels for a Python newer than 3.14, which gets the latest versions that pyproject.toml allows.
TOO_NEW = $(shell $(PYTHON) -c "import sys; sys.version_info >= (3, 15) and print('yes')")
EVERYTHING := .[test,bench]
UNPINNED := note: requirements.txt is for Python 3.11 to 3.14, so newer packages are installed. Stored outputs may \
differ. For the exact versions, delete .venv and run: make PYTHON=python3.14
# IPython would prefer the packages of another environment that is active.
unexport VIRTUAL_ENV

.PHONY: reproduce test lint check-install lab classroom bench refresh

# Run the notebooks and build the site. NAMES="buzzi2010 lessons" runs only those folders.
reproduce: $(READY)
	$(RUN) -m swelllib reproduce $(NAMES)

# Unit tests, doctests and papermill runs, then every notebook against its stored outputs.
test: export OMP_NUM_THREADS = 1
test: $(READY)
	$(RUN) -m pytest -n auto --dist worksteal
	$(RUN) -m pytest -n auto --dist loadscope --nbval --nbval-current-env notebooks

lint: $(READY)
	$(RUN) -m ruff check .
	$(RUN) -m ruff format --check .
	$(RUN) -m mypy

# Install a wheel, and the last commit by its git URL, in a new environment, and use them from elsewhere.
check-install: $(READY)
	$(RUN) scripts/check_install.py

lab: $(READY)
	$(RUN) -m jupyterlab notebooks/index.ipynb --notebook-dir .

# The student's course as a static site, in build/classroom. PYODIDE=FOLDER makes one that needs no network.
classroom: $(READY) $(TOOLS)/.installed
	$(RUN) -m classroom $(TOOLS)/$(BIN)/python $(if $(PYODIDE),--pyodide "$(PYODIDE)")

bench: $(READY)
	$(RUN) benchmarks/run.py $(NAMES)

# Store new outputs in the notebooks, after a change that was meant to alter them. Takes NAMES too.
refresh: $(READY)
	$(RUN) scripts/refresh.py $(NAMES)
	$(RUN) scripts/write_docs.py

$(READY): pyproject.toml requirements.txt
	@$(PYTHON) -c "import sys; sys.version_info < (3, 11) and sys.exit('Python 3.11 or later is needed: make PYTHON=...')"
	$(PYTHON) -m venv .venv
	$(if $(TOO_NEW),@echo "$(UNPINNED)")
	$(RUN) -m pip install --quiet --disable-pip-version-check $(if $(TOO_NEW),-e "$(EVERYTHING)",-r requirements.txt -e .)
	@$(RUN) -c "open('$(READY)', 'w').close()"

$(TOOLS)/.installed: classroom/requirements.txt | $(READY)
	$(RUN) -m venv --clear $(TOOLS)
	$(TOOLS)/$(BIN)/python -m pip install --quiet --disable-pip-version-check -r classroom/requirements.txt
	@$(RUN) -c "open('$@', 'w').close()"
