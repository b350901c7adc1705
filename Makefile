# Every target sets up what it needs in .venv and runs on the installed wheel, not on src/.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip --quiet
PYTEST := $(BIN)/python -m pytest -n auto --dist worksteal
WHEEL = $$(ls $(CURDIR)/build/wheel/pvtkit-*.whl)
PLUGINS := plugins/pvtkit-example plugins/pvtkit-aga8 plugins/pvtkit-saft
SOURCES := pyproject.toml meson.build meson.options \
	$(shell find fortran src plugins/pvtkit_builtin -name __pycache__ -prune -o -type f -print)

.PHONY: demo test test-checked test-plugins test-lowest fuzz cross lint benchmark docs site clean always

demo: $(VENV)/.installed
	@$(BIN)/pvtkit --version
	@$(BIN)/pvtkit demo

test: $(VENV)/.installed $(VENV)/.test
	PVTKIT_TEST_WHEEL=$(WHEEL) $(PYTEST) $(ARGS)

# The kernels' tests once more, on a build that checks every array bound.
test-checked: $(VENV)/.installed $(VENV)/.test
	rm -rf build/checked
	$(PIP) install --no-deps --target build/checked -Csetup-args=-Dchecked=true -Csetup-args=-Dfortran=enabled .
	PYTHONPATH=build/checked $(BIN)/pvtkit --version | grep 'fortran; baseline'
	PYTHONPATH=build/checked $(PYTEST) tests/core -k 'not numpy'

# Installed apart, so that they do not add models to the other tests.
test-plugins: $(VENV)/.installed $(VENV)/.test
	rm -rf build/plugins
	$(PIP) install --no-deps --target build/plugins $(addprefix ./,$(PLUGINS))
	PYTHONPATH=build/plugins $(BIN)/python -m pytest -c pyproject.toml $(addsuffix /tests,$(PLUGINS))

# Each dependency at its lower bound; but not chemicals, which thermo, a peer, needs newer.
# Two of the released pickles hold a newer pandas' own objects, which an older one cannot open.
test-lowest: $(VENV)/.installed
	$(PIP) install uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/lowest
	$(BIN)/uv pip compile --quiet --python build/lowest --resolution lowest-direct --no-deps \
		--extra dask --extra matlab --output-file build/lowest/pins.txt pyproject.toml
	$(BIN)/uv pip install --quiet --python build/lowest -r build/lowest/pins.txt --group test $(WHEEL)
	PATH="$(CURDIR)/build/lowest/bin:$$PATH" python -m pytest -n auto --dist worksteal \
		--ignore tests/install --ignore tests/c_library \
		-k 'not (released_pickle and (comparison or samples))' $(ARGS)

# The C library's loader on 100,000 damaged files, under AddressSanitizer.
fuzz: $(VENV)/.installed $(VENV)/.test
	PVTKIT_MUTATIONS=100000 $(BIN)/python -m pytest -s tests/c_library/test_alone.py

# The C library on aarch64 and Windows; the script lists the packages that it needs.
cross: $(VENV)/.installed $(VENV)/.test
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/python scripts/cross_compile.py $(ARGS)

lint: $(VENV)/.installed $(VENV)/.test $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy $(addsuffix /src,$(PLUGINS))
	$(BIN)/fortitude check fortran
	PYTHONPATH=src:plugins $(BIN)/lint-imports --no-cache

benchmark: $(VENV)/.installed $(VENV)/.benchmarks
	$(BIN)/python benchmarks/run.py $(ARGS)

# The pages and pictures that are generated from the code.
docs: $(VENV)/.installed $(VENV)/.test
	$(BIN)/python scripts/build_reference.py
	mkdir -p build/examples
	cd build/examples && for script in ../../examples/*.py; do $(abspath $(BIN))/python $$script; done
	cp build/examples/*.png docs/

site: $(VENV)/.installed $(VENV)/.site
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs build/site

clean:
	rm -rf $(VENV) build

$(VENV)/.created:
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "pvtkit needs Python 3.11 or later: make PYTHON=...")'
	$(PYTHON) -m venv $(VENV)
	$(PIP) install 'pip>=25.1'
	touch $@

# Rewritten only when a compiler appears or goes, so that the wheel is rebuilt then.
$(VENV)/.compiler: always | $(VENV)/.created
	@sh scripts/ensure_gfortran.sh
	@found="$$(command -v $${FC:-gfortran} || echo none)"; [ "$$found" = "$$(cat $@ 2>/dev/null)" ] || echo "$$found" > $@

$(VENV)/.installed: $(SOURCES) $(VENV)/.compiler
	@echo "Building and installing pvtkit in $(VENV) ..."
	@rm -rf build/wheel
	@$(PIP) wheel --no-deps --wheel-dir build/wheel .
	@$(PIP) install --no-deps --force-reinstall $(WHEEL)
	@$(PIP) install $(WHEEL)
	@touch $@

$(VENV)/.test $(VENV)/.lint $(VENV)/.benchmarks $(VENV)/.site: $(VENV)/.%: pyproject.toml | $(VENV)/.installed
	$(PIP) install --group $*
	touch $@
