# Each target makes its own virtual environment, .venv-<extra>, the first time it runs.
PYTHON ?= python3
# The exact versions to install. The variables reach the environment in which pip builds shearnb:
# pip reads the first before version 26.2, and the second since then.
LOCK = constraints.txt
LOCKED = PIP_CONSTRAINT=$(LOCK) PIP_BUILD_CONSTRAINT=$(LOCK)
NBVAL = --nbval --nbval-current-env --nbval-sanitize-with notebooks/sanitize.cfg
# A process for each core. Each takes whole files, whose tests share their costly set-up.
# They go in the order given, so that no long notebook is left to run alone at the end.
CORES ?= --numprocesses auto --maxprocesses 8 --dist loadfile --no-loadscope-reorder
# PyTorch is installed only on request, as in TORCH="torch==2.13.0": its default build is huge.
TORCH ?=
ADD_TORCH = $(if $(TORCH),$(<D)/bin/python -m pip install --quiet --constraint $(LOCK) "$(TORCH)")

.PHONY: figures verify test quick newest lowest thorough bounds docs lint wheel bench estimator lab notebooks lock clean
.PRECIOUS: .venv-%/ready

figures: .venv-paper/ready  ## every table and figure of the paper, into paper_figures/
	.venv-paper/bin/shearnb reproduce

verify: .venv-verify/ready  ## test the paper's claims on random transforms and images
	.venv-verify/bin/shearnb verify

test: .venv-test/ready  ## all tests, and the notebooks under strict nbval
	$(ADD_TORCH)
	.venv-test/bin/pytest $(CORES) $(if $(TORCH),--require-optional) $(NBVAL) notebooks tests

quick: .venv-test/ready  ## the tests that are not marked slow
	.venv-test/bin/pytest $(CORES) -m "not slow"

# These two ignore the lock, to try both ends of what pyproject.toml allows. A new Python lacks some
# wheels: pyFFTW, which sporco brings and no test uses, is left out, and scikit-image is compiled
# without optimisation, which is quicker.
newest: RESOLUTION = highest
lowest: RESOLUTION = lowest-direct
newest lowest: .venv-uv/ready  ## the quick tests, with the newest or the oldest dependencies
	$(PYTHON) -m venv --clear --without-pip .venv-$@
	echo pyfftw > .venv-$@/excluded.txt
	.venv-uv/bin/uv pip install --quiet --python .venv-$@ --resolution $(RESOLUTION) \
		--excludes .venv-$@/excluded.txt --editable ".[test]" \
		--config-settings-package scikit-image:setup-args=-Doptimization=0
	.venv-$@/bin/pytest $(CORES) -m "not slow"

thorough: .venv-test/ready  ## 1000 fresh examples for each property
	.venv-test/bin/pytest $(CORES) -m hypothesis --hypothesis-profile=thorough

# One test or more for each kernel. The properties among them draw sides from 1 up.
BOUNDS = tests/fourier tests/transform tests/bands tests/restore -k "direct_sum or raders_method \
	or toeplitz or wide_tiles or the_bands_are or any_array_of_bands or noise_level_are \
	or shrinking_by or down_cells or squared_curve or similar_pixels or test_filling"

bounds: .venv-test/ready  ## the kernels with every load and store checked, at both register widths
	$(MAKE) --jobs 2 bounds-32 bounds-64

bounds-%: .venv-test/ready
	NUMBA_BOUNDSCHECK=1 .venv-test/bin/pytest --register-bytes $* $(BOUNDS)

docs: .venv-docs/ready  ## the site, into docs/_build/html/; a warning or a broken link fails it
	rm -rf docs/_build
	.venv-docs/bin/sphinx-build -M html . docs/_build --conf-dir docs --fail-on-warning --quiet

lint: .venv-lint/ready
	.venv-lint/bin/ruff check .
	.venv-lint/bin/ruff format --check .
	.venv-lint/bin/mypy
	.venv-lint/bin/lint-imports --no-cache

wheel: .venv-lint/ready
	.venv-lint/bin/python -m build

bench: .venv-bench/ready  ## time shearnb and other libraries, and rewrite the figures in docs/
	$(ADD_TORCH)
	.venv-bench/bin/python benchmarks/bands.py --write
	.venv-bench/bin/python benchmarks/speed.py --write
	.venv-bench/bin/python benchmarks/against_release.py 3cb5e75
	.venv-bench/bin/python benchmarks/reproduce.py
	.venv-bench/bin/python benchmarks/restoration.py timing memory inpainting-costs --write
	.venv-bench/bin/python benchmarks/starting.py --write
	.venv-bench/bin/python benchmarks/layer.py --write

estimator: .venv-bench/ready  ## retrain the estimator of noise: make estimator TORCH=torch DATA=folder
	$(ADD_TORCH)
	PYTHONPATH=benchmarks .venv-bench/bin/python -m training $(DATA)

lab: .venv-lab/ready  ## open the notebooks
	$(ADD_TORCH)
	.venv-lab/bin/jupyter lab notebooks

notebooks: .venv-lab/ready  ## run the notebooks, without the user's settings, and store their outputs
	$(ADD_TORCH)
	MATPLOTLIBRC=/dev/null IPYTHONDIR="$(CURDIR)/.venv-lab/ipython" \
	.venv-lab/bin/jupyter nbconvert --to notebook --execute --inplace \
		--ExecutePreprocessor.record_timing=False \
		$(filter-out $(if $(TORCH),,%/network.ipynb),$(sort $(wildcard notebooks/*.ipynb notebooks/recipes/*.ipynb)))

# What pip needs to build shearnb is locked too. PyTorch is not, as its builds differ by hardware.
lock: .venv-uv/ready  ## bring the lock into line with pyproject.toml; UPGRADE=1 renews every version
	printf '%s\n' hatchling editables | .venv-uv/bin/uv pip compile pyproject.toml - \
		--extra test --extra lab --extra bench --extra docs --extra lint \
		--universal --python-version 3.11 $(if $(UPGRADE),--upgrade) --no-config --no-annotate \
		--custom-compile-command "make lock" --quiet --output-file $(LOCK)

clean:
	rm -rf .venv-* dist docs/_build docs/generated

.venv-uv/ready:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet uv
	touch $@

.venv-%/ready: pyproject.toml $(LOCK)
	$(PYTHON) -m venv $(@D)
	$(LOCKED) $(@D)/bin/python -m pip install --quiet --editable ".[$*]"
	touch $@
