PYTHON ?= python3
PIP = -m pip install --quiet --disable-pip-version-check

.PHONY: audit test benchmarks soundness schemas

audit: .venv/installed  ## Audit the catalog and write reports/
	.venv/bin/trusscheck audit --out reports

test: .tox/runner/installed  ## Tests, lint, types, import rules, and the installed wheel
	.tox/runner/bin/tox run

benchmarks: .venv/installed  ## The figures in docs/performance.md
	.venv/bin/python benchmarks/detector.py
	.venv/bin/python benchmarks/speed.py

soundness: .venv/installed  ## Random claims against brute force; see docs/performance.md
	.venv/bin/python benchmarks/soundness.py

schemas: .venv/installed  ## After a change to the keys of either kind of file
	.venv/bin/trusscheck schema family > schemas/family.schema.json
	.venv/bin/trusscheck schema claims > schemas/claims.schema.json

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/python $(PIP) --editable .
	touch $@

.tox/runner/installed:
	$(PYTHON) -m venv .tox/runner
	.tox/runner/bin/python $(PIP) "tox>=4.20"
	touch $@
