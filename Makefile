# Short for `python tasks.py TARGET`. To choose the interpreter: make PYTHON=python3.12
PYTHON ?= $(shell for python in python3 python3.14 python3.13 python3.12 python3.11; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null \
	&& echo $$python && break; done)
TASKS := demo install test test-lowest lint bench bench-quick

.PHONY: $(TASKS)

$(TASKS):
	$(if $(PYTHON),,$(error lexitour needs Python 3.11 or later; name yours with PYTHON=...))
	@$(PYTHON) tasks.py $@
