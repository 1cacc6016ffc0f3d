# Each target sets up its own virtual environment on first use.
PYTHON ?= python3

.PHONY: verify test lab benchmarks

verify: .venv-run/installed
	.venv-run/bin/symlib verify $(PAPERS)

test: .venv-test/installed
	.venv-test/bin/pytest -n auto --dist worksteal

lab: .venv-lab/installed
	.venv-lab/bin/jupyter lab notebooks

benchmarks: .venv-benchmark/installed
	.venv-benchmark/bin/python -m benchmarks

# The name of an environment is the extra that it holds; `run` holds none.
.venv-%/installed: pyproject.toml
	$(PYTHON) -m venv .venv-$*
	.venv-$*/bin/pip install --quiet --editable ".$(filter-out [run],[$*])"
	touch $@
