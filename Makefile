RUN := scripts/run.sh

# Tests fill the cores by themselves, and the libraries' threads would only spin.
test test-cuda: export OPENCV_FOR_THREADS_NUM := 1
test test-cuda: export OPENBLAS_NUM_THREADS := 1

.PHONY: setup demo test test-cuda test-cv-bridge matrix lock lint score bench reference

setup:
	@scripts/setup.sh

demo: setup
	@$(RUN) tracker-node demo $(if $(INPUT),"$(INPUT)")

test: lint
	$(RUN) scripts/with_test_interfaces.sh python -m pytest -n 2 --dist worksteal $(ARGS)
	$(if $(ARGS),,$(MAKE) test-cv-bridge test-cuda)

test-cuda:
	scripts/test_cuda.sh

test-cv-bridge:
	scripts/test_cv_bridge.sh

matrix:
	scripts/matrix.sh

lock: setup
	@scripts/lock.sh

lint: setup
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(RUN) lint-imports

score: setup
	@scripts/score.sh

bench: setup
	@scripts/bench.sh

reference: setup
	$(RUN) python -m scripts.write_reference
