# `make help` lists the targets. ARGS passes flags on: make study-kh ARGS='--threads 4'

CARGO ?= cargo
PYTHON ?= python3
TARGET := $(or $(CARGO_TARGET_DIR),target)
KCONV := $(TARGET)/release/kconv
VENV := .venv
WHEEL_PROFILE := dist
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
ARCHIVE := kconv-$(VERSION)-$(shell uname -s | tr A-Z a-z)-$(shell uname -m)
STUDIES := $(patsubst studies/%.yaml,study-%,$(wildcard studies/*.yaml))
PAPER := study-kelvin-helmholtz study-kelvin-helmholtz-as-published study-cylindrical-explosion \
	study-cylindrical-explosion-as-published study-delta-shock

.PHONY: build help toolchain study-kh $(STUDIES) paper test calibrate test-latex test-mpi \
	test-python lint bench bench-build bench-peers bench-mpi bench-python pyclaw-example example-upwind \
	example-heat samples oracle pictures dist wheel
.NOTPARALLEL:

build: toolchain ## build target/release/kconv
	$(CARGO) build --release --locked

help:
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' Makefile | expand -t 18
	@printf '%s\n' $(STUDIES)

toolchain:
	@command -v $(CARGO) >/dev/null || { echo "kconv needs a Rust toolchain (1.95 or later), and \
	there is no cargo on the PATH. Install one from https://rustup.rs" >&2; exit 1; }
	@command -v $(firstword $(CC)) >/dev/null || { echo "kconv needs a C compiler, and there is no \
	$(firstword $(CC)) on the PATH. On Debian or Ubuntu: apt install build-essential" >&2; exit 1; }

study-kh: study-kelvin-helmholtz ## the paper's Kelvin-Helmholtz study

$(STUDIES): study-%: build
	$(KCONV) run studies/$*.yaml $(ARGS)

paper: $(PAPER) ## every table and figure of the paper's section 5

test: toolchain ## all tests that need only Rust
	$(CARGO) test --release --locked --workspace $(ARGS)

calibrate: toolchain ## how often verdicts and error estimates hold; SEED=3 takes other flows
	$(CARGO) test --release --locked --workspace --test it -- --ignored --nocapture calibration::

test-latex: toolchain ## compile the tables and figures with pdflatex
	$(CARGO) test --release --locked --workspace --test it -- --ignored pdflatex

test-mpi: toolchain ## the MPI tests; needs Open MPI and libclang
	@command -v mpirun >/dev/null || { echo "make test-mpi needs Open MPI. On Debian or Ubuntu: \
	apt install libopenmpi-dev openmpi-bin libclang-dev" >&2; exit 1; }
	$(CARGO) test --release --locked --workspace --features mpi --test it -- mpi:: --test-threads 1

test-python bench-python: WHEEL_PROFILE := release

test-python: wheel ## build the Python package, install it into .venv, and test it
	$(VENV)/bin/pip install --quiet --force-reinstall --no-deps dist/kconv-$(VERSION)-*.whl
	$(VENV)/bin/pytest --quiet $(ARGS)

lint: toolchain $(VENV)/lint ## rustfmt, clippy, ruff and mypy
	$(CARGO) fmt --check
	$(CARGO) clippy --locked --all-targets -- -D warnings
	$(CARGO) clippy --locked --package kconv-python --features extension -- -D warnings
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy scripts examples crates/python/kconv

bench: toolchain ## kconv's own benchmarks
	$(CARGO) bench --locked --workspace --bench speed -- $(ARGS)

bench-build: toolchain ## the first build and the tests, against those of the commit ARGS
	bash scripts/bench_build.sh $(or $(ARGS),HEAD)

bench-peers: build $(VENV)/peers ## beside PyClaw and SciPy; needs gfortran
	$(VENV)/bin/python scripts/bench_peers.py $(KCONV)
	$(VENV)/bin/python scripts/bench_work_precision.py $(KCONV) docs/work-precision.png $(BASELINE)

bench-mpi: toolchain ## two ranks beside two threads
	$(CARGO) build --release --locked --features mpi
	$(PYTHON) scripts/bench_mpi.py $(KCONV)

bench-python: wheel ## kconv.analyze beside the command
	$(VENV)/bin/pip install --quiet --force-reinstall --no-deps dist/kconv-$(VERSION)-*.whl
	$(VENV)/bin/python scripts/bench_python.py

pyclaw-example: build $(VENV)/peers ## PyClaw as the solver of a study
	PATH="$(abspath $(VENV))/bin:$$PATH" $(KCONV) run examples/pyclaw/pyclaw.yaml --allow-commands $(ARGS)

example-upwind: build $(VENV)/oracle ## a NumPy scheme as the solver of a study
	PATH="$(abspath $(VENV))/bin:$$PATH" $(KCONV) run examples/upwind/upwind.yaml --allow-commands $(ARGS)

example-heat: build ## a C program with an input deck as the solver
	$(CC) -O2 -o examples/heat/heat examples/heat/heat.c -lm
	$(KCONV) run examples/heat/heat.yaml --allow-commands $(ARGS)

samples: $(VENV)/writers ## write the other solvers' files that the tests read; needs gfortran
	$(VENV)/bin/python scripts/write_samples.py crates/pipeline/tests/data
	$(VENV)/bin/python scripts/write_solutions.py crates/cli/tests/data/solutions

oracle: $(VENV)/oracle ## write the states and tables that the tests compare kconv's with
	for folder in crates/cli/tests/data/oracle/*; do \
		script=$$(grep -q semi-implicit $$folder/study.yaml && echo oracle || echo explicit); \
		$(VENV)/bin/python -B scripts/oracle/$$script.py $$folder/study.yaml $$folder || exit 1; \
	done

pictures: build $(VENV)/pictures ## run the shipped studies, for the docs' pictures and times
	$(VENV)/bin/python scripts/pictures.py $(KCONV) $(ARGS)

dist: toolchain ## an archive of the program, the studies and the docs, in dist/
	$(CARGO) build --profile dist --locked
	rm -rf dist/$(ARCHIVE)
	mkdir -p dist/$(ARCHIVE)
	cp -R $(TARGET)/dist/kconv README.md CHANGELOG.md CITATION.cff LICENSE crates/plot/FONT-LICENSE studies examples docs dist/$(ARCHIVE)/
	CARGO=$(CARGO) sh scripts/licences.sh kconv > dist/$(ARCHIVE)/THIRD-PARTY-LICENSES
	tar -C dist -czf dist/$(ARCHIVE).tar.gz $(ARCHIVE)
	rm -r dist/$(ARCHIVE)

# With SDIST=1 it is built afresh from a source archive, which shows that the archive is whole.
wheel: toolchain $(VENV)/python ## a wheel of the Python package and the command, in dist/
	rm -f dist/kconv-*.whl
	CARGO=$(CARGO) sh scripts/licences.sh kconv-python --features extension > LICENSES-OF-DEPENDENCIES
	$(VENV)/bin/maturin build --quiet --profile $(WHEEL_PROFILE) --strip $(if $(SDIST),--sdist) --out dist \
		--interpreter $(VENV)/bin/python; status=$$?; rm LICENSES-OF-DEPENDENCIES; exit $$status

# Without python3-venv this fails after it has made bin/python, so that file proves nothing.
$(VENV)/created:
	$(PYTHON) -m venv --clear $(VENV)
	touch $@

$(VENV)/lint $(VENV)/python $(VENV)/oracle $(VENV)/pictures: $(VENV)/%: scripts/requirements-%.txt $(VENV)/created
	$(VENV)/bin/pip install --quiet -r $<
	touch $@

$(VENV)/peers $(VENV)/writers: $(VENV)/%: scripts/requirements-%.txt $(VENV)/created
	@command -v gfortran >/dev/null || { echo "PyClaw needs gfortran. On Debian or Ubuntu: \
	apt install gfortran" >&2; exit 1; }
	$(VENV)/bin/pip install --quiet -r $<
	touch $@
